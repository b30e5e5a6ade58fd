package master

import (
	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/greedy"
)

// An Assignment is a value of a variable, with the number of patterns that have it and that have the other value.
type Assignment struct{ Variable, Value, For, Against int }

// A Tally counts, for each variable, the patterns that have each value.
type Tally struct {
	counts   [][2]int32
	patterns int
}

// NewTally returns the tally of no patterns.
func NewTally(variables int) *Tally { return &Tally{counts: make([][2]int32, variables)} }

// Add counts a pattern, or if side is 1 its complement.
func (t *Tally) Add(pattern string, side byte) {
	t.patterns++
	for j, char := range []byte(pattern) {
		t.counts[j][(char^side)&1] += int32(char >> 4 & 1) // of '#', '0' and '1', only the digits have this bit
	}
}

// Above returns the assignments that more than a share of the patterns have, by variable and then by value.
func (t *Tally) Above(share float64) (found []Assignment) {
	needed := int32(greedy.ShareOf(share, t.patterns)) + 1
	for j, count := range t.counts {
		for value := range count {
			if count[value] < needed {
				continue
			}
			if found == nil {
				found = make([]Assignment, 0, len(t.counts)-j) // enough, unless the share is below a half
			}
			found = append(found, Assignment{j, value, int(count[value]), int(count[1-value])})
		}
	}
	return found
}

// Summarize returns the backbone, and the assignments that are consistent in more than a share of the sets.
// A symmetric plan has no side of its own, so both are given on the side of the row that wins all ties.
func Summarize(plan *greedy.Plan, sets []greedy.Set, share float64) (backbone string, determined []Assignment) {
	b := greedy.NewBuilder()
	defer b.Release()
	b.Begin(plan.Matrix, int(plan.ByRank[0]), &plan.Rule)
	tally := NewTally(plan.Variables)
	for _, set := range sets {
		tally.Add(set.Pattern, byte(bitvec.Bit(b.Turned, int(set.Members[0]))))
	}
	return bitvec.Pattern(plan.Bits(b.Seed), b.Fixed, plan.Variables), tally.Above(share)
}
