package family

import (
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// reachCount joins or splits families until there are so many, or until no family has two distinct solutions.
func (s *search) reachCount(count int) {
	for len(s.families) > count && s.ctx.Err() == nil {
		s.joinNearest()
	}
	for len(s.families) < count && s.ctx.Err() == nil && s.splitWidest() {
	}
}

// joinNearest joins the two families that lose the least by it, by Ward's measure.
func (s *search) joinNearest() {
	centres := bitvec.NewTable(len(s.scratch), len(s.families))
	differing := make([]int32, len(s.families))
	first, second, least := 0, 0, math.Inf(1)
	for b, f := range s.families {
		centres.Distances(differing[:b], f.consensus)
		centres.Append(f.consensus)
		for a, other := range s.families[:b] {
			distance, _ := s.fold(int(differing[a]))
			if loss := float64(distance) * f.Weight * other.Weight / (f.Weight + other.Weight); loss < least {
				first, second, least = a, b, loss
			}
		}
	}
	solutions := slices.Concat(s.families[first].solutions, s.families[second].solutions)
	slices.Sort(solutions)
	s.families[first] = s.summarize(solutions, s.families[first].consensus)
	s.families = slices.Delete(s.families, second, second+1)
}

// splitWidest halves the family whose rows lie farthest from their consensus in all, or makes the outliers a family
// if theirs lie farther. It reports whether it could do either.
func (s *search) splitWidest() bool {
	widest, most := -1, 0.0
	for i, f := range s.families {
		if width := f.Spread * f.Weight; width > most && len(f.solutions) > 1 {
			widest, most = i, width
		}
	}
	if len(s.outliers) > 0 {
		if rest := s.summarize(s.outliers, nil); rest.Spread*rest.Weight >= most {
			s.families, s.outliers = append(s.families, rest), nil
			return true
		}
	}
	if widest < 0 {
		return false
	}
	solutions := s.families[widest].solutions
	sample := s.draw(solutions, smallSample)
	halves := s.summarizeGroups(sample, sample.halve())
	var members [2][]int32
	for _, solution := range solutions {
		// The sample's own rows stay where they are, so neither half can be empty.
		_, second := slices.BinarySearch(halves[1].solutions, solution)
		if _, first := slices.BinarySearch(halves[0].solutions, solution); !first && !second {
			a, _ := s.fold(bitvec.Distance(halves[0].consensus, s.bits(solution)))
			b, _ := s.fold(bitvec.Distance(halves[1].consensus, s.bits(solution)))
			second = b < a
		}
		if second {
			members[1] = append(members[1], solution)
		} else {
			members[0] = append(members[0], solution)
		}
	}
	s.families[widest] = s.summarize(members[0], halves[0].consensus)
	s.families = append(s.families, s.summarize(members[1], halves[1].consensus))
	return true
}

// halve divides a sample of two or more distinct rows in two, whether or not there is evidence for that.
func (s *sample) halve() [][]int32 {
	const rounds = 8
	labels, _ := s.cut(2)
	groups, _ := groupsOf(labels)
	if len(groups) < 2 {
		farthest := slices.Index(s.from(0), slices.Max(s.from(0)))
		for row := range labels {
			if labels[row] = 0; s.from(farthest)[row] < s.from(0)[row] {
				labels[row] = 1
			}
		}
		groups, _ = groupsOf(labels)
	}
	for range rounds {
		labels = s.likeliest([]*group{s.newGroup(groups[0]), s.newGroup(groups[1])}, labelsOf(groups, s.size), nil)
		moved, _ := groupsOf(labels)
		if len(moved) < 2 {
			break
		}
		groups = moved
	}
	return groups
}
