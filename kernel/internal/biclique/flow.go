package biclique

import (
	"math/bits"
	"slices"
)

// A flow refutes nodes by linear programming duality.
//
// The vertices that a block leaves out must touch every conflict. Give each of the p open rows the weight q,
// and each of the q open columns the weight p. Any flow along the conflicts that passes no more than its weight
// through a vertex is then a lower bound on the weight left out. Once it exceeds the weight of the rows and columns
// that the node can spare, the node holds no block that is large enough.
type flow struct {
	*frame
	source int // the side that sends

	unsent []int64 // by place in the open list
	room   []int64 // by sink
	first  []int32 // by sink: its latest arc, or none
	arcs   []arc

	// levels[0] has the sinks with room. A sink of a later level has a source that could send to the level before instead.
	levels   []Set
	unranked []int32 // the sinks in no level
	reaching Set     // the sources that conflict with a sink of some level
	work     int64
}

// An arc is an amount that a source sends to the sink in whose list it stands.
type arc struct {
	source, next int32
	amount       int64
}

const none = -1

// refutes reports whether a settled frame cannot meet the need. It adds what that cost to work.
func (w *flow) refutes(f *frame, need [2]int, work *int64) bool {
	rows, columns := int64(len(f.open[Rows])), int64(len(f.open[Columns]))
	spare := int64(f.count[Rows]-need[Rows])*columns + int64(f.count[Columns]-need[Columns])*rows
	// No flow is above rows·columns, so no more than margin may be left unsent.
	margin := rows*columns - spare - 1
	if margin < 0 {
		return false
	}
	w.reset(f)
	refuted := w.sendAllBut(margin, 32*f.Pass())
	*work += w.work
	return refuted
}

func (w *flow) reset(f *frame) {
	w.frame, w.source = f, Columns
	if len(f.open[Rows]) > len(f.open[Columns]) {
		w.source = Rows
	}
	sinks := 1 - w.source
	if len(w.room) < f.size[sinks] {
		w.room, w.first = make([]int64, f.size[sinks]), make([]int32, f.size[sinks])
	}
	w.levels = w.levels[:0]
	hasRoom := w.addLevel()
	for _, v := range f.open[sinks] {
		hasRoom.Add(int(v.id))
		w.room[v.id], w.first[v.id] = int64(len(f.open[w.source])), none
	}
	w.arcs, w.unsent = w.arcs[:0], w.unsent[:0]
	w.work = int64(len(f.open[sinks]))
}

// addLevel appends an empty level, in the memory of an earlier one where it can.
func (w *flow) addLevel() Set {
	w.levels = slices.Grow(w.levels, 1)[:len(w.levels)+1]
	level := &w.levels[len(w.levels)-1]
	*level = emptied(*level, w.size[1-w.source])
	return *level
}

// sendAllBut reports whether it found, within a budget, a flow that leaves at most margin unsent.
// After a greedy start it works in phases along shortest paths, as Dinic's algorithm does.
func (w *flow) sendAllBut(margin, budget int64) bool {
	sources, weight := w.open[w.source], int64(len(w.open[1-w.source]))
	var unsent int64
	for _, v := range sources {
		left := weight - w.sendDirectly(v.id, weight)
		w.unsent = append(w.unsent, left)
		unsent += left
	}
	for unsent > margin {
		if w.work > budget || w.rank() > margin {
			return false
		}
		for level := 1; level < len(w.levels) && unsent > margin; level++ {
			for i, left := range w.unsent {
				if left > 0 {
					sent := w.push(sources[i].id, left, level)
					w.unsent[i] -= sent
					unsent -= sent
				}
			}
		}
	}
	return true
}

// rank sorts the full sinks into levels. It returns how much is unsent at sources that have no path to any room.
func (w *flow) rank() (stuck int64) {
	w.levels, w.unranked = w.levels[:1], w.unranked[:0]
	w.reaching = emptied(w.reaching, w.size[w.source])
	for _, v := range w.open[1-w.source] {
		if w.room[v.id] == 0 {
			w.unranked = append(w.unranked, v.id)
		}
	}
	for level, grew := w.levels[0], true; grew; {
		for sink := range level.All() {
			w.reaching.include(w.Conflicts(1-w.source, sink))
		}
		level = w.addLevel()
		still := w.unranked[:0]
		for _, sink := range w.unranked {
			if w.canMakeRoom(sink) {
				level.Add(int(sink))
			} else {
				still = append(still, sink)
			}
		}
		grew, w.unranked = len(still) < len(w.unranked), still
	}
	w.levels = w.levels[:len(w.levels)-1]
	for i, v := range w.open[w.source] {
		stuck += w.unsent[i] * int64(1-w.reaching.bit(int(v.id)))
	}
	w.work += pass(len(w.open[Rows]), len(w.open[Columns]))
	return stuck
}

func (w *flow) canMakeRoom(sink int32) bool {
	for a := w.first[sink]; a != none; a = w.arcs[a].next {
		w.work++
		if w.arcs[a].amount > 0 && w.reaching.Has(int(w.arcs[a].source)) {
			return true
		}
	}
	return false
}

// sendDirectly sends up to amount from a source straight to sinks with room, and returns how much went.
func (w *flow) sendDirectly(source int32, amount int64) int64 {
	hasRoom, left := w.levels[0], amount
	w.work += int64(len(hasRoom) + vertexWork)
	for i, word := range w.conflicts[w.source][int(source)*len(hasRoom):][:len(hasRoom)] {
		for word &= hasRoom[i]; word != 0; word &= word - 1 {
			sink := i*64 + bits.TrailingZeros64(word)
			sent := min(left, w.room[sink])
			w.connect(source, sink, sent)
			if w.room[sink] -= sent; w.room[sink] == 0 {
				hasRoom.remove(sink)
			}
			if left -= sent; left == 0 {
				return amount
			}
		}
	}
	return amount - left
}

// push is sendDirectly into the sinks of a level, where it makes room by pushing their other sources one level down.
func (w *flow) push(source int32, amount int64, level int) int64 {
	if level == 0 {
		return w.sendDirectly(source, amount)
	}
	sinks, left := w.levels[level], amount
	w.work += int64(len(sinks) + vertexWork)
	for i, word := range w.conflicts[w.source][int(source)*len(sinks):][:len(sinks)] {
		for word &= sinks[i]; word != 0; word &= word - 1 {
			sink, before := i*64+bits.TrailingZeros64(word), left
			for a := w.first[sink]; a != none && left > 0; a = w.arcs[a].next {
				if other := w.arcs[a]; other.amount > 0 {
					moved := w.push(other.source, min(left, other.amount), level-1)
					w.arcs[a].amount -= moved
					left -= moved
				}
			}
			if left < before {
				w.connect(source, sink, before-left)
			}
			if left == 0 {
				return amount
			}
			sinks.remove(sink)
		}
	}
	return amount - left
}

func (w *flow) connect(source int32, sink int, amount int64) {
	w.arcs = append(w.arcs, arc{source, w.first[sink], amount})
	w.first[sink] = int32(len(w.arcs) - 1)
}
