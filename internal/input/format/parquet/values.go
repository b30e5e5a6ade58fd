package parquet

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"unsafe"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/cell"
)

// decodeValues decodes the count values of a page that are not null.
func (p *page) decodeValues(encoding format.Encoding, data []byte, count int) (cell.Array, error) {
	physical := p.element.Type.V
	isCoded := encoding == format.RLEDictionary || encoding == format.PlainDictionary //nolint:staticcheck // older files have it
	switch {
	case count == 0:
		return &cell.Bools{}, nil
	case encoding == format.Plain:
		return p.plainValues(data, count)
	case isCoded && p.dictionary == nil:
		return nil, cell.Damaged("a page refers to a dictionary that is missing")
	case isCoded && len(data) > 0:
		return p.codedValues(p.dictionary, data[1:], int(data[0]), count)
	case isCoded:
		return nil, errShortPage
	case encoding == format.RLE && physical == format.Boolean:
		rest := remainder{data: data}
		return p.hybridBits(rest.takeSized(), 1, count)
	case encoding == format.ByteStreamSplit:
		return p.plainValues(interleave(data, count), count)
	case encoding == format.DeltaBinaryPacked && physical == format.Int32:
		values, err := deltaIntegers(p, &remainder{data: data}, count, new(delta.BinaryPackedEncoding).DecodeInt32)
		return p.integers32(values), err
	case encoding == format.DeltaBinaryPacked && physical == format.Int64:
		values, err := deltaIntegers(p, &remainder{data: data}, count, new(delta.BinaryPackedEncoding).DecodeInt64)
		return p.integers64(values), err
	case encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray:
		return p.deltaStrings(data, count, encoding == format.DeltaByteArray)
	}
	return nil, fmt.Errorf("%v values in the encoding %v cannot be read", physical, encoding)
}

// codedValues keeps the codes as bits if the dictionary has no more than two values.
func (p *page) codedValues(dictionary cell.Array, data []byte, width, count int) (cell.Array, error) {
	if values := dictionary.Len(); values == 1 || values == 2 {
		codes, err := p.hybridBits(data, width, count)
		if err == nil && values == 1 && slices.ContainsFunc(p.bits, func(word uint64) bool { return word != 0 }) {
			err = errBadCode
		}
		return &cell.Coded{Values: dictionary, Codes: codes}, err
	}
	if err := p.allow(4 * int64(count)); err != nil {
		return nil, err
	}
	p.codes = slices.Grow(p.codes[:0], count)[:count]
	return &cell.Coded{Values: dictionary, Codes: cell.Numbers[int32](p.codes)}, decodeCodes(p.codes, data, width, dictionary.Len())
}

func (p *page) hybridBits(data []byte, width, count int) (cell.Array, error) {
	if err := p.allow(int64(count / 8)); err != nil {
		return nil, err
	}
	p.bits = append(p.bits[:0], make([]uint64, count/64+2)...)
	return &cell.Bools{Bitmap: bitvec.Bytes(p.bits), Count: count}, decodeBits(p.bits, data, width, count)
}

// plainValues views the data without a copy.
func (p *page) plainValues(data []byte, count int) (values cell.Array, err error) {
	rest := remainder{data: data}
	switch size := int(p.element.TypeLength.V); {
	case count < 0:
		return nil, errShortPage
	case p.element.Type.V == format.Boolean:
		values = &cell.Bools{Bitmap: rest.take((count + 7) / 8), Count: count}
	case p.element.Type.V == format.Int32:
		values = p.integers32(cell.NumbersIn[int32](rest.take(4 * count)))
	case p.element.Type.V == format.Int64:
		values = p.integers64(cell.NumbersIn[int64](rest.take(8 * count)))
	case p.element.Type.V == format.Float:
		values = cell.NumbersIn[float32](rest.take(4 * count))
	case p.element.Type.V == format.Double:
		values = cell.NumbersIn[float64](rest.take(8 * count))
	case p.element.Type.V == format.FixedLenByteArray && size > 0:
		all := rest.take(count * size)
		values = p.strings(count, func(i int) []byte { return all[i*size:][:size] })
	case p.element.Type.V == format.ByteArray:
		// Each string has its length before it. ends has a 0 and then the place after each.
		ends := append(p.codes[:0], 0)
		for end := int64(0); len(ends) <= count; ends = append(ends, int32(end)) {
			if end += 4; end <= int64(len(data)) {
				end += int64(binary.LittleEndian.Uint32(data[end-4:]))
			}
			if end > int64(len(data)) {
				return nil, errShortPage
			}
		}
		p.codes = ends
		values = p.strings(count, func(i int) []byte { return data[ends[i]+4 : ends[i+1]] })
	default:
		return nil, cell.Damaged("a column has an unknown type")
	}
	return values, rest.err
}

