package kernel

import (
	"errors"
	"fmt"

	"github.com/quasi/quasi/internal/bitvec"
)

// Columns holds the bits of some rows variable by variable, as Parquet and Arrow do.
//
// An empty set that keeps all rows takes the Columns of a batch as its own, without a copy, and makes its rows
// only when they are needed. So they must not change once a set has been given them.
type Columns struct {
	rows, variables int
	matrix          bitvec.Columns
}

// NewColumns returns rows of zeros.
func NewColumns(rows, variables int) *Columns {
	return &Columns{rows, variables, bitvec.NewColumns(rows, variables)}
}

// Column returns the words of a variable, without a copy. Row i is bit i%64 of word i/64. Bits past the last row must stay 0.
func (c *Columns) Column(variable int) []uint64 {
	words := bitvec.Words(c.rows)
	return c.matrix.Column(variable)[:words:words]
}

// ByRows returns the batch with Bits in place of Columns. If it has no Columns it is returned as it is.
func (b *Batch) ByRows() *Batch {
	c := b.Columns
	if c == nil {
		return b
	}
	rows, words := *b, bitvec.Words(c.variables)
	rows.Columns, rows.Bits = nil, make([]uint64, c.rows*words)
	bitvec.Transpose(rows.Bits, words, c.matrix.Words, c.matrix.Stride, c.variables, c.rows)
	return &rows
}

// validateColumns is the part of validate for a batch with Columns.
func (b *Batch) validateColumns() error {
	c := b.Columns
	switch {
	case len(b.Bits) > 0:
		return errors.New("the batch has both Bits and Columns")
	case c.variables != b.Variables:
		return fmt.Errorf("%d columns for %d variables", c.variables, b.Variables)
	}
	for j := 0; j < c.variables && c.rows > 0; j++ {
		if column := c.Column(j); column[len(column)-1]&^bitvec.LastWordMask(c.rows) != 0 {
			return fmt.Errorf("column %d has a bit set past its %d rows", j, c.rows)
		}
	}
	return b.checkLists()
}
