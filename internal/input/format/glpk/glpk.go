// Package glpk reads the solutions that glpsol writes with -o and with -w, and that HiGHS writes in the same styles.
package glpk

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of both styles.
var Format = format.Format{Name: "glpk", Suffixes: []string{".sol"}, Detect: detect, Read: read}

func detect(file *format.File) bool {
	marks := []string{"Problem:", "Rows:", "Columns:"}
	for _, line := range scan.Top(file) {
		if len(marks) > 0 && strings.HasPrefix(strings.TrimPrefix(line, "c "), marks[0]) {
			marks = marks[1:]
		}
	}
	return len(marks) == 0
}

// A reader follows one solution at a time.
type reader struct {
	*scan.Builder
	// left counts the columns that are still to come.
	left    int
	inTable bool
	// wrapped is the start of a row of the table whose name is so long that the rest is on the next line.
	wrapped string
}

// read reads one solution, or several that follow one another.
func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink)}
	if err := r.Lines(file, r.read); err != nil {
		return err
	}
	if r.left > 0 {
		return scan.CutShort("the values of the last %d columns are missing", r.left)
	}
	return nil
}

func (r *reader) read(line string) (err error) {
	fields := strings.Fields(strings.TrimPrefix(r.wrapped+line, "c "))
	switch r.wrapped = ""; {
	case len(fields) < 2 || strings.HasPrefix(line, "---"):
	case fields[0] == "Columns:":
		if r.left > 0 {
			return scan.Expected("the values of "+strconv.Itoa(r.left)+" more columns", line)
		}
		if r.left, err = strconv.Atoi(fields[1]); err != nil {
			return scan.Expected("the number of columns", line)
		}
	case r.left <= 0:
	case fields[0] == "Status:":
		status := fields[len(fields)-1]
		if status != "OPTIMAL" && status != "NON-OPTIMAL" && status != "FEASIBLE" {
			r.left = 0
			r.PassOver()
		}
	case fields[0] == "Objective:" && len(fields) > 2:
		return r.SetObjective(fields[len(fields)-2])
	case fields[0] == "s" && !r.inTable:
		return r.SetObjective(fields[len(fields)-1])
	case fields[0] == "No." && fields[1] == "Column":
		r.inTable = true
	case r.inTable && len(fields) == 2:
		r.wrapped = line + " "
	case r.inTable:
		return r.column(fields[1], fields[2:], line)
	case fields[0] == "j":
		return r.column(fields[1], fields[2:], line)
	}
	return nil
}

// column reads the fields after a column's name. A mark for an integer, or a status, may come before the value.
func (r *reader) column(name string, fields []string, line string) error {
	i := slices.IndexFunc(fields, scan.IsNumber)
	if i < 0 || i > 1 || i == 1 && len(fields[0]) > 2 {
		return scan.Expected("a column's number and value", line)
	}
	if err := r.SetText(name, fields[i]); err != nil {
		return err
	}
	if r.left--; r.left > 0 {
		return nil
	}
	r.inTable = false
	return r.End(scan.All)
}
