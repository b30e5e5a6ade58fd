package cell

import (
	"slices"
	"strings"
)

// A Solution names its variables, as solvers do. The variables of a run of files are all that any solution names,
// except those that are not binary in some solution.
type Solution struct {
	// ID may be empty. The only solution of a file is then called after the file.
	ID string
	// IsRow says that it is one of a table's rows, such as a basket. Its position is then its id, if it has no other.
	IsRow bool
	// Line is where it starts, or 0.
	Line   int
	Values []Value
	// Complete says that zeros are listed too, so that a variable which is not listed is a fault.
	Complete bool
	// Sparse says that the format leaves out zeros. If it says neither, a solution that lists a zero
	// and yet lacks a variable gets a note.
	Sparse bool
	// IsItems says that it lists items, or the values of genes, of which no model has a fixed set.
	IsItems bool
	// Unnamed says that the values have only their positions, and Unordered that their order means nothing,
	// so that the variables are sorted by name.
	Unnamed, Unordered bool
	// Spins lets -1 stand for 0, provided that no binary variable holds a 0.
	Spins bool
	// Objective becomes the column "objective", and Weight the weight. A null says that the file states none.
	Objective, Weight Cell
	// Extras are further columns, such as a run's number.
	Extras []Extra
	// Constraints are names that this solution shows to be no variables, though another may list them among its values.
	Constraints []string
	Doubt       Doubt
	// Fault, if set, makes this a bad row.
	Fault error
}

// A Doubt says that the first Values of a [Solution] may be no variables.
// The Note is given if all solutions have the same doubt, and one of those values is taken.
type Doubt struct {
	Values int
	Note   string
}

// Basket returns a row that will list the variables that are 1, in any order. It uses the memory of values.
func Basket(line int, values []Value) Solution {
	return Solution{IsRow: true, IsItems: true, Sparse: true, Unordered: true, Line: line, Values: values[:0]}
}

// TidyItems drops the items of a basket that are empty or that come again.
func (s *Solution) TidyItems() {
	slices.SortFunc(s.Values, func(a, b Value) int { return strings.Compare(a.Name, b.Name) })
	s.Values = slices.DeleteFunc(slices.Compact(s.Values), func(item Value) bool { return item.Name == "" })
}

// A Value is that of one variable in a [Solution].
type Value struct {
	Name string
	// Number is NaN for a value that is no number.
	Number float64
	// Array may name what the variable is an element of. If any element is not binary, none is.
	Array string
}

// An Extra is something that a file says of a [Solution] beside its variables.
type Extra struct {
	Name string
	Cell Cell
}
