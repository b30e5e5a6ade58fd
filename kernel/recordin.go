package kernel

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/varnames"
)

// The columns of a record that are no variables.
const (
	idColumn        = "id"
	objectiveColumn = "objective"
	weightColumn    = "weight"
	familyColumn    = "family"
)

// AddRecord offers the rows of an Arrow record, as Add does. It reads what [ReferenceSet.NewRecord] and
// schemas.EncodeArrow write, and keeps no reference to the record.
//
// The variables are either the boolean columns, or one column of fixed-size lists of booleans, whose names may stand
// in the metadata "quasi.names" as a JSON list. Beside them the record may have a string column "id", a float64 column
// "weight", one more float64 column, which is the objective, and an int32 column "family", which is ignored.
// Any other column is an error, and so is a null.
func (s *ReferenceSet) AddRecord(record arrow.Record) error {
	if record.NumRows() == 0 {
		return nil
	}
	batch, err := batchOf(record)
	if err != nil {
		return err
	}
	return s.Add(batch)
}

// AddRecords offers all records of a reader, as AddRecord does. After an error the set has the records before it.
// The caller still releases the reader.
func (s *ReferenceSet) AddRecords(reader array.RecordReader) error {
	for number := 0; reader.Next(); number++ {
		if err := s.AddRecord(reader.Record()); err != nil {
			return fmt.Errorf("record %d: %w", number, err)
		}
	}
	return reader.Err()
}

// batchOf returns the rows of a record, and shares the memory of its ids and numbers.
func batchOf(record arrow.Record) (*Batch, error) {
	batch, rows := new(Batch), int(record.NumRows())
	var booleans []*array.Boolean
	var lists *array.FixedSizeList
	for i, column := range record.Columns() {
		name := record.ColumnName(i)
		if _, isInt := column.(*array.Int32); isInt && name == familyColumn {
			continue
		}
		if row := firstNull(column, 0, rows); row >= 0 {
			return nil, fmt.Errorf("row %d has a null in column %q", row, name)
		}
		bits, isBoolean := column.(*array.Boolean)
		list, isList := column.(*array.FixedSizeList)
		numbers, isNumber := column.(*array.Float64)
		ids, isText := column.(*array.String)
		switch {
		case isBoolean && lists == nil:
			booleans, batch.Names = append(booleans, bits), append(batch.Names, name)
		case isList && lists == nil && booleans == nil && list.ListValues().DataType().ID() == arrow.BOOL:
			lists = list
		case isNumber && name == weightColumn && batch.Weights == nil:
			batch.Weights = numbers.Float64Values()[:rows]
		case isNumber && batch.Objective == nil:
			batch.Objective = numbers.Float64Values()[:rows]
		case isText && name == idColumn && batch.IDs == nil:
			for row := range rows {
				batch.IDs = append(batch.IDs, ids.Value(row))
			}
		default:
			return nil, fmt.Errorf(`column %q has the type %v, but a record may only have booleans or one list of them, `+
				`a string "id", a float64 "weight" and one float64 objective`, name, column.DataType())
		}
	}
	switch {
	case lists != nil:
		return batch, batch.takeLists(lists, rows, record.Schema().Metadata())
	case booleans != nil:
		batch.takeColumns(booleans, rows)
		return batch, nil
	}
	return nil, fmt.Errorf("none of the record's %d columns is boolean", record.NumCols())
}

// firstNull returns the first null among count values from a given one, counted from there, or -1.
func firstNull(values arrow.Array, from, count int) int {
	for i := 0; values.NullN() > 0 && i < count; i++ {
		if values.IsNull(from + i) {
			return i
		}
	}
	return -1
}

// takeColumns sets the batch's bits from one boolean column for each variable.
func (b *Batch) takeColumns(variables []*array.Boolean, rows int) {
	b.Variables, b.Columns = len(variables), NewColumns(rows, len(variables))
	for j, column := range variables {
		copyBooleans(b.Columns.Column(j), column, 0, rows)
	}
}

// takeLists sets the batch's bits from one list of booleans for each row, and its names from the metadata.
func (b *Batch) takeLists(lists *array.FixedSizeList, rows int, metadata arrow.Metadata) error {
	first, second := lists.ValueOffsets(0)
	if b.Variables = int(second - first); b.Variables == 0 {
		return errors.New("the record's lists of booleans are empty")
	}
	if null := firstNull(lists.ListValues(), int(first), rows*b.Variables); null >= 0 {
		return fmt.Errorf("row %d has a null for variable %d", null/b.Variables, null%b.Variables)
	}
	if names, found := metadata.GetValue(varnames.MetadataKey); found && json.Unmarshal([]byte(names), &b.Names) != nil {
		return fmt.Errorf("the metadata %s is not a JSON list of strings", varnames.MetadataKey)
	}
	b.Bits = make([]uint64, rows*bitvec.Words(b.Variables))
	for row := range rows {
		copyBooleans(b.Row(row), lists.ListValues(), int(first)+row*b.Variables, b.Variables)
	}
	return nil
}

func copyBooleans(to []uint64, booleans arrow.Array, from, count int) {
	data := booleans.Data()
	bitutil.CopyBitmap(data.Buffers()[1].Bytes(), data.Offset()+from, count, bitvec.Bytes(to), 0)
}
