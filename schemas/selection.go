package schemas

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// A Layout says how a column stores a row's bits, for data that cannot say so itself.
type Layout string

// The layouts. The zero value detects the layout from the data.
const (
	PackedBig    Layout = "packed-big"    // bytes; variable 0 is the top bit of byte 0, as NumPy packs by default
	PackedLittle Layout = "packed-little" // bytes; variable 0 is the lowest bit of byte 0
	Indices      Layout = "indices"       // the positions of the ones, from 0
)

// A Selection says which columns of the input are what. The zero value detects the variables,
// takes ids from a column called "id", and reads no objective.
type Selection struct {
	// ID and Objective are columns, as are Weight and Step: each a name, or a position from 0, or from -1 for the last.
	ID, Objective string
	// Columns are glob patterns for the columns that hold the variables.
	Columns []string
	Layout  Layout
	// Variables is the width of a row. Packed and index layouts need it; with others it is checked.
	Variables int
	// Weight says for how many copies each row stands. In a file it defaults to the counts that samplers write,
	// unless it is "none". A message that has "bits" and lacks this column may call it "weight".
	Weight string
	// Step fills the steps of a batch.
	Step string
}

// Validate reports a selection that no input could satisfy.
func (s Selection) Validate() error {
	switch {
	case !slices.Contains([]Layout{"", PackedBig, PackedLittle, Indices}, s.Layout):
		return fmt.Errorf("--layout %q is not one of %s, %s, %s", s.Layout, PackedBig, PackedLittle, Indices)
	case s.Variables < 0 || s.Variables > kernel.MaxVariables:
		return fmt.Errorf("--variables must lie between 1 and %d, not %d", kernel.MaxVariables, s.Variables)
	case s.Layout != "" && s.Variables == 0:
		return fmt.Errorf("--layout %s needs --variables, because such data does not say how long a row is", s.Layout)
	case slices.Contains(s.Columns, ""):
		return errors.New("--columns has an empty pattern")
	}
	return nil
}
