package biclique

import "context"

// turnWork is the most that the two tabu searches do before they learn of each other's finds, and the context is checked.
const turnWork = 2_000_000

// search runs a tabu search on each side of the core. Which of them does better depends on the shape of the block.
func (s *Solver) search(ctx context.Context, work int64) {
	for limit := s.searched + work; s.searched < limit && !s.Proved() && ctx.Err() == nil; {
		need := s.need()
		for side := range need {
			need[side] -= s.core.outside[side]
		}
		if need[Rows] <= 0 || need[Columns] <= 0 {
			// The reductions alone have left a better block, which the first step of a tree picks up.
			s.accept(s.growTree(ctx, &tree{need: s.need(), open: []node{wholeNode(s.core)}}, 1))
			continue
		}
		incumbent, turn := s.incumbent(), min(turnWork, (limit-s.searched+1)/2)
		var found [2]Set
		var spent [2]int64
		s.workers.Each(2, turn, func(side int) {
			if s.searches[side] == nil {
				s.searches[side] = newTabuSearch(s.core.Graph, side, uint64(s.rows))
			}
			t := s.searches[side]
			before := t.work
			found[side] = t.advance(need, incumbent[side], turn)
			spent[side] = t.work - before
		})
		for side, columns := range found {
			s.searched += spent[side]
			s.spent += spent[side]
			if columns != nil {
				s.accept(s.core.lift(columns))
			}
		}
	}
}

// incumbent returns the part of the best block that lies in the core.
func (s *Solver) incumbent() Block {
	var incumbent Block
	for side, vertices := range s.core.inOuter {
		incumbent[side] = NewSet(len(vertices))
		for i, v := range vertices {
			if s.best[side].Has(int(v.id)) {
				incumbent[side].Add(i)
			}
		}
	}
	return incumbent
}
