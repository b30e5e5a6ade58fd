package kernel

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/internal/bitvec"
)

// AddRecord offers the rows of an Arrow record, as Add does. Each boolean column is a variable.
// The record may also have a string column "id" and a float64 column "objective", and no other column and no null.
func (s *ReferenceSet) AddRecord(record arrow.Record) error {
	var batch Batch
	var variables []*array.Boolean
	rows := int(record.NumRows())
	if rows == 0 {
		return nil
	}
	for i, column := range record.Columns() {
		name := record.ColumnName(i)
		for row := 0; column.NullN() > 0 && row < rows; row++ {
			if column.IsNull(row) {
				return fmt.Errorf("row %d has a null in column %q", row, name)
			}
		}
		if bits, ok := column.(*array.Boolean); ok {
			variables, batch.Names = append(variables, bits), append(batch.Names, name)
		} else if values, ok := column.(*array.Float64); ok && name == "objective" {
			batch.Objective = values.Float64Values()[:rows]
		} else if ids, ok := column.(*array.String); ok && name == "id" {
			for row := range rows {
				batch.IDs = append(batch.IDs, ids.Value(row))
			}
		} else {
			return fmt.Errorf(`column %q has the type %v, but only booleans, a string "id" and a float64 "objective" are read`,
				name, column.DataType())
		}
	}
	if len(variables) == 0 {
		return fmt.Errorf("none of the record's %d columns is boolean", record.NumCols())
	}
	batch.Variables, batch.Bits = len(variables), rowsOf(variables, rows)
	return s.Add(&batch)
}

// rowsOf transposes boolean columns into the layout of a Batch.
func rowsOf(variables []*array.Boolean, rows int) []uint64 {
	stride, words := bitvec.Words(rows), bitvec.Words(len(variables))
	columns := make([]uint64, stride*len(variables))
	for j, column := range variables {
		data := column.Data()
		bitutil.CopyBitmap(data.Buffers()[1].Bytes(), data.Offset(), rows, bitvec.Bytes(columns[j*stride:][:stride]), 0)
	}
	bits := make([]uint64, rows*words)
	bitvec.Transpose(bits, words, columns, stride, len(variables), rows)
	return bits
}

// Record returns the set as one boolean column for each variable, with the rows in the order of their indexes.
// The record shares the set's memory, so it holds only until the set next changes.
func (s *ReferenceSet) Record() arrow.Record {
	columns := s.rows.ByColumns()
	fields := make([]arrow.Field, s.Variables())
	arrays := make([]arrow.Array, s.Variables())
	for j := range arrays {
		fields[j] = arrow.Field{Name: s.Name(j), Type: arrow.FixedWidthTypes.Boolean}
		var bitmap []uint64
		if s.Len() > 0 {
			bitmap = columns.Column(j)
		}
		arrays[j] = array.NewBoolean(s.Len(), memory.NewBufferBytes(bitvec.Bytes(bitmap)), nil, 0)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(s.Len()))
}
