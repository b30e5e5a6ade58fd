// Package marxan reads the solutions that Marxan writes, one in each file. Its solutions matrix is an ordinary table.
package marxan

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is a planning unit and a 0 or 1 on each line. The .dat style has no header, and older releases
// list only the selected units in it, without a value.
var Format = format.Format{Name: "marxan", Detect: detect, Read: read, Choose: choose}

// A header says where a line has its unit and its value, since a file that was edited may have further columns.
type header struct {
	separator          rune
	unit, value, width int
}

// headerIn knows PUID,SOLUTION and "planning_unit","solution". The setting BESTFIELDNAME renames SOLUTION.
func headerIn(line string) (h header, found bool) {
	if !namesUnits(line) {
		return h, false
	}
	for _, h.separator = range ",;\t| " {
		names := h.fields(line)
		place := func(name string) int {
			return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
		}
		h.unit, h.value, h.width = max(place("puid"), place("planning_unit")), place("solution"), len(names)
		if h.value < 0 && h.width == 2 && names[0] == "PUID" && cell.IsWord([]byte(names[1])) {
			h.value = 1
		}
		if h.unit >= 0 && h.value >= 0 {
			return h, true
		}
	}
	return h, false
}

func namesUnits(line string) bool {
	line = strings.ToLower(line)
	return strings.Contains(line, "puid") || strings.Contains(line, "planning_unit")
}

// fields returns those of a line, without quotes and spaces.
func (h header) fields(line string) []string {
	line = strings.TrimRight(line, string(h.separator))
	fields := strings.Split(line, string(h.separator))
	if h.separator == ' ' {
		fields = strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ',' })
	} else if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes = h.separator, true
		fields, _ = reader.Read() // with lazy quotes, one line cannot fail
	}
	for i, field := range fields {
		fields[i] = strings.Trim(field, "\" \t")
	}
	return fields
}

// unitIn returns the name of the planning unit in the fields of a line.
func (h header) unitIn(fields []string) (string, bool) {
	if h.unit >= len(fields) {
		return "", false
	}
	number, err := scan.Number(fields[h.unit])
	if scan.IsDigits(fields[h.unit]) {
		return fields[h.unit], true
	}
	return strconv.FormatFloat(number, 'f', -1, 64), err == nil && number >= 0 && number < math.MaxInt32 && number == math.Trunc(number)
}

var noHeader = header{separator: ' ', value: 1}

// detect leaves a table whose further columns number the runs, so that units come again, to be read as a long table.
func detect(file *format.File) bool {
	isRun := file.Suffix() == ".dat" && runName.MatchString(file.Path)
	if !isRun && !slices.ContainsFunc(scan.Top(file), namesUnits) {
		return false
	}
	var h header
	titles, units := 0, map[string]bool{}
	for line := range scan.Filled(scan.WholeLines(file)) {
		if h.width > 0 {
			unit, ok := h.unitIn(h.fields(line))
			if ok && units[unit] {
				return false
			}
			units[unit] = ok
			continue
		}
		if found, ok := headerIn(line); ok {
			if h = found; h.width == 2 {
				return true
			}
			continue
		}
		if _, isUnit := noHeader.unitIn(noHeader.fields(line)); isUnit || titles == scan.TopLines {
			return titles == 0 && isRun
		}
		titles++
	}
	return h.width > 0
}

// A reader follows one file, or several that were joined with their headers.
type reader struct {
	*scan.Builder
	header
	titles []string
}

func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink), header: noHeader}
	if err := r.Lines(file, r.line); err != nil {
		return err
	}
	switch {
	case len(r.titles) > 0 && r.width == 0:
		return scan.Expected("the header PUID,SOLUTION or a planning unit", r.titles[0])
	case len(r.titles) > 0:
		sink.Note("passed over the lines above the header")
	}
	return r.end()
}

func (r *reader) end() error {
	if r.width == 0 {
		return r.EndIfBegun(scan.Either)
	}
	if !r.Begun() {
		return scan.CutShort("no planning unit follows the header")
	}
	return r.End(scan.All)
}

func (r *reader) line(line string) error {
	if strings.Trim(line, ",;|\" \t") == "" || scan.IsComment(line) {
		return nil
	}
	if next, found := headerIn(line); found {
		err := r.end()
		r.header = next
		return err
	}
	fields := r.fields(line)
	unit, isUnit := r.unitIn(fields)
	switch {
	case !isUnit && r.width == 0 && !r.Begun() && len(r.titles) < scan.TopLines:
		r.titles = append(r.titles, line)
		return nil
	case isUnit && r.width == 0 && len(fields) == 1:
		return r.Set(unit, 1)
	case !isUnit || r.value >= len(fields) || r.width <= 2 && len(fields) > 2:
		return scan.Expected("a planning unit and a 0 or 1", line)
	}
	value, isBit := scan.Bit(fields[r.value])
	if !isBit || value < 0 {
		return fmt.Errorf("planning unit %.40s has %.40q, which is not 0 or 1", unit, fields[r.value])
	}
	return r.Set(unit, value)
}
