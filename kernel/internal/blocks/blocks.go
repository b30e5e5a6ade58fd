// Package blocks finds the groups of variables that move together.
//
// It runs the Master Algorithm on the transposed matrix: a set holds variables, and what it keeps consistent are rows.
// Each variable is first turned to the side nearer the seed, so that one that moves against the seed counts as well
// as one that moves with it. A row agrees with a set when all its turned variables are equal there.
//
// Take these rows, and the seed a:
//
//	a b c d
//	1 0 1 1
//	1 0 1 0
//	0 1 0 1
//	0 1 0 0
//
// The opposite of b, and c, equal a in all four rows, so they join for free. d would break half of the rows. That
// steep fall marks the edge of the block {a, b, c}, in which b is opposite.
package blocks

import (
	"cmp"
	"context"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A Block is a group of variables that move together.
type Block struct {
	// Variables are in rising order.
	Variables []int
	// Opposite are those of the variables that are 1 where the first is 0.
	Opposite []int
	// Agreeing counts the rows in which the whole block moves together.
	Agreeing int
}

// A Matrix is the rows in which to look for blocks.
type Matrix struct {
	Columns   bitvec.Columns
	Variables int
	// Order lists every row once. The blocks depend on the rows in this order, and not on their places in Columns.
	Order []int32
	// Symmetric takes a row and its complement as one solution: each row is turned to the side nearer the first.
	Symmetric bool
}

// limits bound the cost of finding blocks and the size of its answer.
type limits struct {
	rows   int // that the constructions see
	words  int // that they compare, after which no further one starts
	blocks int
}

// Comparing that many words takes a few tenths of a second.
var defaultLimits = limits{rows: 512, words: 1 << 28, blocks: 1000}

// Find returns the blocks, the most distinct first. It is never nil, and is incomplete if the context has ended.
//
// Blocks may overlap, but at least a third of each one's variables are in no earlier block. So together they are
// at most three times as long as a row.
func Find(ctx context.Context, m Matrix) []Block { return find(ctx, m, defaultLimits) }

func find(ctx context.Context, m Matrix, most limits) []Block {
	sets := newSample(m, most.rows).cover(ctx, most.words)
	slices.SortStableFunc(sets, func(a, b set) int { return cmp.Compare(b.gap, a.gap) })

	blocks, listed := []Block{}, make([]bool, m.Variables)
	for _, s := range sets {
		fresh := 0
		for _, member := range s.members {
			if !listed[member.variable] {
				fresh++
			}
		}
		if 3*fresh < len(s.members) || len(blocks) == most.blocks {
			continue
		}
		for _, member := range s.members {
			listed[member.variable] = true
		}
		blocks = append(blocks, m.describe(s.members))
	}
	return blocks
}

// cover builds a set from each variable that no set holds yet, the most evenly split variables first.
func (s *sample) cover(ctx context.Context, words int) (sets []set) {
	seeds := slices.Clone(s.columns)
	slices.SortStableFunc(seeds, func(a, b column) int { return cmp.Compare(b.rarer, a.rarer) })

	b, covered := builder{sample: s}, map[int]bool{}
	for _, seed := range seeds {
		if b.passes*len(s.columns)*len(s.everyRow) >= words || ctx.Err() != nil {
			break
		}
		if covered[seed.variable] {
			continue
		}
		if built := b.build(seed); len(built.members) > 0 {
			sets = append(sets, built)
			for _, member := range built.members {
				covered[member.variable] = true
			}
		}
	}
	return sets
}

// describe turns the members of a set into a block, and counts its agreeing rows among all rows.
func (m Matrix) describe(members []member) Block {
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.variable, b.variable) })
	first, agreeing := members[0], everyRow(len(m.Order))
	leader := m.Columns.Column(first.variable)

	var block Block
	for _, each := range members {
		block.Variables = append(block.Variables, each.variable)
		turn := each.turn ^ first.turn
		if turn != 0 {
			block.Opposite = append(block.Opposite, each.variable)
		}
		strike(agreeing, leader, m.Columns.Column(each.variable), turn)
	}
	block.Agreeing = bitvec.Count(agreeing)
	return block
}
