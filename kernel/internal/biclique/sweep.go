package biclique

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

// A sweep proves a whole front in one depth-first search over the shorter side of the graph.
// Unlike a tree it never visits the vertices across one by one, which pays when they are far more numerous.
type sweep struct {
	*Front
	side int
	// record has, for each count of vertices on the side, the most across that a known block with as many has.
	record []int32
	stages []stage // by depth
	budget int64
}

// A stage stands for the blocks that have some chosen vertices, and any of the candidates.
type stage struct {
	chosen int
	spared []placedWord
	// A candidate's degree counts the spared vertices that it would keep. They are sorted by it, falling.
	candidates []vertex
}

// A placedWord is one word of a Set, with its place there. A sparse set is kept as a list of its words that are not 0.
type placedWord struct {
	word  uint64
	place int
}

const (
	sweepAspect = 16 // how many times longer than the other a side must be
	sweepBudget = 300_000_000
)

// sweep tries to prove the front, and returns its work. If it gives up, the front keeps what it found.
func (f *Front) sweep(ctx context.Context) int64 {
	side := Columns
	if f.graph.size[Rows] < f.graph.size[Columns] {
		side = Rows
	}
	size, across := f.graph.size[side], f.graph.size[1-side]
	if across < sweepAspect*size {
		return 0
	}
	s := sweep{Front: f, side: side, record: make([]int32, size+1), stages: make([]stage, size+1), budget: sweepBudget}
	for _, p := range f.points {
		s.note(p.Count[side], int32(p.Count[1-side]))
	}
	root := &s.stages[0]
	for place, word := range fullSet(across) {
		root.spared = append(root.spared, placedWord{word, place})
	}
	all := make([]vertex, size)
	for v := range all {
		all[v].id = int32(v)
	}
	s.listCandidates(root, all, int32(across), 0)
	if s.explore(ctx, 0) {
		for i := range len(f.points) - 1 {
			gap, _ := f.gapAfter(i)
			f.limit(gap, f.points[i].Count[Rows])
		}
	}
	return sweepBudget - s.budget
}

// explore takes the candidate that keeps least, and then goes on without it. It reports whether it got to the end.
func (s *sweep) explore(ctx context.Context, depth int) bool {
	for parent := &s.stages[depth]; ; {
		floor := s.dropUseless(parent)
		if len(parent.candidates) == 0 {
			return true
		}
		if s.budget < 0 || ctx.Err() != nil {
			return false
		}
		last := len(parent.candidates) - 1
		taken, child := parent.candidates[last], &s.stages[depth+1]
		parent.candidates = parent.candidates[:last]

		child.chosen, child.spared = parent.chosen+1, child.spared[:0]
		conflicts := s.graph.Conflicts(s.side, int(taken.id))
		for _, p := range parent.spared {
			if p.word &^= conflicts[p.place]; p.word != 0 {
				child.spared = append(child.spared, p)
			}
		}
		s.listCandidates(child, parent.candidates, taken.degree, floor)
		if taken.degree > s.record[child.chosen] {
			s.keep(child)
		}
		if !s.explore(ctx, depth+1) {
			return false
		}
	}
}

// dropUseless drops the candidates that are in no block that would set a record, and returns what the others exceed.
// A block with n more vertices keeps no more than the n-th best candidate does.
func (s *sweep) dropUseless(t *stage) (floor int32) {
	most := len(t.candidates)
	for most > 0 && t.candidates[most-1].degree <= s.record[t.chosen+most] {
		most--
	}
	floor, useful := s.record[t.chosen+most], most
	for most > 0 && useful < len(t.candidates) && t.candidates[useful].degree > floor {
		useful++
	}
	t.candidates = t.candidates[:useful]
	return floor
}

// listCandidates gives a stage that spares count vertices its candidates: those that keep more than floor.
// Those that lose nothing are chosen at once.
func (s *sweep) listCandidates(t *stage, candidates []vertex, count, floor int32) {
	t.candidates = t.candidates[:0]
	for _, v := range candidates {
		conflicts, loss := s.graph.Conflicts(s.side, int(v.id)), 0
		for _, p := range t.spared {
			loss += bits.OnesCount64(p.word & conflicts[p.place])
		}
		if kept := count - int32(loss); loss == 0 {
			t.chosen++
		} else if kept > floor {
			t.candidates = append(t.candidates, vertex{v.id, kept})
		}
	}
	slices.SortFunc(t.candidates, func(a, b vertex) int { return cmp.Or(cmp.Compare(b.degree, a.degree), cmp.Compare(a.id, b.id)) })
	s.budget -= int64(len(candidates)+1) * int64(len(t.spared)/2+4*vertexWork)
}

// keep offers the front the block of a stage.
func (s *sweep) keep(t *stage) {
	var block Block
	spared := NewSet(s.graph.size[1-s.side])
	for _, p := range t.spared {
		spared[p.place] = p.word
	}
	block[1-s.side], block[s.side] = spared, s.graph.spared(1-s.side, spared)
	s.offer(block)
	s.note(block[s.side].Len(), int32(spared.Len()))
	s.budget -= s.graph.Pass() / 4
}

func (s *sweep) note(count int, across int32) {
	for ; count >= 0 && s.record[count] < across; count-- {
		s.record[count] = across
	}
}
