package pack

import (
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// A bitColumn is a column of single variables. It is packed an array at a time, ahead of the rows that were handed over.
type bitColumn struct {
	source cell.Column
	// bits has count such rows, and bad marks those that failed.
	bits, bad []uint64
	count     int
	// room is all the memory of bits, which moves up in it as rows are handed over.
	room []uint64
	// fault is the first failure, in the row faultRow of the segment. read counts the rows that were packed.
	fault          error
	faultRow, read int
}

// maxPackedAhead bounds the bits that all columns hold together.
const maxPackedAhead int64 = 1 << 35

// packAhead reads one of so many columns of single variables until it has packed at least rows of them, but no more than limit in all.
func (c *bitColumn) packAhead(rows, limit, columns int, reader *bitReader) error {
	for c.count < rows {
		array, err := c.source.Next()
		if errors.Is(err, io.EOF) {
			err = cell.ErrFewValues
		}
		if err != nil {
			return err
		}
		more := array.Len()
		if more > limit-c.read {
			return cell.ErrManyValues
		}
		if int64(more) > maxPackedAhead/int64(columns) {
			return fmt.Errorf("one page of each column takes more than the limit of %d GiB as bits: write smaller row groups", maxPackedAhead>>33)
		}
		c.extend(bitvec.Words(c.count + more))
		if more > 0 && !packArray(c.bits, c.count, array, 0, more, reader.low) {
			c.packSlowly(array, reader)
		}
		c.count, c.read = c.count+more, c.read+more
		c.source.Release()
	}
	return nil
}

// extend pads bits with zeros to so many words.
func (c *bitColumn) extend(words int) {
	if words > cap(c.room) {
		c.room = make([]uint64, words+words/2)
	}
	kept := copy(c.room, c.bits)
	c.bits = c.room[:words]
	clear(c.bits[kept:])
}

func (c *bitColumn) packSlowly(array cell.Array, reader *bitReader) {
	for i := range array.Len() {
		value := array.Cell(i)
		// Only the first fault is ever shown, and a column of nulls should not cost a message each.
		if c.fault == nil || value.Symbol() < cell.Missing {
			bit, err := reader.bit(&value)
			if err == nil {
				bitmap.Or(c.bits, c.count+i, bit)
				continue
			}
			if c.fault == nil {
				c.fault, c.faultRow = err, c.read+i
			}
		}
		c.bad = append(c.bad, make([]uint64, len(c.bits)-len(c.bad))...)
		bitvec.SetBit(c.bad, c.count+i)
	}
}