func (l *leaf) integers32(values []int32) cell.Array {
	if l.isUnsigned() {
		return cell.NumbersIn[uint32](bytesOf(values))
	}
	return l.scaled(cell.Numbers[int32](values))
}

func (l *leaf) integers64(values []int64) cell.Array {
	if l.isUnsigned() {
		return cell.NumbersIn[uint64](bytesOf(values))
	}
	return l.scaled(cell.Numbers[int64](values))
}

func bytesOf[T int32 | int64](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}

func (l *leaf) isUnsigned() bool {
	integer, ok := l.element.LogicalType.Value.(*format.IntType)
	return ok && !integer.IsSigned || convertedTo(l.element, deprecated.Uint32, deprecated.Uint64)
}

func (l *leaf) decimalScale() (scale int32, isDecimal bool) {
	if decimal, ok := l.element.LogicalType.Value.(*format.DecimalType); ok {
		return decimal.Scale, true
	}
	return l.element.Scale.V, convertedTo(l.element, deprecated.Decimal)
}

func (l *leaf) scaled(integers cell.Array) cell.Array {
	scale, isDecimal := l.decimalScale()
	if !isDecimal || scale == 0 {
		return integers
	}
	return &cell.Computed{Count: integers.Len(), At: func(i int) cell.Cell {
		return cell.Decimal(big.NewInt(integers.Cell(i).Int), scale)
	}}
}

// strings gives byte strings the meaning that the schema says they have.
func (l *leaf) strings(count int, at func(i int) []byte) cell.Array {
	kind := cell.Bytes
	if convertedTo(l.element, deprecated.UTF8, deprecated.Enum, deprecated.Json) {
		kind = cell.Text
	}
	var value func(i int) cell.Cell
	switch l.element.LogicalType.Value.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		kind = cell.Text
	case *format.Float16Type:
		value = ofSize(2, at, func(half []byte) cell.Cell { return cell.Half(binary.LittleEndian.Uint16(half)) })
	case *format.UUIDType:
		value = ofSize(16, at, func(id []byte) cell.Cell {
			return cell.Cell{Kind: cell.Text, Text: fmt.Appendf(nil, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])}
		})
	}
	if scale, isDecimal := l.decimalScale(); isDecimal {
		value = func(i int) cell.Cell { return cell.DecimalOfBytes(at(i), scale) }
	}
	switch {
	case value == nil && kind == cell.Bytes:
		return &cell.Blobs{Count: count, At: at}
	case value == nil:
		value = func(i int) cell.Cell { return cell.Cell{Kind: kind, Text: at(i)} }
	}
	return &cell.Computed{Count: count, At: value}
}

// ofSize converts the strings of a type that has a fixed size.
func ofSize(size int, at func(i int) []byte, convert func([]byte) cell.Cell) func(i int) cell.Cell {
	return func(i int) cell.Cell {
		if data := at(i); len(data) == size {
			return convert(data)
		}
		return cell.Unusable("a value of the wrong size for its type")
	}
}

// interleave undoes BYTE_STREAM_SPLIT, which stores byte 0 of every value, then byte 1, and so on.
func interleave(streams []byte, count int) []byte {
	plain, size := make([]byte, len(streams)), len(streams)/count
	for k := range size {
		for i, b := range streams[k*count:][:count] {
			plain[i*size+k] = b
		}
	}
	return plain
}
