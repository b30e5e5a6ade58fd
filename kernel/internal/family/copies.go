package family

import (
	"cmp"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A sample has each solution once, so it does not show a structure that lies in how often the solutions occur.
// Converged searches and samplers have such a structure, and this file finds it.

// So many solutions are few, and rows of so many variables are short.
const few, short = 20, 16

// isMostlyCopies tells a population whose structure lies in how often each solution occurs, and not in which ones do:
// there are just a few, or the rows are so short that most of the possible ones turn up.
func (s *search) isMostlyCopies() bool {
	distinct := len(s.solutions)
	return distinct <= few && s.total >= float64(leastSize*distinct) || s.variables <= short && s.total >= 1.5*float64(distinct)
}

// addRepeats makes a family of each outlier that occurs too often to be one, as a sampler's ground state does.
func (s *search) addRepeats() {
	const often, largeShare, smallShare, beyondChance = 8, 0.1, 0.005, 3 * nat
	mostlyCopies := s.weightOf(s.outliers) >= often*float64(len(s.outliers))
	var repeats []int32
	ones := 0
	for _, solution := range s.outliers {
		weight := s.solutions[solution].weight
		if weight >= leastSize && (mostlyCopies || weight >= largeShare*s.total || weight >= often && weight >= smallShare*s.total) {
			repeats = append(repeats, solution)
		}
	}
	if len(repeats) == 0 {
		return
	}
	for _, solution := range s.outliers {
		ones += bitvec.Count(s.bits(solution))
	}
	random := chanceOf(min(densityOf(ones, len(s.outliers)*s.variables), 0.5))
	slices.SortFunc(repeats, s.heavierFirst)

	var found []*summary
	for _, solution := range repeats {
		isNear := func(f *summary) bool {
			distance, _ := s.fold(bitvec.Distance(f.consensus, s.bits(solution)))
			return distance <= f.Radius
		}
		if ln(s.solutions[solution].weight/s.total)+random.cost(bitvec.Count(s.bits(solution)), s.variables) > beyondChance && !slices.ContainsFunc(found, isNear) {
			repeat := s.summarize([]int32{solution}, nil)
			repeat.Radius = int(2 * s.resolution())
			found = append(found, repeat)
		}
	}
	found, s.outliers = s.divide(s.outliers, found)
	s.families = append(s.families, found...)
}

func (p *population) heavierFirst(a, b int32) int {
	return cmp.Or(cmp.Compare(p.solutions[b].weight, p.solutions[a].weight), cmp.Compare(p.solutions[a].hash, p.solutions[b].hash))
}

// modesOf returns the parts of a family that has most of its weight close to a few solutions, as when several
// converged islands were taken for one. Otherwise it returns nil. Where there are few solutions and many copies, the modes may lie nearer.
func (s *search) modesOf(family *summary) (modes []*summary) {
	const manyCopies, someCopies, largeShare, farResolutions = 4, 2, 0.05, 3
	copies := family.Weight / float64(len(family.solutions))
	if s.variables <= short || 2*family.Spread <= s.resolution() {
		return nil
	}
	if copies >= manyCopies && len(family.solutions) <= 2*few {
		modes = s.modesApart(family, int(s.resolution()), largeShare*family.Weight)
	}
	if modes == nil && copies >= someCopies {
		modes = s.modesApart(family, int(farResolutions*s.resolution()), 0)
	}
	return modes
}

// modesApart gathers what lies within some reach of the heaviest solution that is left, again and again,
// until a mode would have less than the least weight.
func (s *search) modesApart(family *summary, reach int, leastWeight float64) (modes []*summary) {
	const leastShare, alwaysFew = 0.75, 4
	// If every solution of a loose family has many copies, each would be a mode. So the modes must be few among them.
	most := min(max(alwaysFew, len(family.solutions)/3), few)
	left, covered := slices.SortedFunc(slices.Values(family.solutions), s.heavierFirst), 0.0
	for len(left) > 0 && len(modes) < most && s.solutions[left[0]].weight >= leastSize {
		centre := slices.Clone(s.bits(left[0]))
		var near []int32
		left = slices.DeleteFunc(left, func(solution int32) bool {
			distance, _ := s.fold(bitvec.Distance(centre, s.bits(solution)))
			if distance <= reach {
				near = append(near, solution)
			}
			return distance <= reach
		})
		slices.Sort(near)
		mode := s.summarize(near, centre)
		if mode.Spread > min(s.resolution(), float64(reach)/2) || mode.Weight < leastWeight {
			break
		}
		modes, covered = append(modes, mode), covered+mode.Weight
	}
	if len(modes) < 2 || covered < leastShare*family.Weight {
		return nil
	}
	return modes
}
