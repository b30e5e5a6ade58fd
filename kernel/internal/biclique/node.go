package biclique

import (
	"math/bits"
	"slices"
)

// A scope is a graph cut from a larger one, so that deep parts of a tree work on short sets.
type scope struct {
	*Graph
	outer *scope
	// inOuter has the number in the outer scope of each vertex.
	inOuter [2][]vertex
	// taken holds the columns of the outer scope that were left behind because every block here has them.
	taken Set
	// outside counts such vertices of each side, over all outer scopes.
	outside [2]int
}

// lift translates columns to the outermost graph, and adds those taken on the way in.
func (s *scope) lift(columns Set) Set {
	for ; s.outer != nil; s = s.outer {
		lifted := slices.Clone(s.taken)
		for column := range columns.All() {
			lifted.Add(int(s.inOuter[Columns][column].id))
		}
		columns = lifted
	}
	return columns
}

// A node stands for all blocks among its live vertices. It needs no list of chosen vertices:
// to take a vertex is to drop all that conflict with it, after which it costs nothing.
type node struct {
	*scope
	live [2]Set
}

func wholeNode(s *scope) node {
	return node{s, [2]Set{fullSet(s.size[Rows]), fullSet(s.size[Columns])}}
}

func (n node) clone() node {
	return node{n.scope, [2]Set{slices.Clone(n.live[Rows]), slices.Clone(n.live[Columns])}}
}

// A vertex is a row or column with the count of its conflicts among the live vertices across.
type vertex struct{ id, degree int32 }

// A frame is a node that is being worked on. It is settled when no vertex is left that the reductions would drop.
type frame struct {
	node
	// count has the live vertices of each side, with those outside the scope.
	count [2]int
	// open lists the live vertices that still have a conflict.
	open [2][]vertex
	// dropped counts the vertices of a side that the degrees across do not yet reflect. If that is one, last names it.
	dropped [2]int
	last    [2]int
}

// several stands for any count of dropped vertices above one. The degrees across are then counted afresh, not updated.
const several = 2

// load makes the frame a copy of a node, in the memory that it has.
func (f *frame) load(n node) {
	f.scope = n.scope
	for side, live := range n.live {
		f.live[side] = append(f.live[side][:0], live...)
		f.count[side] = n.outside[side] + live.Len()
		f.open[side] = f.open[side][:0]
		for v := range live.All() {
			f.open[side] = append(f.open[side], vertex{id: int32(v)})
		}
		f.dropped[side] = several
	}
}

// take makes the frame the child of parent in which vertex v of a side is in the block.
func (f *frame) take(parent *frame, side, v int) {
	f.scope, f.count = parent.scope, parent.count
	for s := range f.live {
		f.live[s] = append(f.live[s][:0], parent.live[s]...)
		f.open[s] = append(f.open[s][:0], parent.open[s]...)
		f.dropped[s] = several
	}
	conflicts := f.Conflicts(side, v)
	f.count[1-side] -= conflicts.shared(f.live[1-side])
	f.live[1-side].subtract(conflicts)
}

// exclude drops a vertex, and every other that has the same conflicts. A block with one of those could have the vertex
// as well at no cost, so the branch that takes the vertex has already covered it.
func (f *frame) exclude(side int, gone vertex) {
	conflicts, across := f.Conflicts(side, int(gone.id)), f.live[1-side]
	open, kept := f.open[side], 0
	for _, v := range open {
		if v.degree == gone.degree && conflicts.sharedWithin(f.Conflicts(side, int(v.id)), across) == int(v.degree) {
			f.drop(side, int(v.id))
			continue
		}
		open[kept] = v
		kept++
	}
	f.open[side] = open[:kept]
}

func (f *frame) drop(side, v int) {
	f.live[side].remove(v)
	f.count[side]--
	f.dropped[side]++
	f.last[side] = v
}

