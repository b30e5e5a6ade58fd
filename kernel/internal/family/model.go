package family

import (
	"math"
	"math/bits"

	"github.com/quasi/quasi/internal/bitvec"
)

// A model gives the length of a row's description, as a group would write it: variable by variable,
// with a penalty wherever the row differs from the group's consensus.
type model struct {
	consensus []uint64
	// base is the length of the consensus itself.
	base nats
	// The penalty of variable j is penalties[class[j]]. None is negative.
	class     []uint16
	penalties []nats
}

// cost returns the length of a row, or of its complement. It may stop with any value that is at least the limit.
func (m *model) cost(row []uint64, complement bool, limit nats) nats {
	var side uint64
	if complement {
		side = math.MaxUint64
	}
	total, last := m.base, len(row)-1
	for w := 0; w <= last && total < limit; w++ {
		differing := row[w] ^ side ^ m.consensus[w]
		if w == last {
			differing &= bitvec.LastWordMask(len(m.class))
		}
		for class := m.class[64*w:]; differing != 0; differing &= differing - 1 {
			total += m.penalties[class[bits.TrailingZeros64(differing)]]
		}
	}
	return total
}

// A chance model describes rows that have no structure: each bit is 1 with one and the same chance.
type chance struct{ one, zero nats }

func chanceOf(density float64) chance { return chance{one: -ln(density), zero: -ln(1 - density)} }

func (c chance) cost(ones, values int) nats { return nats(ones)*c.one + nats(values-ones)*c.zero }

// space has the width of the rows, and says how far apart two of them are.
type space struct {
	variables int
	symmetric bool
}

// fold takes the number of differing variables, and returns the distance and whether that is to the complement.
func (s space) fold(differing int) (distance int, complement bool) {
	if s.symmetric && 2*differing > s.variables {
		return s.variables - differing, true
	}
	return differing, false
}

// resolution is the distance within which two solutions count as variants of one, however often each occurs.
func (s space) resolution() float64 { return 1 + float64(math.Sqrt(float64(s.variables))/4) }

// sideCost is what it takes to say whether a member counts by its complement.
func (s space) sideCost() nats {
	if s.symmetric {
		return ln2
	}
	return 0
}
