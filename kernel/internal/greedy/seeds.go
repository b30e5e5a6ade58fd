package greedy

import (
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A SeedRule orders the rows as seeds. Ties go by rank.
type SeedRule uint8

// The seed rules.
const (
	SeedWidest SeedRule = iota
	SeedBalanced
	SeedBest
)

// Seeds returns all rows in the order in which the rule takes them.
func (p *Plan) Seeds(rule SeedRule) []int32 {
	if rule == SeedBest {
		return p.ByRank
	}
	seeds := slices.Clone(p.ByRank)
	store.SortByKey(seeds, func(row int32) uint64 {
		ones := bitvec.Count(p.Bits(int(row)))
		zeros := p.Variables - ones
		switch {
		case rule == SeedBalanced:
			return uint64(max(ones, zeros))
		case p.Mode == Mode0:
			return uint64(ones)
		case p.Mode == Mode1:
			return uint64(zeros)
		default:
			return uint64(min(ones, zeros))
		}
	})
	return seeds
}
