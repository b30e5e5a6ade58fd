// Package marxan reads the solutions that Marxan writes, one in each file. Its solutions matrix is an ordinary table.
package marxan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is a planning unit and a 0 or 1 on each line.
var Format = format.Format{Name: "marxan", Detect: detect, Read: read, Choose: choose}

var (
	// header is that of the .csv and .txt styles. BESTFIELDNAME renames SOLUTION.
	header = regexp.MustCompile(`^(?:"?PUID"?\s*[,;\t]\s*"?[^\W\d]\w*"?|(?i:"?(?:puid|planning_unit)"?[,;\s]+"?solution"?))[,;\s]*$`)
	// unit is a line of any style. The .dat style has no header, and lists a selected unit without a value.
	unit = regexp.MustCompile(`^"?(\d+)"?(?:\s*[,;\s]\s*"?([^\s";]+?)"?)?[,;\s]*$`)
	// runName is that of a run's solution, and starts with the scenario's name.
	runName = regexp.MustCompile(`^(.*)_r\d{5}\.(?:csv|txt|dat)(?:\.gz)?$`)
	// summaryName is the rest of the name of Marxan's other files.
	summaryName = regexp.MustCompile(`^_(?:best|ssoln|sum|sen|log|mvbest|mv\d+|penalty\w*|richness|solutionsmatrix|totalareas|spec|pu|snap\w+)\.`)
)

func detect(file *format.File) bool {
	first := scan.First(file.Head(), 1)[0]
	return header.MatchString(first) || runName.MatchString(file.Path) && file.Suffix() == ".dat" && unit.MatchString(first)
}

// read also takes several files that were joined with their headers.
func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	listing := scan.Either // older releases leave the zeros out of the style without a header
	err := b.Lines(file, func(line string) error {
		if strings.Trim(line, ",; \t") == "" || line[0] == '#' {
			return nil
		}
		if header.MatchString(line) {
			err := b.EndIfBegun(listing)
			listing = scan.All
			return err
		}
		fields := unit.FindStringSubmatch(line)
		switch {
		case fields == nil, fields[2] == "" && listing == scan.All:
			return scan.Expected("a planning unit and a 0 or 1", line)
		case fields[2] == "":
			return b.Set(fields[1], 1)
		}
		value, isBit := scan.Bit(fields[2])
		if !isBit || value < 0 {
			return fmt.Errorf("planning unit %.40s has %.40q, which is not 0 or 1", fields[1], fields[2])
		}
		return b.Set(fields[1], value)
	})
	if err != nil {
		return err
	}
	return b.EndIfBegun(listing)
}

// choose leaves out what Marxan writes beside the runs: summaries, and further copies of the solutions.
func choose(_ string, _, chosen []string) ([]string, error) {
	scenarios := map[string]bool{}
	for _, name := range chosen {
		if match := runName.FindStringSubmatch(name); match != nil {
			scenarios[match[1]] = true
		}
	}
	return slices.DeleteFunc(chosen, func(name string) bool {
		for end := range name {
			if name[end] == '_' && scenarios[name[:end]] && summaryName.MatchString(name[end:]) {
				return true
			}
		}
		return false
	}), nil
}
