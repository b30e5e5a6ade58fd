package npz

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format/internal/sparse"
)

func (c *contents) isSparse() bool {
	return c.find("format") != nil && c.find("shape") != nil && c.find("data") != nil
}

// A sparseReader reads a matrix of SciPy in the forms CSR, CSC and COO.
type sparseReader struct {
	*contents
	// fault is the first that one of its vectors met.
	fault error
}

func (r *sparseReader) write(sink cell.TableSink) error {
	form, err := r.form()
	if err != nil {
		return err
	}
	shape, data := r.vector("shape"), r.vector("data")
	if shape.length != 2 {
		return errors.New("the sparse array is no matrix: reshape it to (solutions, variables)")
	}
	rows, columns := shape.nextIndex(), shape.nextIndex()
	matrix, err := sparse.New(rows, columns, data.length)
	if err != nil {
		return err
	}
	var place func() (row, column int)
	switch form {
	case "csr":
		place = r.compressedPlaces(rows, data)
	case "csc":
		transposed := r.compressedPlaces(columns, data)
		place = func() (int, int) { column, row := transposed(); return row, column }
	default:
		rows, columns := r.vector("row"), r.vector("col")
		place = func() (int, int) { return rows.nextIndex(), columns.nextIndex() }
	}
	for entry := range data.length {
		row, column := place()
		value := data.next()
		if r.fault != nil {
			break
		}
		if err := matrix.Set(row, column, &value); err != nil {
			return fmt.Errorf("entry %d of the sparse matrix: %w", entry, err)
		}
	}
	if r.fault != nil {
		return r.fault
	}
	return matrix.Write(sink)
}

// form reads the entry "format", a string of three letters after its header, in ASCII or in UTF-32.
func (r *sparseReader) form() (string, error) {
	text, err := io.ReadAll(io.NewSectionReader(r.find("format").bytes, 0, scalarBytes))
	text = bytes.ReplaceAll(text, []byte{0}, nil)
	form := string(text[max(0, len(text)-3):])
	if err == nil && form != "csr" && form != "csc" && form != "coo" {
		err = fmt.Errorf("a sparse matrix of the form %q is not read: convert it with tocsr() before saving it", form)
	}
	return form, err
}

// compressedPlaces yields the place of one entry after another, for a matrix that stores so many rows in turn.
func (r *sparseReader) compressedPlaces(rows int, data *vector) func() (row, column int) {
	ends, indices := r.vector("indptr"), r.vector("indices")
	if ends.length != rows+1 || indices.length != data.length || ends.nextIndex() != 0 {
		r.fail(cell.Damaged("the arrays of the sparse matrix do not fit its shape"))
	}
	entry, row, end := 0, -1, 0
	return func() (int, int) {
		for ; entry >= end && r.fault == nil; row++ {
			end = ends.nextIndex()
		}
		entry++
		return row, indices.nextIndex()
	}
}

// A vector yields the numbers of an array in order. It leaves its first fault with the reader, and then yields nulls.
type vector struct {
	reader *sparseReader
	array  column
	// length counts the numbers, and place is that of the next one.
	length, place int
	// part has the numbers from partStart up to partEnd.
	part               cell.Array
	partStart, partEnd int
}

func (r *sparseReader) vector(name string) *vector {
	v := &vector{reader: r}
	switch m := r.find(name); {
	case m == nil:
		r.fail(cell.Damaged("the sparse matrix has no array " + name))
	case errors.Is(m.fault, errEmpty):
	case m.fault != nil:
		r.fail(fmt.Errorf("%q: %w", name, m.fault))
	default:
		m.Rows, m.Columns = m.length(), 1
		v.array, v.length = column{member: m}, m.Rows
	}
	return v
}

func (v *vector) next() cell.Cell {
	if v.place == v.length {
		v.reader.fail(cell.Damaged("an array of the sparse matrix is too short"))
	}
	if v.place >= v.partEnd && v.reader.fault == nil {
		var err error
		v.partStart, v.partEnd = v.place, min(v.length, v.place+v.array.SegmentRows())
		v.part, err = v.array.cells(v.partStart, v.partEnd-v.partStart)
		v.reader.fail(err)
	}
	if v.reader.fault != nil {
		return cell.Cell{}
	}
	v.place++
	return v.part.Cell(v.place - 1 - v.partStart)
}

func (v *vector) nextIndex() int {
	value := v.next()
	index, ok := value.Whole()
	if !ok {
		v.reader.fail(cell.Damaged("an index of the sparse matrix is no whole number"))
	}
	return index
}

func (r *sparseReader) fail(err error) {
	if r.fault == nil {
		r.fault = err
	}
}
