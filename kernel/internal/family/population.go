package family

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A population has each distinct solution of a matrix once, with the weight of all its copies.
// So copies and weights are one and the same to all that follows.
type population struct {
	space
	matrix *store.Matrix
	// byArrival has the rows of the matrix, and solutionOf the solution of each row.
	byArrival, solutionOf []int32
	solutions             []solution
	total                 float64

	tally   *bitvec.Tally
	scratch []uint64
}

// A solution is known by its first row.
type solution struct {
	hash   uint64
	weight float64
	row    int32
}

func newPopulation(m *store.Matrix, symmetric bool) *population {
	p := &population{
		space: space{m.Variables, symmetric}, matrix: m, byArrival: m.ArrivalOrder(), solutionOf: make([]int32, m.Count),
		solutions: make([]solution, 0, m.Count), tally: bitvec.NewTally(m.Variables), scratch: make([]uint64, bitvec.Words(m.Variables)),
	}
	scale, other := p.weightScale(), make([]uint64, len(p.scratch))
	slots := make([]int32, 2<<bits.Len(uint(m.Count))) // a hash table of solutions, each plus 1
	for _, row := range p.byArrival {
		words := p.canonical(row, other)
		hash := bitvec.Hash(words)
		slot := int(hash % uint64(len(slots)))
		for ; slots[slot] != 0; slot = (slot + 1) & (len(slots) - 1) {
			if known := &p.solutions[slots[slot]-1]; known.hash == hash && slices.Equal(p.canonical(known.row, p.scratch), words) {
				break
			}
		}
		if slots[slot] == 0 {
			p.solutions = append(p.solutions, solution{hash: hash, row: row})
			slots[slot] = int32(len(p.solutions))
		}
		weight := max(scale(m.Weight(int(row))), minWeight)
		p.solutionOf[row] = slots[slot] - 1
		p.solutions[slots[slot]-1].weight += weight
		p.total += weight
	}
	return p
}

// minWeight keeps a weight that is vanishingly small beside the others from becoming 0.
const minWeight = 1e-100

// weightScale leaves counts of copies as they are. Weights that average below 1, as probabilities do, are scaled to
// average 1, and those that are too large to sum and square are scaled down.
func (p *population) weightScale() func(float64) float64 {
	const mostCopies = 1 << 60
	var heaviest, sum float64
	for _, row := range p.byArrival {
		heaviest = max(heaviest, p.matrix.Weight(int(row)))
	}
	for _, row := range p.byArrival {
		sum += p.matrix.Weight(int(row)) / heaviest
	}
	top := min(max(heaviest, float64(len(p.byArrival))/sum), mostCopies)
	if top == heaviest {
		return func(weight float64) float64 { return weight }
	}
	return func(weight float64) float64 { return weight / heaviest * top }
}

// canonical returns the bits of a row. In a symmetric space it takes the side that starts with 0, which may use scratch.
func (p *population) canonical(row int32, scratch []uint64) []uint64 {
	words := p.matrix.Bits(int(row))
	if !p.symmetric || words[0]&1 == 0 {
		return words
	}
	bitvec.Complement(scratch, words, p.variables)
	return scratch
}

// bits returns the bits of a solution. They hold until the next call.
func (p *population) bits(solution int32) []uint64 {
	return p.canonical(p.solutions[solution].row, p.scratch)
}

func (p *population) weightOf(solutions []int32) (sum float64) {
	for _, s := range solutions {
		sum += p.solutions[s].weight
	}
	return sum
}

// addOnes adds the weight of each solution to the variables that are 1 in it. In a symmetric space, each solution
// is first turned to the side nearer the given row.
func (p *population) addOnes(ones []float64, solutions []int32, toward []uint64) {
	var heavy []int32
	for _, s := range solutions {
		if p.solutions[s].weight == 1 {
			row := p.bits(s)
			p.tally.Add(row, p.turns(row, toward))
		} else {
			heavy = append(heavy, s)
		}
	}
	for j, count := range p.tally.Drain() {
		ones[j] += float64(count)
	}
	// Solutions of one weight can share a tally too, unless they are so few that adding them singly costs less.
	slices.SortStableFunc(heavy, func(a, b int32) int { return cmp.Compare(p.solutions[a].weight, p.solutions[b].weight) })
	var places []int32
	for len(heavy) > 0 {
		const leastShared = 8
		weight, alike := p.solutions[heavy[0]].weight, 1
		for alike < len(heavy) && p.solutions[heavy[alike]].weight == weight {
			alike++
		}
		for _, s := range heavy[:alike] {
			row := p.bits(s)
			turned := p.turns(row, toward)
			if alike >= leastShared {
				p.tally.Add(row, turned)
				continue
			}
			if turned {
				bitvec.Complement(p.scratch, row, p.variables)
				row = p.scratch
			}
			places = bitvec.AppendIndexes(places[:0], row)
			for _, j := range places {
				ones[j] += weight
			}
		}
		if heavy = heavy[alike:]; alike >= leastShared {
			for j, count := range p.tally.Drain() {
				ones[j] += float64(float64(count) * weight)
			}
		}
	}
}

// turns reports whether a row counts by its complement, as seen from another.
func (s space) turns(row, toward []uint64) bool {
	return s.symmetric && 2*bitvec.Distance(row, toward) > s.variables
}
