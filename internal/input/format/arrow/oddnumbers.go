package arrow

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quasi/quasi/internal/input/cell"
)

// An oddNumber is a field of decimal32, decimal64 or 128-bit integers. The library refuses a whole schema for one,
// so it is shown a field of fixed-size bytes, which have the same buffers.
type oddNumber struct {
	// column is its place in the schema, or -1 if it lies deeper.
	column int
	// kindAt and sizeAt are places in the metadata. The first slot of each type is a 32-bit number, as the size must be.
	kindAt, sizeAt int
	size, scale    int32
}

func oddNumberOf(field flatTable, column, depth int) (oddNumber, bool) {
	layout := field.table(fieldType)
	width, scale := layout.int32(intWidth), int32(0)
	isOdd := width == 128
	if field.byte(fieldKind) == kindDecimal {
		width, scale = layout.int32(decimalWidth), layout.int32(decimalScale)
		isOdd = width == 32 || width == 64
	}
	if depth > 0 {
		column = -1
	}
	return oddNumber{column, field.place(fieldKind), layout.place(0), width / 8, scale}, isOdd && layout.int32(0) != 0
}

// disguise returns a copy of a schema in which the odd numbers are bytes.
func disguise(metadata []byte, fields []oddNumber) []byte {
	metadata = bytes.Clone(metadata)
	for _, field := range fields {
		metadata[field.kindAt] = kindFixedBytes
		binary.LittleEndian.PutUint32(metadata[field.sizeAt:], uint32(field.size))
	}
	return metadata
}

// cells reads the bytes as numbers again.
func (n *oddNumber) cells(values *array.FixedSizeBinary) cell.Array {
	return &cell.Computed{Count: values.Len(), At: func(i int) cell.Cell {
		digits := bytes.Clone(values.Value(i))
		slices.Reverse(digits)
		return cell.DecimalOfBytes(digits, n.scale)
	}}
}
