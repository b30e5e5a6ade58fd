// Package findings works out, from a result alone, what the terminal and the pages tell people about it.
package findings

import (
	"strings"

	"github.com/quasi/quasi/schemas"
)

// SharedByAll returns the assignments that are in the pattern of every family.
func SharedByAll(r *schemas.Result) (shared []schemas.Common) {
	for _, common := range r.Common {
		if common.Families == len(r.Families) {
			shared = append(shared, common)
		}
	}
	return shared
}

// SharedByLuck returns how many assignments all families would share on average if they were unrelated:
// that is, if the zeros and ones of each pattern stood at random places.
func SharedByLuck(r *schemas.Result) float64 {
	variables := float64(r.Variables)
	zeros, ones := variables, variables
	for _, family := range r.Families {
		zeros *= float64(strings.Count(family.Pattern, "0")) / variables
		ones *= float64(strings.Count(family.Pattern, "1")) / variables
	}
	return zeros + ones
}
