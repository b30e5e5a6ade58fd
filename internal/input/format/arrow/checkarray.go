package arrow

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quasi/quasi/internal/input/cell"
)

// checkArray checks that an array has the length expected of it, unless that is -1, and the bytes for that length.
func checkArray(data arrow.ArrayData, length int, memory *budget) (err error) {
	if length >= 0 && data.Len() != length {
		return cell.Damaged("a column's length differs from its record's")
	}
	length = data.Len()
	need := func(buffer int, bitsEach int) error {
		var have int
		if buffers := data.Buffers(); buffer < len(buffers) && buffers[buffer] != nil {
			have = buffers[buffer].Len()
		}
		if int64(length) > 8*int64(have)/int64(max(bitsEach, 1)) {
			return cell.Damaged("a buffer is shorter than its column")
		}
		return nil
	}
	childLength, hasValidity := -1, true
	switch layout := data.DataType().(type) {
	case *arrow.NullType, arrow.UnionType:
		return memory.spend(length) // nulls take no bytes in a message, so nothing else bounds them
	case *arrow.RunEndEncodedType:
		err, hasValidity = memory.spend(4*length), false
	case *arrow.FixedSizeListType:
		err, childLength = memory.spend(length), length*int(layout.Len())
	case *arrow.StructType:
		childLength = length
	case *arrow.DictionaryType:
		if err = need(1, layout.BitWidth()); err == nil && length > 0 {
			err = checkArray(data.Dictionary(), -1, memory)
		}
	case arrow.FixedWidthDataType:
		err = need(1, layout.BitWidth())
	default:
		err = need(1, 32) // offsets or views
	}
	if err == nil && hasValidity && data.NullN() != 0 {
		err = need(0, 1)
	}
	for _, child := range data.Children() {
		if err == nil {
			err = checkArray(child, childLength, memory)
		}
	}
	return err
}
