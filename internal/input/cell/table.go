package cell

import (
	"fmt"
	"strconv"
)

// SolutionName is the name of a column that always holds the whole solution.
const SolutionName = "bits"

// A Field describes a column.
type Field struct {
	// Group is the dotted path of the struct that the column is a member of, or "".
	Group, Name string
	// Declared is what the file itself says that the column is.
	Declared Declaration
	// Boolean marks a column of truth values, which needs no sample.
	Boolean bool
}

// A Declaration is what a file says of a column. Flags overrule it.
type Declaration uint8

// The declarations.
const (
	Undeclared Declaration = iota
	Index                  // the table's index, which is no variable
	Identifier             // the ids
	Weight                 // how often each row counts
	Variable               // a variable or a list of them, whatever its name; if one column is, no undeclared one is
)

// Path returns the name of a column, after those of the structs around it.
func (f Field) Path() string { return Subgroup(f.Group, f.Name) }

// Subgroup returns the path of a member of a group, which may be "".
func Subgroup(group, name string) string {
	if group == "" {
		return name
	}
	const longest = 1024 // or a long name would cost its length once for each member
	return group[:min(len(group), longest)] + "." + name
}

// A Table describes the columns of an input.
type Table struct {
	Fields []Field
	// Headerless says that the names are only the positions of the columns, from 0.
	Headerless bool
	// ItemNames, if set, are the names of the variables if they share one column.
	ItemNames []string
	// Remarks say what the format had to guess, each with the flag that overrules it.
	Remarks []string
}

// Unnamed returns a table of columns without a header.
func Unnamed(columns int) *Table {
	table := &Table{Fields: make([]Field, columns), Headerless: true}
	for i := range table.Fields {
		table.Fields[i].Name = strconv.Itoa(i)
	}
	return table
}

// OnlySolutions returns a table whose one column holds whole solutions.
func OnlySolutions() *Table { return &Table{Fields: []Field{{Name: SolutionName}}, Headerless: true} }

// HasOnlySolutions reports whether the table is like that of [OnlySolutions].
func (t *Table) HasOnlySolutions() bool { return t.Headerless && len(t.Fields) == 1 }

// InColumn says which column an error is about.
func (t *Table) InColumn(column int, err error) error {
	return fmt.Errorf("column %.60q: %w", t.Fields[column].Path(), err)
}

// SampleRows returns how many of a table's first rows decide the roles of its columns.
// It depends on nothing else, so neither do the roles: not on pages, batches or buffers.
func SampleRows(columns int) int { return min(max((1<<17)/max(columns, 1), 8), 1024) }

// SampleBytes ends the sample of a text whose rows are long.
const SampleBytes = 8 << 20
