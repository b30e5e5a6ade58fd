// Package npy reads the arrays that numpy.save writes.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Format is the .npy file.
var Format = format.Format{
	Name: "npy", Suffixes: []string{".npy"}, Read: read,
	Detect: func(file *format.File) bool { return file.StartsWith(magic) },
}

const magic = "\x93NUMPY"

// An Array is a matrix in a file. A vector of strings has one column, and a vector of numbers one row.
type Array struct {
	data          *io.SectionReader
	Rows, Columns int
	// kind is NumPy's letter for the type of an element, which has size bytes in units of unit bytes.
	kind                 byte
	size, unit           int
	bigEndian, byColumns bool
}

func read(file *format.File, sink cell.Sink) error {
	whole, err := file.Whole()
	if err != nil {
		return err
	}
	a, err := Open(whole)
	if err != nil || a.Rows == 0 {
		return err
	}
	first := 0
	return sink.Columns(cell.OnlySolutions(), cell.Segments{Next: func() (cell.Segment, error) {
		rows := min(a.SegmentRows(), a.Rows-first)
		if rows == 0 {
			return cell.Segment{}, io.EOF
		}
		solutions, err := a.Cells(first, rows)
		first += rows
		return cell.Segment{Rows: rows, Open: func(int) cell.Column {
			return cell.OneArray(func() (cell.Array, error) { return solutions, nil })
		}}, err
	}})
}

// SegmentRows returns how many rows are worth reading at once, of an array that has any.
func (a *Array) SegmentRows() int { return max(4<<20/(a.Columns*a.size), 1) }

// Cells returns a cell for each of some rows: a list of its elements, or the string of a vector of strings.
func (a *Array) Cells(first, rows int) (cell.Array, error) {
	data, err := a.readRows(first, rows)
	if err != nil {
		return nil, err
	}
	return a.rowsIn(data, rows), nil
}

var (
	typePattern  = regexp.MustCompile(`'descr':\s*'([<>|=])(b1|[iu][1248]|f[248]|[SU]\d{1,8})'`)
	shapePattern = regexp.MustCompile(`'shape':\s*\(([\d\s,L]*)\)`)
	orderPattern = regexp.MustCompile(`'fortran_order':\s*(True|False)`)

	errCut = fmt.Errorf("%w: the array has fewer bytes than its shape needs", cell.ErrIncomplete)
)

// Open reads the header of an array, and checks it against the size of the file.
func Open(file *io.SectionReader) (*Array, error) {
	const longest = 1 << 16
	head := make([]byte, min(file.Size(), longest))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	if len(head) < 12 {
		return nil, errCut
	}
	if string(head[:len(magic)]) != magic {
		return nil, errors.New("this is not a NumPy array")
	}
	end := 10 + int64(binary.LittleEndian.Uint16(head[8:]))
	if version := head[6]; version > 1 {
		end = 12 + int64(binary.LittleEndian.Uint32(head[8:]))
	}
	if end > file.Size() {
		return nil, errCut
	}
	text := string(head[:min(end, longest)])
	element, shape, order := typePattern.FindStringSubmatch(text), shapePattern.FindStringSubmatch(text), orderPattern.FindStringSubmatch(text)
	switch {
	case strings.Contains(text, "'|O'"):
		return nil, errors.New("the array holds pickled Python objects: save it with numpy.stack(rows).astype(bool)")
	case strings.Contains(text, "'descr': ["):
		return nil, errors.New("the array holds records: save only the field with the bits, or the table as Parquet")
	case shape == nil || order == nil:
		return nil, cell.Damaged("the header of the array cannot be read")
	case element == nil:
		return nil, errors.New("the array holds neither booleans, integers, floats of up to 64 bits nor strings")
	}

	a := &Array{kind: element[2][0], bigEndian: element[1] == ">", byColumns: order[1] == "True"}
	a.data = io.NewSectionReader(file, end, file.Size()-end)
	a.size, _ = strconv.Atoi(element[2][1:]) // the pattern admits only digits
	switch a.unit = a.size; a.kind {
	case 'S':
		a.unit = 1
	case 'U':
		a.unit, a.size = 4, 4*a.size
	}
	return a, a.setShape(shape[1])
}

