package kernel_test

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

var efforts = []kernel.Effort{kernel.Greedy, kernel.Search, kernel.Exact}

// An oracle answers a problem on a few rows by looking at every subset.
type oracle struct {
	rows    [][]byte // turned to the seed's side in a symmetric problem
	problem kernel.Problem
	// most has, for each size, the most consistent variables of a set of that size. Then comes -1.
	most []int
}

func newOracle(set *kernel.ReferenceSet, problem kernel.Problem) *oracle {
	o := &oracle{problem: problem}
	for row := range set.Len() {
		text := make([]byte, set.Variables())
		for j := range text {
			text[j] = '0' + byte(set.Row(row)[j/64]>>(j%64)&1)
		}
		o.rows = append(o.rows, text)
	}
	if problem.Symmetric {
		o.turnRows(slices.Clone(o.rows[problem.Seed]))
	}
	o.most = slices.Repeat([]int{-1}, set.Len()+2)
	patterns := make([]string, 1<<set.Len())
	for subset := uint(1); subset < uint(len(patterns)); subset++ {
		patterns[subset] = o.extend(patterns[subset&(subset-1)], bits.TrailingZeros(subset))
		if size := bits.OnesCount(subset); !problem.Seeded || subset>>problem.Seed&1 == 1 {
			o.most[size] = max(o.most[size], consistentIn(patterns[subset]))
		}
	}
	return o
}

func (o *oracle) turnRows(seed []byte) {
	for _, row := range o.rows {
		distance := 0
		for j := range row {
			distance += int(row[j] ^ seed[j])
		}
		if 2*distance > len(row) || 2*distance == len(row) && row[0] != seed[0] {
			for j := range row {
				row[j] ^= 1
			}
		}
	}
}

// extend returns a set's pattern after a row has joined. The empty set has the empty pattern.
func (o *oracle) extend(pattern string, row int) string {
	extended, values := slices.Clone(o.rows[row]), o.problem.Mode.String()
	for j, char := range extended {
		if strings.IndexByte(values, char) < 0 || pattern != "" && pattern[j] != char {
			extended[j] = '#'
		}
	}
	return string(extended)
}

func (o *oracle) patternOf(rows []int) (pattern string) {
	for _, row := range rows {
		pattern = o.extend(pattern, row)
	}
	return pattern
}

func consistentIn(pattern string) int { return len(pattern) - strings.Count(pattern, "#") }

// largest returns the optimum of G¹, or 0 if no set meets the bound.
func (o *oracle) largest(consistent int) (size int) {
	for o.most[size+1] >= consistent {
		size++
	}
	return size
}

func (o *oracle) requireTrue(t *testing.T, c kernel.Cluster) {
	t.Helper()
	pattern := o.patternOf(c.Members)
	distinct := slices.Compact(slices.Sorted(slices.Values(c.Members)))
	if c.Pattern != pattern || c.Consistent != consistentIn(pattern) || len(distinct) != len(c.Members) ||
		o.problem.Seeded && c.Members[0] != o.problem.Seed {
		t.Fatalf("%+v is not the set of its rows, whose pattern is %s", c, pattern)
	}
}

// judge checks an answer and returns its value beside the optimum.
func (o *oracle) judge(t *testing.T, s *kernel.Solution) (value, optimum int) {
	t.Helper()
	o.requireTrue(t, s.Cluster)
	value, optimum = len(s.Members), o.largest(s.MinConsistent)
	if size := o.problem.Size; size != 0 {
		if value, optimum = s.Consistent, o.most[size]; len(s.Members) != size {
			t.Fatalf("%d members for the size %d", len(s.Members), size)
		}
	}
	if s.Consistent < max(s.MinConsistent, o.problem.MinConsistent) || s.Bound < optimum || s.Optimal != (value == s.Bound) {
		t.Fatalf("%+v, but the optimum is %d", s, optimum)
	}
	return value, optimum
}

