package family

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quasi/quasi/internal/bitvec"
)

func TestLnIsTheLogarithm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		x := math.Exp(60 * (random.Float64() - 0.5))
		if got := float64(ln(x)) / float64(nat); math.Abs(got-math.Log(x)) > 1e-6 {
			t.Fatalf("ln(%v) is %v, want %v", x, got, math.Log(x))
		}
	}
}

// plainHeights builds an average-linkage tree by trying all pairs of groups at each join.
func plainHeights(s *sample) (heights []float64) {
	var groups [][]int
	for row := range s.size {
		groups = append(groups, []int{row})
	}
	for len(groups) > 1 {
		first, second, least := 0, 0, math.Inf(1)
		for b := range groups {
			for a := range b {
				var sum float64
				for _, i := range groups[a] {
					for _, k := range groups[b] {
						sum += float64(s.from(i)[k])
					}
				}
				if mean := sum / float64(len(groups[a])*len(groups[b])); mean < least {
					first, second, least = a, b, mean
				}
			}
		}
		groups[first] = append(groups[first], groups[second]...)
		groups, heights = slices.Delete(groups, second, second+1), append(heights, least)
	}
	return heights
}

func TestTheTreeEqualsThePlainOne(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		s := &sample{size: 2 + random.IntN(45)}
		s.distances = make([]float32, s.size*s.size)
		for i := range s.size {
			for k := range i {
				s.distances[i*s.size+k] = 100 * random.Float32() // without ties there is only one tree
			}
		}
		mirror(s.distances, s.size)
		want := plainHeights(s)
		for i, join := range s.link(make([]float32, len(s.distances))) {
			if math.Abs(float64(join.height)-want[i]) > 1e-3 {
				t.Fatalf("join %d of %d rows is at %v, want %v", i, s.size, join.height, want[i])
			}
		}
	}
}

// plainAssign weighs a row against every family in full, with none of Assign's short cuts.
func plainAssign(c *Classifier, row []uint64) int {
	family, least := outlier, c.forOutlier+c.random.cost(bitvec.Count(row), c.variables)
	for i, m := range c.models {
		distance, complement := c.fold(bitvec.Distance(row, m.consensus))
		cost := m.base
		for j := range c.variables {
			if bitvec.Bit(row, j) != bitvec.Bit(m.consensus, j) != complement {
				cost += m.penalties[m.class[j]]
			}
		}
		if distance <= c.radii[i] && cost < least {
			family, least = i, cost
		}
	}
	return family
}

func TestAssignEqualsThePlainRule(t *testing.T) {
	random, assigned := rand.New(rand.NewPCG(3, 3)), 0
	for range 200 {
		variables := 1 + random.IntN(200)
		outlines := make([]Outline, 1+random.IntN(6))
		for i := range outlines {
			profile := make([]byte, variables)
			for j := range profile {
				profile[j] = "00000999991234578"[random.IntN(17)]
			}
			outlines[i] = Outline{string(profile), random.Float64() * float64(variables) / 4, random.IntN(variables + 1), 1 + 50*random.Float64()}
		}
		c := NewClassifier(outlines, float64(random.IntN(30)), variables, random.IntN(2) == 0)
		for range 30 {
			row, noise := slices.Clone(c.models[random.IntN(len(outlines))].consensus), random.Float64()
			for j := range variables {
				if random.Float64() < noise*noise {
					row[j/64] ^= 1 << (j % 64)
				}
			}
			got, _ := c.Assign(row)
			if want := plainAssign(c, row); got != want {
				t.Fatalf("%x goes to %d, want %d, among %+v", row, got, want, outlines)
			}
			assigned += min(got+1, 1)
		}
	}
	if assigned < 1000 {
		t.Errorf("only %d rows were no outliers, so the test shows little", assigned)
	}
}
