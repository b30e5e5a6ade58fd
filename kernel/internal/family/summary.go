package family

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/bitvec"
)

// A summary is some solutions of a population that are taken for a family, with their counts and distances.
type summary struct {
	Outline
	solutions []int32
	// ones has, for each variable, the weight of the solutions in which it is 1.
	ones      []float64
	consensus []uint64
	// exemplar is the solution nearest the consensus: of several, the heaviest and then the first.
	exemplar int32
	// farthest is the greatest distance of a member.
	farthest int
}

// summarize describes some solutions. In a symmetric space they are turned toward the given row, or else toward their own consensus.
func (p *population) summarize(solutions []int32, toward []uint64) *summary {
	s := &summary{solutions: solutions, ones: make([]float64, p.variables), consensus: make([]uint64, len(p.scratch))}
	s.Weight = p.weightOf(solutions)
	rounds := 1
	if p.symmetric && toward == nil {
		toward, rounds = slices.Clone(p.bits(solutions[0])), 3
	}
	for range rounds {
		clear(s.ones)
		p.addOnes(s.ones, solutions, toward)
		s.takeShares()
		toward = s.consensus
	}
	p.measure(s)
	return s
}

// digitOnSide has the digit for so many ninths, moved to the side of the majority where rounding has left it.
var digitOnSide = [2]string{"0123444444", "5555556789"}

// takeShares sets the consensus, the profile and the spread from the counts.
func (s *summary) takeShares() {
	profile, toNinths := make([]byte, len(s.ones)), 9/s.Weight
	var minorities float64
	for w := range s.consensus {
		var word uint64
		// The majority is as good as random, so nothing here branches on it.
		for j := 64 * w; j < min(64*w+64, len(s.ones)); j++ {
			ones, zeros := s.ones[j], s.Weight-s.ones[j]
			majority := math.Float64bits(zeros-ones) >> 63
			word |= majority << (j % 64)
			minorities += max([2]float64{ones, zeros}[majority], 0)
			profile[j] = digitOnSide[majority][int(math.RoundToEven(ones*toNinths))]
		}
		s.consensus[w] = word
	}
	s.Profile, s.Spread = string(profile), minorities/s.Weight
}

// measure sets the exemplar and the radius. The radius reaches every member, and leaves room for the members
// that a larger population would have: as far again past the ninth decile as a long tail or a binomial one needs.
func (p *population) measure(s *summary) {
	weightAt := map[int]float64{}
	nearest := math.MaxInt
	for _, solution := range s.solutions {
		distance, _ := p.fold(bitvec.Distance(s.consensus, p.bits(solution)))
		weight := p.solutions[solution].weight
		if distance < nearest || distance == nearest && weight > p.solutions[s.exemplar].weight {
			s.exemplar, nearest = solution, distance
		}
		weightAt[distance] += weight
		s.farthest = max(s.farthest, distance)
	}
	var median, decile, below float64
	for _, distance := range slices.Sorted(maps.Keys(weightAt)) {
		if below < 0.5*s.Weight {
			median = float64(distance)
		}
		if below < 0.9*s.Weight {
			decile = float64(distance)
		}
		below += weightAt[distance]
	}
	// The members of a small family have pulled its consensus their way, so a new row lies farther out.
	allowance := decile / math.Sqrt(float64(len(s.solutions)))
	tail := float64(4 * max(decile-median, math.Sqrt(decile)))
	s.Radius = min(max(s.farthest, int(decile+allowance+tail+p.resolution())), p.variables)
}

// turn takes the summary to the other side of a symmetric space.
func (s *summary) turn() {
	for j, ones := range s.ones {
		s.ones[j] = max(s.Weight-ones, 0)
	}
	s.takeShares()
}

// isFormless tells rows that agree on no variable, and hardly more than random ones overall. The first children of a
// search are such: each resembles its parents, and those resemble nobody.
func (s *summary) isFormless() bool {
	const mostDiversity = 0.93
	if strings.ContainsAny(s.Profile, "09") {
		return false
	}
	var shares, differing float64
	for _, ones := range s.ones {
		share := ones / s.Weight
		shares, differing = shares+share, differing+float64(share*(1-share))
	}
	return differing >= mostDiversity*shares*(1-shares/float64(len(s.ones)))
}
