package scan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Objects decodes JSON objects that follow one another, or stand in one list, and calls take with each.
func Objects[T any](file *format.File, take func(*T) error) error {
	all, err := file.AllText()
	if err != nil {
		return err
	}
	return ObjectsIn(all, take)
}

// ObjectsIn is [Objects] for a text in memory.
func ObjectsIn[T any](all []byte, take func(*T) error) error {
	// An object of three bytes may be decoded into a struct of a hundred and more.
	const maxObjects = 1 << 22
	if bytes.Count(all, []byte("{"))+bytes.Count(all, []byte("[")) > maxObjects {
		return fmt.Errorf("the JSON has more than the limit of %d objects and lists: save the solutions as a table", maxObjects)
	}
	if body := AfterComments(all); len(body) < len(bytes.TrimLeft(all, space)) { // their lines must still count
		all = append(bytes.Repeat([]byte("\n"), format.LineCount(all[:len(all)-len(body)])), body...)
	}
	decoder := json.NewDecoder(bytes.NewReader(all))
	inList := bytes.HasPrefix(bytes.TrimSpace(all), []byte("["))
	if inList {
		_, _ = decoder.Token() // the bracket is there
	}
	for decoder.More() {
		var object T
		start := len(all) - len(bytes.TrimLeft(all[decoder.InputOffset():], ", \t\r\n"))
		if err := decoder.Decode(&object); err != nil {
			return explainJSON(all, start, err)
		}
		if err := take(&object); err != nil {
			return cell.AtLine(lineAt(all, start), err)
		}
	}
	rest := bytes.TrimSpace(all[decoder.InputOffset():])
	switch {
	case inList && len(rest) == 0:
		return CutShort("the JSON list is never closed")
	case inList && string(rest) != "]", !inList && len(rest) > 0:
		return cell.AtLine(lineAt(all, int(decoder.InputOffset())), Expected("the end of the JSON", string(rest)))
	}
	return nil
}

const space = " \t\r\n"

// AfterComments returns a text from its first line that is neither blank nor a comment after # or //.
func AfterComments(text []byte) []byte {
	for text = bytes.TrimLeft(text, space); bytes.HasPrefix(text, []byte("#")) || bytes.HasPrefix(text, []byte("//")); {
		_, text, _ = bytes.Cut(text, []byte("\n"))
		text = bytes.TrimLeft(text, space)
	}
	return text
}

// explainJSON words an error in the value that begins at start.
func explainJSON(all []byte, start int, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return CutShort("the JSON stops inside a value")
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return cell.AtLine(lineAt(all, start+int(wrong.Offset)-1), fmt.Errorf("the member %.60q cannot hold this %.60s", wrong.Field, wrong.Value))
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		// A decoder's offsets leave out what it passed between values, so the fault is found again.
		if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(all[start:], new(struct{}))); ok {
			start += int(fault.Offset) - 1
		}
	}
	return cell.AtLine(lineAt(all, start), err)
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:max(0, min(offset, len(text)))], []byte("\n"))
}

// A JSONNumber may stand in quotes, as older Gurobi releases and docplex write numbers, or be a truth value.
type JSONNumber float64

// UnmarshalJSON implements [json.Unmarshaler].
func (n *JSONNumber) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case "0", "false":
		*n = 0
	case "1", "true":
		*n = 1
	default:
		value, err := Number(string(bytes.Trim(text, `"`)))
		*n = JSONNumber(value)
		return err
	}
	return nil
}

// HasMember reports whether one of the [Members] has one of the names. Most texts lack them altogether, and are not decoded.
func HasMember(head []byte, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return bytes.Contains(head, []byte(`"`+name+`"`)) && slices.Contains(Members(head), name)
	})
}

// Members returns the names of the members of the first JSON object in head, which may be cut off anywhere.
// The object may stand in a list.
func Members(head []byte) (names []string) {
	const most = 64 // enough to tell any format by
	head = bytes.TrimSpace(bytes.TrimPrefix(AfterComments(head), []byte("[")))
	if !bytes.HasPrefix(head, []byte("{")) {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(head))
	_, _ = decoder.Token() // the brace is there
	for {
		token, _ := decoder.Token()
		name, isName := token.(string)
		if !isName {
			return names
		}
		if names = append(names, name); len(names) == most || decoder.Decode(new(json.RawMessage)) != nil {
			return names
		}
	}
}
