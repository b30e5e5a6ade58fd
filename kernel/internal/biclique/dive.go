package biclique

import "github.com/quasi/quasi/kernel/internal/portable"

// An explorer searches the tree below one node, depth first, until its quota of work is spent.
// It keeps its memory from one dive to the next.
type explorer struct {
	need        [2]int
	quota       int64
	useSpectral bool
	frames      []*frame // by depth
	flow        flow
	spectral    spectralBound
	outcome
}

// The outcome of a dive.
type outcome struct {
	// columns, in the outermost graph, are those of the best block found, which has at least rows rows. Nil if none.
	columns Set
	rows    int
	// unfinished has the nodes that the quota left open, the deepest first.
	unfinished []node
	work       int64
}

// dive looks for a block that meets the need, and after each find for one with more rows.
func (e *explorer) dive(n node, need [2]int, quota int64, spectral bool) outcome {
	e.need, e.quota, e.useSpectral, e.outcome = need, quota, spectral, outcome{}
	e.frame(0).load(n)
	e.explore(0, Columns)
	return e.outcome
}

func (e *explorer) frame(depth int) *frame {
	if depth == len(e.frames) {
		e.frames = append(e.frames, new(frame))
	}
	return e.frames[depth]
}

// explore branches on the vertex with the most conflicts: a call takes it, and the loop goes on without it.
func (e *explorer) explore(depth, stale int) {
	f := e.frames[depth]
	for f.settle(stale, e.need, &e.work) {
		if e.recordBlock(f) {
			continue
		}
		if e.flow.refutes(f, e.need, &e.work) || e.useSpectral && e.spectral.refutes(f, e.need, &e.work) {
			return
		}
		if f.worthPacking() {
			f.pack()
			e.work += 4 * f.Pass()
		}
		side, v := e.branch(f)
		child := e.frame(depth + 1)
		child.take(f, side, int(v.id))
		e.work += branchWork + int64(len(f.open[side]))
		if e.work < e.quota {
			e.explore(depth+1, side)
		} else {
			e.unfinished = append(e.unfinished, child.clone())
		}
		f.exclude(side, v)
		if e.work >= e.quota {
			e.unfinished = append(e.unfinished, f.clone())
			return
		}
		stale = 1 - side
	}
}

const branchWork = 150

// recordBlock records a block if one side meets its need without any open vertex, and then asks for one more row.
func (e *explorer) recordBlock(f *frame) bool {
	sureRows, sureColumns := f.count[Rows]-len(f.open[Rows]), f.count[Columns]-len(f.open[Columns])
	switch {
	case sureColumns >= e.need[Columns]:
		e.rows, e.columns = f.count[Rows], f.lift(f.sureColumns())
	case sureRows >= e.need[Rows]:
		e.rows, e.columns = sureRows, f.lift(append(Set(nil), f.live[Columns]...))
	default:
		return false
	}
	e.need[Rows] = e.rows + 1
	f.dropped[Rows] = several
	return true
}

// branch returns the worst row or the worst column, whichever promises the cheaper tree.
func (e *explorer) branch(f *frame) (side int, v vertex) {
	row, column := f.worst(Rows), f.worst(Columns)
	if e.treeCost(f, Columns, column) < e.treeCost(f, Rows, row) {
		return Columns, column
	}
	return Rows, row
}

// treeCost estimates the logarithm of the work below a frame if every branch were like the one on the worst vertex
// of a side. A path ends when its takes have shrunk the side across to its need, or its exclusions have used the slack.
// A long side pays twice for its length: every node has to read it, and its worst vertex is less like the rest.
func (e *explorer) treeCost(f *frame, side int, worst vertex) float64 {
	across := float64(len(f.open[1-side]))
	needed := across - float64(f.count[1-side]-e.need[1-side])
	left := across - float64(worst.degree)
	takes := portable.Log(across/needed) / portable.Log(across/left)
	exclusions := float64(f.count[side]-e.need[side]) + 1
	paths := float64(takes*portable.Log(1+exclusions/takes)) + float64(exclusions*portable.Log(1+takes/exclusions))
	return paths + float64(2*portable.Log(float64(len(f.open[side]))))
}