// forSmallProblems runs a test on random rows, with a problem that has no bound yet.
func forSmallProblems(t *testing.T, count int, test func(*testing.T, *kernel.ReferenceSet, kernel.Problem, *rand.Rand)) {
	for seed := range uint64(count) {
		random := rand.New(rand.NewPCG(seed, 6))
		rows, variables := oneOf(random, 1, 2, 7, 10, 12, 12), oneOf(random, 1, 5, 20, 40, 63, 64, 65, 200)
		batch := awkwardBatch(random, rows, variables)
		if random.IntN(3) > 0 {
			batch.Bits = planted.Uniform(seed, rows, variables, oneOf(random, 0.1, 0.3, 0.5, 0.8)).Bits
		}
		problem := kernel.Problem{Mode: oneOf(random, kernel.Mode0, kernel.Mode1, kernel.Mode01), Seeded: random.IntN(2) == 0, Seed: random.IntN(rows)}
		problem.Symmetric = problem.Seeded && problem.Mode == kernel.Mode01 && random.IntN(2) == 0
		set := setOf(t, kernel.Retention{Goal: oneOf(random, kernel.NoObjective, kernel.Minimize)}, batch)
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { test(t, set, problem, random) })
	}
}

func withRandomBound(problem kernel.Problem, set *kernel.ReferenceSet, random *rand.Rand) kernel.Problem {
	if random.IntN(2) == 0 {
		problem.Size = 1 + random.IntN(set.Len())
	} else {
		problem.MinConsistent = 1 + random.IntN(1+set.Variables()/2)
	}
	return problem
}

