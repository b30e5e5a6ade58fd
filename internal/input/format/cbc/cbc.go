// Package cbc reads the solutions that CBC writes.
package cbc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
	"github.com/quasi/quasi/internal/input/names"
)

// Format is a line with the status and the objective, and then a line for each variable.
var Format = format.Format{Name: "cbc", Suffixes: []string{".sol"}, Detect: detect, Read: read}

// objectiveMark stands between the status and the objective in the first line.
const objectiveMark = " - objective value"

func detect(file *format.File) bool {
	return slices.ContainsFunc(scan.Top(file), func(line string) bool {
		return strings.Contains(line, objectiveMark) && !scan.IsComment(line)
	})
}

// A reader follows one solution at a time.
//
// With "printingOptions rows" or "all" the constraints come first, and look like variables. Mostly the index then
// starts again. But a large model lists only what is not 0, so its first variable may have the higher index.
type reader struct {
	*scan.Builder
	feasible  bool
	lastIndex int
	// costless counts the first lines, from index 0 on, whose last field is 0.
	costless int
}

// read takes one solution, or several that follow one another.
func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink)}
	err := r.Lines(file, func(line string) error {
		status, objective, isFirst := strings.Cut(line, objectiveMark)
		switch {
		case line == "", scan.IsComment(line):
			return nil
		case !isFirst && !r.Begun():
			return scan.Expected("CBC's status and objective value", line)
		case !isFirst:
			return r.value(line)
		}
		if err := r.end(); err != nil {
			return err
		}
		r.feasible, r.lastIndex, r.costless = isFeasible(status), -1, 0
		return r.SetObjective(objective)
	})
	if err != nil {
		return err
	}
	return r.end()
}

// isFeasible judges a status. CBC lists values whatever it is.
func isFeasible(status string) bool {
	status = strings.ToLower(status)
	return !strings.Contains(status, "infeasible") && !strings.Contains(status, "unbounded") && !strings.Contains(status, "no integer solution")
}

// value reads a variable's line. Two stars before it mark a value outside its bounds.
func (r *reader) value(line string) error {
	rest, cost := scan.CutLast(strings.TrimPrefix(line, "**"))
	rest, value := scan.CutLast(rest)
	number, name := scan.CutFirst(rest)
	if name == "" { // a MIP start has no reduced costs
		name, value = value, cost
	}
	index, err := strconv.Atoi(number)
	price, priceErr := scan.Number(cost)
	switch {
	case err != nil || priceErr != nil || index < 0:
		return scan.Expected("an index, a name, a value and a reduced cost", line)
	case index <= r.lastIndex && r.Constraints != nil:
		return scan.Expected("an index above "+strconv.Itoa(r.lastIndex), line)
	case index <= r.lastIndex:
		for _, constraint := range r.Values {
			r.Constraints = append(r.Constraints, constraint.Name)
		}
		r.Values = r.Values[:0]
	case price == 0 && r.costless == len(r.Values) && (r.costless > 0 || index == 0):
		r.costless++
	}
	r.lastIndex = index
	return r.SetText(name, value)
}

func (r *reader) end() error {
	const noIncumbent = 1e50 // the objective of a search that was stopped before its first solution
	if r.Begun() && (!r.feasible || math.Abs(r.Objective.Float) >= noIncumbent) {
		r.PassOver()
	}
	if hasGaps := r.lastIndex >= len(r.Values); r.Constraints == nil && hasGaps && r.Begun() {
		r.Doubt = doubtAbout(r.Values, r.costless)
	}
	return r.EndIfBegun(scan.Nonzero)
}

// doubtAbout names the first values if they could be constraints: those have no cost, and names of another kind.
func doubtAbout(values []cell.Value, costless int) cell.Doubt {
	stem := func(i int) string { stem, _ := names.Stem(values[i].Name); return stem }
	for count := min(costless, len(values)-1); count > 0; count-- {
		if stem(count-1) != stem(count) {
			return cell.Doubt{Values: count, Note: fmt.Sprintf("took the first lines, up to %.60q, for variables; if they are constraints, "+
				"as with CBC's printingOptions rows, leave them out with --columns '!NAME'", values[count-1].Name)}
		}
	}
	return cell.Doubt{}
}
