package biclique

import "context"

// Methods says what a solver may do. With none, it only looks for a bound on the blocks that it is offered.
type Methods struct {
	// Search allows tabu search, and Prove branch and bound.
	Search, Prove bool
	// Tighten spends some work on a bound that is of use before the proof is complete.
	Tighten bool
}

// A Solver looks for the block with the most rows among those that have at least a number of columns.
type Solver struct {
	graph   *Graph
	columns int
	methods Methods
	workers *Workers

	best        Block
	rows, bound int

	// core is the part of the graph in which a block better than the start could lie. It is nil before the first Advance.
	core     *scope
	searches [2]*tabuSearch
	// proof looks for a block with one more row than the best. Where that is far from done, lowering looks for one with
	// a little fewer rows than the bound, and lowers the bound each time that it finds none.
	proof, lowering tree

	spent       int64 // all work
	searched    int64 // the work of the tabu searches
	improvedAt  int64 // searched, when the block last improved
	tightenedAt int64 // spent, when the bound was last worked on
}

// NewSolver returns a solver that starts from a block with at least that many columns.
func NewSolver(g *Graph, columns int, start Block, methods Methods, workers *Workers) *Solver {
	return &Solver{
		graph: g, columns: columns, methods: methods, workers: workers,
		best: start, rows: start[Rows].Len(), bound: g.size[Rows],
	}
}

// Best returns the best block so far.
func (s *Solver) Best() Block { return s.best }

// Bound returns a count of rows that no block with enough columns exceeds.
func (s *Solver) Bound() int { return s.bound }

// Limit tells the solver of a bound that is known from elsewhere.
func (s *Solver) Limit(rows int) { s.bound = min(s.bound, rows) }

// Offer replaces the best block with one that has enough columns, if that has more rows.
func (s *Solver) Offer(block Block) {
	if rows := block[Rows].Len(); rows > s.rows {
		s.best, s.rows, s.improvedAt = block, rows, s.searched
	}
}

// Proved reports whether no block is better than the best.
func (s *Solver) Proved() bool { return s.rows >= s.bound }

// Done reports whether more work is of no use: the block is proved, or the allowed methods have given up.
func (s *Solver) Done() bool {
	switch {
	case s.Proved():
		return true
	case s.core == nil || s.methods.Prove:
		return false
	}
	return !s.methods.Search || s.searched-s.improvedAt > s.patience()
}

// patience is the work without a better block after which a search alone gives up.
// The more vertices a better block has to combine, the longer it takes to come upon.
func (s *Solver) patience() int64 {
	const passes, mostCombined = 2000, 30
	combined := int64(min(s.rows+1, s.columns+1, mostCombined))
	return passes * combined * combined * s.core.Pass()
}

// Advance does about that much work, and returns how much it did.
func (s *Solver) Advance(ctx context.Context, work int64) int64 {
	before := s.spent
	if s.core == nil && !s.Proved() {
		s.reduce()
		if s.methods.Tighten && !s.methods.Prove {
			s.tighten(ctx, 1)
		}
	}
	if s.methods.Search && !s.Proved() {
		s.search(ctx, s.searchShare(work))
	}
	if s.methods.Prove && !s.Proved() {
		s.proof.need = s.need()
		s.accept(s.growTree(ctx, &s.proof, work))
		if s.methods.Tighten && s.spent > 2*s.tightenedAt+firstTightening {
			s.tighten(ctx, s.spent/128)
		}
		if s.methods.Tighten && s.spent > firstLowering {
			s.lower(ctx, work/4)
		}
	}
	return s.spent - before
}

// Short proofs are spared the work on a bound. A little of it begins after some milliseconds, and more after a second or so.
const firstTightening, firstLowering = 4_000_000, 300_000_000

// searchShare leaves most of the work to the proof, and nearly all once the search has long found nothing.
func (s *Solver) searchShare(work int64) int64 {
	switch {
	case !s.methods.Prove:
		return work
	case s.searched > 4*s.improvedAt+300*s.core.Pass():
		return work / 16
	}
	return work / 2
}

func (s *Solver) need() [2]int { return [2]int{s.rows + 1, s.columns} }

// reduce builds the core, or finds that no better block exists.
func (s *Solver) reduce() {
	var root frame
	root.load(wholeNode(&scope{Graph: s.graph}))
	if !root.settle(Columns, s.need(), &s.spent) {
		s.bound = s.rows
		return
	}
	s.Limit(root.count[Rows])
	root.pack()
	s.core = root.scope
	s.proof.open = []node{root.node}
	s.spent += 4 * s.core.Pass()
}

// accept offers the block of some columns of the whole graph, unless they are nil.
func (s *Solver) accept(columns Set) {
	if columns != nil {
		s.Offer(s.graph.Close(Columns, columns))
		s.spent += s.graph.Pass() / 4
	}
}

// firstSpectral keeps the spectral bound out of proofs that end within a tenth of a second or so, which it would slow down.
const firstSpectral = 30_000_000

// growTree works on a tree, and takes its bound if it is finished. It returns the columns of its best find, or nil.
func (s *Solver) growTree(ctx context.Context, t *tree, work int64) Set {
	t.spectral = s.spent >= firstSpectral
	columns, spent := t.grow(ctx, s.workers, work)
	s.spent += spent
	if len(t.open) == 0 {
		s.Limit(t.need[Rows] - 1)
	}
	return columns
}

// tighten lowers the bound by bisection. Far above the optimum, a count of rows is refuted with little work.
func (s *Solver) tighten(ctx context.Context, workPerTry int64) {
	tooHard := s.rows
	if s.methods.Prove {
		tooHard++ // the proof itself is at work on that count
	}
	for tooHard < s.bound && ctx.Err() == nil {
		rows := (tooHard + s.bound + 1) / 2
		t := tree{need: [2]int{rows, s.columns}, open: []node{wholeNode(s.core)}}
		if found := s.growTree(ctx, &t, workPerTry); s.methods.Prove {
			s.accept(found)
		}
		if s.bound >= rows {
			tooHard = max(rows, t.need[Rows]-1)
		}
	}
	s.tightenedAt = s.spent
}

// lower goes on with the refutation of a count of rows just below the bound, which takes longer than tighten allows.
func (s *Solver) lower(ctx context.Context, work int64) {
	proofRows := s.need()[Rows]
	if s.bound <= proofRows {
		return
	}
	if rows := s.lowering.need[Rows]; len(s.lowering.open) == 0 || rows <= proofRows || rows > s.bound {
		const stepsToTheBest = 8
		rows = s.bound - (s.bound-s.rows)/stepsToTheBest
		s.lowering = tree{need: [2]int{rows, s.columns}, open: []node{wholeNode(s.core)}}
	}
	s.accept(s.growTree(ctx, &s.lowering, work))
}
