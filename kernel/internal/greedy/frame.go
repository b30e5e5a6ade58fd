package greedy

import (
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A frame is the matrix as one seed sees it: as marks, where rows differ from the seed. Seen so, all modes are one
// problem, and differ only in which of the seed's variables count as consistent to begin with.
type frame struct {
	*store.Matrix
	Seed int

	// The seed's consistent variables are split in two: those that no row can break, and the others.
	Fixed, Breakable []uint64
	// Turned has the rows that count by their complement.
	Turned []uint64
	// flips has -1 for each variable that is 1 in the seed, and 0 for the others.
	flips []int32

	columns []int32 // scratch
}

// flipsOfByte spreads the bits of a byte over eight flips.
var flipsOfByte = func() (table [256][8]int32) {
	for b := range table {
		for i := range 8 {
			table[b][i] = -int32(b >> i & 1)
		}
	}
	return table
}()

// setSeed sets the frame up for a seed, with no row turned.
func (f *frame) setSeed(v *store.Matrix, seed int, mode Mode) {
	f.Matrix, f.Seed = v, seed
	row := v.Bits(seed)
	f.Fixed, f.Breakable = bitvec.Filled(bitvec.Zeroed(f.Fixed, len(row)), v.Variables), bitvec.Zeroed(f.Breakable, len(row))
	f.Turned = bitvec.Zeroed(f.Turned, len(v.EveryRow))
	f.flips = slices.Grow(f.flips[:0], 64*len(row))[:64*len(row)]
	for w, word := range row {
		consistent := f.Fixed[w]
		switch mode {
		case Mode0:
			consistent &^= word
		case Mode1:
			consistent &= word
		case Mode01:
		}
		f.Fixed[w], f.Breakable[w] = consistent&^v.Varying[w], consistent&v.Varying[w]
		flips := (*[64]int32)(f.flips[64*w:])
		for i := range 8 {
			*(*[8]int32)(flips[8*i:]) = flipsOfByte[byte(word>>(8*i))]
		}
	}
}

// turnRows turns each row to the side nearer the seed. A row at half the greatest distance takes the side that has
// the seed's first bit, so that a row and its complement always end alike. The counters are scratch.
func (f *frame) turnRows(distances *bitvec.Counters, scratch []uint64) {
	f.count(distances, f.Breakable)
	distances.AtMost((f.Variables-1)/2, f.EveryRow, scratch)
	distances.AtMost(f.Variables/2, f.EveryRow, f.Turned)
	firstColumn := f.Columns.Column(0)
	for w := range bitvec.Words(f.Count) {
		nearer, notFarther := scratch[w], f.Turned[w]
		f.Turned[w] = f.EveryRow[w] &^ (nearer | notFarther&^(firstColumn[w]^uint64(f.flips[0])))
	}

	clear(f.Fixed)
	clear(f.Breakable)
	for j := range f.Variables {
		if f.hasMark(j) {
			bitvec.SetBit(f.Breakable, j)
		} else {
			bitvec.SetBit(f.Fixed, j)
		}
	}
}

func (f *frame) hasMark(variable int) bool {
	for w, word := range f.Columns.Column(variable)[:bitvec.Words(f.Count)] {
		if (word^uint64(f.flips[variable])^f.Turned[w])&f.EveryRow[w] != 0 {
			return true
		}
	}
	return false
}

// count sets each row's counter to its number of marks among some variables.
func (f *frame) count(marks *bitvec.Counters, variables []uint64) {
	f.columns = bitvec.AppendIndexes(f.columns[:0], variables)
	marks.Reset(f.Count, len(f.columns))
	marks.Widen(f.Columns, f.columns, f.flips, f.Turned)
}

// BreakBy takes the variables in which a row has a mark out of alive, and sets broken to them.
func (f *frame) BreakBy(row int, alive, broken []uint64) {
	seed, side := f.Bits(f.Seed), -bitvec.Bit(f.Turned, row)
	words := f.Bits(row)
	seed, alive, broken = seed[:len(words)], alive[:len(words)], broken[:len(words)]
	for w, word := range words {
		marks := (word ^ side ^ seed[w]) & alive[w]
		alive[w], broken[w] = alive[w]^marks, marks
	}
}

// nextMark returns the first alive variable in which a row has a mark. There must be one, and none before from.
func (f *frame) nextMark(row int, alive []uint64, from int) int {
	seed, side := f.Bits(f.Seed), -bitvec.Bit(f.Turned, row)
	words := f.Bits(row)
	seed, alive = seed[:len(words)], alive[:len(words)]
	for w := uint(from) / 64; ; w++ {
		if marks := (words[w] ^ side ^ seed[w]) & alive[w]; marks != 0 {
			return int(64*w) + bits.TrailingZeros64(marks)
		}
	}
}
