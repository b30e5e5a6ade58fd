package kernel_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/kernel"
)

// twoFamilies returns eight rows of 16 variables. Variable j is bit j of a row's word.
func twoFamilies() *kernel.ReferenceSet {
	set, err := kernel.NewReferenceSet(kernel.Retention{})
	if err != nil {
		log.Fatal(err)
	}
	rows := []uint64{0x00ff, 0x00fe, 0x01ff, 0x00ff, 0x00df, 0xff00, 0x7f00, 0xff01}
	if err := set.Add(&kernel.Batch{Variables: 16, Bits: rows}); err != nil {
		log.Fatal(err)
	}
	return set
}

func Example() {
	analysis, err := twoFamilies().Master(context.Background(), kernel.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	for _, family := range analysis.Families {
		fmt.Println(family.Consensus, family.Members)
	}
	// Output:
	// 1111111100000000 [0 1 2 3 4]
	// 0000000011111111 [5 6 7]
}

func ExampleClassifier() {
	analysis, err := twoFamilies().Master(context.Background(), kernel.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	classifier, err := kernel.NewClassifier(analysis.Families, float64(analysis.Outliers), false)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(classifier.Assign([]uint64{0xfe00}))
	fmt.Println(classifier.Assign([]uint64{0x5a5a}))
	// Output:
	// 1 1
	// -1 8
}

func ExampleReferenceSet_NewRecord() {
	set := twoFamilies()
	analysis, err := set.Master(context.Background(), kernel.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	record := set.NewRecord(memory.DefaultAllocator, analysis)
	defer record.Release()
	last := int(record.NumCols()) - 1
	fmt.Println(record.ColumnName(last), record.Column(last))
	// Output: family [0 0 0 0 0 1 1 1]
}

func ExampleReferenceSet_MarshalBinary() {
	saved, err := twoFamilies().MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	var loaded kernel.ReferenceSet
	if err := loaded.UnmarshalBinary(saved); err != nil {
		log.Fatal(err)
	}
	fmt.Println(loaded.Len(), "rows of", loaded.Variables(), "variables")
	// Output: 8 rows of 16 variables
}

// A stop rule asks for the paper's sets.
func ExampleReferenceSet_Master() {
	set, err := kernel.NewReferenceSet(kernel.Retention{Capacity: 1000})
	if err != nil {
		log.Fatal(err)
	}
	// Variable j is bit j of a row's word.
	if err := set.Add(&kernel.Batch{Variables: 6, Bits: []uint64{0b000111, 0b111000, 0b100111, 0b111100}}); err != nil {
		log.Fatal(err)
	}

	options := kernel.DefaultOptions()
	options.MinConsistent = 4
	analysis, err := set.Master(context.Background(), options)
	if err != nil {
		log.Fatal(err)
	}
	for _, cluster := range analysis.Clusters {
		fmt.Println(cluster.Pattern, cluster.Members)
	}
	// Output:
	// 11100# [2 0]
	// 00#111 [3 1]
}

func ExampleReferenceSet_AddRecord() {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "id", Type: arrow.BinaryTypes.String},
		{Name: "objective", Type: arrow.PrimitiveTypes.Float64},
		{Name: "tent", Type: arrow.FixedWidthTypes.Boolean},
		{Name: "stove", Type: arrow.FixedWidthTypes.Boolean},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[
		{"id": "light", "objective": 4, "tent": true, "stove": false},
		{"id": "warm", "objective": 7, "tent": true, "stove": true}]`))
	if err != nil {
		log.Fatal(err)
	}
	defer record.Release()

	elite, err := kernel.NewReferenceSet(kernel.Retention{Capacity: 1, Keep: kernel.KeepBest, Goal: kernel.Maximize})
	if err != nil {
		log.Fatal(err)
	}
	if err := elite.AddRecord(record); err != nil {
		log.Fatal(err)
	}
	view := elite.Record()
	defer view.Release()
	fmt.Println(elite.ID(0), view.ColumnName(1), view.Column(1))
	// Output: warm stove [true]
}
