// Package family finds the groups of rows that lie near each other, without being told how many there are.
//
// The work is done on a sample, so that only the last step grows with the number of rows:
//
//  1. Equal rows become one solution with a weight (population.go), and a hash picks a sample of those (sample.go).
//  2. An average-linkage tree of the sample (tree.go) is cut where the groups stand out most clearly (cut.go).
//  3. A group stays only if it makes the description of its rows shorter, which random rows never allow (evidence.go),
//     and each row moves to the group that describes it best (refine.go).
//  4. Groups that are mere siblings within a larger one join it (kin.go).
//  5. All solutions are assigned by the groups' outlines (classifier.go). The same is then tried inside each family
//     and among the outliers, for what the sample missed (search.go), and for solutions that occur very often (copies.go).
//
// The outcome is the same on every processor. Logarithms are integers from a routine of our own, and a product is
// converted before it is added, because Go may otherwise fuse the two operations.
package family

import (
	"context"

	"github.com/quasi/quasi/kernel/internal/store"
)

// Settings say what to find.
type Settings struct {
	// Count is the number of families, or 0 for as many as the rows support.
	Count int
	// Agreement is the share of a family that must agree on a variable of its pattern.
	Agreement float64
	Symmetric bool
}

// A Family has the fields of kernel.Family.
type Family struct {
	Outline
	Members, Flipped   []int32
	Consensus, Pattern string
	// PatternMask has the variables of the pattern.
	PatternMask []uint64
	Marks       []Mark
	Exemplar    int
}

// A Mark is a value of a variable, with the shares that have it inside and outside a family.
type Mark struct {
	Variable, Value int
	Inside, Outside float64
}

// Find returns the families of a matrix that has rows, the heaviest first, and the mean distance between two rows.
// If the context ends, they are incomplete.
func Find(ctx context.Context, m *store.Matrix, settings Settings) (families []Family, diversity float64) {
	s := &search{population: newPopulation(m, settings.Symmetric), ctx: ctx}
	s.find()
	s.settle(false)
	if settings.Count > 0 && len(s.families) != settings.Count {
		s.reachCount(settings.Count)
		s.settle(true)
	}
	return s.describe(settings.Agreement)
}
