package family

import (
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A group is some rows of a sample, with their counts. Its class for a variable is the number of rows in the minority.
type group struct {
	rows      []int32
	consensus []uint64
	minority  []uint16
	// variablesWith counts the variables by the size of their minority.
	variablesWith []int32
	// prior is the one under which the group's columns are shortest, and length is that length.
	prior  *prior
	length nats
}

func (s *sample) newGroup(rows []int32) *group {
	g := &group{rows: rows, consensus: slices.Clone(s.rows.Row(int(rows[0]))), minority: make([]uint16, s.variables)}
	g.count(s)
	if s.symmetric { // the sides were those nearer one noisy row, and the consensus knows better
		g.count(s)
		g.count(s)
	}
	g.length = math.MaxInt64
	for i := range priors() {
		var length nats
		for minority, variables := range g.variablesWith {
			length += nats(variables) * priors()[i].column(minority, len(rows))
		}
		if length < g.length {
			g.prior, g.length = &priors()[i], length
		}
	}
	return g
}

func (g *group) count(s *sample) {
	for _, i := range g.rows {
		row := s.rows.Row(int(i))
		s.tally.Add(row, s.turns(row, g.consensus))
	}
	size := int32(len(g.rows))
	g.variablesWith = make([]int32, size/2+1)
	clear(g.consensus)
	for j, ones := range s.tally.Drain() {
		minority := min(ones, size-ones)
		g.minority[j] = uint16(minority)
		g.variablesWith[minority]++
		g.consensus[j/64] |= uint64(uint32(size-2*ones)>>31) << (j % 64)
	}
}

// ones returns the number of rows in which a variable is 1.
func (g *group) ones(variable int) int {
	minority := int(g.minority[variable])
	return minority + int(bitvec.Bit(g.consensus, variable))*(len(g.rows)-2*minority)
}

// model returns how the group describes another row. With own set to 1, that is one of its rows, which has no say in it.
func (g *group) model(own int, start nats) model {
	size := len(g.rows) - own
	m := model{consensus: g.consensus, base: start, class: g.minority, penalties: make([]nats, len(g.variablesWith))}
	for minority, variables := range g.variablesWith {
		agreeing := g.prior.next(size-minority, size)
		m.base += nats(variables) * agreeing
		m.penalties[minority] = g.prior.next(max(0, minority-own), size) - agreeing
	}
	return m
}