func (a *Array) setShape(text string) error {
	var shape []int
	for length := range strings.FieldsFuncSeq(text, func(r rune) bool { return r < '0' || r > '9' }) {
		value, _ := strconv.ParseInt(length, 10, 32) // too large gives the largest, which no file can hold
		shape = append(shape, int(value))
	}
	switch {
	case slices.Contains(shape, 0) || a.size == 0:
		return nil
	case len(shape) == 2:
		a.Rows, a.Columns = shape[0], shape[1]
	case len(shape) == 1 && a.isText():
		a.Rows, a.Columns = shape[0], 1
	case len(shape) == 1:
		a.Rows, a.Columns = 1, shape[0]
	default:
		return fmt.Errorf("the array has %d dimensions: reshape it to (solutions, variables)", len(shape))
	}
	rowBytes := int64(a.Columns) * int64(a.size)
	switch {
	case a.data.Size()/rowBytes < int64(a.Rows):
		return errCut
	case a.data.Size() > rowBytes*int64(a.Rows):
		return errors.New("more data follows the array: save one array in each file")
	case a.Columns > cell.MaxVariables || rowBytes > cell.MaxPiece:
		return fmt.Errorf("a row has %d elements, and the limit is %d variables in %d MiB", a.Columns, cell.MaxVariables, cell.MaxPiece>>20)
	}
	return nil
}

func (a *Array) isText() bool { return a.kind == 'S' || a.kind == 'U' }

// readRows returns rows one after another, in little-endian order.
func (a *Array) readRows(first, rows int) ([]byte, error) {
	data := make([]byte, rows*a.Columns*a.size)
	if a.byColumns {
		column := make([]byte, rows*a.size)
		for j := range a.Columns {
			if _, err := a.data.ReadAt(column, (int64(j)*int64(a.Rows)+int64(first))*int64(a.size)); err != nil {
				return nil, err
			}
			for i := range rows {
				copy(data[(i*a.Columns+j)*a.size:][:a.size], column[i*a.size:])
			}
		}
	} else if _, err := a.data.ReadAt(data, int64(first)*int64(a.Columns*a.size)); err != nil {
		return nil, err
	}
	if a.bigEndian {
		for unit := range slices.Chunk(data, a.unit) {
			slices.Reverse(unit)
		}
	}
	return data, nil
}

func (a *Array) rowsIn(data []byte, rows int) cell.Array {
	elements := a.elementsIn(data, rows*a.Columns)
	if a.isText() && a.Columns == 1 {
		return elements
	}
	return &cell.Computed{Count: rows, At: func(i int) cell.Cell {
		return cell.Cell{Kind: cell.List, Items: elements, From: i * a.Columns, To: (i + 1) * a.Columns}
	}}
}

func (a *Array) elementsIn(data []byte, count int) cell.Array {
	switch string(a.kind) + strconv.Itoa(a.size) {
	case "b1", "u1":
		return cell.NumbersIn[uint8](data)
	case "u2":
		return cell.NumbersIn[uint16](data)
	case "u4":
		return cell.NumbersIn[uint32](data)
	case "u8":
		return cell.NumbersIn[uint64](data)
	case "i1":
		return cell.NumbersIn[int8](data)
	case "i2":
		return cell.NumbersIn[int16](data)
	case "i4":
		return cell.NumbersIn[int32](data)
	case "i8":
		return cell.NumbersIn[int64](data)
	case "f4":
		return cell.NumbersIn[float32](data)
	case "f8":
		return cell.NumbersIn[float64](data)
	}
	return &cell.Computed{Count: count, At: func(i int) cell.Cell {
		element := data[i*a.size:][:a.size]
		switch a.kind {
		case 'f':
			return cell.Half(binary.LittleEndian.Uint16(element))
		case 'U':
			var text []byte
			for unit := range slices.Chunk(element, a.unit) {
				text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(unit)))
			}
			element = text
		}
		return cell.Cell{Kind: cell.Text, Text: bytes.TrimRight(element, "\x00")}
	}}
}
