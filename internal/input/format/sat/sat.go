// Package sat reads the models that SAT, MaxSAT and pseudo-Boolean solvers print, and MiniSat's result file.
package sat

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of the competitions: comments after "c", a status after "s", a cost after "o", and a model after "v".
var Format = format.Format{Name: "sat", Suffixes: []string{".sol"}, Detect: detect, Read: read}

var (
	status  = regexp.MustCompile(`^(?:s (?:(?:UN)?SATISFIABLE|OPTIMUM FOUND|UNKNOWN|INDETERMINATE)|(?:UN)?SAT|INDET)$`)
	noModel = regexp.MustCompile(`\b(?:UNSAT|UNKNOWN|INDET)`)
	// literals is a line with a sign, or a closing 0 after a number that is no bit. A row labelled v has neither.
	literals = regexp.MustCompile(`^v(?:\s+-?x?\d+)*\s+(?:-x?\d*[2-9]\d*|[2-9]\d*\s+0|x\d+)(?:\s+-?x?\d+)*$`)
)

func detect(file *format.File) bool {
	comments, head := 0, file.Head()
	if !file.HeadIsAll() { // one model may be longer than the head
		head = head[:max(0, bytes.LastIndexAny(head, " \n"))]
	}
	for line := range scan.Filled(head) {
		mark, _ := scan.CutFirst(line)
		switch {
		case status.MatchString(line), literals.MatchString(line):
			return true
		case mark == "c":
			comments++
		case mark != "v" && mark != "o" && mark != "s" && line[0] != '#':
			return false
		}
	}
	// A solver's log may be longer than the head. The rows of a table are not all called c.
	return !file.HeadIsAll() && comments > 100
}

// A reader follows the lines of a solver's output.
type reader struct {
	*scan.Builder
	// bare says that literals come without "v", as they do after MiniSat's SAT.
	bare bool
	// needsZero says that the current model must end with the literal 0. Those of optimizers need not.
	needsZero bool
	// cost is the last one stated. Most solvers state it before a model, which the first cost shows, and clasp after.
	cost                 cell.Cell
	hasModel, costsFirst bool
	// closed says that the current model is whole, and waits only for its cost.
	closed bool
}

func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink)}
	if err := r.Lines(file, r.line); err != nil {
		return err
	}
	if len(r.Values) > 0 && !r.closed && r.needsZero {
		return scan.CutShort("the last model does not end with 0")
	}
	return r.end()
}

func (r *reader) line(line string) error {
	mark, rest := scan.CutFirst(line)
	switch {
	case line == "" || line[0] == '#':
	case mark == "c":
		r.closed = r.closed || strings.HasPrefix(rest, "Answer:") && len(r.Values) > 0
	case mark == "v":
		return r.literals(rest)
	case mark == "o":
		cost, _ := scan.CutFirst(rest)
		r.closed = len(r.Values) > 0
		if r.costsFirst = r.costsFirst || !r.hasModel; !r.costsFirst {
			return r.SetObjective(cost)
		}
		value, err := scan.Number(cost)
		r.cost = cell.OfFloat(value)
		return err
	case mark == "s", status.MatchString(line):
		if len(r.Values) > 0 && !r.closed && r.needsZero && rest != "OPTIMUM FOUND" {
			return errors.New("the model before this line does not end with 0")
		}
		if err := r.end(); err != nil {
			return err
		}
		// An enumeration ends with UNSATISFIABLE when no model is left.
		if r.bare = line == "SAT"; !r.hasModel && noModel.MatchString(line) {
			r.PassOver()
		}
		r.costsFirst = r.costsFirst || rest == "OPTIMUM FOUND" && !r.hasModel
	case r.bare:
		return r.literals(line)
	default:
		return scan.Expected(`a line that starts with "c", "s", "o" or "v"`, line)
	}
	return nil
}

// literals reads signed numbers up to a 0, signed names such as -x3, or the string of bits of recent MaxSAT solvers.
func (r *reader) literals(text string) error {
	if r.costsFirst && scan.IsBitString(text) && (r.closed || len(r.Values) == 0) {
		return r.bitString(text)
	}
	for literal := range strings.FieldsSeq(text) {
		name := strings.TrimLeft(literal, "-~+")
		isNumber := scan.IsDigits(name)
		switch {
		case literal == "0":
			r.closed = len(r.Values) > 0
			continue
		case !scan.IsDigits(strings.TrimPrefix(name, "x")) || name[0] == '0' || len(literal) > len(name)+1:
			return scan.Expected("a literal", literal)
		case r.closed, !r.needsZero && len(r.Values) > 0 && r.Values[0].Name == name:
			if err := r.end(); err != nil {
				return err
			}
		}
		if len(r.Values) == 0 {
			r.begin()
			r.needsZero = isNumber && !r.costsFirst
		}
		value := 1.0
		if literal[0] == '-' || literal[0] == '~' {
			value = 0
		}
		if err := r.Set(name, value); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) bitString(digits string) error {
	if err := r.end(); err != nil {
		return err
	}
	r.begin()
	for i := range len(digits) {
		if err := r.Set(strconv.Itoa(i+1), float64(digits[i]-'0')); err != nil {
			return err
		}
	}
	r.closed = true
	return nil
}

func (r *reader) begin() { r.hasModel, r.Objective = true, r.cost }

func (r *reader) end() error {
	if r.closed = false; len(r.Values) == 0 {
		return nil
	}
	return r.End(scan.Either)
}
