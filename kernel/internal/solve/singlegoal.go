package solve

import (
	"context"
	"iter"
	"slices"

	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/greedy"
)

// A singleGoal is one of the problems G¹ and G² on a graph. The solver knows only G¹, so G² is put to it with rows and columns exchanged.
type singleGoal struct {
	*biclique.Solver
	graph *conflictGraph
	size  int // the bound of G²; 0 in G¹

	// constructed is the best set that was offered. It stands, in the order picked, until the solver beats it.
	constructed      []int32
	constructedValue int
}

// newSingleGoal poses G² if size is not 0, and otherwise G¹ with the bound consistent. The set start meets the bound.
func newSingleGoal(g *conflictGraph, size, consistent int, start []int32, methods biclique.Methods, workers *biclique.Workers) *singleGoal {
	c := &singleGoal{graph: g, size: size}
	if size == 0 {
		c.Solver = biclique.NewSolver(g.Graph, consistent, c.block(start), methods, workers)
	} else {
		c.Solver = biclique.NewSolver(g.Transposed(), size, c.block(start), methods, workers)
	}
	c.constructed, c.constructedValue = slices.Clone(start), c.value()
	return c
}

// block returns the block of a set as the solver sees it.
func (c *singleGoal) block(members []int32) biclique.Block {
	block := c.graph.Close(biclique.Rows, biclique.SetOf(len(c.graph.rows), c.graph.vertices(members)...))
	if c.size != 0 {
		slices.Reverse(block[:])
	}
	return block
}

// value returns the size of the best set in G¹, and its consistent variables in G².
func (c *singleGoal) value() int { return c.Best()[biclique.Rows].Len() }

// offerSet offers a constructed set that meets the bound.
func (c *singleGoal) offerSet(set construction) {
	value := len(set.members)
	if c.size != 0 {
		value = set.consistent
	}
	if value > c.value() {
		c.constructed, c.constructedValue = set.members, value
		c.Offer(c.block(set.members))
	}
}

// members returns the best set, with the seed first unless that is none.
func (c *singleGoal) members(seed int) []int32 {
	switch {
	case c.value() == c.constructedValue:
		return c.constructed
	case c.size == 0:
		return c.graph.members(c.Best()[biclique.Rows], seed)
	}
	return c.graph.members(c.Best()[biclique.Columns], seed)[:c.size]
}

func (e Effort) methods() biclique.Methods {
	return biclique.Methods{Search: e >= Search, Prove: e == Exact}
}

// turns yields amounts of work until the context ends. They start small, so that an easy problem is not kept waiting
// by a method that it does not need, and grow to some hundredths of a second.
func turns(ctx context.Context, g *biclique.Graph) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		work, most := max(20_000, g.Pass()), max(32_000_000, 8*g.Pass())
		for ctx.Err() == nil && yield(work) {
			work = min(work+work/4, most)
		}
	}
}

// A construction is a finished set of the paper's Algorithm 1 or 2.
type construction struct {
	members    []int32
	consistent int
}

func constructionOf(b *greedy.Builder) construction {
	return construction{slices.Clone(b.Members), b.Consistent()}
}

// constructAll returns the sets that grow from some seeds, in their order. Each takes about that much work.
func constructAll(ctx context.Context, plan *greedy.Plan, workers *biclique.Workers, seeds []int32, work int64) []construction {
	sets := make([]construction, len(seeds))
	workers.Each(len(seeds), work, func(i int) {
		if ctx.Err() != nil {
			return
		}
		b := greedy.NewBuilder()
		defer b.Release()
		if _, found := plan.Construct(b, int(seeds[i])); found {
			sets[i] = constructionOf(b)
		}
	})
	return slices.DeleteFunc(sets, func(set construction) bool { return set.members == nil })
}
