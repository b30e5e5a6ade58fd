package blocks

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// The fall of a pick is the share of the agreeing rows that it breaks. It is a whole number of parts, so that every
// processor finds the same blocks.
const (
	allRows = 1 << 16
	// unrelatedFall is about the fall of a variable that has nothing to do with the set.
	unrelatedFall = allRows / 2
	// steepestFall is the most that a pick may break. Chance alone rarely brings a variable that near.
	steepestFall = allRows / 4
)

// A set is the outcome of one construction. It has no members if the seed moves alone.
type set struct {
	members []member
	// gap says how distinct the set is: the fall of the next pick, less the greatest fall among its own.
	gap int
}

type member struct {
	variable int
	turn     uint64 // all ones if the variable counts by its opposite, else 0
}

// A candidate is a variable that has not joined the set.
type candidate struct {
	member
	bits []uint64
}

// A builder runs constructions one after another, in the same memory.
type builder struct {
	*sample
	passes int // over the candidates, in all constructions so far

	candidates []candidate
	members    []member
	agreeing   []uint64
}

// build grows a set from a seed, each time by the variable that breaks the fewest agreeing rows, the first on a tie.
// It stops before a pick that falls too steeply, or that loses one of the seed's two values.
// Of the sets on the way, it returns the one with the widest gap, the largest on a tie.
func (b *builder) build(seed column) set {
	b.start(seed)
	size, widest, steepest := 0, math.MinInt, 0
	for {
		pick, fall := b.nextPick(seed)
		if len(b.members) > 1 && fall-steepest >= widest {
			size, widest = len(b.members), fall-steepest
		}
		if fall > steepestFall {
			break
		}
		if strike(b.agreeing, seed.bits, pick.bits, pick.turn); !b.keepsBothValues(seed) {
			break
		}
		steepest = max(steepest, fall) // the pick now breaks no row, so it joins in the next pass
	}
	return set{members: slices.Clone(b.members[:size]), gap: widest}
}

func (b *builder) start(seed column) {
	b.members, b.candidates = b.members[:0], b.candidates[:0]
	b.agreeing = append(b.agreeing[:0], b.everyRow...)
	for _, c := range b.columns {
		next := candidate{member: member{variable: c.variable}, bits: c.bits}
		if 2*broken(b.everyRow, seed.bits, c.bits, 0) > b.rows {
			next.turn = ^uint64(0)
		}
		b.candidates = append(b.candidates, next)
	}
}

// nextPick lets all candidates join that break no row, and returns the best of the others with its fall.
func (b *builder) nextPick(seed column) (pick candidate, fall int) {
	b.passes++
	others, fewest := b.candidates[:0], math.MaxInt
	for _, c := range b.candidates {
		rows := broken(b.agreeing, seed.bits, c.bits, c.turn)
		if rows == 0 {
			b.members = append(b.members, c.member)
			continue
		}
		if rows < fewest {
			pick, fewest = c, rows
		}
		others = append(others, c)
	}
	if b.candidates = others; len(others) == 0 {
		return pick, unrelatedFall
	}
	return pick, fewest * allRows / bitvec.Count(b.agreeing)
}

// keepsBothValues reports whether half of the rows in which the seed is 1 still agree, and half of the others.
// Without this rule, variables that hardly ever change would seem to move together.
func (b *builder) keepsBothValues(seed column) bool {
	ones, keptOnes := bitvec.Count(seed.bits), 0
	for w, rows := range b.agreeing {
		keptOnes += bits.OnesCount64(rows & seed.bits[w])
	}
	keptZeros := bitvec.Count(b.agreeing) - keptOnes
	return min(keptOnes, keptZeros) >= leastRows && 2*keptOnes >= ones && 2*keptZeros >= b.rows-ones
}

// broken counts those among some rows in which a turned column differs from the seed.
func broken(rows, seed, column []uint64, turn uint64) (count int) {
	seed, column = seed[:len(rows)], column[:len(rows)]
	for w, among := range rows {
		count += bits.OnesCount64((seed[w] ^ column[w] ^ turn) & among)
	}
	return count
}

// strike takes the rows that broken counts out of the mask.
func strike(rows, seed, column []uint64, turn uint64) {
	for w := range rows {
		rows[w] &^= seed[w] ^ column[w] ^ turn
	}
}
