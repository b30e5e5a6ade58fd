package kernel

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/internal/bitvec"
)

// Record returns a view of the set's bits: one boolean column for each variable, with the rows in the order of their
// indexes. It shares the set's memory, so it holds only until the set next changes.
// [ReferenceSet.NewRecord] returns a copy that has ids, objective values and families too.
func (s *ReferenceSet) Record() arrow.Record {
	var r recordBuilder
	r.addVariables(s, memory.NewBufferBytes)
	return r.finish(s.Len())
}

// NewRecord returns a copy of the rows, in the order of their indexes, which the caller must release.
// After a boolean column for each variable it has these:
//
//	id         string
//	objective  float64, if the set has a goal
//	weight     float64, if the set is weighted
//	family     int32, unless analysis is nil: the index into analysis.Families, or null for an outlier
//
// The analysis must be one of the set as it is now.
func (s *ReferenceSet) NewRecord(allocator memory.Allocator, analysis *Analysis) arrow.Record {
	var r recordBuilder
	r.addVariables(s, func(bitmap []byte) *memory.Buffer {
		buffer := memory.NewResizableBuffer(allocator)
		buffer.Resize(int(bitutil.BytesForBits(int64(s.Len()))))
		copy(buffer.Bytes(), bitmap)
		return buffer
	})
	r.add(idColumn, false, newColumn(array.NewStringBuilder(allocator), s.Len(), s.ID))
	if s.retention.Goal != NoObjective {
		r.add(objectiveColumn, false, newColumn(array.NewFloat64Builder(allocator), s.Len(), s.Objective))
	}
	if s.weighted {
		r.add(weightColumn, false, newColumn(array.NewFloat64Builder(allocator), s.Len(), s.Weight))
	}
	if analysis != nil {
		families, isMember := make([]int32, s.Len()), make([]bool, s.Len())
		for i, family := range analysis.Families {
			for _, row := range family.Members {
				families[row], isMember[row] = int32(i), true
			}
		}
		builder := array.NewInt32Builder(allocator)
		defer builder.Release()
		builder.AppendValues(families, isMember)
		r.add(familyColumn, true, builder.NewArray())
	}
	return r.finish(s.Len())
}

type builderOf[T any] interface {
	array.Builder
	Append(T)
}

// newColumn fills a builder with a value for each row, and releases it.
func newColumn[T any](builder builderOf[T], rows int, value func(row int) T) arrow.Array {
	defer builder.Release()
	builder.Reserve(rows)
	for row := range rows {
		builder.Append(value(row))
	}
	return builder.NewArray()
}

// A recordBuilder gathers columns, and owns them until finish hands them to a record.
type recordBuilder struct {
	fields  []arrow.Field
	columns []arrow.Array
}

func (r *recordBuilder) add(name string, nullable bool, column arrow.Array) {
	r.fields = append(r.fields, arrow.Field{Name: name, Type: column.DataType(), Nullable: nullable})
	r.columns = append(r.columns, column)
}

func (r *recordBuilder) addVariables(s *ReferenceSet, bufferOf func(bitmap []byte) *memory.Buffer) {
	columns := s.rows.ByColumns()
	for j := range s.Variables() {
		var bitmap []uint64
		if s.Len() > 0 {
			bitmap = columns.Column(j)
		}
		buffer := bufferOf(bitvec.Bytes(bitmap))
		r.add(s.Name(j), false, array.NewBoolean(s.Len(), buffer, nil, 0))
		buffer.Release()
	}
}

func (r *recordBuilder) finish(rows int) arrow.Record {
	record := array.NewRecord(arrow.NewSchema(r.fields, nil), r.columns, int64(rows))
	for _, column := range r.columns {
		column.Release()
	}
	return record
}
