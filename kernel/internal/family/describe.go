package family

import (
	"cmp"
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// describe turns the families of a finished search from solutions back into rows.
func (s *search) describe(agreement float64) (families []Family, diversity float64) {
	// Of two families of one weight, the one whose first row came earlier goes first.
	slices.SortFunc(s.families, func(a, b *summary) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.solutions[0], b.solutions[0]))
	})
	ones := s.countOnes()
	families = make([]Family, len(s.families))
	familyOf := slices.Repeat([]int32{outlier}, len(s.solutions))
	for i, f := range s.families {
		families[i] = s.newFamily(f, agreement)
		families[i].Marks = marksOf(f, ones, s.total)
		for _, solution := range f.solutions {
			familyOf[solution] = int32(i)
		}
	}
	for _, row := range s.byArrival {
		i := familyOf[s.solutionOf[row]]
		if i == outlier {
			continue
		}
		f := &families[i]
		f.Members, f.Weight = append(f.Members, row), min(f.Weight+s.matrix.Weight(int(row)), math.MaxFloat64)
		if s.turns(s.matrix.Bits(int(row)), s.families[i].consensus) {
			f.Flipped = append(f.Flipped, row)
		}
	}

	if s.total > 1 {
		for _, count := range ones {
			diversity += float64(2 * count * max(s.total-count, 0))
		}
		diversity /= s.total * (s.total - 1)
	}
	return families, diversity
}

// countOnes returns the weight of the ones in each variable. In a symmetric space it first gives everything one side:
// the largest family takes that of its first row, and all else the side that is nearer to that family.
func (s *search) countOnes() []float64 {
	ones, toward := make([]float64, s.variables), s.matrix.Bits(int(s.byArrival[0]))
	for i, f := range s.families {
		if i == 0 {
			toward = s.matrix.Bits(int(s.solutions[f.solutions[0]].row))
		}
		if s.turns(f.consensus, toward) {
			f.turn()
		}
		toward = s.families[0].consensus
		for j, count := range f.ones {
			ones[j] += count
		}
	}
	s.addOnes(ones, s.outliers, toward)
	return ones
}

func (s *search) newFamily(f *summary, agreement float64) Family {
	const rounding = 1e-12 // of the decimal that the user wrote
	mask, needed := make([]uint64, len(f.consensus)), agreement*f.Weight*(1-rounding)
	for j, ones := range f.ones {
		if ones >= needed || f.Weight-ones >= needed {
			bitvec.SetBit(mask, j)
		}
	}
	family := Family{
		Outline: f.Outline, Members: make([]int32, 0, len(f.solutions)), Exemplar: int(s.solutions[f.exemplar].row),
		Consensus: bitvec.Pattern(f.consensus, bitvec.Filled(s.scratch, s.variables), s.variables),
		Pattern:   bitvec.Pattern(f.consensus, mask, s.variables), PatternMask: mask,
	}
	family.Weight = 0 // to be summed from the rows' own weights, which the population may have scaled
	return family
}

// marksOf returns the assignments whose share inside a family most exceeds that outside it. Ties go to the earlier variable.
func marksOf(f *summary, allOnes []float64, total float64) (marks []Mark) {
	const most, leastLead, rounding = 10, 0.1, 1e-9
	others := total - f.Weight
	if others <= rounding*total {
		return nil
	}
	lead := func(m Mark) float64 { return m.Inside - m.Outside }
	bar := leastLead
	for j, ones := range f.ones {
		inside, outside := ones/f.Weight, (allOnes[j]-ones)/others
		if math.Abs(inside-outside) <= bar {
			continue
		}
		mark := Mark{j, 1, inside, outside}
		if inside < outside {
			mark = Mark{j, 0, (f.Weight - ones) / f.Weight, (others - (allOnes[j] - ones)) / others}
		}
		mark.Inside, mark.Outside = min(max(mark.Inside, 0), 1), min(max(mark.Outside, 0), 1)
		place := len(marks)
		for place > 0 && lead(marks[place-1])+rounding < lead(mark) {
			place--
		}
		if marks = slices.Insert(marks, place, mark); len(marks) >= most {
			marks = marks[:most]
			bar = lead(marks[most-1]) + rounding
		}
	}
	return marks
}
