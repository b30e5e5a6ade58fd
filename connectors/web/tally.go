package web

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/quasi/quasi/kernel"
)

// A tally sums the weights and the objective values of all rows, variable by variable.
// Both are counted in units of the largest one, so that no sum overflows, and objective values from that of the first row,
// so that small differences between large values survive.
type tally struct {
	weightUnit, objectiveUnit float64
	all                       sums
	// squares sums the squared objective values by weight, and squaredWeights the squared weights.
	squares, squaredWeights float64
	variables               []variableTally
}

// sums are over some rows: their number, their weight, and their objective values by weight.
type sums struct {
	rows, weight, objective float64
}

func (s *sums) add(other sums) {
	s.rows += other.rows
	s.weight += other.weight
	s.objective += other.objective
}

func (s sums) without(part sums) sums {
	return sums{s.rows - part.rows, s.weight - part.weight, s.objective - part.objective}
}

func (s sums) mean() float64 { return s.objective / s.weight }

// A variableTally has the sums over the rows in which a variable is 1.
type variableTally struct {
	sums
	// covariation and variation are taken within each group, and summed. Their ratio is what a 1 goes with among
	// rows of one group: the slope of a regression with an intercept for each group.
	covariation, variation float64
}

// newTally takes the rows in bands, of which the last is in no group.
// It visits only the bits in which a row differs from the first of its band, which in a family are few.
func newTally(set *kernel.ReferenceSet, bands []bitset) *tally {
	t := &tally{variables: make([]variableTally, set.Variables())}
	for slot := range set.Len() {
		t.weightUnit, t.objectiveUnit = max(t.weightUnit, set.Weight(slot)), max(t.objectiveUnit, math.Abs(set.Objective(slot)))
	}
	t.objectiveUnit = cmp.Or(t.objectiveUnit, 1)

	differing := make([]sums, set.Variables())
	for b, band := range bands {
		var first bitset
		var whole sums
		for slot := range band.spread(band.count()) {
			weight, objective := set.Weight(slot)/t.weightUnit, set.Objective(slot)/t.objectiveUnit-set.Objective(0)/t.objectiveUnit
			row := sums{1, weight, weight * objective}
			whole.add(row)
			t.squares += row.objective * objective
			t.squaredWeights += weight * weight
			if first == nil {
				first = set.Row(slot)
			}
			for w, word := range set.Row(slot) {
				for word ^= first[w]; word != 0; word &= word - 1 {
					differing[64*w+bits.TrailingZeros64(word)].add(row)
				}
			}
		}
		if first != nil {
			t.addBand(whole, first, differing, b < len(bands)-1)
			clear(differing)
		}
	}
	return t
}

func (t *tally) addBand(whole sums, first bitset, differing []sums, isGroup bool) {
	t.all.add(whole)
	mean := whole.mean()
	for j, ones := range differing {
		varies := ones.rows > 0
		if first.has(j) {
			ones = whole.without(ones)
		}
		variable := &t.variables[j]
		variable.add(ones)
		if varies && isGroup && whole.weight > 0 {
			variable.covariation += ones.objective - ones.weight*mean
			variable.variation += ones.weight * (1 - ones.weight/whole.weight)
		}
	}
}
