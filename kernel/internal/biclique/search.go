package biclique

import "context"

// stintWork is the most that a walker does before the two compare notes and the context is checked.
const stintWork = 2_000_000

// search runs a walker on each side of the core. Which of them does better depends on the shape of the block.
func (s *Solver) search(ctx context.Context, work int64) {
	for limit := s.walked + work; s.walked < limit && !s.Proved() && ctx.Err() == nil; {
		need := s.need()
		for side := range need {
			need[side] -= s.core.outside[side]
		}
		if need[Rows] <= 0 || need[Columns] <= 0 {
			// The reductions alone have left a better block, which the first step of a tree picks up.
			s.accept(s.growTree(ctx, &tree{need: s.need(), open: []node{wholeNode(s.core)}}, 1))
			continue
		}
		home, stint := s.home(), min(stintWork, (limit-s.walked+1)/2)
		var found [2]Set
		var spent [2]int64
		s.workers.Each(2, stint, func(side int) {
			if s.walkers[side] == nil {
				s.walkers[side] = newWalker(s.core.Graph, side, uint64(s.rows))
			}
			w := s.walkers[side]
			before := w.work
			found[side] = w.walk(need, home[side], stint)
			spent[side] = w.work - before
		})
		for side, columns := range found {
			s.walked += spent[side]
			s.spent += spent[side]
			if columns != nil {
				s.accept(s.core.lift(columns))
			}
		}
	}
}

// home returns the part of the best block that lies in the core.
func (s *Solver) home() Block {
	var home Block
	for side, vertices := range s.core.inOuter {
		home[side] = NewSet(len(vertices))
		for i, v := range vertices {
			if s.best[side].Has(int(v.id)) {
				home[side].Add(i)
			}
		}
	}
	return home
}
