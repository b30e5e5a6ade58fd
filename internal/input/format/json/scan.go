package json

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
)

// errShort means that the text at hand stops inside a value.
var errShort = fmt.Errorf("%w: the JSON stops inside a value", cell.ErrIncomplete)

// A member is one value of a row, with its key. Nested objects are flattened.
type member struct {
	group string
	key   []byte
	kind  cell.Kind
	// text is a string's content, or any other value as it is written.
	text []byte
}

func (m *member) field() cell.Field {
	return cell.Field{Group: m.group, Name: cell.ToUTF8(string(m.key))}
}

func (m *member) is(field cell.Field) bool {
	return string(m.key) == field.Name && m.group == field.Group
}

// A scanner cuts JSON into members. It leaves the inside of a flat list alone: that is read once, as bits.
type scanner struct {
	text    []byte
	at      int
	members []member
	// bare says that the last row was no object. It then has one member, without a key.
	bare bool
}

// peek skips white space and returns the next byte, or 0 at the end of the text.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if b := s.text[s.at]; b > ' ' || b != ' ' && b != '\n' && b != '\r' && b != '\t' {
			return max(b, 1)
		}
	}
	return 0
}

func (s *scanner) unexpected(wanted string) error {
	if s.peek() == 0 {
		return errShort
	}
	if bytes.HasPrefix(s.text[s.at:], []byte("...")) {
		return cell.ErrShortened
	}
	found, _ := utf8.DecodeRune(s.text[s.at:])
	hint := ""
	if found == '\'' {
		hint = " (Python's str() is not JSON: use json.dumps)"
	}
	return fmt.Errorf("invalid JSON: expected %s, but found %q%s", wanted, found, hint)
}

func (s *scanner) row() error {
	s.members = s.members[:0]
	if s.bare = s.peek() != '{'; !s.bare {
		return s.object("", 1)
	}
	s.members = append(s.members, member{})
	return s.value(&s.members[0], 1)
}

func (s *scanner) object(group string, depth int) error {
	return s.eachMember(depth, func(key []byte) error { return s.member(group, key, depth) })
}

// member reads the value of a key into the row.
func (s *scanner) member(group string, key []byte, depth int) error {
	if len(s.members) >= cell.MaxColumns {
		return fmt.Errorf("an object has more than the limit of %d members", cell.MaxColumns)
	}
	if s.peek() == '{' {
		return s.object(cell.Subgroup(group, string(key)), depth+1)
	}
	s.members = append(s.members, member{})
	m := &s.members[len(s.members)-1]
	m.group, m.key = group, key
	return s.value(m, depth+1)
}

// skip passes over any value.
func (s *scanner) skip(depth int) error {
	var unused member
	return s.value(&unused, depth)
}

// eachMember walks the object that comes next. visit must consume the value of each key.
func (s *scanner) eachMember(depth int, visit func(key []byte) error) error {
	return s.each('}', depth, func() error {
		if s.peek() != '"' {
			return s.unexpected("a name in double quotes")
		}
		key, err := s.string()
		if err != nil {
			return err
		}
		if len(key) > longestKey {
			return fmt.Errorf("a name is longer than the limit of %d bytes", longestKey)
		}
		if s.peek() != ':' {
			return s.unexpected("a colon")
		}
		s.at++
		return visit(key)
	})
}

const longestKey = 1024

// each walks the object or list that comes next. visit must consume one entry.
func (s *scanner) each(closer byte, depth int, visit func() error) error {
	if depth > cell.MaxDepth {
		return fmt.Errorf("values are nested deeper than the limit of %d", cell.MaxDepth)
	}
	s.at++
	for first := true; ; first = false {
		switch next := s.peek(); {
		case next == closer:
			s.at++
			return nil
		case first:
		case next == ',':
			s.at++
		default:
			return s.unexpected("a comma or " + strconv.QuoteRune(rune(closer)))
		}
		if err := visit(); err != nil {
			return err
		}
	}
}

