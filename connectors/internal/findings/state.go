package findings

import (
	"cmp"

	"github.com/quasi/quasi/schemas"
)

// TotalWeight returns the weight of all rows, in which a row without a weight counts as 1. It is never 0.
func TotalWeight(r *schemas.Result) float64 { return cmp.Or(r.Weight, float64(r.Rows), 1) }

// Share returns a family's part of the total weight.
func Share(family *schemas.Family, r *schemas.Result) float64 {
	return cmp.Or(family.Weight, float64(family.Size)) / TotalWeight(r)
}

// OneFamily says what it means that a result has a single family. The sentence lacks its end,
// which is the number of variables on which the family agrees, as in "30 of 36 variables".
func OneFamily(r *schemas.Result) string {
	switch family := &r.Families[0]; {
	case Share(family, r) < 0.5:
		return "There is one family among many unrelated rows. It agrees on"
	case 2*family.Consistent < r.Variables:
		return "The population is one loose family, which agrees on only"
	}
	return "The population has converged: it is one family, which agrees on"
}
