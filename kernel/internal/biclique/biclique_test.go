package biclique

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

var (
	everything = Methods{Search: true, Prove: true, Tighten: true}
	proofAlone = Methods{Prove: true}
)

func randomGraph(random *rand.Rand, rows, columns int, density float64) *Graph {
	var conflicts []uint64
	for range rows {
		row := NewSet(columns)
		for j := range columns {
			if random.Float64() < density {
				row.Add(j)
			}
		}
		if words := len(row); len(conflicts) > 0 && random.IntN(8) == 0 { // a copy of the row before
			copy(row, conflicts[len(conflicts)-words:])
		}
		conflicts = append(conflicts, row...)
	}
	return NewGraph(rows, columns, conflicts)
}

// forSmallGraphs runs a test on graphs with one side short enough to enumerate, and the other of many lengths.
func forSmallGraphs(t *testing.T, count int, test func(t *testing.T, g *Graph, most []int, random *rand.Rand)) {
	for seed := range uint64(count) {
		random := rand.New(rand.NewPCG(seed, 0))
		long := []int{1 + random.IntN(14), 63, 64, 65, 130, 700}[random.IntN(6)]
		g := randomGraph(random, 1+random.IntN(13), long, []float64{0.02, 0.1, 0.3, 0.5, 0.9}[random.IntN(5)])
		if random.IntN(2) == 0 {
			g = g.Transposed()
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { test(t, g, enumerate(g), random) })
	}
}

// enumerate returns for each count of columns the most rows of a block with at least that many.
func enumerate(g *Graph) []int {
	side := Rows
	if g.size[Columns] < g.size[Rows] {
		side = Columns
	}
	most := make([]int, g.size[Columns]+2)
	for subset := range uint64(1) << g.size[side] {
		var count [2]int
		count[side], count[1-side] = Set{subset}.Len(), g.spared(side, Set{subset}).Len()
		most[count[Columns]] = max(most[count[Columns]], count[Rows])
	}
	for columns := len(most) - 2; columns >= 0; columns-- {
		most[columns] = max(most[columns], most[columns+1])
	}
	return most
}

func checkBlock(t *testing.T, g *Graph, block Block, columns int) {
	t.Helper()
	if block[Columns].Len() < columns {
		t.Fatalf("the block has %d columns, want at least %d", block[Columns].Len(), columns)
	}
	for row := range block[Rows].All() {
		if g.Conflicts(Rows, row).shared(block[Columns]) > 0 {
			t.Fatalf("row %d conflicts with a column of its block", row)
		}
	}
}

func poorestStart(g *Graph) Block { return g.Close(Columns, fullSet(g.size[Columns])) }

func widestRow(g *Graph) (widest int) {
	for row := range g.size[Rows] {
		if g.Conflicts(Rows, row).Len() < g.Conflicts(Rows, widest).Len() {
			widest = row
		}
	}
	return widest
}

func TestSolverReachesTheOptimumAndNeverClaimsTooMuch(t *testing.T) {
	forSmallGraphs(t, 600, func(t *testing.T, g *Graph, most []int, random *rand.Rand) {
		columns := 1 + random.IntN(1+random.IntN(g.size[Columns]))
		for _, methods := range []Methods{everything, proofAlone, {Search: true, Tighten: true}, {Tighten: true}} {
			s := NewSolver(g, columns, poorestStart(g), methods, NewWorkers(1))
			for !s.Done() && (methods.Prove || s.rows < most[columns]) {
				s.Advance(t.Context(), 500)
				if checkBlock(t, g, s.Best(), columns); s.Bound() < most[columns] {
					t.Fatalf("%+v: the bound %d is below the optimum %d", methods, s.Bound(), most[columns])
				}
			}
			want := most[columns]
			if !methods.Search && !methods.Prove {
				want = poorestStart(g)[Rows].Len()
			}
			if got := s.Best()[Rows].Len(); got != want || methods.Prove && !s.Proved() {
				t.Fatalf("%+v: %d rows with the bound %d, want %d", methods, got, s.Bound(), want)
			}
		}
	})
}

func TestLoweringAloneBringsTheBoundToTheOptimumOrOneAbove(t *testing.T) {
	forSmallGraphs(t, 200, func(t *testing.T, g *Graph, most []int, random *rand.Rand) {
		columns := 1 + random.IntN(1+random.IntN(g.size[Columns]))
		s := NewSolver(g, columns, poorestStart(g), everything, NewWorkers(1))
		for s.reduce(); s.Bound() > s.rows+1; {
			s.lower(t.Context(), 500)
		}
		if checkBlock(t, g, s.Best(), columns); s.Bound() < most[columns] {
			t.Fatalf("the bound %d is below the optimum %d", s.Bound(), most[columns])
		}
	})
}

