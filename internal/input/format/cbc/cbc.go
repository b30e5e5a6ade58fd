// Package cbc reads the solutions that CBC writes.
package cbc

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is a line with the status and the objective, and then a line for each variable.
var Format = format.Format{Name: "cbc", Suffixes: []string{".sol"}, Detect: detect, Read: read}

// objectiveMark stands between the status and the objective in the first line.
const objectiveMark = " - objective value"

func detect(file *format.File) bool {
	return slices.ContainsFunc(scan.First(file.Head(), scan.TopLines), func(line string) bool {
		return strings.Contains(line, objectiveMark) && !scan.IsComment(line)
	})
}

// A reader follows one solution at a time.
type reader struct {
	*scan.Builder
	feasible  bool
	lastIndex int
	// pastConstraints says that the numbering has started again. With "printingOptions all" the constraints
	// come first, and nothing else tells them from the variables.
	pastConstraints bool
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
		r.feasible, r.lastIndex, r.pastConstraints = isFeasible(status), -1, false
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
	switch {
	case err != nil || !scan.IsNumber(cost):
		return scan.Expected("an index, a name, a value and a reduced cost", line)
	case index <= r.lastIndex && r.pastConstraints:
		return scan.Expected("an index above "+strconv.Itoa(r.lastIndex), line)
	case index <= r.lastIndex:
		r.Values, r.pastConstraints = r.Values[:0], true
	}
	r.lastIndex = index
	return r.SetText(name, value)
}

func (r *reader) end() error {
	const noIncumbent = 1e50 // the objective of a search that was stopped before its first solution
	if r.Begun() && (!r.feasible || math.Abs(r.Objective.Float) >= noIncumbent) {
		r.PassOver()
	}
	return r.EndIfBegun(scan.Nonzero)
}
