package kernel_test

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func TestTheRecordShowsTheRowsAndSharesMemory(t *testing.T) {
	set := setOf(t, kernel.Retention{Capacity: 700}, planted.Uniform(1, 1000, 70, 0.5))
	record := set.Record()
	for j, column := range record.Columns() {
		for row := range set.Len() {
			if column.(*array.Boolean).Value(row) != (set.Row(row)[j/64]>>(j%64)&1 == 1) {
				t.Fatalf("row %d, variable %d differs", row, j)
			}
		}
	}
	if err := set.Add(planted.Uniform(2, 5, 70, 0.5)); err != nil {
		t.Fatal(err)
	}
	bitmap := func(r arrow.Record) *byte { return &r.Column(69).Data().Buffers()[1].Bytes()[0] }
	if record.NumRows() != 700 || record.ColumnName(69) != "x69" || bitmap(record) != bitmap(set.Record()) {
		t.Fatal("the columns were not updated in place")
	}
}

func TestASliceOfARecordIsAdded(t *testing.T) {
	source, set := setOf(t, kernel.Retention{}, planted.Uniform(1, 700, 130, 0.5)), setOf(t, kernel.Retention{})
	if err := set.AddRecord(source.Record().NewSlice(3, 600)); err != nil || set.Len() != 597 {
		t.Fatalf("%d rows, %v", set.Len(), err)
	}
	for row := range set.Len() {
		if !slices.Equal(set.Row(row), source.Row(row+3)) {
			t.Fatalf("row %d differs", row)
		}
	}
}

func TestARecordWithANullOrAStrangeColumnIsRefused(t *testing.T) {
	for cause, second := range map[string]arrow.DataType{
		`row 1 has a null in column "b"`: arrow.FixedWidthTypes.Boolean,
		`column "b" has the type int8`:   arrow.PrimitiveTypes.Int8,
	} {
		rows := `[{"a": true, "b": true}, {"a": false, "b": null}]`
		if second.ID() == arrow.INT8 {
			rows = `[{"a": true, "b": 1}]`
		}
		schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: arrow.FixedWidthTypes.Boolean}, {Name: "b", Type: second, Nullable: true}}, nil)
		record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
		if err != nil {
			t.Fatal(err)
		}
		if err := setOf(t, kernel.Retention{}).AddRecord(record); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestRowsGoOutWithTheirFamiliesAndComeBackWithoutALeak(t *testing.T) {
	allocator := memory.NewCheckedAllocator(memory.DefaultAllocator)
	defer allocator.AssertSize(t, 0)
	rows := describedRows(1, 90, 70)
	copy(rows.Row(7), planted.Uniform(9, 1, 70, 0.5).Bits)
	retention := kernel.Retention{Goal: kernel.Maximize}
	set := setOf(t, retention, rows)
	analysis := masterOf(t, set, kernel.DefaultOptions())
	record := set.NewRecord(allocator, analysis)
	defer record.Release()

	families := record.Column(int(record.NumCols()) - 1).(*array.Int32)
	if families.NullN() != 1 || !families.IsNull(7) || len(analysis.Families) != 3 {
		t.Fatalf("the families are %v", families)
	}
	for i, family := range analysis.Families {
		if slices.ContainsFunc(family.Members, func(row int) bool { return families.Value(row) != int32(i) }) {
			t.Errorf("family %d has %v, but the column is %v", i, family.Members, families)
		}
	}

	halves := []arrow.Record{record.NewSlice(0, 33), record.NewSlice(33, 90)}
	reader, err := array.NewRecordReader(record.Schema(), halves)
	if err != nil {
		t.Fatal(err)
	}
	copied := setOf(t, retention)
	err = copied.AddRecords(reader)
	reader.Release()
	halves[0].Release()
	halves[1].Release()
	if err != nil || !reflect.DeepEqual(contentOf(copied), contentOf(set)) {
		t.Errorf("the rows came back changed: %v", err)
	}
	setOf(t, retention).NewRecord(allocator, nil).Release()
}

func TestWhatEncodeArrowWritesIsAdded(t *testing.T) {
	rows, retention := describedRows(1, 90, 67), kernel.Retention{Goal: kernel.Minimize}
	message, err := schemas.EncodeArrow(rows, "cost")
	if err != nil {
		t.Fatal(err)
	}
	reader, err := ipc.NewReader(bytes.NewReader(message))
	if err != nil || !reader.Next() {
		t.Fatal(err)
	}
	defer reader.Release()
	set, tail := setOf(t, retention), rows.Slice(5, 90)
	if err := set.AddRecord(reader.Record().NewSlice(5, 90)); err != nil || !reflect.DeepEqual(contentOf(set), contentOf(setOf(t, retention, &tail))) {
		t.Errorf("the rows differ: %v", err)
	}
}
