package input

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/format/parquet"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// notes tells the user each thing once, however many files it is true of.
type notes struct {
	tell func(string)
	said map[string]bool
	// summaries counts the different ways in which tables were read.
	summaries int
	// variables is the width of the rows, and sawZero says that some bit was 0.
	variables int
	sawZero   bool
}

func (n *notes) say(text string) {
	if n.tell != nil {
		n.tell(text)
	}
}

// add reports whether the note was new.
func (n *notes) add(path, text string) bool {
	const most = 24
	if n.said[text] || len(n.said) > most {
		return false
	}
	if n.said == nil {
		n.said = map[string]bool{}
	}
	if n.said[text] = true; len(n.said) > most {
		text = "further notes are not shown"
	}
	n.say(Name(path) + ": " + text)
	return true
}

func (n *notes) observe(rows *kernel.Batch) {
	lines, length, line := rows.Len(), rows.Variables, rows.Row
	if rows.Columns != nil {
		lines, length, line = length, lines, rows.Columns.Column
	}
	for i := 0; i < lines && !n.sawZero; i++ {
		n.variables, n.sawZero = rows.Variables, bitvec.Count(line(i)) < length
	}
}

func (n *notes) conclude(rows int64) {
	if !n.sawZero && rows > 1 && n.variables > 1 {
		n.say("every bit of every row is 1; if that is wrong, --columns or --input-format says how to read the input")
	}
}

// notePlan speaks for the first table, and for a few later ones if they are read in another way.
func (r *Reader) notePlan(plan *roles.Plan) {
	const most = 4
	if r.Note == nil || r.notes.summaries == most {
		return
	}
	if r.notes.add(r.origin, plan.Summary()) {
		r.notes.summaries++
	}
	if plan.Variables == 1 && r.Selection.Variables == 0 && r.Selection.Columns == nil {
		r.notes.add(r.origin, "a solution of one variable is unusual; --columns, --separator, --transpose or --input-format reads the file in another way")
	}
	for folder := range strings.SplitSeq(filepath.Dir(r.origin), string(filepath.Separator)) {
		if column, _, isPartition := strings.Cut(folder, "="); isPartition && r.File.Previous == parquet.Format.Name {
			r.notes.add(r.origin, fmt.Sprintf("the values of %.60q in the names of folders are not read as a column", column))
		}
	}
	if step := plan.UnusedStep(!r.File.Several); step != "" && r.SuggestSteps {
		r.notes.add(r.origin, fmt.Sprintf("all steps are analysed as one population; --by %s follows the search step by step", forShell(step)))
	}
}

func forShell(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' && r != '.' }) {
		return fmt.Sprintf("%.60q", name)
	}
	return name
}
