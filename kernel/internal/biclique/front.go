package biclique

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// A Front looks for the blocks that no other block beats in both rows and columns. Each has at least one row.
//
// It is the ε-constraint method with a shared archive. Between two neighbouring points lies a gap:
// a better block would have more rows than the one and more columns than the other. A Solver works on each gap in
// turn, whatever it finds joins the archive, and the front is proved when every gap is proved empty.
type Front struct {
	graph   *Graph
	methods Methods
	workers *Workers

	points []Point // by rising rows, so by falling columns
	bounds []int   // by count of columns: a count of rows that no block with as many exceeds
	swept  bool

	// A gap is identified by the least number of columns that a block in it has.
	solvers  map[int]*Solver
	givenUp  map[int]bool
	gap      int   // the gap that is being worked on
	turn     int64 // the work of a turn, which doubles with each lap
	turnLeft int64
}

// A Point is a block of a front.
type Point struct {
	Block Block
	Count [2]int
	// Bound is a count of rows that no block with as many columns exceeds. Only Points sets it, and Proved.
	Bound  int
	Proved bool
}

const (
	firstTurn = 100_000
	// mostKeptWork limits the total size of the solvers that a front keeps between turns. Those beyond start afresh.
	mostKeptWork = 1 << 24
)

// NewFront returns a front of the two ends: all rows, and a row that has the fewest conflicts.
func NewFront(g *Graph, widestRow int, methods Methods, workers *Workers) *Front {
	f := &Front{
		graph: g, methods: methods, workers: workers, bounds: slices.Repeat([]int{g.size[Rows]}, g.size[Columns]+2),
		solvers: map[int]*Solver{}, givenUp: map[int]bool{}, turn: firstTurn,
	}
	f.offer(g.Close(Rows, fullSet(g.size[Rows])))
	f.offer(g.Close(Rows, SetOf(g.size[Rows], widestRow)))
	f.limit(f.points[0].Count[Columns]+1, 0)
	return f
}

// OfferOrder offers the blocks of the first row of an order, of the first two, and so on.
func (f *Front) OfferOrder(order []int) {
	rows, columns, count := NewSet(f.graph.size[Rows]), fullSet(f.graph.size[Columns]), f.graph.size[Columns]
	for taken, row := range order {
		conflicts := f.graph.Conflicts(Rows, row)
		if loss := columns.shared(conflicts); loss > 0 {
			if taken > 0 && f.wants(taken, count) {
				f.offer(Block{slices.Clone(rows), slices.Clone(columns)})
			}
			columns.subtract(conflicts)
			count -= loss
		}
		rows.Add(row)
	}
	f.offer(Block{rows, columns})
}

// wants reports whether no point has that many rows and columns.
func (f *Front) wants(rows, columns int) bool {
	i := f.firstWith(rows)
	return i == len(f.points) || f.points[i].Count[Columns] < columns
}

// firstWith returns the place of the first point with at least that many rows.
func (f *Front) firstWith(rows int) int {
	i, _ := slices.BinarySearchFunc(f.points, rows, func(p Point, rows int) int { return cmp.Compare(p.Count[Rows], rows) })
	return i
}

// offer adds a block if the front wants it, and removes the points that it beats.
func (f *Front) offer(block Block) {
	rows, columns := block[Rows].Len(), block[Columns].Len()
	if !f.wants(rows, columns) {
		return
	}
	end := f.firstWith(rows + 1)
	start := end
	for start > 0 && f.points[start-1].Count[Columns] <= columns {
		start--
	}
	f.points = slices.Replace(f.points, start, end, Point{Block: block, Count: [2]int{rows, columns}})
}

// limit records that no block with that many columns has more than that many rows.
func (f *Front) limit(columns, rows int) {
	for ; columns < len(f.bounds) && f.bounds[columns] > rows; columns++ {
		f.bounds[columns] = rows
	}
}

// Points returns the front so far, by rising rows.
func (f *Front) Points() []Point {
	points := slices.Clone(f.points)
	for i := range points {
		p := &points[i]
		p.Bound = f.bounds[p.Count[Columns]]
		p.Proved = p.Bound == p.Count[Rows] && f.bounds[p.Count[Columns]+1] < p.Count[Rows]
	}
	return points
}

// gapAfter returns the gap between point i and the next, and whether it may still hold a block.
func (f *Front) gapAfter(i int) (gap int, open bool) {
	gap = f.points[i+1].Count[Columns] + 1
	return gap, f.bounds[gap] > f.points[i].Count[Rows]
}

// Proved reports whether the points are the whole front.
func (f *Front) Proved() bool {
	for i := range len(f.points) - 1 {
		if _, open := f.gapAfter(i); open {
			return false
		}
	}
	return true
}

// Done reports whether more work is of no use in any gap.
func (f *Front) Done() bool {
	_, found := f.nextGap(0)
	return !found
}

// nextGap returns the first gap above another that is worth some work.
func (f *Front) nextGap(above int) (gap int, found bool) {
	for i := len(f.points) - 2; i >= 0; i-- {
		if gap, open := f.gapAfter(i); open && gap > above && !f.givenUp[gap] {
			return gap, true
		}
	}
	return 0, false
}

// Advance does about that much work, and returns how much it did.
func (f *Front) Advance(ctx context.Context, work int64) (spent int64) {
	if f.methods.Prove && !f.swept {
		f.swept, spent = true, f.sweep(ctx)
	}
	for spent < work && ctx.Err() == nil && (f.turnLeft > 0 || f.beginTurn()) {
		spent += f.workOnGap(ctx, min(f.turnLeft, work-spent))
	}
	return spent
}

// beginTurn moves on to the next gap, and reports whether there is one.
func (f *Front) beginTurn() bool {
	gap, found := f.nextGap(f.gap)
	if !found {
		if gap, found = f.nextGap(0); !found {
			return false
		}
		f.turn = min(2*f.turn, 1<<60)
		// Some solvers have lost their gap to a better point, or seen it proved empty.
		maps.DeleteFunc(f.solvers, func(old int, _ *Solver) bool {
			next, _ := f.nextGap(old - 1)
			return next != old
		})
	}
	f.gap, f.turnLeft = gap, f.turn
	return true
}

func (f *Front) workOnGap(ctx context.Context, work int64) int64 {
	beaten := len(f.points) - 1
	for f.points[beaten].Count[Columns] < f.gap {
		beaten--
	}
	solver := f.solvers[f.gap]
	if solver == nil {
		solver = NewSolver(f.graph, f.gap, f.points[beaten].Block, f.methods, f.workers)
		f.solvers[f.gap] = solver
	}
	solver.Offer(f.points[beaten].Block)
	solver.Limit(f.bounds[f.gap])
	spent := solver.Advance(ctx, work)
	f.offer(solver.Best())
	f.limit(f.gap, solver.Bound())

	if f.turnLeft -= spent; solver.Done() {
		f.givenUp[f.gap], f.turnLeft = true, 0
	}
	if solver.Done() || f.turnLeft <= 0 && int64(len(f.solvers))*f.graph.Pass() > mostKeptWork {
		delete(f.solvers, f.gap)
	}
	return spent
}
