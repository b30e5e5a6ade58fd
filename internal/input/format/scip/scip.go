// Package scip reads the solutions that SCIP writes: .sol files, and the table of "write allsolutions".
package scip

import (
	"fmt"
	"math"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of both kinds of file.
var Format = format.Format{Name: "scip", Suffixes: []string{".sol"}, Detect: detect, Read: read}

const (
	statusMark    = "solution status:"
	objectiveMark = "objective value:"
	noSolution    = "no solution available"
	// costMark follows a value, with the variable's coefficient in the objective.
	costMark = "(obj:"
)

func detect(file *format.File) bool {
	lines := scan.Top(file)
	return strings.HasPrefix(lines[0], statusMark) || lines[0] == noSolution || isTableHeader(lines[0]) ||
		strings.HasPrefix(lines[0], objectiveMark) && (lines[1] == "" || strings.HasPrefix(lines[1], objectiveMark)) ||
		strings.Contains(strings.Join(lines, ""), costMark)
}

func isTableHeader(line string) bool {
	return strings.HasPrefix(line, "#, ") && strings.HasSuffix(line, ", objval")
}

// read takes one solution, or several that follow one another.
func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	var header []string
	err := b.Lines(file, func(line string) error {
		objective, isObjective := strings.CutPrefix(line, objectiveMark)
		switch {
		case line == "", scan.IsComment(line):
			return nil
		case isObjective, line == noSolution, isTableHeader(line), strings.HasPrefix(line, statusMark):
		case header != nil:
			return readRow(b, header, line)
		default:
			return readValue(b, line)
		}
		if err := b.EndIfBegun(scan.Nonzero); err != nil {
			return err
		}
		switch header = nil; {
		case isObjective:
			return b.SetObjective(objective)
		case line == noSolution:
			b.PassOver()
		case isTableHeader(line):
			header = strings.Split(line, ", ")
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.EndIfBegun(scan.Nonzero)
}

func readValue(b *scan.Builder, line string) error {
	pair := line
	if at := strings.LastIndex(line, costMark); at >= 0 {
		pair = strings.TrimSpace(line[:at])
	}
	switch name, value := scan.CutLast(pair); {
	case name == "":
		return scan.Expected("a name and a value", line)
	case value == "unknown", value == "invalid": // in a partial solution
		return b.Set(name, math.NaN())
	default:
		return b.SetText(name, value)
	}
}

// readRow reads a solution's number, its values and its objective.
func readRow(b *scan.Builder, header []string, line string) error {
	if count := strings.Count(line, ",") + 1; count != len(header) {
		return fmt.Errorf("the row has %d fields, but the header has %d", count, len(header))
	}
	fields := strings.Split(line, ",")
	last := len(fields) - 1
	for i := 1; i < last; i++ {
		if err := b.SetText(header[i], fields[i]); err != nil {
			return err
		}
	}
	if err := b.SetObjective(fields[last]); err != nil {
		return err
	}
	return b.End(scan.All)
}
