package cell

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// A Symbol is what a cell would mean as a single variable.
type Symbol uint8

// The symbols. Those up to False are bits wherever they stand.
const (
	One      Symbol = iota
	Zero            // the number 0
	MinusOne        // the 0 of spins
	True
	False
	LetterTrue  // Y or T, which is a bit only among other such letters
	LetterFalse // N or F
	Missing
	Stray   // a small number: perhaps a damaged bit
	Foreign // clearly something else
)

// IsBit reports whether the symbol is a bit wherever it stands.
func (s Symbol) IsBit() bool { return s <= False }

// IsLetter reports whether the symbol is the first letter of a truth value.
func (s Symbol) IsLetter() bool { return s == LetterTrue || s == LetterFalse }

// Symbol returns what the cell would mean as a single variable.
func (c *Cell) Symbol() Symbol {
	switch c.Kind {
	case Null:
		return Missing
	case Bool:
		return False - Symbol(c.Int)
	case Integer:
		return NumberSymbol(float64(c.Int))
	case Float:
		return NumberSymbol(c.Float)
	case Numeral, Text, Bytes:
		return TextSymbol(c.Text)
	}
	return Foreign
}

// NumberSymbol is [Cell.Symbol] for a number.
func NumberSymbol(value float64) Symbol {
	// Integer solvers let a value lie this far from a whole number by default.
	const tolerance = 1e-5
	switch size := math.Abs(value); {
	case size <= tolerance:
		return Zero
	case math.Abs(value-1) <= tolerance:
		return One
	case math.Abs(value+1) <= tolerance:
		return MinusOne
	case math.IsNaN(value):
		return Missing
	case size < 1 || size < 12 && size == math.Trunc(size):
		return Stray
	}
	return Foreign
}

// words are the values that programs and spreadsheets spell out, in lower case.
var words = map[string]Symbol{
	"true": True, "yes": True, "wahr": True, "vrai": True, "verdadero": True, "verdadeiro": True, "vero": True,
	"false": False, "no": False, "falsch": False, "faux": False, "falso": False,
	"np.true_": True, "np.false_": False,
	"y": LetterTrue, "t": LetterTrue, "n": LetterFalse, "f": LetterFalse,
	"": Missing, "na": Missing, "n/a": Missing, "#n/a": Missing, "<na>": Missing, "null": Missing, "none": Missing,
}

// TextSymbol is [Cell.Symbol] for text.
func TextSymbol(text []byte) Symbol {
	switch text = bytes.TrimSpace(text); {
	case len(text) == 1 && text[0]|1 == '1':
		return One + Symbol('1'-text[0])
	case len(text) > 1 && text[0] == '0' && isDigit(text[1]) && isDigit(text[len(text)-1]) && len(text) < 4:
		return Stray // 01 is two bits, not the number 1
	case len(text) > 1 && text[0] == '0' && isDigit(text[1]):
		return Foreign
	}
	if value, ok := ParseNumber(text); ok {
		return NumberSymbol(value)
	}
	var lower [10]byte
	if len(text) > len(lower) {
		return Foreign
	}
	for i, letter := range text {
		if lower[i] = letter; 'A' <= letter && letter <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	if meaning, found := words[string(lower[:len(text)])]; found {
		return meaning
	}
	return Foreign
}

// ParseNumber also reads a typographic minus, and np.int64(1), as NumPy prints the items of a Python list.
func ParseNumber(text []byte) (float64, bool) {
	if value, length := ShortDecimal(text); length == len(text) {
		return value, length > 0
	}
	const longest = 400
	spelt, sign := unsafe.String(unsafe.SliceData(text), len(text)), 1.0 // the string does not outlive this call
	if strings.HasPrefix(spelt, "np.") {
		_, spelt, _ = strings.Cut(strings.TrimSuffix(spelt, ")"), "(")
	}
	if rest, found := strings.CutPrefix(spelt, "−"); found {
		spelt, sign = rest, -1
	}
	if spelt == "" || len(spelt) > longest || strings.IndexByte("0123456789+-.", spelt[0]) < 0 && !strings.EqualFold(spelt, "nan") &&
		!strings.EqualFold(spelt, "inf") && !strings.EqualFold(spelt, "infinity") {
		return 0, false
	}
	value, err := strconv.ParseFloat(spelt, 64)
	return sign * value, err == nil && strings.IndexByte(spelt, '_') < 0
}

// ShortDecimal reads the digits and the point that text starts with, as far as a float64 holds them and their scale
// exactly, so that the quotient is rounded correctly. Its length is 0 if there is no such number.
func ShortDecimal(text []byte) (value float64, length int) {
	const longest = 15
	digits, scale, afterPoint := int64(0), int64(1), 0
	for ; length < min(len(text), longest); length++ {
		if b := text[length]; isDigit(b) {
			if digits = 10*digits + int64(b-'0'); afterPoint > 0 {
				scale *= 10
			}
		} else if b == '.' && length > 0 && afterPoint == 0 {
			afterPoint = length + 1
		} else {
			break
		}
	}
	if length == afterPoint {
		return 0, 0
	}
	return float64(digits) / float64(scale), length
}

// IsEllipsis reports whether text is the mark that a print puts where it leaves out rows or columns.
func IsEllipsis(text []byte) bool {
	return string(text) == "..." || string(text) == ".." || string(text) == "…"
}

func isDigit(b byte) bool { return b-'0' < 10 }