// settle drops each vertex that would leave too few across, starting on one side, until none is left to drop.
// These are the reductions of the paper's Remark 2. It reports whether the need can still be met.
func (f *frame) settle(side int, need [2]int, work *int64) bool {
	for ; f.count[Rows] >= need[Rows] && f.count[Columns] >= need[Columns]; side = 1 - side {
		if f.dropped == [2]int{} {
			return true
		}
		if f.dropped[1-side] > 0 {
			*work += f.review(side, need)
		}
	}
	return false
}

// review brings the degrees of a side up to date and drops the vertices that cost too much. It returns its work.
func (f *frame) review(side int, need [2]int) int64 {
	open, live, across := f.open[side], f.live[side], f.live[1-side]
	work := len(open) * vertexWork
	if f.dropped[1-side] == 1 {
		gone := f.Conflicts(1-side, f.last[1-side])
		for i := range open {
			open[i].degree -= int32(gone.bit(int(open[i].id)))
		}
	} else {
		open = keepLive(open, live)
		countDegrees(open, f.conflicts[side], across)
		work += len(open) * len(across)
	}
	f.dropped[1-side] = 0

	// Whether a vertex stays is as good as random, so this loop decides it without a jump.
	slack, kept, dropped := int32(f.count[1-side]-need[1-side]), 0, 0
	var last int32
	for _, v := range open {
		costly := uint32(slack-v.degree) >> 31
		live[uint32(v.id)/64] &^= uint64(costly) << (uint32(v.id) % 64)
		dropped += int(costly)
		last |= v.id & -int32(costly)
		open[kept] = v
		kept += int(uint32(-v.degree) >> 31 &^ costly)
	}
	f.open[side] = open[:kept]
	if dropped > 0 {
		f.count[side] -= dropped
		f.dropped[side] += dropped
		f.last[side] = int(last)
	}
	return int64(work)
}

// worst returns an open vertex of a side that has the most conflicts.
func (f *frame) worst(side int) vertex {
	var top uint64
	for _, v := range f.open[side] {
		top = max(top, uint64(v.degree)<<32|uint64(uint32(v.id)))
	}
	return vertex{id: int32(top), degree: int32(top >> 32)}
}

func keepLive(vertices []vertex, live Set) []vertex {
	kept := 0
	for _, v := range vertices {
		vertices[kept] = v
		kept += int(live.bit(int(v.id)))
	}
	return vertices[:kept]
}

// countDegrees is the inner loop of a proof. Deep in a tree most sets are of one or two words.
func countDegrees(vertices []vertex, conflicts []uint64, across Set) {
	switch len(across) {
	case 1:
		only := across[0]
		for i, v := range vertices {
			vertices[i].degree = int32(bits.OnesCount64(conflicts[v.id] & only))
		}
	case 2:
		low, high := across[0], across[1]
		for i, v := range vertices {
			pair := conflicts[2*int(v.id):][:2]
			vertices[i].degree = int32(bits.OnesCount64(pair[0]&low) + bits.OnesCount64(pair[1]&high))
		}
	default:
		for i, v := range vertices {
			vertices[i].degree = int32(across.shared(conflicts[int(v.id)*len(across):]))
		}
	}
}

// sureColumns returns the live columns that have no conflict.
func (f *frame) sureColumns() Set {
	sure := slices.Clone(f.live[Columns])
	for _, v := range f.open[Columns] {
		sure.remove(int(v.id))
	}
	return sure
}

// worthPacking reports whether the open vertices would fit in sets so much shorter that a new scope pays.
func (f *frame) worthPacking() bool {
	rows, columns := len(f.open[Rows]), len(f.open[Columns])
	now := rows*len(f.live[Columns]) + columns*len(f.live[Rows])
	packed := rows*wordsFor(columns) + columns*wordsFor(rows)
	return now > 500 && 3*packed <= 2*now
}

// pack moves a settled frame to a scope of only its open vertices.
func (f *frame) pack() {
	inner := &scope{Graph: f.induced(f.open), outer: f.scope, taken: f.sureColumns()}
	for side, open := range f.open {
		inner.inOuter[side] = slices.Clone(open)
		inner.outside[side] = f.count[side] - len(open)
		for i := range open {
			open[i].id = int32(i)
		}
	}
	f.node = wholeNode(inner)
}
