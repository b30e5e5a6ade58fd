package greedy

import (
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A Set is a finished set. Its fields are those of kernel.Cluster.
type Set struct {
	Members, Near, Flipped []int32
	Pattern                string
	Consistent             int
	Curve                  []Point
}

// A Point is the count of consistent variables that a construction has at some size.
type Point struct{ Size, Consistent int }

// Describe returns the finished set, which shares no memory with the builder.
func (b *Builder) Describe(o *Rule) Set {
	consistent := b.broken
	for w := range consistent {
		consistent[w] = b.Fixed[w] | b.Alive[w]
	}
	c := Set{
		Members:    slices.Clone(b.Members),
		Pattern:    bitvec.Pattern(b.Bits(b.Seed), consistent, b.Variables),
		Consistent: bitvec.Count(consistent),
		Curve:      b.runOutCurve,
	}
	if o.Tolerance > 0 {
		c.Near = b.nearRows(ShareOf(o.Tolerance, c.Consistent))
	}
	if o.Symmetric {
		c.Flipped = slices.DeleteFunc(slices.Concat(c.Members, c.Near), func(row int32) bool { return bitvec.Bit(b.Turned, int(row)) == 0 })
	}
	return c
}

// nearRows returns the other rows that break at most that many variables of the set, by arrival.
func (b *Builder) nearRows(mostBroken int) []int32 {
	b.count(&b.all.losses, b.Alive)
	b.all.losses.AtMost(mostBroken, b.EveryRow, b.tied)
	for _, row := range b.Members {
		bitvec.ClearBit(b.tied, int(row))
	}
	b.columns = bitvec.AppendIndexes(b.columns[:0], b.tied)
	if len(b.columns) == 0 {
		return nil
	}
	b.SortByArrival(b.columns)
	return slices.Clone(b.columns)
}
