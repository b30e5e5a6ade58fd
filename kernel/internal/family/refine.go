package family

import (
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// partition finds the families of a sample, starting from the groups of a cut. It returns their rows.
func (s *sample) partition(labels []int32) [][]int32 {
	const rounds = 8
	var groups [][]int32
	if slices.Max(labels) != outlier {
		b := s.newBackground()
		groups = s.mergeKin(s.refine(labels, b, rounds))
	}
	// Rows that are left over and agree with each other are a family. In a converged population that is all of them.
	if _, left := groupsOf(labelsOf(groups, s.size)); s.isCoherent(left) {
		groups = s.mergeKin(append(groups, left))
	}
	return groups
}

// refine drops the groups without evidence and moves each row to the likeliest of the others, or to the background.
// It repeats that until nothing moves.
func (s *sample) refine(labels []int32, b *background, rounds int) (kept [][]int32) {
	for round := 0; ; round++ {
		members, _ := groupsOf(labels)
		var groups []*group
		var savings []nats
		for _, rows := range members {
			if len(rows) >= leastSize {
				g := s.newGroup(rows)
				groups, savings = append(groups, g), append(savings, b.saving(g))
			}
		}
		groups, kept = s.supported(groups, savings), nil
		for _, g := range groups {
			kept = append(kept, g.rows)
		}
		if len(groups) == 0 || round == rounds {
			return kept
		}
		before := labelsOf(kept, s.size)
		if labels = s.likeliest(groups, before, b); slices.Equal(labels, before) {
			return kept
		}
	}
}

// likeliest returns, for each row, the group that describes it most briefly. With a background it may be an outlier.
func (s *sample) likeliest(groups []*group, present []int32, b *background) []int32 {
	forOthers, forOwn, grouped := make([]model, len(groups)), make([]model, len(groups)), 0
	centres := bitvec.NewTable(bitvec.Words(s.variables), len(groups))
	for i, g := range groups {
		start := s.rarity(len(g.rows)) + s.sideCost()
		forOthers[i], forOwn[i], grouped = g.model(0, start), g.model(1, start), grouped+len(g.rows)
		centres.Append(g.consensus)
	}
	forOutlier := s.rarity(s.size - grouped)

	labels, differing := make([]int32, s.size), make([]int32, len(groups))
	for i, own := range present {
		row, best, least := s.rows.Row(i), own, nats(math.MaxInt64)
		if s.symmetric {
			centres.Distances(differing, row)
		}
		complement := func(group int32) bool { _, turned := s.fold(int(differing[group])); return turned }
		// The row's own group goes first, since it most likely sets a limit at which the others soon give up.
		if own != outlier {
			least = forOwn[own].cost(row, complement(own), least)
		}
		if b != nil {
			if cost := forOutlier + b.cost(row, s.variables, least-forOutlier); cost < least {
				best, least = outlier, cost
			}
		}
		for other := range int32(len(groups)) {
			if other == own {
				continue
			}
			if cost := forOthers[other].cost(row, complement(other), least); cost < least {
				best, least = other, cost
			}
		}
		labels[i] = best
	}
	return labels
}
