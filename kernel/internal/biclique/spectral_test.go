package biclique

import (
	"math/rand/v2"
	"testing"
)

// settled returns the frame of a whole graph after the reductions for a need, if it then has to branch.
func settled(g *Graph, need [2]int) (f *frame, branches bool) {
	f = new(frame)
	f.load(wholeNode(&scope{Graph: g}))
	if !f.settle(Columns, need, new(int64)) {
		return nil, false
	}
	q := questionOf(f, need)
	return f, 0 < q.taken && q.taken < q.open && 0 < q.spared && q.spared < q.across
}

// spectralCut tries the spectral bound, however unpromising the frame.
func spectralCut(f *frame, need [2]int) bool {
	var s spectralBound
	q := questionOf(f, need)
	s.describe(f, q)
	return s.staysBelow(float64(q.spared), q)
}

func TestTheQuadraticIsNeverBelowTheCountThatIsSpared(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 300 {
		g := randomGraph(random, 5+random.IntN(60), []int{20, 130, 900}[random.IntN(3)], []float64{0.03, 0.1, 0.4}[random.IntN(3)])
		need := [2]int{1 + random.IntN(g.size[Rows]/2), 1 + random.IntN(g.size[Columns]/3)}
		f, branches := settled(g, need)
		if !branches {
			continue
		}
		var u quadratic
		q := questionOf(f, need)
		u.describe(f, q)
		for range 20 {
			chosen, spared := SetOf(q.open, random.Perm(q.open)[:random.IntN(q.open)]...), NewSet(g.size[1-q.side])
			for _, v := range f.open[1-q.side] {
				spared.Add(int(v.id))
			}
			value := float64(q.across)
			for i := range chosen.All() {
				spared.subtract(g.Conflicts(q.side, int(f.open[q.side][i].id)))
				value += u.linear[i]
				for k, pair := range u.row(i) {
					value += 2 * pair * float64(chosen.bit(k))
				}
			}
			if holds := value > float64(spared.Len())-1e-9; !holds {
				t.Fatalf("%+v: the quadratic is %v for a choice that spares %d", q, value, spared.Len())
			}
		}
	}
}

func TestTheSpectralBoundCutsOnlyWhatEnumerationRulesOut(t *testing.T) {
	tightCuts := 0
	forSmallGraphs(t, 600, func(t *testing.T, g *Graph, most []int, _ *rand.Rand) {
		for columns := 1; columns <= g.size[Columns]; columns++ {
			if most[columns] == most[columns+1] {
				continue // only the points of the front are on the very edge of what is possible
			}
			need := [2]int{most[columns], columns}
			if f, branches := settled(g, need); branches && spectralCut(f, need) {
				t.Fatalf("cut a node that holds a block of %v", need)
			}
			need[Rows]++
			if f, branches := settled(g, need); branches && spectralCut(f, need) {
				tightCuts++
			}
		}
	})
	if tightCuts < 100 {
		t.Errorf("only %d needs just past the optimum were cut, so the test says little", tightCuts)
	}
}

// A block that is planted far above what chance gives is where an eigenvalue bound is nearly exact.
func TestTheSpectralBoundNeverCutsAPlantedBlock(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for range 200 {
		rows, columns := 30+random.IntN(100), []int{60, 125, 1500}[random.IntN(3)]
		g := randomGraph(random, rows, columns, []float64{0.1, 0.2, 0.6}[random.IntN(3)])
		need := [2]int{rows/4 + random.IntN(rows/2), columns/4 + random.IntN(columns/3)}
		planted := SetOf(columns, random.Perm(columns)[:need[Columns]]...)
		for _, row := range random.Perm(rows)[:need[Rows]] {
			g.Conflicts(Rows, row).subtract(planted)
		}
		if f, branches := settled(NewGraph(rows, columns, g.conflicts[Rows]), need); branches && spectralCut(f, need) {
			t.Fatalf("cut a block of %v from %d × %d", need, rows, columns)
		}
	}
}

func TestTreesFindTheSameOptimumWithTheSpectralBound(t *testing.T) {
	random, saved := rand.New(rand.NewPCG(4, 0)), int64(0)
	for _, c := range [][3]int{{26, 900, 230}, {28, 1200, 330}, {45, 110, 25}, {110, 45, 9}, {60, 60, 15}} {
		g := randomGraph(random, c[0], c[1], 0.12)
		var rows [2]int
		for i, spectral := range []bool{false, true} {
			search := tree{need: [2]int{1, c[2]}, open: []node{wholeNode(&scope{Graph: g})}, spectral: spectral}
			_, spent := search.grow(t.Context(), NewWorkers(1), 1<<60)
			rows[i], saved = search.need[Rows]-1, saved+spent*int64(1-2*i)
		}
		if rows[0] != rows[1] {
			t.Errorf("%v: %d rows without the bound, and %d with it", c, rows[0], rows[1])
		}
	}
	if saved <= 0 {
		t.Errorf("the bound added %d units of work", -saved)
	}
}

func TestAWideSparseGraphIsProvedWithLittleWork(t *testing.T) {
	g := randomGraph(rand.New(rand.NewPCG(3, 0)), 36, 1800, 0.1)
	s := NewSolver(g, 400, poorestStart(g), everything, NewWorkers(1))
	for work := int64(0); !s.Proved(); work += s.Advance(t.Context(), 1_000_000) {
		if work > 150_000_000 {
			t.Fatalf("%d rows and the bound %d after %d units of work", s.rows, s.Bound(), work)
		}
	}
	checkBlock(t, g, s.Best(), 400)
}
