package arrow

import (
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quasi/quasi/internal/input/cell"
)

// flatten adds the fields to the table, those of a struct one by one, and returns the way to each.
func flatten(table *cell.Table, fields []arrow.Field, group string, above []int) (leaves [][]int) {
	for i, field := range fields {
		way := append(slices.Clip(above), i)
		if members, ok := field.Type.(*arrow.StructType); ok {
			leaves = append(leaves, flatten(table, members.Fields(), cell.Subgroup(group, field.Name), way)...)
			continue
		}
		table.Fields = append(table.Fields, cell.Field{Group: group, Name: field.Name, Boolean: field.Type.ID() == arrow.BOOL})
		leaves = append(leaves, way)
	}
	return leaves
}

func segmentOf(record arrow.Record, leaves [][]int, odd map[int]*oddNumber) cell.Segment {
	return cell.Segment{Rows: int(record.NumRows()), Open: func(column int) cell.Column {
		return cell.OneArray(func() (cells cell.Array, err error) {
			way := leaves[column]
			values := record.Column(way[0])
			if bytes, ok := values.(*array.FixedSizeBinary); ok && odd[way[0]] != nil {
				return withNulls(values, odd[way[0]].cells(bytes)), nil
			}
			err = cell.Guard(func() (err error) { // the library's accessors trust the offsets in their buffers
				cells, err = member(values, way[1:])
				return err
			})
			return cells, err
		})
	}}
}

// member follows a way through structs. The members of a null struct are null, whatever they hold.
func member(values arrow.Array, way []int) (present cell.Array, err error) {
	if len(way) == 0 {
		present, err = valuesOf(values)
	} else {
		present, err = member(values.(*array.Struct).Field(way[0]), way[1:])
	}
	return withNulls(values, present), err
}

func withNulls(values arrow.Array, present cell.Array) cell.Array {
	if values.NullN() == 0 {
		return present
	}
	return &cell.Computed{Count: values.Len(), At: func(i int) cell.Cell {
		if values.IsNull(i) {
			return cell.Cell{}
		}
		return present.Cell(i)
	}}
}

// fixedValuesOf returns nil unless the values have a fixed size. Arrays that were read from IPC have no offset.
func fixedValuesOf(values arrow.Array) cell.Array {
	computed := func(at func(i int) cell.Cell) cell.Array { return &cell.Computed{Count: values.Len(), At: at} }
	if values.Len() == 0 {
		return computed(nil)
	}
	switch a := values.(type) {
	case *array.Null:
		return computed(func(int) cell.Cell { return cell.Cell{} })
	case *array.Boolean:
		return &cell.Bools{Bitmap: a.Data().Buffers()[1].Bytes(), Count: a.Len()}
	case *array.Int8:
		return cell.Numbers[int8](a.Int8Values())
	case *array.Int16:
		return cell.Numbers[int16](a.Int16Values())
	case *array.Int32:
		return cell.Numbers[int32](a.Int32Values())
	case *array.Int64:
		return cell.Numbers[int64](a.Int64Values())
	case *array.Uint8:
		return cell.Numbers[uint8](a.Uint8Values())
	case *array.Uint16:
		return cell.Numbers[uint16](a.Uint16Values())
	case *array.Uint32:
		return cell.Numbers[uint32](a.Uint32Values())
	case *array.Uint64:
		return cell.Numbers[uint64](a.Uint64Values())
	case *array.Float32:
		return cell.Numbers[float32](a.Float32Values())
	case *array.Float64:
		return cell.Numbers[float64](a.Float64Values())
	case *array.Float16:
		return computed(func(i int) cell.Cell { return cell.Half(a.Value(i).Uint16()) })
	case *array.Decimal128:
		scale := a.DataType().(*arrow.Decimal128Type).Scale
		return computed(func(i int) cell.Cell { return cell.Decimal(a.Value(i).BigInt(), scale) })
	case *array.Decimal256:
		scale := a.DataType().(*arrow.Decimal256Type).Scale
		return computed(func(i int) cell.Cell { return cell.Decimal(a.Value(i).BigInt(), scale) })
	}
	return nil
}

// valuesOf ignores nulls. It tries each value that is found through an offset or a code, so that none can fail later.
func valuesOf(values arrow.Array) (cell.Array, error) {
	if fixed := fixedValuesOf(values); fixed != nil {
		return fixed, nil
	}
	var at func(i int) cell.Cell
	isSound := func(int) bool { return true }
	switch a := values.(type) {
	case *array.Dictionary:
		dictionary, err := member(a.Dictionary(), nil)
		if err != nil {
			return nil, err
		}
		codes := fixedValuesOf(a.Indices())
		return &cell.Coded{Values: dictionary, Codes: codes}, checkEach(values, func(i int) bool {
			code := codes.Cell(i)
			return code.Kind == cell.Integer && code.Int >= 0 && code.Int < int64(dictionary.Len())
		})
	case *array.RunEndEncoded:
		return runsOf(a)
	case interface{ Value(int) string }:
		isSound, at = func(i int) bool { _ = a.Value(i); return true }, func(i int) cell.Cell {
			text := a.Value(i)
			return cell.Cell{Kind: cell.Text, Text: unsafe.Slice(unsafe.StringData(text), len(text))}
		}
	case interface{ Value(int) []byte }:
		isSound, at = func(i int) bool { _ = a.Value(i); return true }, func(i int) cell.Cell {
			return cell.Cell{Kind: cell.Bytes, Text: a.Value(i)}
		}
	case *array.Map:
	case array.ListLike:
		items, err := member(a.ListValues(), nil)
		if err != nil {
			return nil, err
		}
		count := int64(items.Len())
		isSound = func(i int) bool { from, to := a.ValueOffsets(i); return from >= 0 && from <= to && to <= count }
		at = func(i int) cell.Cell {
			from, to := a.ValueOffsets(i)
			return cell.Cell{Kind: cell.List, Items: items, From: int(from), To: int(to)}
		}
	}
	if at == nil {
		unusable := cell.Unusable("a value of type " + values.DataType().Name())
		at = func(int) cell.Cell { return unusable }
	}
	return &cell.Computed{Count: values.Len(), At: at}, checkEach(values, isSound)
}

var errOutside = cell.Damaged("a list, a code or a run lies outside its values")

func checkEach(values arrow.Array, isSound func(i int) bool) error {
	hasNulls := values.NullN() != 0
	for i := range values.Len() {
		if (!hasNulls || values.IsValid(i)) && !isSound(i) {
			return errOutside
		}
	}
	return nil
}

// runsOf gives each row the code of its run.
func runsOf(runs *array.RunEndEncoded) (cell.Array, error) {
	values, err := member(runs.Values(), nil)
	if err != nil {
		return nil, err
	}
	ends, codes := fixedValuesOf(runs.RunEndsArr()), make(cell.Numbers[int32], runs.Len())
	run := 0
	for i := range codes {
		for run < ends.Len() && ends.Cell(run).Int <= int64(i) {
			run++
		}
		if run >= min(ends.Len(), values.Len()) {
			return nil, errOutside
		}
		codes[i] = int32(run)
	}
	return &cell.Coded{Values: values, Codes: codes}, nil
}
