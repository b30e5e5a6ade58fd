package pack

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
	"github.com/quasi/quasi/internal/input/roles"
)

// undecided is the low symbol of an input that has shown neither a 0 nor a -1 so far.
const undecided = cell.Missing

// A bitReader turns cells into bits. An input may write its zeros as 0 or as -1, but not as both.
type bitReader struct {
	low cell.Symbol
	// letters says that Y and N, or T and F, are bits.
	letters bool
	items   spellings
	scratch []uint64
}

// bit returns the value of a cell that stands for one variable.
func (r *bitReader) bit(value *cell.Cell) (uint64, error) {
	switch meaning := value.Symbol(); {
	case meaning == cell.One, meaning == cell.True, meaning == cell.LetterTrue && r.letters:
		return 1, nil
	case meaning == cell.False, meaning == cell.LetterFalse && r.letters, meaning == r.low && r.low != undecided:
		return 0, nil
	case meaning.IsBit() && r.low == undecided:
		r.low = meaning
		return 0, nil
	case meaning == cell.Zero:
		return 0, roles.CategoricalError{Err: fmt.Errorf("%v is not a spin: the other values are -1 and +1", *value)}
	case meaning == cell.MinusOne:
		return 0, roles.CategoricalError{Err: fmt.Errorf("%v is not a bit: the other values are 0 and 1", *value)}
	case cell.IsEllipsis(value.Text):
		return 0, cell.ErrShortened
	}
	err := fmt.Errorf("%v is not a bit", *value)
	if _, isWhole := value.Whole(); isWhole || value.Kind == cell.Text && cell.IsWord(value.Text) {
		err = roles.CategoricalError{Err: err}
	}
	return 0, err
}

// row ORs the bits of a cell that holds width variables into dst, starting at bit at.
func (r *bitReader) row(dst []uint64, at, width int, value *cell.Cell) error {
	switch value.Kind {
	case cell.List:
		if count := value.To - value.From; count != width {
			return wrongLength(count, width)
		}
		if packArray(dst, at, value.Items, value.From, value.To, r.low) {
			return nil
		}
		for j := range width {
			item := value.Items.Cell(value.From + j)
			bit, err := r.bit(&item)
			if err != nil {
				return fmt.Errorf("variable %d: %w", j, err)
			}
			bitmap.Or(dst, at+j, bit)
		}
		return nil
	case cell.Text, cell.Bytes:
		if len(value.Text) == width && r.digits(dst, at, value.Text) {
			return nil
		}
		text, isList := cell.Unwrap(value.Text)
		if isList {
			return r.listText(dst, at, width, text)
		}
		if len(text) == width && r.digits(dst, at, text) {
			return nil
		}
		return explainDigits(value, text, width)
	case cell.Integer, cell.Float, cell.Numeral:
		return fmt.Errorf("%v is a number, which keeps no leading zeros: write the bits as a string or a list", *value)
	}
	return fmt.Errorf("%v is not a row of bits", *value)
}

func (r *bitReader) digits(dst []uint64, at int, text []byte) bool {
	r.scratch = slices.Grow(r.scratch[:0], bitvec.Words(len(text)))[:bitvec.Words(len(text))]
	if !bitvec.PackText(r.scratch, text) {
		return false
	}
	if at%64 != 0 {
		bitmap.Copy(dst, at, bitvec.Bytes(r.scratch), 0, len(text))
		return true
	}
	for w, word := range r.scratch {
		dst[at/64+w] |= word
	}
	return true
}

func explainDigits(value *cell.Cell, text []byte, width int) error {
	j := slices.IndexFunc(text, func(digit byte) bool { return digit|1 != '1' })
	_, isNumber := cell.ParseNumber(text)
	switch {
	case len(text) == 0 || value.IsBinary():
		return fmt.Errorf("%v is not a row of bits", *value)
	case j < 0 && len(text) < width && text[0] == '1':
		return fmt.Errorf("%w; if leading zeros were lost, save the column as text", wrongLength(len(text), width))
	case j < 0:
		return wrongLength(len(text), width)
	case isNumber && bytes.ContainsAny(text, ".eE"):
		return fmt.Errorf("%v is a number, not a row of bits; if a spreadsheet rounded it, save the column as text", *value)
	}
	letter, _ := utf8.DecodeRune(text[j:])
	return roles.CategoricalError{Err: fmt.Errorf("variable %d: %q is not a bit", j, string(letter))}
}

func (r *bitReader) listText(dst []uint64, at, width int, text []byte) error {
	for j := 0; ; j++ {
		var known int
		known, text = r.items.scan(dst, at+j, width-j, text)
		j += known
		text = cell.TrimLeft(text)
		if len(text) == 0 || j == width {
			if j += cell.CountItems(text); j != width {
				if bytes.Contains(text, []byte("...")) {
					return cell.ErrShortened
				}
				return wrongLength(j, width)
			}
			return nil
		}
		item, rest := cell.CutItem(text)
		bit, err := r.bit(&cell.Cell{Kind: cell.Text, Text: item})
		if err != nil {
			return fmt.Errorf("variable %d: %w", j, err)
		}
		bitmap.Or(dst, at+j, bit)
		if len(rest) > 0 {
			r.items.learn(bit, text[:len(text)-len(rest)])
		}
		text = rest
	}
}

func wrongLength(count, width int) error {
	return fmt.Errorf("the row has %s, not %d", names.Plural(count, "bit"), width)
}
