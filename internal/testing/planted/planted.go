// Package planted makes populations whose families are known, for tests and benchmarks.
package planted

import (
	"math"
	"math/rand/v2"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
)

// Families returns copies of random founders, each bit flipped with the chance noise.
// Row i is a copy of founder i % families. Equal arguments give equal rows.
func Families(seed uint64, rows, variables, families int, noise float64) *kernel.Batch {
	founders := Uniform(seed, families, variables, 0.5)
	random := rand.New(rand.NewPCG(seed, 1))
	batch := empty(rows, variables)
	for i := range rows {
		copy(batch.Row(i), founders.Row(i%families))
		flip(random, batch.Row(i), variables, noise)
	}
	return batch
}

// Uniform returns rows in which each bit is 1 with the chance density.
func Uniform(seed uint64, rows, variables int, density float64) *kernel.Batch {
	random := rand.New(rand.NewPCG(seed, 0))
	batch := empty(rows, variables)
	for i := range rows {
		flip(random, batch.Row(i), variables, density)
	}
	return batch
}

func empty(rows, variables int) *kernel.Batch {
	return &kernel.Batch{Variables: variables, Bits: make([]uint64, rows*bitvec.Words(variables))}
}

// flip inverts each bit with the given chance. It draws the gaps between flips, so low noise is cheap.
func flip(random *rand.Rand, row []uint64, variables int, chance float64) {
	if chance <= 0 {
		return
	}
	rate := -math.Log1p(-chance)
	gap := func() int { return int(min(random.ExpFloat64()/rate, float64(variables))) }
	for j := gap(); j < variables; j += 1 + gap() {
		row[j/64] ^= 1 << (j % 64)
	}
}

// ByColumns returns the same rows with Columns in place of Bits. It moves one bit at a time.
func ByColumns(rows *kernel.Batch) *kernel.Batch {
	batch := *rows
	batch.Bits, batch.Columns = nil, kernel.NewColumns(rows.Len(), rows.Variables)
	for i := range rows.Len() {
		for j := range rows.Variables {
			batch.Columns.Column(j)[i/64] |= bitvec.Bit(rows.Row(i), j) << (i % 64)
		}
	}
	return &batch
}
