// Package highs reads the solutions that HiGHS writes in its raw, old raw, sparse and pretty styles, and its file
// of improving solutions. Its two glpsol styles are those of package glpk.
package highs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of all those styles.
var Format = format.Format{Name: "highs", Suffixes: []string{".sol"}, Detect: detect, Read: read}

const (
	statusMark    = "Model status"
	primalMark    = "# Primal solution values"
	objectiveMark = "Objective "
	columnsMark   = "# Columns "
	// oldMark follows the numbers of columns and rows in the old raw style.
	oldMark = " : Number of columns and rows"
)

func detect(file *format.File) bool {
	lines := scan.Top(file)
	isImproving := false
	for _, line := range lines[1:] {
		isImproving = isImproving || strings.HasPrefix(lines[0], objectiveMark) && strings.HasPrefix(line, columnsMark)
	}
	return lines[0] == statusMark || slices.Contains(lines, primalMark) || isImproving || strings.Contains(lines[0], oldMark) ||
		lines[0] == "Columns" && strings.HasPrefix(lines[1], "Index")
}

// A reader follows the sections of a file. Constraints and dual values are listed just as the variables are.
type reader struct {
	*scan.Builder
	// next takes the next line that is not blank.
	next func(line string) error
	// left counts the values that are still to come, and listing says which they are.
	left    int
	listing scan.Listing
	// inPretty says that a solution in the pretty style has begun, and not yet come to its objective.
	inPretty bool
	// sections counts the solutions, and the statements that there is none.
	sections int
}

// read reads one solution, or several that follow one another.
func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink)}
	r.next = r.heading
	err := r.Lines(file, func(line string) error {
		if line == "" {
			return nil
		}
		return r.next(line)
	})
	switch {
	case err != nil:
		return err
	case r.left > 0:
		return scan.CutShort("the values of the last %d columns are missing", r.left)
	case r.sections == 0 || r.inPretty:
		return scan.CutShort("the file ends before its solution does")
	}
	return nil
}

// heading reads the lines before the values.
func (r *reader) heading(line string) (err error) {
	switch {
	case line == primalMark:
		r.next = r.feasibility
	case strings.Contains(line, oldMark):
		count, _ := scan.CutFirst(line)
		r.next = r.oldHeading
		if r.left, err = strconv.Atoi(count); err != nil || r.left <= 0 {
			return scan.Expected("the number of columns", line)
		}
	case line == "Columns":
		r.next, r.inPretty = r.prettyRow, true
	case strings.HasPrefix(line, objectiveMark):
		return r.SetObjective(line[len(objectiveMark):])
	case strings.HasPrefix(line, columnsMark):
		count, err := strconv.Atoi(strings.Fields(line)[2])
		if err != nil {
			return scan.Expected("the number of columns", line)
		}
		if r.next, r.left, r.listing = r.value, count, scan.All; count <= 0 {
			r.left, r.listing = -count, scan.Nonzero
		}
		return r.endIfComplete()
	}
	return nil
}

// oldHeading reads the lines of the old raw style that say with T or F what the file has.
func (r *reader) oldHeading(line string) error {
	switch line {
	case "F Primal solution":
		r.left = 0
		return r.feasibility("None")
	case "Columns":
		r.next, r.listing = r.oldValue, scan.All
	}
	return nil
}

// oldValue reads a value without a name, which a dual value and a status may follow.
func (r *reader) oldValue(line string) error {
	value, _ := scan.CutFirst(line)
	if err := r.SetText("c"+strconv.Itoa(len(r.Values)), value); err != nil {
		return err
	}
	r.left--
	return r.endIfComplete()
}

func (r *reader) feasibility(line string) error {
	switch line {
	case "Feasible":
		r.next = r.heading
	case "None", "Infeasible":
		r.PassOver()
		r.next = r.rest
		r.sections++
	default:
		return scan.Expected("Feasible, Infeasible or None", line)
	}
	return nil
}

// value reads a name and a value, and in the sparse style an index.
func (r *reader) value(line string) error {
	pair, index := line, ""
	if r.listing == scan.Nonzero {
		pair, index = scan.CutLast(line)
	}
	name, last := scan.CutLast(pair)
	value, err := scan.Number(last)
	if err != nil || name == "" || strings.HasPrefix(line, "# ") {
		return scan.Expected(fmt.Sprintf("the names and values of %d more columns", r.left), line)
	}
	if name == "NoName" { // HiGHS makes up these names in its other files
		if name = "c" + index; index == "" {
			name += strconv.Itoa(len(r.Values))
		}
	}
	if err := r.Set(name, value); err != nil {
		return err
	}
	r.left--
	return r.endIfComplete()
}

func (r *reader) endIfComplete() error {
	if r.left > 0 {
		return nil
	}
	r.next = r.afterValues
	r.sections++
	return r.End(r.listing)
}

// afterValues tells the next of several improving solutions from the other sections of this one.
func (r *reader) afterValues(line string) error {
	switch {
	case strings.HasPrefix(line, objectiveMark), line == statusMark:
		r.next = r.heading
		return r.heading(line)
	case line[0] == '#', line == "Rows":
		r.next = r.rest
		return r.rest(line)
	}
	return scan.Expected(`no more columns than "# Columns" counts`, line)
}

// rest passes over all up to the next solution.
func (r *reader) rest(line string) error {
	if line == primalMark || line == "Columns" || strings.Contains(line, oldMark) {
		r.next = r.heading
		return r.heading(line)
	}
	return nil
}

// prettyRow reads an index, perhaps a status, two bounds, the value, perhaps a dual value and a type, and the name.
func (r *reader) prettyRow(line string) error {
	if line == "Rows" {
		r.next = r.prettyFoot
	}
	if line == "Rows" || strings.HasPrefix(line, "Index") {
		return nil
	}
	before, name := scan.CutLast(line)
	var numbers []float64
	for field := range strings.FieldsSeq(before) {
		if number, err := scan.Number(field); err == nil {
			numbers = append(numbers, number)
		}
	}
	switch len(numbers) {
	case 3: // there is no solution
		return nil
	case 4, 5:
		return r.Set(name, numbers[3])
	}
	return scan.Expected("a column's index, bounds, value and name", line)
}

func (r *reader) prettyFoot(line string) error {
	stated, found := strings.CutPrefix(line, "Objective value:")
	if strings.HasPrefix(line, statusMark) && strings.Contains(strings.ToLower(line), "infeasible") {
		r.Discard()
	}
	if !found {
		return nil
	}
	r.next, r.inPretty = r.rest, false
	r.sections++
	if len(r.Values) == 0 {
		r.PassOver()
		return nil
	}
	if err := r.SetObjective(stated); err != nil {
		return err
	}
	return r.End(scan.All)
}
