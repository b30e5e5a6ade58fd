package cell

import (
	"errors"
	"io"
)

// Segments yield the rows of a table that is stored column by column.
type Segments struct {
	// Next returns the next segment, or io.EOF.
	Next func() (Segment, error)
	// Messages says that each segment is a message of a stream.
	Messages bool
	// Live says that the writer may pause, so the sample must not wait for a second segment.
	Live bool
	// FileBytes, if set, is the size of a file into which the segments only point, so that all can be held at once.
	FileBytes int64
}

// A Segment is a run of rows that is stored column by column: a row group, or a record batch.
type Segment struct {
	Rows int
	// Open may be called more than once for a column. The columns that it returns are read concurrently.
	Open func(column int) Column
}

// A Column yields the cells of one column of one segment.
type Column interface {
	// Next returns more cells, or io.EOF. They hold until the next call of either method.
	Next() (Array, error)
	// Release says that the cells are no longer needed, so that other columns can use their memory.
	Release()
}

// OneArray is a column that has all its cells in one array, which is made when it is first needed.
func OneArray(array func() (Array, error)) Column { return &oneArray{array} }

type oneArray struct{ array func() (Array, error) }

func (c *oneArray) Release() {}

func (c *oneArray) Next() (Array, error) {
	array := c.array
	if c.array = nil; array == nil {
		return nil, io.EOF
	}
	return array()
}

// The faults of a column whose length is not that of its segment.
var (
	ErrFewValues  = Damaged("fewer values than rows")
	ErrManyValues = Damaged("more values than rows")
)

// A Cursor reads a column cell by cell.
type Cursor struct {
	Column
	array Array
	// place is the next cell of the array, which has count of them.
	place, count int
	// err ended the column.
	err error
}

// Read stores the next cell, which the segment must have.
func (c *Cursor) Read(value *Cell) error {
	array, place, err := c.Ahead()
	if err == nil {
		*value = array.Cell(place)
		c.place++
	}
	return err
}

// Skip passes over cells of the array that Ahead returned.
func (c *Cursor) Skip(count int) { c.place += count }

// Ahead returns the array with the next cell, which the segment must have, and its place there.
func (c *Cursor) Ahead() (_ Array, place int, _ error) {
	if c.err != nil {
		return nil, 0, c.err
	}
	for c.place == c.count {
		array, err := c.Next()
		if errors.Is(err, io.EOF) {
			err = ErrFewValues
		}
		if c.err = err; err != nil {
			return nil, 0, err
		}
		c.array, c.place, c.count = array, 0, array.Len()
	}
	return c.array, c.place, nil
}

// Close checks that the column ends here, and releases it.
func (c *Cursor) Close() error {
	defer c.Release()
	switch err := c.Read(new(Cell)); {
	case errors.Is(err, ErrFewValues):
		return nil
	case err != nil:
		return err
	}
	return ErrManyValues
}
