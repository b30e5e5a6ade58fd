// Package gurobi reads the .sol, .mst and JSON files that Gurobi writes.
package gurobi

import (
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of .sol and .mst files: comments, and then a name and a value on each line.
var Format = format.Format{Name: "gurobi", Suffixes: []string{".sol", ".mst"}, Detect: detect, Read: read}

// The comments that open a solution.
const (
	modelMark     = "# Solution for model"
	objectiveMark = "# Objective value ="
	startMark     = "# MIP start"
)

func opensSolution(line string) bool {
	return strings.HasPrefix(line, modelMark) || strings.HasPrefix(line, objectiveMark) || strings.HasPrefix(line, startMark)
}

// detect also looks at the first value, since a table may have such a comment too.
func detect(file *format.File) bool {
	marked := false
	for line := range scan.Filled(file.Head()) {
		if !strings.HasPrefix(line, "#") {
			name, value := scan.CutLast(line)
			_, before := scan.CutLast(name)
			return marked && name != "" && !strings.HasSuffix(name, "=") && scan.IsNumber(value) && !scan.IsNumber(before)
		}
		marked = marked || opensSolution(line)
	}
	return marked
}

// read also takes several files that were joined.
func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	err := b.Lines(file, func(line string) error {
		if opensSolution(line) && (len(b.Values) > 0 || b.Begun() && !strings.HasPrefix(line, startMark)) {
			if err := b.End(scan.Either); err != nil {
				return err
			}
		}
		if objective, found := strings.CutPrefix(line, objectiveMark); found {
			return b.SetObjective(objective)
		}
		name, value := scan.CutLast(line)
		if line == "" || line[0] == '#' && (scan.IsComment(line) || !scan.IsNumber(value) || b.SkipsHashedNames(file)) {
			return nil
		}
		if name == "" {
			return scan.Expected("a name and a value", line)
		}
		return b.SetText(name, value)
	})
	if err != nil {
		return err
	}
	if !b.Begun() {
		return scan.CutShort("the solution has no values")
	}
	return b.End(scan.Either)
}
