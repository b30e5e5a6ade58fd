package biclique

import (
	"math"
	"math/rand/v2"
)

// A tabuSearch is a tabu search on one side of a graph. It holds as many members as that side needs,
// and swaps one at a time so as to spare the most vertices across.
type tabuSearch struct {
	selection
	random *rand.Rand
	// tabuUntil has, for each vertex, the first move at which it may enter or leave again.
	tabuUntil []int64
	move      int64

	// An episode is the moves from one restart to the next.
	episode     int
	episodeBest int
	idle        int

	entering, leaving bestFew
}

const (
	idleMoves  = 300 // an episode ends after this many moves without a gain
	listLength = 6   // a move weighs this many members against this many outsiders

	// A vertex that left stays out for 3 to 10 moves, and one that entered stays in for up to 3.
	leastOut, mostOut, mostIn = 3, 10, 3
)

func newTabuSearch(g *Graph, side int, seed uint64) *tabuSearch {
	return &tabuSearch{selection: newSelection(g, side), random: rand.New(rand.NewPCG(seed, uint64(side))), tabuUntil: make([]int64, g.size[side])}
}

// advance moves until it has spent that much work or its members and the vertices that they spare meet the need.
// It returns the columns of that block, or nil. The incumbent is the search's side of the best block so far.
func (t *tabuSearch) advance(need [2]int, incumbent Set, work int64) Set {
	if t.episode == 0 {
		t.restart(incumbent)
	}
	for limit := t.work + work; t.work < limit; {
		t.refresh()
		switch size := need[t.side]; {
		case len(t.members) < size:
			t.grow(size)
		case len(t.members) > size:
			t.shrink()
		case t.idle > idleMoves || !t.swap():
			t.restart(incumbent)
		}
		if len(t.members) < need[t.side] {
			continue
		}
		spared := t.spared.Len()
		if t.idle++; spared > t.episodeBest {
			t.episodeBest, t.idle = spared, 0
		}
		if spared >= need[1-t.side] {
			t.episodeBest = 0
			return t.columns()
		}
	}
	return nil
}

func (t *tabuSearch) columns() Set {
	if t.side == Rows {
		return append(Set{}, t.spared...)
	}
	columns := NewSet(t.size[Columns])
	for _, v := range t.members {
		columns.Add(int(v))
	}
	return columns
}

// restart begins an episode. The first starts from the incumbent. Later ones start, in turn, from one random vertex
// and from a random half of the incumbent.
func (t *tabuSearch) restart(incumbent Set) {
	for len(t.members) > 0 {
		t.remove(t.members[len(t.members)-1])
	}
	if t.episode%2 == 1 {
		t.add(int32(t.random.IntN(len(t.place))))
	} else {
		for v := range incumbent.All() {
			if t.episode == 0 || t.random.IntN(2) == 0 {
				t.add(int32(v))
			}
		}
	}
	clear(t.tabuUntil)
	t.episode++
	t.episodeBest, t.idle = 0, 0
}

// grow adds the vertex that loses least, or up to size members among those that lose nothing.
func (t *tabuSearch) grow(size int) {
	t.listEntering(1, math.MaxInt64)
	best := t.entering.items[0]
	t.add(best.id)
	if best.degree > 0 {
		return
	}
	for v := 0; v < len(t.loss) && len(t.members) < size; v++ {
		if t.loss[v] == 0 && t.place[v] == none {
			t.add(int32(v))
		}
	}
}

func (t *tabuSearch) shrink() {
	t.listLeaving(1, math.MaxInt64)
	t.remove(t.leaving.items[0].id)
}

// swap makes the best exchange between the most promising members and outsiders that are not tabu, if there is any.
func (t *tabuSearch) swap() bool {
	t.move++
	t.listEntering(listLength, t.move)
	t.listLeaving(listLength, t.move)
	out, in, least := int32(none), int32(none), int32(math.MaxInt32)
	for _, leaving := range t.leaving.items {
		for _, entering := range t.entering.items {
			if entering.degree+leaving.degree >= least { // no swap costs less than its loss minus its gain
				break
			}
			if cost := t.swapCost(leaving.id, entering.id); cost < least {
				out, in, least = leaving.id, entering.id, cost
			}
		}
	}
	if out == none {
		return false
	}
	t.remove(out)
	t.add(in)
	outsiders := len(t.place) - len(t.members)
	t.tabuUntil[out] = t.move + 1 + int64(min(leastOut+t.random.IntN(mostOut-leastOut+1), outsiders/2))
	t.tabuUntil[in] = t.move + 1 + int64(min(t.random.IntN(mostIn+1), len(t.members)/2))
	return true
}

// listEntering finds the outsiders with the least loss that may enter at a move. A random start breaks ties.
func (t *tabuSearch) listEntering(length int, move int64) {
	t.entering.reset(length)
	start := t.random.IntN(len(t.loss))
	for _, span := range [2][2]int{{start, len(t.loss)}, {0, start}} {
		for i, loss := range t.loss[span[0]:span[1]] {
			if v := span[0] + i; loss < t.entering.bar && t.place[v] == none && t.tabuUntil[v] <= move {
				t.entering.insert(vertex{int32(v), loss})
			}
		}
	}
	t.work += int64(len(t.loss) + 30*length)
}

// listLeaving finds the members with the most gain that may leave at a move, and lists the gains negated.
func (t *tabuSearch) listLeaving(length int, move int64) {
	t.leaving.reset(length)
	start := t.random.IntN(len(t.members))
	for _, span := range [2][]int32{t.members[start:], t.members[:start]} {
		for _, v := range span {
			if -t.gain[v] < t.leaving.bar && t.tabuUntil[v] <= move {
				t.leaving.insert(vertex{v, -t.gain[v]})
			}
		}
	}
	t.work += int64(2*len(t.members) + 30*length)
}

// bestFew keeps the few vertices of least degree, in rising order.
type bestFew struct {
	items  []vertex
	length int
	bar    int32 // a vertex must be below it to get in
}

func (l *bestFew) reset(length int) { l.items, l.length, l.bar = l.items[:0], length, math.MaxInt32 }

func (l *bestFew) insert(v vertex) {
	if len(l.items) < l.length {
		l.items = append(l.items, v)
	}
	i := len(l.items) - 1
	for ; i > 0 && l.items[i-1].degree > v.degree; i-- {
		l.items[i] = l.items[i-1]
	}
	l.items[i] = v
	if len(l.items) == l.length {
		l.bar = l.items[l.length-1].degree
	}
}
