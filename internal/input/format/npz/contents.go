package npz

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/archive"
	"github.com/quasi/quasi/internal/input/format/npy"
)

const (
	arraySuffix = ".npy"
	maxArrays   = 1 << 14
	// scalarBytes is at least the size of an entry with one number or word: a header of 128 bytes, and the value.
	scalarBytes = 192
)

var errEmpty = errors.New("the array is empty")

// A member is an array of the archive. If it has a fault, it has only its name and its bytes.
type member struct {
	*npy.Array
	name      string
	bytes     *io.SectionReader
	fault     error
	holdsBits bool
}

// isMatrix is true of a vector of strings too, since each string may be a solution.
func (m *member) isMatrix() bool { return m.Rows > 1 && (m.Columns > 1 || m.holdsBits) }

func (m *member) length() int { return m.Rows * m.Columns }

func (m *member) firstRow() (cell.Cell, error) {
	rows, err := m.Cells(0, 1)
	if err != nil {
		return cell.Cell{}, err
	}
	return rows.Cell(0), nil
}

func (m *member) open() (err error) {
	if m.Array, err = npy.Open(m.bytes); err != nil {
		return err
	}
	if m.Rows == 0 {
		return errEmpty
	}
	row, err := m.firstRow()
	shape := row.Shape()
	m.holdsBits = shape.LikeBits && shape.Width > 1
	return err
}

// The contents of an archive are its arrays, each ready for reading at any place.
type contents struct {
	members []*member
	// inMemory counts the bytes of the compressed entries that were inflated into memory. The rest go to spools.
	inMemory uint64
	spools   []*format.File
}

func (c *contents) open(file *format.File) error {
	directory, whole, err := archive.Open(file, "save it with numpy.savez, which does not compress")
	if err != nil {
		return err
	}
	for _, entry := range directory.File {
		name, isArray := strings.CutSuffix(entry.Name, arraySuffix)
		if !isArray {
			continue
		}
		if len(c.members) == maxArrays {
			return fmt.Errorf("the archive has more than the limit of %d arrays: stack them into one matrix", maxArrays)
		}
		m := &member{name: name}
		err := archive.Read(entry, func(stream io.Reader) (err error) {
			m.bytes, err = c.bytesOf(entry, stream, whole)
			return err
		})
		if err != nil {
			return err
		}
		m.fault, c.members = m.open(), append(c.members, m)
	}
	return nil
}

func (c *contents) bytesOf(entry *zip.File, stream io.Reader, whole io.ReaderAt) (*io.SectionReader, error) {
	const maxInMemory = 16 << 20
	switch size := entry.UncompressedSize64; {
	case entry.Method == zip.Store:
		offset, err := entry.DataOffset()
		return io.NewSectionReader(whole, offset, int64(size)), err
	case c.inMemory+size <= maxInMemory:
		c.inMemory += size
		data, err := io.ReadAll(stream)
		return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
	}
	spool := format.NewFile("", stream, nil, format.Options{})
	c.spools = append(c.spools, spool)
	return spool.Whole()
}

func (c *contents) close() {
	for _, spool := range c.spools {
		spool.Close()
	}
}

// find returns the array of a name, or nil.
func (c *contents) find(name string) *member {
	if i := slices.IndexFunc(c.members, func(m *member) bool { return m.name == name }); i >= 0 {
		return c.members[i]
	}
	return nil
}