func TestFrontEqualsEnumeration(t *testing.T) {
	forSmallGraphs(t, 300, func(t *testing.T, g *Graph, most []int, random *rand.Rand) {
		var want [][2]int
		for columns := g.size[Columns]; columns >= 0; columns-- {
			if most[columns] > most[columns+1] {
				want = append(want, [2]int{most[columns], columns})
			}
		}
		for _, sweep := range []bool{false, true} {
			f := NewFront(g, widestRow(g), everything, NewWorkers(1))
			f.swept = !sweep
			f.OfferOrder(random.Perm(g.size[Rows]))
			for !f.Done() {
				f.Advance(t.Context(), 100_000)
				for _, p := range f.Points() {
					if p.Bound < most[p.Count[Columns]] || p.Proved && !slices.Contains(want, p.Count) {
						t.Fatalf("%v has the bound %d and proved = %v, but the front is %v", p.Count, p.Bound, p.Proved, want)
					}
				}
			}
			var got [][2]int
			for _, p := range f.Points() {
				if checkBlock(t, g, p.Block, p.Count[Columns]); p.Proved {
					got = append(got, p.Count)
				}
			}
			if !slices.Equal(got, want) || !f.Proved() {
				t.Fatalf("sweep %v proved %v, want %v", sweep, got, want)
			}
		}
	})
}

// plainBest is a branch and bound with nothing clever in it, for graphs too large to enumerate.
func plainBest(g *Graph, next, rows int, spared Set, columns, best int) int {
	for best = max(best, rows); rows+g.size[Rows]-next > best; next++ {
		left := slices.Clone(spared)
		if left.subtract(g.Conflicts(Rows, next)); left.Len() >= columns {
			best = plainBest(g, next+1, rows+1, left, columns, best)
		}
	}
	return best
}

func TestDeepTreesAgreeWithAPlainSearchOnAnyNumberOfWorkers(t *testing.T) {
	for i, c := range []struct {
		rows, columns, need int
		density             float64
	}{{26, 90, 25, 0.1}, {24, 400, 150, 0.07}, {45, 100, 22, 0.3}, {140, 200, 35, 0.5}, {200, 70, 24, 0.4}} {
		g := randomGraph(rand.New(rand.NewPCG(uint64(i), 1)), c.rows, c.columns, c.density)
		want := plainBest(g, 0, 0, fullSet(c.columns), c.need, 0)
		for _, methods := range []Methods{everything, proofAlone} {
			var first *Solver
			for _, workers := range []int{1, 2, 7} {
				s := NewSolver(g, c.need, poorestStart(g), methods, NewWorkers(workers))
				for !s.Done() {
					s.Advance(t.Context(), 1_000_000)
				}
				if checkBlock(t, g, s.Best(), c.need); s.rows != want {
					t.Errorf("%+v, %+v: %d rows, want %d", c, methods, s.rows, want)
				}
				if first == nil {
					first = s
				} else if !reflect.DeepEqual(s.Best(), first.Best()) || s.spent != first.spent {
					t.Errorf("%+v, %+v: %d workers took another path than one", c, methods, workers)
				}
			}
		}
	}
}

func TestFlowRefutesOnlyWhatIsImpossible(t *testing.T) {
	refuted := 0
	forSmallGraphs(t, 300, func(t *testing.T, g *Graph, most []int, _ *rand.Rand) {
		for columns := 1; columns <= g.size[Columns]; columns += 1 + columns/8 {
			for _, rows := range []int{max(most[columns], 1), most[columns] + 1, most[columns] + 2} {
				var f frame
				var work int64
				need := [2]int{rows, columns}
				if f.load(wholeNode(&scope{Graph: g})); f.settle(Rows, need, &work) && new(flow).refutes(&f, need, &work) {
					if refuted++; rows <= most[columns] {
						t.Fatalf("refuted %v, which exists", need)
					}
				}
			}
		}
	})
	if refuted < 100 {
		t.Errorf("the flow refuted only %d nodes that the reductions had left", refuted)
	}
}

func TestASelectionKnowsWhatEachChangeCosts(t *testing.T) {
	forSmallGraphs(t, 40, func(t *testing.T, g *Graph, _ []int, random *rand.Rand) {
		c, members := newSelection(g, Rows), NewSet(g.size[Rows])
		sparedIfToggled := func(vertices ...int) int32 {
			changed := slices.Clone(members)
			for _, v := range vertices {
				changed[v/64] ^= 1 << (v % 64)
			}
			return int32(g.spared(Rows, changed).Len())
		}
		for range 200 {
			out, in := random.IntN(g.size[Rows]), random.IntN(g.size[Rows])
			if c.refresh(); members.Has(out) && !members.Has(in) {
				now := sparedIfToggled()
				got := [3]int32{c.gain[out], c.loss[in], c.swapCost(int32(out), int32(in))}
				if want := [3]int32{sparedIfToggled(out) - now, now - sparedIfToggled(in), now - sparedIfToggled(out, in)}; got != want {
					t.Fatalf("gain, loss and cost of a swap are %v, want %v", got, want)
				}
			}
			if members.Has(out) {
				c.remove(int32(out))
				members.remove(out)
			} else {
				c.add(int32(out))
				members.Add(out)
			}
		}
	})
}
