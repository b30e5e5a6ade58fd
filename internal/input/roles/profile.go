package roles

import (
	"bytes"
	"math"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// A profile sums up the sample of one column.
type profile struct {
	// symbols counts the cells by their meaning as one variable.
	symbols [cell.Foreign + 1]int32
	// likeBits counts the cells that look like a row of bits, and nearly those that come close.
	likeBits, nearly int32
	// lists and blobs count flat lists of anything, and bytes that are not text. nested counts deeper lists and maps.
	lists, blobs, nested int32
	// zeros, minusOnes and letterItems count the items of lists.
	zeros, minusOnes, letterItems int32
	// fractions counts the numbers that are not whole, and dots the marks of a shortened print.
	fractions, dots int32
	// changes counts the bits that differ from the last one before them.
	changes int32
	last    cell.Symbol
	// number is the last cell that is no bit, as a number, and numberChanged says that an earlier one differs.
	number        float64
	numberChanged bool
	// noNumber says that some row of bits is not also a modest number, as 101 is.
	noNumber bool
	// widths counts the lengths of rows, in the order in which they first came.
	widths []tally
	// example describes the first cell that is no bit.
	example string
}

type tally struct{ width, count int }

// observe adds a cell to the sample.
func (p *profile) observe(value *cell.Cell) {
	meaning := value.Symbol()
	if p.symbols[meaning]++; meaning.IsBit() {
		p.changes, p.last = p.changes+count(meaning != p.last && p.bits() > 1), meaning
		return
	}
	if p.example == "" {
		p.example = value.String()
	}
	if meaning == cell.Missing {
		return
	}
	shape := value.Shape()
	number, isNumber := value.Number()
	p.number, p.numberChanged = number, p.numberChanged || p.others() > 1 && (!isNumber || number != p.number)
	p.fractions += count(isNumber && number != math.Trunc(number))
	p.dots += count(cell.IsEllipsis(value.Text))
	p.likeBits += count(shape.LikeBits)
	p.nearly += count(shape.Nearly)
	p.lists += count(shape.Bracketed)
	p.nested += count(value.Kind == cell.Other && bytes.Contains(value.Text, []byte("list")))
	p.blobs += count(value.IsBinary())
	p.zeros, p.minusOnes, p.letterItems = p.zeros+shape.Zeros, p.minusOnes+shape.MinusOnes, p.letterItems+shape.Letters
	p.noNumber = p.noNumber || shape.LikeBits && !shape.LikeNumber
	if shape.Width > 0 {
		p.countWidth(shape.Width)
	}
}

func count(holds bool) int32 { return int32(bitmap.Bit(holds)) }

func (p *profile) countWidth(width int) {
	const most = 16
	for i := range p.widths {
		if p.widths[i].width == width {
			p.widths[i].count++
			return
		}
	}
	if len(p.widths) < most {
		p.widths = append(p.widths, tally{width, 1})
	}
}

// width returns the commonest length of a row, so that a short first row is the one that gets the blame.
func (p *profile) width() int {
	var best tally
	for _, t := range p.widths {
		if t.count > best.count {
			best = t
		}
	}
	return best.width
}

// isSettled reports whether the column is plainly one of whole rows, which are costly to look at.
func (p *profile) isSettled() bool { return p.noNumber && p.likeBits >= 32 || p.blobs >= 32 }

func (p *profile) varies() bool {
	return p.changes > 0 || p.numberChanged || p.bits() > 0 && p.others() > 0
}

func (p *profile) bits() int32 {
	return p.symbols[cell.One] + p.symbols[cell.Zero] + p.symbols[cell.MinusOne] + p.truths()
}

func (p *profile) truths() int32 { return p.symbols[cell.True] + p.symbols[cell.False] }

func (p *profile) letters() int32 { return p.symbols[cell.LetterTrue] + p.symbols[cell.LetterFalse] }

func (p *profile) others() int32 {
	return p.symbols[cell.Stray] + p.symbols[cell.Foreign] + p.letters()
}

// holdsLetters reports whether nearly all cells are Y and N, or T and F.
func (p *profile) holdsLetters() bool { return 5*p.letters() > 4*(p.bits()+p.others()) }

// holdsCategories reports whether the column could be a gene with more than two values.
func (p *profile) holdsCategories() bool {
	return p.bits()+p.others() > 0 && p.fractions+p.blobs+p.nested == 0
}

// holdsRows reports whether most cells look like rows of bits.
func (p *profile) holdsRows() bool {
	return p.likeBits > 0 && 2*p.likeBits >= p.bits()+p.others() && (p.noNumber || p.likeBits > p.bits())
}

// holdsBits reports whether the column may be a variable. In doubt it is one: a stray value in a variable is then
// an error, where leaving the column out would change the result without one.
func (p *profile) holdsBits() bool {
	const convincing = 4
	if p.bits() > 0 && p.bits() >= p.others() {
		return true
	}
	return p.symbols[cell.Foreign]+p.letters() == 0 && p.others() < convincing && (p.bits() > 0 || p.others()+p.symbols[cell.Missing] < convincing)
}
