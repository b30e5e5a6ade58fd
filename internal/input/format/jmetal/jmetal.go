// Package jmetal reads the pairs of files that jMetal and jMetalPy write. VAR has a solution on each line,
// and FUN its objectives on the same line.
package jmetal

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
	"github.com/quasi/quasi/internal/natural"
)

// Format is that of such a pair. The objective is the column "objective", and several are objective_0 and so on.
var Format = format.Format{Name: "jmetal", Detect: detect, Read: read, Choose: choose}

var (
	// pairName matches VAR.tsv, FUN3.csv, VAR.NSGAII.Knapsack and BEST_HV_FUN.csv.
	pairName = regexp.MustCompile(`^(.*[^A-Za-z])?(VAR|FUN)([^A-Za-z].*)?$`)
	loneName = regexp.MustCompile(`^(?:VAR|FUN)(?:[.\d]|$)`)
	// copyName is that of a run which an experiment has copied, as its best or its median one.
	copyName = regexp.MustCompile(`^(?:BEST|MEDIAN)_.*(?:VAR|FUN)`)
)

// partnerOf returns the path of the other file of a pair, or "" if there is none.
func partnerOf(path string) (partner string, isVAR bool) {
	folder, name := filepath.Split(path)
	if !strings.Contains(name, "VAR") && !strings.Contains(name, "FUN") { // most names, and much faster
		return "", false
	}
	parts := pairName.FindStringSubmatch(name)
	if parts == nil {
		return "", false
	}
	isVAR, other := parts[2] == "VAR", "VAR"
	if isVAR {
		other = "FUN"
	}
	partner = folder + parts[1] + other + parts[3]
	if !isFile(partner) {
		return "", isVAR
	}
	return partner, isVAR
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func detect(file *format.File) bool {
	partner, _ := partnerOf(file.Path)
	return partner != ""
}

// choose takes each VAR file, whatever its suffix. It leaves out the FUN files, and what an experiment writes
// beside its runs: their copies and their times.
func choose(folder string, entries, chosen []string) ([]string, error) {
	var runs, copies []string
	ofJMetal := map[string]bool{}
	for _, name := range entries {
		partner, isVAR := partnerOf(filepath.Join(folder, name))
		// Only a name that starts with VAR or FUN says enough without the other file.
		ofJMetal[name] = partner != "" || loneName.MatchString(name) && isFile(filepath.Join(folder, name))
		switch {
		case !ofJMetal[name] || !isVAR || name[0] == '.':
		case copyName.MatchString(name):
			copies = append(copies, name)
		default:
			runs = append(runs, name)
		}
	}
	if runs == nil {
		runs = copies
	}
	if runs == nil {
		return chosen, nil
	}
	chosen = slices.DeleteFunc(chosen, func(name string) bool { return ofJMetal[name] || strings.HasPrefix(name, "TIME.") })
	return slices.SortedStableFunc(slices.Values(append(chosen, runs...)), natural.Compare), nil
}

func read(file *format.File, sink cell.Sink) error {
	partner, isVAR := partnerOf(file.Path)
	switch {
	case partner == "":
		return readPair(file, objectives{}, sink)
	case !isVAR:
		sink.Note("a FUN file has no solutions: its objectives are read with its VAR file")
		return nil
	}
	stated, err := openObjectives(partner, file.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(partner), err)
	}
	return readPair(file, stated, sink)
}

// objectives are the lines of a FUN file, one after another.
type objectives struct {
	perLine int
	values  []float64
}

func openObjectives(path string, options format.Options) (objectives, error) {
	opened, err := os.Open(path)
	if err != nil {
		return objectives{}, err
	}
	defer opened.Close()
	var text io.Reader = opened
	if filepath.Ext(path) == ".gz" {
		if text, err = gzip.NewReader(opened); err != nil {
			return objectives{}, err
		}
	}
	return readObjectives(format.NewFile(path, text, nil, format.Options{Charset: options.Charset}))
}

func readObjectives(file *format.File) (o objectives, err error) {
	const maxValues, maxPerLine = 1 << 24, 1 << 10
	err = scan.Lines(file, func(_ int, line string) error {
		if isBlank(line) {
			return nil
		}
		separators := ","
		if strings.ContainsAny(strings.TrimRight(line, ",;"), " \t;") {
			separators = " \t;" // so a comma is a decimal one
		}
		before := len(o.values)
		for field := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
			value, err := scan.Number(strings.Trim(field, `",`))
			if err != nil {
				return err
			}
			if o.values = append(o.values, value); len(o.values) > maxValues || len(o.values)-before > maxPerLine {
				return fmt.Errorf("there are more objectives than the limit of %d, or %d on a line", maxValues, maxPerLine)
			}
		}
		count := len(o.values) - before
		if o.perLine > 0 && count != o.perLine {
			return fmt.Errorf("there are %d objectives, but the lines above have %d", count, o.perLine)
		}
		o.perLine = count
		return nil
	})
	return o, err
}

func isBlank(line string) bool { return strings.Trim(line, ",; \t") == "" || line[0] == '#' }

func readPair(file *format.File, stated objectives, sink cell.TableSink) error {
	table := &cell.Table{Fields: []cell.Field{{Name: cell.SolutionName, Declared: cell.Variable}}}
	for i := range stated.perLine {
		table.Fields = append(table.Fields, cell.Field{Name: "objective_" + strconv.Itoa(i)})
	}
	if stated.perLine == 1 {
		table.Fields[1].Name = "objective"
	}
	writer, cells, left := cell.NewWriter(sink, table), make([]cell.Cell, len(table.Fields)), stated.values
	err := file.Lines(func(number int, text []byte) error {
		line := scan.Trim(string(text))
		if isBlank(line) {
			return nil
		}
		if len(left) < stated.perLine {
			return cell.AtLine(number, scan.CutShort("the FUN file has no line for this solution"))
		}
		cells[0] = solutionOf(line, file.Categorical)
		for i, value := range left[:stated.perLine] {
			cells[1+i] = cell.OfFloat(value)
		}
		left = left[stated.perLine:]
		return writer.Write(cell.Row{Line: number, Cells: cells})
	})
	if err == nil && len(left) > 0 {
		err = scan.CutShort("the FUN file has %d more lines than this one", len(left)/stated.perLine)
	}
	if err != nil {
		return err
	}
	return writer.Flush()
}

// solutionOf joins the variables of a line. Each is a value, a string of bits, or a list of truth values.
func solutionOf(line string, isCategorical bool) cell.Cell {
	fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;[]\"", r) })
	if digits := strings.Join(fields, ""); !isCategorical && strings.Trim(digits, "01") == "" {
		return cell.OfText(digits)
	}
	return cell.OfText("[" + strings.Join(fields, " ") + "]")
}
