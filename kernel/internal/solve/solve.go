package solve

import (
	"cmp"
	"context"
	"runtime"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/greedy"
)

// Settings say how Solve and Pareto work. Their fields are those of kernel.SolverOptions.
type Settings struct {
	Effort   Effort
	Workers  int
	Progress func(Progress)
}

// Progress is the state of a solver at work, as in kernel.Progress.
type Progress struct {
	Value, Bound   int
	Points, Proved int
}

// An Answer is a set with a value of the goal that no set exceeds.
type Answer struct {
	greedy.Set
	Bound   int
	Optimal bool
}

// Solve returns the best set that the effort finds before the context ends.
func (p *Problem) Solve(ctx context.Context, s Settings) Answer {
	b, rows, workers := p.builder, p.ByRank, s.workers()
	switch {
	case p.Seed == None:
	case p.Size != 0:
		rows = b.Candidates(bitvec.Count(b.Alive))
	default:
		rows = b.Candidates(max(0, p.Consistent-bitvec.Count(b.Fixed)))
	}
	methods := s.Effort.methods()
	methods.Tighten = true
	c := newSingleGoal(p.graph(rows), p.Size, p.Consistent, b.Members, methods, workers)
	if p.Size != 0 {
		c.Limit(b.SeedWidth())
	}
	p.alternate(ctx, c.graph, c, c.offerSet, workers, s, func() Progress { return Progress{Value: c.value(), Bound: c.Bound()} })

	answer := Answer{Set: p.describe(c.members(p.Seed)), Bound: c.Bound()}
	answer.Optimal = len(answer.Members) == answer.Bound
	if p.Size != 0 {
		answer.Optimal = answer.Consistent == answer.Bound
	}
	return answer
}

// Pareto returns the front as far as it is known when the context ends, by rising size.
// The problem's size must be that of all rows, so that each construction passes a set of every size.
func (p *Problem) Pareto(ctx context.Context, s Settings) (points []Answer) {
	graph, workers := p.graph(p.ByRank), s.workers()
	first := graph.vertices(p.builder.Members)
	front := biclique.NewFront(graph.Graph, first[0], s.Effort.methods(), workers)
	front.OfferOrder(first)
	offer := func(set construction) { front.OfferOrder(graph.vertices(set.members)) }
	p.alternate(ctx, graph, front, offer, workers, s, func() (progress Progress) {
		for _, point := range front.Points() {
			if progress.Points++; point.Proved {
				progress.Proved++
			}
		}
		return progress
	})
	for _, point := range front.Points() {
		points = append(points, Answer{p.describe(graph.members(point.Block[biclique.Rows], p.Seed)), point.Bound, point.Proved})
	}
	return points
}

func (s Settings) workers() *biclique.Workers {
	processors := runtime.GOMAXPROCS(0)
	return biclique.NewWorkers(min(cmp.Or(s.Workers, processors), processors))
}

// An optimizer is a singleGoal or a front.
type optimizer interface {
	Advance(ctx context.Context, work int64) int64
	Proved() bool
	Done() bool
}

// alternate takes turns between constructing sets from the other seeds, which go to offer, and the optimizer's own methods.
func (p *Problem) alternate(ctx context.Context, g *conflictGraph, o optimizer, offer func(construction),
	workers *biclique.Workers, s Settings, progress func() Progress) {
	seeds, workPerSeed := p.otherSeeds, 2000+g.Pass()/4
	for work := range turns(ctx, g.Graph) {
		share := work
		if s.Effort != Greedy && !o.Done() {
			share /= 4
		}
		count := int(min(1+share/workPerSeed, int64(len(seeds))))
		for _, set := range constructAll(ctx, p.Plan, workers, seeds[:count], workPerSeed) {
			offer(set)
		}
		if seeds = seeds[count:]; ctx.Err() == nil && !o.Done() && (s.Effort != Greedy || len(seeds) == 0) {
			o.Advance(ctx, work)
		}
		if s.Progress != nil {
			s.Progress(progress())
		}
		if o.Proved() || o.Done() && len(seeds) == 0 {
			return
		}
	}
}
