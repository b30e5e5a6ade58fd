// Package qiskit reads the counts of measurements, as Qiskit and other quantum toolkits give them:
// an object with a count or a probability for each outcome.
package qiskit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is such an object, a list of them, or an object that has them under "counts", as Result.to_dict() does.
// The counts are the weights. Variable 0 is the rightmost bit of a key, as it is in Qiskit.
var Format = format.Format{Name: "qiskit", Detect: detect, Read: read}

var (
	// opening is the start of counts, in JSON or as Python prints them. One digit would more likely name a variable.
	opening = `\{\s*["'](?:0x[0-9a-fA-F]+|0b[01]+|[01][01 _]*[01])["']\s*:\s*[-\d]`
	bare    = regexp.MustCompile(`^[\s\[]*` + opening)
	wrapped = regexp.MustCompile(`["'](?:` + strings.Join(wrappers, "|") + `)["']\s*:[\s\[]*` + opening)
	// wrappers are the members under which counts stand.
	wrappers = []string{"counts", "quasi_dists"}
)

func detect(file *format.File) bool {
	head := scan.AfterComments(file.Head())
	if len(head) == 0 || head[0] != '{' && head[0] != '[' {
		return false
	}
	if !bare.Match(head) {
		return slices.ContainsFunc(wrappers, func(name string) bool { return bytes.Contains(head, []byte(name)) }) && wrapped.Match(head)
	}
	// The variables of one solution may be called 10, 11 and 12.
	return !slices.ContainsFunc(scan.Members(head), func(key string) bool { return !isHex(key) && strings.Trim(key, "01 _b") != "" })
}

func isHex(key string) bool { return strings.HasPrefix(key, "0x") }

// A member is one of an object. The order of members is kept, since it is that of the rows.
type member struct {
	key   string
	value json.RawMessage
}

type object []member

// UnmarshalJSON implements [json.Unmarshaler].
func (o *object) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if token, _ := decoder.Token(); token != json.Delim('{') {
		return scan.Expected("an object with counts", string(text))
	}
	for decoder.More() {
		token, _ := decoder.Token() // the text has been checked
		m := member{key: fmt.Sprint(token)}
		if err := decoder.Decode(&m.value); err != nil {
			return err
		}
		*o = append(*o, m)
	}
	return nil
}

// A reader hands over the outcomes of one file.
type reader struct {
	*scan.Builder
	sink cell.Sink
	// width is the number of variables that the user gave, or 0.
	width int
	// experiments counts the objects with counts.
	experiments int
}

func read(file *format.File, sink cell.Sink) error {
	text, err := file.AllText()
	if err != nil {
		return err
	}
	if !bytes.Contains(text, []byte(`"`)) {
		text = bytes.ReplaceAll(text, []byte("'"), []byte(`"`))
	}
	r := &reader{Builder: scan.NewBuilder(sink), sink: sink, width: file.Variables}
	r.Unnamed = true
	if err := scan.ObjectsIn(text, func(o *object) error { return r.search(*o, true, r.width, 0) }); err != nil {
		return err
	}
	if r.experiments == 0 {
		return errors.New("found no counts")
	}
	if r.experiments > 1 {
		sink.Note(fmt.Sprintf("took the counts of %d experiments together", r.experiments))
	}
	return nil
}

// search finds the counts in an object, which may be the counts itself. The header of a result states their width.
func (r *reader) search(o object, mayBeCounts bool, width, depth int) error {
	const deepest = 4 // Result.to_dict() has them at results, data, counts
	if mayBeCounts && len(o) > 0 && scan.IsDigits(o[0].key[:min(1, len(o[0].key))]) {
		return r.counts(o, width)
	}
	for _, m := range o {
		var header struct {
			Width int `json:"memory_slots"`
		}
		if m.key == "header" && json.Unmarshal(m.value, &header) == nil {
			width = cmp.Or(width, header.Width)
		}
	}
	for _, m := range o {
		inner := make([]object, 1)
		if depth == deepest || json.Unmarshal(m.value, &inner[0]) != nil && json.Unmarshal(m.value, &inner) != nil {
			continue
		}
		for _, o := range inner {
			if err := r.search(o, slices.Contains(wrappers, m.key), width, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// counts reads one experiment. Keys that are numbers have lost their leading zeros, and with them the width.
func (r *reader) counts(outcomes object, width int) error {
	r.experiments++
	isDecimal := slices.ContainsFunc(outcomes, func(m member) bool { return scan.IsDigits(m.key) && strings.Trim(m.key, "01") != "" })
	for _, m := range outcomes {
		digits, isNumber, ok := digitsOf(m.key, isDecimal)
		count, err := scan.Number(string(m.value))
		switch {
		case !ok:
			return fmt.Errorf("the key %.60q is neither bits nor a number", m.key)
		case err != nil:
			return fmt.Errorf("the count of %.60q: %w", m.key, err)
		case isNumber && width > maxPadding:
			return fmt.Errorf("keys that are numbers cannot have %d bits: the limit is %d", width, maxPadding)
		case isNumber && width > 0 && len(digits) > width:
			return fmt.Errorf("the key %.60q has more than %d bits", m.key, width)
		case isNumber && width == 0:
			r.sink.Note("the keys are numbers, so bits above the highest 1 are missing; --variables gives their number")
		case isNumber:
			digits = strings.Repeat("0", width-len(digits)) + digits
		}
		for i := len(digits) - 1; i >= 0; i-- {
			if err := r.Set("", float64(digits[i]-'0')); err != nil {
				return err
			}
		}
		listing := scan.All
		if r.Weight = cell.OfFloat(count); isNumber && width == 0 {
			listing = scan.Nonzero
		}
		if err := r.End(listing); err != nil {
			return err
		}
	}
	r.sink.Note("took the counts for weights, and the rightmost bit of a key for variable 0")
	return nil
}

// maxPadding bounds the bits that a short key may stand for. It is far above the size of any quantum computer.
const maxPadding = 1 << 14

// digitsOf returns the bits of a key, the highest first and without the spaces between registers.
func digitsOf(key string, isDecimal bool) (digits string, isNumber, ok bool) {
	base := 0
	switch {
	case isHex(key), strings.HasPrefix(key, "0b"):
	case isDecimal:
		base = 10
	default:
		digits = strings.ReplaceAll(strings.ReplaceAll(key, " ", ""), "_", "")
		return digits, false, digits != "" && strings.Trim(digits, "01") == ""
	}
	if len(key) > maxPadding || isDecimal && len(key) > 1 && key[0] == '0' {
		return "", true, false
	}
	number, ok := new(big.Int).SetString(key, base)
	if !ok || number.Sign() < 0 {
		return "", true, false
	}
	return number.Text(2), true, true
}
