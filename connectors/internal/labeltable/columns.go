// Package labeltable has the columns in which labels stand in any table: on a terminal, in CSV and in Parquet.
package labeltable

import (
	"fmt"
	"slices"

	"github.com/quasi/quasi/schemas"
)

// A Column is a column of a table of labels.
type Column struct {
	Name string
	// Value returns a label's cell: a string, an int64, a float64, or nil where it is empty.
	Value func(*schemas.Label) any
	// Zero is the zero value of the column's type.
	Zero any
}

// ColumnsOf returns the columns that labels like this one have.
func ColumnsOf(first *schemas.Label) (columns []Column) {
	for _, column := range all {
		if column.Value(first) != nil || column.Name == "family" || column.Name == "distance" {
			columns = append(columns, column)
		}
	}
	return columns
}

var all = []Column{
	{"id", func(l *schemas.Label) any { return l.ID }, ""},
	{"step", func(l *schemas.Label) any { return textOrNil(string(l.Step)) }, ""},
	{"family", func(l *schemas.Label) any { return textOrNil(l.Family) }, ""},
	{"distance", func(l *schemas.Label) any {
		if l.Distance < 0 {
			return nil
		}
		return int64(l.Distance)
	}, int64(0)},
	{"weight", func(l *schemas.Label) any { return numberOrNil(l.Weight) }, 0.0},
	{"objective", func(l *schemas.Label) any { return numberOrNil(l.Objective) }, 0.0},
	{"bits", func(l *schemas.Label) any { return textOrNil(l.Bits) }, ""},
}

// Check reports a label that has a weight where the table, which began without weights, has no column for it.
func Check(columns []Column, l *schemas.Label) error {
	if l.Weight != nil && !slices.ContainsFunc(columns, func(c Column) bool { return c.Name == "weight" }) {
		return fmt.Errorf("the row %q has a weight, but the first rows had none: write JSON lines, or name the file with weights first", l.ID)
	}
	return nil
}

func textOrNil(text string) any {
	if text == "" {
		return nil
	}
	return text
}

func numberOrNil(number *float64) any {
	if number == nil {
		return nil
	}
	return *number
}
