package family

import (
	"context"
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/progress"
)

// A search holds the families that have been found so far, and the solutions that are in none.
type search struct {
	*population
	ctx      context.Context
	families []*summary
	outliers []int32
	// outlierWeight is 0 until the search settles, so that the families' first outlines get the benefit of the doubt.
	outlierWeight float64
}

// find looks at the whole population, then inside each family, then among the outliers until that brings nothing new.
func (s *search) find() {
	s.outliers = upTo(len(s.solutions))
	for first := true; len(s.outliers) > 0 && s.ctx.Err() == nil; first = false {
		progress.Report(s.ctx, progress.Families, len(s.solutions)-len(s.outliers), len(s.solutions))
		found, sawAll := s.propose(s.outliers, first)
		members, left := s.divide(s.outliers, found)
		if !first {
			members, left = s.keepIsolated(members, left)
		}
		members = slices.DeleteFunc(members, func(f *summary) bool {
			formless := f.isFormless()
			if formless {
				left = append(left, f.solutions...)
			}
			return formless
		})
		for _, family := range members {
			parts, strays := s.lookInside(family)
			s.families, left = append(s.families, parts...), append(left, strays...)
		}
		slices.Sort(left)
		if s.outliers = left; len(members) == 0 || sawAll && first {
			break
		}
	}
	s.addRepeats()
}

// propose returns the families of a sample of some solutions, and whether the sample had them all.
func (s *search) propose(solutions []int32, first bool) (found []*summary, sawAll bool) {
	const clearCut = 0.6
	draw := s.draw
	if first && s.isMostlyCopies() {
		draw = s.drawCopies
	}
	sample := draw(solutions, smallSample)
	labels, clarity := sample.cut(0)
	if sample.size == smallSample && clarity < clearCut {
		sample = draw(solutions, largeSample)
		labels, _ = sample.cut(0)
	}
	sawAll = len(slices.Compact(slices.Clone(sample.solutions))) == len(solutions)
	return s.summarizeGroups(sample, sample.partition(labels)), sawAll
}

// keepIsolated returns those of some new families that stand well clear of the earlier ones and of the solutions that
// are left. It adds the others to those. What the first families leave is often a haze around them, or the first
// generations of a search, and either has knots of siblings.
func (s *search) keepIsolated(found []*summary, left []int32) ([]*summary, []int32) {
	const leastSolutions, clearance = 5, 2
	centres, nearest := bitvec.NewTable(len(s.scratch), len(found)), slices.Repeat([]int{math.MaxInt}, len(found))
	for _, f := range found {
		centres.Append(f.consensus)
	}
	differing := make([]int32, len(found))
	approach := func(row []uint64, except int) {
		centres.Distances(differing, row)
		for i, count := range differing {
			if distance, _ := s.fold(int(count)); i != except {
				nearest[i] = min(nearest[i], distance)
			}
		}
	}
	for _, solution := range left {
		approach(s.bits(solution), -1)
	}
	for i, f := range slices.Concat(found, s.families) {
		approach(f.consensus, i)
	}
	var kept []*summary
	for i, f := range found {
		if len(f.solutions) >= leastSolutions && float64(nearest[i]) > clearance*float64(f.farthest) {
			kept = append(kept, f)
		} else {
			left = append(left, f.solutions...)
		}
	}
	return kept, left
}

// summarizeGroups describes the groups of a sample by their solutions.
func (s *search) summarizeGroups(sample *sample, groups [][]int32) (found []*summary) {
	for _, rows := range groups {
		solutions := make([]int32, len(rows))
		for i, row := range rows {
			solutions[i] = sample.solutions[row]
		}
		slices.Sort(solutions)
		found = append(found, s.summarize(slices.Compact(solutions), nil))
	}
	return found
}

// divide assigns some solutions to families that may be known from only a sample of them.
// It returns the families that are large enough, with their new members, and the solutions that are left.
func (s *search) divide(solutions []int32, families []*summary) (kept []*summary, left []int32) {
	if len(families) == 0 {
		return nil, solutions
	}
	c, labels := s.classifier(families), make([]int32, len(solutions))
	for i, solution := range solutions {
		label, _ := c.Assign(s.bits(solution))
		labels[i] = int32(label)
	}
	groups, outliers := groupsOf(labels)
	pick := func(places []int32) []int32 {
		for i, place := range places {
			places[i] = solutions[place]
		}
		return places
	}
	left = pick(outliers)
	for _, places := range groups {
		before := families[labels[places[0]]]
		switch members := pick(places); {
		case s.weightOf(members) < leastSize:
			left = append(left, members...)
		case slices.Equal(members, before.solutions):
			kept = append(kept, before)
		default:
			kept = append(kept, s.summarize(members, before.consensus))
		}
	}
	slices.Sort(left)
	return kept, left
}

func (s *search) classifier(families []*summary) *Classifier {
	outlines := make([]Outline, len(families))
	for i, f := range families {
		outlines[i] = f.Outline
	}
	return NewClassifier(outlines, s.outlierWeight, s.variables, s.symmetric)
}

// lookInside returns the parts of a family that falls into clear ones, and otherwise the family itself.
// Beside far families, near ones look like one.
func (s *search) lookInside(family *summary) (parts []*summary, left []int32) {
	const clearCut, mostLeft = 0.7, 0.05
	whole := []*summary{family}
	if distinct := float64(len(family.solutions)); distinct < few && family.Weight >= 2*distinct && family.Spread > float64(s.variables)/8 && s.variables > short {
		return nil, family.solutions // a handful of far solutions, each of which may be a family by its copies
	}
	if modes := s.modesOf(family); modes != nil {
		return s.divide(family.solutions, modes)
	}
	if len(family.solutions) < 2*leastSize || len(family.solutions) == len(s.solutions) || 2*float64(len(family.solutions)) < family.Weight {
		return whole, nil
	}
	sample := s.draw(family.solutions, innerSample)
	labels, clarity := sample.cut(0)
	if clarity < clearCut {
		return whole, nil
	}
	parts, left = s.divide(family.solutions, s.summarizeGroups(sample, sample.partition(labels)))
	if len(parts) < 2 || s.weightOf(left) > mostLeft*family.Weight {
		return whole, nil
	}
	return parts, left
}

// settle assigns all solutions anew until the families' own outlines give back their members, or nearly so.
// Whoever has only the outlines, as a stored result does, then assigns rows as the search did.
func (s *search) settle(keepAll bool) {
	const leastRounds, mostRounds, work = 4, 40, 1 << 26
	for range min(max(work/len(s.solutions)/s.variables, leastRounds), mostRounds) {
		s.outlierWeight = s.weightOf(s.outliers)
		if len(s.families) == 0 || s.ctx.Err() != nil || s.isSettled() {
			return
		}
		families, outliers := s.divide(upTo(len(s.solutions)), s.families)
		if keepAll && len(families) < len(s.families) {
			return
		}
		s.families, s.outliers = families, outliers
	}
}

// isSettled tries the outlines on about two thousand solutions, picked by their hash.
func (s *search) isSettled() bool {
	const tries, mostMoved = 2048, 0.002
	c, oneIn := s.classifier(s.families), uint64(1+len(s.solutions)/tries)
	var tried, moved float64
	try := func(solutions []int32, want int) {
		for _, solution := range solutions {
			if known := s.solutions[solution]; known.hash%oneIn == 0 {
				if got, _ := c.Assign(s.bits(solution)); got != want {
					moved += known.weight
				}
				tried += known.weight
			}
		}
	}
	for i, f := range s.families {
		try(f.solutions, i)
	}
	try(s.outliers, outlier)
	return moved <= mostMoved*tried
}
