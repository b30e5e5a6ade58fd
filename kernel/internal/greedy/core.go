package greedy

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// ConstructCore grows the exact core of a family from one of its rows. The family's pattern is given as a mask of variables.
//
// The core is the whole family if all its rows agree on a tenth of the pattern's breakable variables. Otherwise it
// stops at half of those, as Algorithm 1 does. The bound that it came to is returned, as by Construct.
func (p *Plan) ConstructCore(b *Builder, seed int, family []int32, pattern []uint64) (leastAlive int) {
	b.Begin(p.Matrix, seed, &p.Rule)
	b.far = bitvec.Zeroed(b.far, len(p.EveryRow))
	for _, row := range family {
		bitvec.SetBit(b.far, int(row))
		b.BreakBy(int(row), b.Alive, b.broken)
	}
	exact, wanted := bitvec.Count(b.Alive), 0
	for w, word := range pattern {
		wanted += bits.OnesCount64(word & b.Breakable[w])
	}
	leastAlive = exact
	if 10*exact < wanted {
		leastAlive = wanted / 2
	}
	leastAlive = max(leastAlive, 1-bitvec.Count(b.Fixed)) // a pattern of nothing says nothing

	b.allowed = b.far
	b.backToSeed()
	if len(family) > p.Count/coreListOneIn {
		b.countAll()
		b.growAmong(&b.all, leastAlive, len(family))
	} else {
		byRank := slices.Clone(family)
		b.SortByRank(byRank)
		b.list(byRank)
		b.growAmong(&b.near.pool, leastAlive, len(family))
	}
	b.finish(math.MaxInt)
	return leastAlive
}

// A family that has at most one row in so many is copied into a small matrix. A larger one is not worth the memory.
const coreListOneIn = 8
