package biclique

import "github.com/quasi/quasi/kernel/internal/portable"

// A diver searches the tree below one node, depth first, until its quota of work is spent.
// It keeps its memory from one dive to the next.
type diver struct {
	need     [2]int
	quota    int64
	frames   []*frame // by depth
	flow     flow
	spectral spectralBound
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
func (d *diver) dive(n node, need [2]int, quota int64) outcome {
	d.need, d.quota, d.outcome = need, quota, outcome{}
	d.frame(0).load(n)
	d.explore(0, Columns)
	return d.outcome
}

func (d *diver) frame(depth int) *frame {
	if depth == len(d.frames) {
		d.frames = append(d.frames, new(frame))
	}
	return d.frames[depth]
}

// explore branches on the vertex with the most conflicts: a call takes it, and the loop goes on without it.
func (d *diver) explore(depth, stale int) {
	f := d.frames[depth]
	for f.settle(stale, d.need, &d.work) {
		if d.harvest(f) {
			continue
		}
		if d.flow.refutes(f, d.need, &d.work) || d.spectral.refutes(f, d.need, &d.work) {
			return
		}
		if f.roomy() {
			f.pack()
			d.work += 4 * f.Pass()
		}
		side, v := d.branch(f)
		child := d.frame(depth + 1)
		child.take(f, side, int(v.id))
		d.work += branchWork + int64(len(f.open[side]))
		if d.work < d.quota {
			d.explore(depth+1, side)
		} else {
			d.unfinished = append(d.unfinished, child.clone())
		}
		f.exclude(side, v)
		if d.work >= d.quota {
			d.unfinished = append(d.unfinished, f.clone())
			return
		}
		stale = 1 - side
	}
}

const branchWork = 150

// harvest records a block if one side meets its need without any open vertex, and then asks for one more row.
func (d *diver) harvest(f *frame) bool {
	sureRows, sureColumns := f.count[Rows]-len(f.open[Rows]), f.count[Columns]-len(f.open[Columns])
	switch {
	case sureColumns >= d.need[Columns]:
		d.rows, d.columns = f.count[Rows], f.lift(f.sureColumns())
	case sureRows >= d.need[Rows]:
		d.rows, d.columns = sureRows, f.lift(append(Set(nil), f.live[Columns]...))
	default:
		return false
	}
	d.need[Rows] = d.rows + 1
	f.dropped[Rows] = several
	return true
}

// branch returns the worst row or the worst column, whichever promises the cheaper tree.
func (d *diver) branch(f *frame) (side int, v vertex) {
	row, column := f.worst(Rows), f.worst(Columns)
	if d.treeCost(f, Columns, column) < d.treeCost(f, Rows, row) {
		return Columns, column
	}
	return Rows, row
}

// treeCost estimates the logarithm of the work below a frame if every branch were like the one on the worst vertex
// of a side. A path ends when its takes have shrunk the side across to its need, or its exclusions have used the slack.
// A long side pays twice for its length: every node has to read it, and its worst vertex is less like the rest.
func (d *diver) treeCost(f *frame, side int, worst vertex) float64 {
	across := float64(len(f.open[1-side]))
	needed := across - float64(f.count[1-side]-d.need[1-side])
	left := across - float64(worst.degree)
	takes := portable.Log(across/needed) / portable.Log(across/left)
	exclusions := float64(f.count[side]-d.need[side]) + 1
	paths := float64(takes*portable.Log(1+exclusions/takes)) + float64(exclusions*portable.Log(1+takes/exclusions))
	return paths + float64(2*portable.Log(float64(len(f.open[side]))))
}