// value reads any value as one member.
func (s *scanner) value(m *member, depth int) (err error) {
	next := s.peek()
	start := s.at
	switch next {
	case '"':
		m.kind = cell.Text
		m.text, err = s.string()
		return err
	case '{':
		m.kind, err = cell.Other, s.eachMember(depth, func([]byte) error { return s.skip(depth + 1) })
	case '[':
		m.kind, err = s.list(depth)
	default:
		m.kind, err = s.literal()
	}
	m.text = s.text[start:s.at]
	return err
}

// list returns Text for a flat list, which is later read as it would be from a CSV cell.
func (s *scanner) list(depth int) (cell.Kind, error) {
	inside := s.text[s.at+1:]
	if end := bytes.IndexByte(inside, ']'); end >= 0 && bytes.IndexByte(inside[:end], '"') < 0 &&
		bytes.IndexByte(inside[:end], '[') < 0 && bytes.IndexByte(inside[:end], '{') < 0 {
		s.at += end + 2
		return cell.Text, nil
	}
	kind := cell.Text
	err := s.each(']', depth, func() error {
		if next := s.peek(); next == '[' || next == '{' {
			kind = cell.Other
		}
		return s.skip(depth + 1)
	})
	return kind, err
}

// literal also takes NaN and Infinity, which Python writes.
func (s *scanner) literal() (cell.Kind, error) {
	rest := s.text[s.at:]
	end := slices.IndexFunc(rest, func(b byte) bool { return b-'0' > 9 && b|0x20-'a' > 25 && b != '.' && b != '-' && b != '+' })
	if end < 0 {
		return 0, errShort
	}
	kind := cell.Numeral
	switch word := rest[:end]; string(word) {
	case "null":
		kind = cell.Null
	case "true", "false":
		kind = cell.Bool
	case "NaN", "Infinity", "-Infinity":
	case "...":
		return 0, cell.ErrShortened
	case "":
		return 0, s.unexpected("a value")
	default:
		if !isNumber(word) {
			return 0, fmt.Errorf("invalid JSON: %.40q is not a value", word)
		}
	}
	s.at += end
	return kind, nil
}

// isNumber reports whether word has the form of a JSON number, leading zeros allowed.
func isNumber(word []byte) bool {
	at := 0
	skip := func(either, or byte) bool {
		found := at < len(word) && (word[at] == either || word[at] == or)
		if found {
			at++
		}
		return found
	}
	digits := func() bool {
		first := at
		for at < len(word) && word[at]-'0' <= 9 {
			at++
		}
		return at > first
	}
	skip('-', '-')
	if !digits() || skip('.', '.') && !digits() {
		return false
	}
	if skip('e', 'E') {
		skip('+', '-')
		return digits() && at == len(word)
	}
	return at == len(word)
}

func (s *scanner) string() ([]byte, error) {
	rest := s.text[s.at+1:]
	end := bytes.IndexByte(rest, '"')
	if end < 0 {
		return nil, errShort
	}
	if bytes.IndexByte(rest[:end], '\\') < 0 {
		s.at += end + 2
		return rest[:end], nil
	}
	for end = 0; end < len(rest) && rest[end] != '"'; end++ {
		if rest[end] == '\\' {
			end++
		}
	}
	if end >= len(rest) {
		return nil, errShort
	}
	var text string
	if json.Unmarshal(s.text[s.at:s.at+end+2], &text) != nil {
		return nil, errors.New("invalid JSON: a string has a wrong escape or a control character")
	}
	s.at += end + 2
	return []byte(text), nil
}

var nested = cell.Unusable("a list of lists or objects")

// fill makes a cell of the member.
func (m *member) fill(value *cell.Cell) {
	value.Kind, value.Text, value.Int = m.kind, m.text, 0
	switch {
	case m.kind == cell.Other:
		*value = nested
	case m.kind == cell.Null:
		value.Text = nil
	case m.kind == cell.Bool && m.text[0] == 't':
		value.Int = 1
	}
}
