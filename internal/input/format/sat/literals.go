package sat

import (
	"bytes"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Literals is the format of models as programs get them from a solver, such as PySAT's [1, -2, 3]:
// one in each list, or else on each line. A table of them may have a header, and a first column without a name.
var Literals = format.Format{Name: literalsName, Detect: detectLiterals, Read: readLiterals}

const literalsName = "literals"

// A row is the text of one model, and the line on which it starts.
type row struct {
	text []byte
	line int
}

// rowsOf yields the innermost lists of a text, and the lines outside them that are neither blank nor comments.
// A list that is never closed keeps its bracket, so that it is no model.
func rowsOf(text []byte) iter.Seq[row] {
	return func(yield func(row) bool) {
		for line := 1; len(text) > 0; {
			r, end := row{line: line}, 1
			switch first := text[0]; {
			case first == '[' || first == '(':
				if end = 1 + bytes.IndexAny(text[1:], "[]()"); end == 0 {
					r.text, end = text, len(text)
				} else {
					r.text = text[1:end]
				}
			case strings.IndexByte("]) \t\r\n", first) < 0:
				if end = bytes.IndexAny(text, "\n[("); end < 0 {
					end = len(text)
				}
				if r.text = text[:end]; first == '#' {
					comment, _, _ := bytes.Cut(text, []byte("\n"))
					r.text, end = nil, len(comment)
				}
			}
			line += format.LineCount(text[:end])
			if text = text[end:]; len(bytes.TrimFunc(r.text, isSeparator)) > 0 && !yield(r) {
				return
			}
		}
	}
}

func isSeparator(r rune) bool { return strings.ContainsRune(",;| \t\r\n\"\uFEFF\x1a", r) }

// A model has the literals of a row, without a closing 0.
type model struct {
	id       string
	line     int
	literals []int
	// stray is the first field that is no literal, or "".
	stray string
}

// parse reads the id and the literals up to any stray field.
func (m *model) parse(text []byte, hasID bool) (stray string) {
	m.id, m.literals = "", m.literals[:0]
	closed := false
	for field := range bytes.FieldsFuncSeq(text, isSeparator) {
		if hasID && m.id == "" {
			m.id = string(field)
			continue
		}
		literal, err := strconv.Atoi(strings.Replace(string(field), "−", "-", 1))
		switch {
		case closed:
			return "0"
		case err != nil || literal < -cell.MaxVariables || literal > cell.MaxVariables || len(m.literals) == cell.MaxVariables:
			return string(field)
		case literal == 0:
			closed = true
		default:
			m.literals = append(m.literals, literal)
		}
	}
	return ""
}

// variables returns the numbers of the model's variables in order, or nil if one comes twice.
func (m *model) variables() []int {
	variables := make([]int, len(m.literals))
	for i, literal := range m.literals {
		variables[i] = max(literal, -literal)
	}
	if slices.Sort(variables); len(slices.Compact(variables)) < len(m.literals) {
		return nil
	}
	return variables
}

// modelsOf yields the models of a text, each of which holds until the next. It calls onHeader for a first row such as
// 0,1,2 or x1,x2,x3. If that starts with a separator, the other rows start with their ids.
func modelsOf(text []byte, onHeader func()) iter.Seq[*model] {
	return func(yield func(*model) bool) {
		var m model
		hasIDs, isFirst := false, true
		for r := range rowsOf(text) {
			m.line, m.stray = r.line, m.parse(r.text, hasIDs)
			isHeader := isFirst && len(m.literals) == 0 && (m.stray == "0" || cell.IsWord([]byte(m.stray)))
			if isFirst = false; isHeader {
				hasIDs = bytes.IndexAny(bytes.TrimPrefix(r.text, []byte(`""`)), ",;") == 0
				onHeader()
			} else if !yield(&m) {
				return
			}
		}
	}
}

// detectLiterals wants a sign that no spin has, and rows that are all of one set of variables, or each of 1 to n.
// Rows of other numbers, and the clauses of a formula, are neither.
func detectLiterals(file *format.File) bool {
	const enough = 8
	head := file.Head()
	if !file.HeadIsAll() {
		head = head[:max(0, bytes.LastIndexFunc(head, isSeparator))]
	}
	if !bytes.Contains(head, []byte("-")) && !bytes.Contains(head, []byte("−")) && file.Previous != literalsName {
		return false
	}
	var first []int
	models, signed, fromOne, alike := 0, false, true, true
	for m := range modelsOf(append(slices.Clip(head), ']'), func() {}) { // the head may end inside a list
		variables := m.variables()
		if m.stray != "" || len(variables) < 2 {
			break // reading names the place, if the rows above are models
		}
		if models++; models == 1 {
			first = variables
		}
		signed = signed || slices.Min(m.literals) < -1
		fromOne, alike = fromOne && variables[len(variables)-1] == len(variables), alike && slices.Equal(variables, first)
		if !fromOne && !alike || signed && models >= enough {
			break
		}
	}
	return signed && len(first) > 2 && (fromOne || alike && models > 1) || models > 0 && fromOne && file.Previous == literalsName
}

func readLiterals(file *format.File, sink cell.Sink) error {
	text, err := file.AllText()
	if err != nil {
		return err
	}
	b := scan.NewBuilder(sink)
	noteHeader := func() {
		sink.Note("passed over the first line, and called the variables by the numbers of their literals")
	}
	for m := range modelsOf(text, noteHeader) {
		if m.stray != "" {
			b.Fault = scan.Expected("a literal", m.stray)
		}
		b.ID, b.Line, b.Unordered = m.id, m.line, true
		for _, literal := range m.literals {
			if err := b.Set(strconv.Itoa(max(literal, -literal)), float64(min(max(literal, 0), 1))); err != nil {
				return cell.AtLine(m.line, err)
			}
		}
		if err := b.End(scan.Either); err != nil {
			return cell.AtLine(m.line, err)
		}
	}
	return nil
}
