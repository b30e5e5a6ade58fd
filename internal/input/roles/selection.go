// Package roles decides what each column of a table is: a variable, a whole solution, the id, the objective,
// the weight, the step, or nothing. It goes by flags, then by names, and only then by the values of the first rows.
package roles

import "slices"

// A Layout says how a column stores a row's bits, for data that cannot say so itself.
type Layout string

// The layouts, which schemas.Layout describes.
const (
	PackedBig    Layout = "packed-big"
	PackedLittle Layout = "packed-little"
	Indices      Layout = "indices"
)

// A Selection is what the user said about the columns. It has the fields of schemas.Selection, which describes them.
type Selection struct {
	ID, Objective string
	Columns       []string
	Layout        Layout
	Variables     int
	Weight, Step  string
}

// SelectionOf converts a schemas.Selection, which this package cannot import.
func SelectionOf[L ~string](s struct {
	ID, Objective string
	Columns       []string
	Layout        L
	Variables     int
	Weight, Step  string
}) Selection {
	return Selection{s.ID, s.Objective, s.Columns, Layout(s.Layout), s.Variables, s.Weight, s.Step}
}

// The names with a meaning of their own.
const (
	// WeightName is the column in which our own messages carry weights.
	WeightName = "weight"
	// NoWeight, as the weight's column, says that the counts in a file are not wanted.
	NoWeight = "none"
)

// Named returns the names or positions that the selection gives for single columns.
func (s *Selection) Named() []string {
	return slices.DeleteFunc([]string{s.ID, s.Objective, s.Weight, s.Step}, func(name string) bool { return name == "" })
}

// A CategoricalError refuses values that could be those of genes with more than two values.
type CategoricalError struct{ Err error }

func (e CategoricalError) Error() string { return e.Err.Error() }
func (e CategoricalError) Unwrap() error { return e.Err }