func answerOf(t testing.TB, set *kernel.ReferenceSet, problem kernel.Problem, effort kernel.Effort) *kernel.Solution {
	t.Helper()
	answer, err := set.Solve(t.Context(), problem, kernel.SolverOptions{Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

// cutAfter returns a context and options that stop a solver after some turns, which may be none.
func cutAfter(t *testing.T, turns int, effort kernel.Effort) (context.Context, kernel.SolverOptions) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	count := func(kernel.Progress) {
		if turns--; turns < 0 {
			cancel()
		}
	}
	count(kernel.Progress{})
	return ctx, kernel.SolverOptions{Effort: effort, Progress: count}
}

func TestSolveEqualsEnumeration(t *testing.T) {
	beaten := 0
	forSmallProblems(t, 600, func(t *testing.T, set *kernel.ReferenceSet, problem kernel.Problem, random *rand.Rand) {
		problem = withRandomBound(problem, set, random)
		o := newOracle(set, problem)
		if o.largest(problem.MinConsistent) == 0 {
			if _, err := set.Solve(t.Context(), problem, kernel.SolverOptions{}); !errors.Is(err, kernel.ErrNoSet) {
				t.Fatalf("%+v is impossible, but gave the error %v", problem, err)
			}
			return
		}
		exact := answerOf(t, set, problem, kernel.Exact)
		if o.judge(t, exact); !exact.Optimal {
			t.Fatalf("%+v is not proved", exact)
		}
		if value, optimum := o.judge(t, answerOf(t, set, problem, kernel.Search)); value != optimum {
			t.Errorf("the search ended at %d, below %d", value, optimum)
		}
		if value, optimum := o.judge(t, answerOf(t, set, problem, kernel.Greedy)); value < optimum {
			beaten++
		}
		for _, effort := range efforts {
			ctx, options := cutAfter(t, random.IntN(2), effort)
			answer, err := set.Solve(ctx, problem, options)
			if err != nil {
				t.Fatal(err)
			}
			o.judge(t, answer)
		}
	})
	if beaten < 5 {
		t.Errorf("the construction missed only %d optima, so the problems are too easy", beaten)
	}
}

func TestAProofThatIsCutShortHasATrueBound(t *testing.T) {
	set := setOf(t, kernel.Retention{}, planted.Uniform(1, 45, 100, 0.15))
	for _, problem := range []kernel.Problem{{Mode: kernel.Mode0, Alpha: 0.25}, {Size: 14}} {
		optimum, bounds := answerOf(t, set, problem, kernel.Exact).Bound, map[int]bool{}
		for turns := 0; turns < 24; turns += 3 {
			ctx, options := cutAfter(t, turns, kernel.Exact)
			answer, err := set.Solve(ctx, problem, options)
			if err != nil || answer.Bound < optimum || answer.Optimal && answer.Bound != optimum {
				t.Fatalf("after %d turns: %+v, %v; the optimum is %d", turns, answer, err, optimum)
			}
			bounds[answer.Bound] = true
		}
		if len(bounds) < 2 {
			t.Errorf("%+v: the bound never fell from %v", problem, bounds)
		}
	}
}

func TestGreedyIsTheBestConstruction(t *testing.T) {
	forSmallProblems(t, 200, func(t *testing.T, set *kernel.ReferenceSet, problem kernel.Problem, random *rand.Rand) {
		problem = withRandomBound(problem, set, random)
		answer, err := set.Solve(t.Context(), problem, kernel.SolverOptions{})
		for seed := range set.Len() {
			if problem.Seeded && seed != problem.Seed {
				continue
			}
			c, found, _ := set.Construct(seed, kernel.Options{Mode: problem.Mode, MinConsistent: problem.MinConsistent, Size: problem.Size, Symmetric: problem.Symmetric})
			switch {
			case !found:
			case err != nil:
				t.Fatal(err)
			case len(c.Members) > len(answer.Members), problem.Size != 0 && c.Consistent > answer.Consistent,
				seed == answer.Members[0] && !reflect.DeepEqual(c, answer.Cluster):
				t.Fatalf("got %+v, but the seed %d gives %+v", answer, seed, c)
			}
		}
	})
}

func TestWithoutASeedTheBoundComesFromTheMastersFirst(t *testing.T) {
	set := setOf(t, kernel.Retention{}, planted.Families(3, 60, 200, 3, 0.02))
	for _, alpha := range []float64{0, 0.4} {
		for _, rule := range []kernel.SeedRule{kernel.SeedWidest, kernel.SeedBalanced} {
			want := masterOf(t, set, kernel.Options{Alpha: alpha, SeedRule: rule, MaxClusters: 1}).Clusters[0]
			want.Curve = nil
			got := answerOf(t, set, kernel.Problem{Alpha: alpha, SeedRule: rule}, kernel.Greedy)
			if !reflect.DeepEqual(got.Cluster, want) || got.MinConsistent == 0 || got.MinConsistent > want.Consistent {
				t.Errorf("alpha %v, rule %v: got %+v, want %+v", alpha, rule, got, want)
			}
		}
	}
}

// shuffledSet has the rows of a batch with their usual arrivals and ids, at other indexes.
func shuffledSet(t *testing.T, batch *kernel.Batch) *kernel.ReferenceSet {
	set := setOf(t, kernel.Retention{})
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(batch.Len()) {
		row := batch.Slice(i, i+1)
		if err := set.AddAt(&row, kernel.Arrival{Position: int64(i)}); err != nil {
			t.Fatal(err)
		}
	}
	return set
}

func memberIDs(set *kernel.ReferenceSet, c kernel.Cluster) (ids []string) {
	for _, row := range c.Members {
		ids = append(ids, set.ID(row))
	}
	return ids
}

func TestSolversDependOnNeitherWorkersNorRowIndexes(t *testing.T) {
	batch := planted.Uniform(2, 36, 70, 0.2)
	answers := func(set *kernel.ReferenceSet, effort kernel.Effort, workers int) (sets [][]string) {
		var clusters []kernel.Cluster
		o := kernel.SolverOptions{Effort: effort, Workers: workers}
		for _, problem := range []kernel.Problem{{Alpha: 0.5}, {Mode: kernel.Mode0, Size: 5}} {
			answer, err := set.Solve(t.Context(), problem, o)
			if err != nil {
				t.Fatal(err)
			}
			clusters = append(clusters, answer.Cluster)
		}
		for _, point := range frontOf(t.Context(), t, set, kernel.Problem{Mode: kernel.Mode1}, o).Points {
			clusters = append(clusters, point.Cluster)
		}
		for _, c := range append(clusters, masterOf(t, set, kernel.Options{Alpha: 0.3, MaxClusters: 4, Effort: effort, Workers: workers}).Clusters...) {
			sets = append(sets, memberIDs(set, c))
		}
		return sets
	}
	for _, effort := range efforts {
		if one, many := answers(setOf(t, kernel.Retention{}, batch), effort, 1), answers(shuffledSet(t, batch), effort, 8); !reflect.DeepEqual(one, many) {
			t.Errorf("effort %v: one worker gave %v, and many %v", effort, one, many)
		}
	}
}

func TestEffortMakesEachSetOfTheMasterOptimal(t *testing.T) {
	improved := 0
	forSmallProblems(t, 150, func(t *testing.T, set *kernel.ReferenceSet, problem kernel.Problem, random *rand.Rand) {
		problem = withRandomBound(problem, set, random)
		options := kernel.Options{Mode: problem.Mode, MinConsistent: problem.MinConsistent, Size: problem.Size, Symmetric: problem.Symmetric}
		better := options
		better.Effort = oneOf(random, kernel.Search, kernel.Exact)
		for _, c := range masterOf(t, set, better).Clusters {
			problem.Seeded, problem.Seed = true, c.Members[0]
			answer := &kernel.Solution{Cluster: c, MinConsistent: problem.MinConsistent, Bound: 1 << 30}
			if value, optimum := newOracle(set, problem).judge(t, answer); value != optimum {
				t.Fatalf("%+v has the value %d, but %d is possible", c, value, optimum)
			}
			if greedy, _, _ := set.Construct(c.Members[0], options); !reflect.DeepEqual(greedy, c) {
				if improved++; len(greedy.Members) == len(c.Members) && greedy.Consistent >= c.Consistent {
					t.Fatalf("%+v took the place of %+v, which is no worse", c, greedy)
				}
			}
		}
	})
	if improved < 5 {
		t.Errorf("only %d sets were improved", improved)
	}
}

func TestSolveSaysWhatIsWrong(t *testing.T) {
	set := setOf(t, kernel.Retention{}, batchOfText(t, paperRows))
	for want, problem := range map[string]kernel.Problem{
		"in mode 1 no row has more than 8": {Mode: kernel.Mode1, MinConsistent: 9},
		"in mode 1 the seed alone has 4":   {Mode: kernel.Mode1, MinConsistent: 5, Seeded: true},
		"all rows together are 12":         {Size: 13},
		"there is no row 12":               {Size: 2, Seeded: true, Seed: 12},
		"exclude each other":               {Size: 2, Alpha: 0.5},
		"cannot be negative":               {Size: -1},
		"toward a seed":                    {Size: 2, Symmetric: true},
		"needs an objective":               {Alpha: 0.5, SeedRule: kernel.SeedBest},
	} {
		if _, err := set.Solve(t.Context(), problem, kernel.SolverOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", problem, err, want)
		}
	}
	if _, err := setOf(t, kernel.Retention{}).Pareto(t.Context(), kernel.Problem{}, kernel.SolverOptions{}); !errors.Is(err, kernel.ErrNoSet) {
		t.Errorf("the front of no rows: got %v", err)
	}
}

func ExampleReferenceSet_Solve() {
	set, _ := kernel.NewReferenceSet(kernel.Retention{})
	_ = set.Add(planted.Uniform(1, 30, 60, 0.2))

	problem := kernel.Problem{Mode: kernel.Mode0, MinConsistent: 15, Seeded: true, Seed: 0}
	for _, effort := range []kernel.Effort{kernel.Greedy, kernel.Exact} {
		answer, _ := set.Solve(context.Background(), problem, kernel.SolverOptions{Effort: effort})
		fmt.Printf("%v: %d rows, optimal: %v\n", effort, len(answer.Members), answer.Optimal)
	}
	// Output:
	// greedy: 10 rows, optimal: false
	// exact: 12 rows, optimal: true
}
