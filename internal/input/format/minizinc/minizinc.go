// Package minizinc reads what MiniZinc prints: assignments or JSON between lines of dashes, or its JSON stream.
package minizinc

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of all three. The variables of an array are called x[1], x[1,2] and so on, and those of a set s[3].
var Format = format.Format{Name: "minizinc", Detect: detect, Read: read}

const (
	solutionEnd = "----------"
	searchEnd   = "=========="
	// objectiveName is what --output-objective calls the objective.
	objectiveName = "_objective"
)

var (
	// noSolution is a status such as =====UNSATISFIABLE=====.
	noSolution = regexp.MustCompile(`^=====[A-Za-z]+=====$`)
	arrayStart = regexp.MustCompile(`^[A-Za-z_]\w* = (?:array\dd\(|\[.*\];$)`)
	// longValue is the start of an array, which may put the first dashes beyond the head.
	longValue = regexp.MustCompile(`\w =\s+(?:\[|array)|" : \[`)
	// message is the start of a line of --json-stream.
	message = regexp.MustCompile(`^\{\s*"type":\s*"(?:solution",\s*"output|warning",\s*"(?:message|location)|statistics",\s*"statistics|status",\s*"status)"`)
)

func isRemark(line string) bool {
	return line == "" || line[0] == '%' || line[0] == '#' || strings.HasPrefix(line, "Warning:")
}

// detect wants the dashes below each solution. One line of them in the middle only underlines a title.
func detect(file *format.File) bool {
	head := file.Head()
	if !file.HeadIsAll() && !bytes.Contains(head, []byte(solutionEnd)) && longValue.Match(head[:min(len(head), 1<<10)]) {
		return bytes.Contains(scan.LongHead(file), []byte("\n"+solutionEnd))
	}
	var first, last string
	ends := 0
	for line := range scan.Filled(head) {
		if isRemark(line) {
			continue
		}
		if first, last = cmp.Or(first, line), line; line == solutionEnd {
			ends++
		}
	}
	hasValues := strings.ContainsAny(first, "=[{") || scan.IsDigits(strings.ReplaceAll(first, " ", ""))
	return noSolution.MatchString(first) || arrayStart.MatchString(first) || message.MatchString(first) ||
		ends > 0 && (last == searchEnd || hasValues && (last == solutionEnd || ends > 1 && !file.HeadIsAll() || ends > 2))
}

// A reader gathers the text of one solution at a time.
type reader struct {
	*scan.Builder
	text strings.Builder
	// ends counts the lines of dashes.
	ends int
	// hasSets says that the solution has a set, which lists only its members.
	hasSets bool
	// room is how many more members ranges such as 1..9 may stand for. It grows with the text that has been read.
	room int
}

func read(file *format.File, sink cell.Sink) error {
	r := &reader{Builder: scan.NewBuilder(sink), room: 1 << 20}
	if err := r.Lines(file, r.line); err != nil {
		return err
	}
	switch text := strings.TrimSpace(r.text.String()); {
	case text == "":
		return nil
	case r.ends > 0 || !strings.HasSuffix(text, ";"):
		return scan.CutShort("the last solution has no line of dashes below it")
	default: // a .dzn file
		return r.solution(text)
	}
}

func (r *reader) line(line string) error {
	const membersForByte = 16
	r.room += membersForByte * len(line)
	switch {
	case isRemark(line), line == searchEnd:
	case noSolution.MatchString(line):
		r.PassOver()
	case line == solutionEnd:
		defer r.text.Reset()
		r.ends++
		if err := r.solution(r.text.String()); err != nil {
			return fmt.Errorf("in the solution above: %w", err)
		}
	case r.text.Len() == 0 && strings.HasPrefix(line, `{"type"`):
		return r.message(line)
	case r.text.Len()+len(line) > cell.MaxPiece:
		return fmt.Errorf("a solution is longer than the limit of %d MiB", cell.MaxPiece>>20)
	default:
		r.text.WriteString(line + "\n")
	}
	return nil
}

// message reads a line of --json-stream.
func (r *reader) message(line string) error {
	var m struct {
		Type, Status string
		Output       struct {
			JSON              json.RawMessage
			DZN, Default, Raw string
		}
	}
	switch err := json.Unmarshal([]byte(line), &m); {
	case err != nil:
		return err
	case m.Type == "solution":
		return r.solution(cmp.Or(string(m.Output.JSON), m.Output.DZN, m.Output.Default, m.Output.Raw))
	case m.Type == "status" && (strings.HasPrefix(m.Status, "UN") || m.Status == "ERROR"):
		r.PassOver()
	}
	return nil
}

func (r *reader) solution(text string) error {
	r.hasSets = false
	if err := (&parser{reader: r, text: text}).assignments(); err != nil {
		return err
	}
	if r.hasSets {
		return r.End(scan.Nonzero)
	}
	return r.End(scan.All)
}
