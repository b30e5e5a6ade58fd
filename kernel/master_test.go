package kernel_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

func setOf(t testing.TB, retention kernel.Retention, batches ...*kernel.Batch) *kernel.ReferenceSet {
	t.Helper()
	set, err := kernel.NewReferenceSet(retention)
	if err != nil {
		t.Fatal(err)
	}
	for _, batch := range batches {
		if err := set.Add(batch); err != nil {
			t.Fatal(err)
		}
	}
	return set
}

func masterOf(t testing.TB, set *kernel.ReferenceSet, o kernel.Options) *kernel.Analysis {
	t.Helper()
	analysis, err := set.Master(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return analysis
}

func onEachBackend(t *testing.T, test func(backend string)) {
	t.Helper()
	for _, backend := range append(bitvec.Backends(), bitvec.Backend()) {
		if err := bitvec.Use(backend); err != nil {
			t.Fatal(err)
		}
		test(backend)
	}
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// awkwardBatch has families, duplicates, complements, outliers, constant columns and tied objective values.
func awkwardBatch(random *rand.Rand, rows, variables int) *kernel.Batch {
	batch := planted.Families(random.Uint64(), rows, variables, oneOf(random, 1, 2, 5, 40), oneOf(random, 0, 0.003, 0.03, 0.5))
	other := planted.Uniform(random.Uint64(), rows+1, variables, oneOf(random, 0.1, 0.5, 0.9))
	constant, everything := planted.Uniform(random.Uint64(), 1, variables, oneOf(random, 0, 0.3)), planted.Uniform(0, 1, variables, 1)
	oddShare, values := oneOf(random, 0, 0.05, 0.3), oneOf(random, 2, 1000)
	for i := range rows {
		row := batch.Row(i)
		if random.Float64() < oddShare {
			copy(row, oneOf(random, other.Row(i), batch.Row(random.IntN(rows))))
			turn := oneOf(random, 0, ^uint64(0))
			for w := range row {
				row[w] ^= turn & everything.Bits[w]
			}
		}
		for w, mask := range constant.Bits {
			row[w] = row[w]&^mask | other.Row(rows)[w]&mask
		}
		batch.Objective = append(batch.Objective, float64(random.IntN(values)-1))
	}
	return batch
}

func randomOptions(random *rand.Rand, variables int, goal kernel.Goal) kernel.Options {
	o := kernel.Options{
		Mode:            oneOf(random, kernel.Mode0, kernel.Mode1, kernel.Mode01, kernel.Mode01),
		SeedRule:        oneOf(random, kernel.SeedWidest, kernel.SeedBalanced),
		MinSize:         random.IntN(4),
		StopAtSmall:     random.IntN(5) == 0,
		MaxClusters:     oneOf(random, 0, 1, 4),
		Restart:         random.IntN(4) == 0,
		Tolerance:       oneOf(random, 0, 0, 0.05, 0.3),
		DeterminedShare: oneOf(random, 0, 0.5, 0.75),
	}
	o.Symmetric = o.Mode == kernel.Mode01 && random.IntN(2) == 0
	if goal != kernel.NoObjective && random.IntN(2) == 0 {
		o.SeedRule = kernel.SeedBest
	}
	switch random.IntN(5) {
	case 0:
		o.MinConsistent = 1 + random.IntN(variables*2/3+1)
	case 1:
		o.Alpha = oneOf(random, 0.01, 0.2, 0.6, 1)
	case 2:
		o.Size = max(o.MinSize, oneOf(random, 1, 2, 7, 100))
	}
	return o
}

// plainOf returns the plain form of a set, and for each of the set's rows its index there.
func plainOf(set *kernel.ReferenceSet, o kernel.Options) (plain, map[int]int) {
	p, places := plain{Options: o}, map[int]int{}
	for place, row := range set.ByArrival() {
		bits := make([]byte, set.Variables())
		for j := range bits {
			bits[j] = byte(set.Row(row)[j/64] >> (j % 64) & 1)
		}
		merit := set.Objective(row)
		if set.Retention().Goal == kernel.Minimize {
			merit = -merit
		}
		p.rows, p.merit, places[row] = append(p.rows, bits), append(p.merit, merit), place
	}
	return p, places
}

func requirePlainOutcome(t *testing.T, set *kernel.ReferenceSet, o kernel.Options) {
	t.Helper()
	p, places := plainOf(set, o)
	want := p.master()
	onEachBackend(t, func(backend string) {
		got := masterOf(t, set, o)
		for _, c := range got.Clusters {
			for _, rows := range [][]int{c.Members, c.Near, c.Flipped} {
				for i, row := range rows {
					rows[i] = places[row]
				}
			}
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%s, %d × %d, %+v\n got %.3000s\nwant %.3000s", backend, set.Len(), set.Variables(), o, fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
		}
	})
}

func TestEveryBackendEqualsThePlainMethod(t *testing.T) {
	shapes := [][2]int{
		{0, 5}, {1, 1}, {1, 70}, {2, 1}, {3, 2}, {9, 4}, {12, 12}, {30, 63}, {31, 64}, {32, 65}, {20, 127}, {20, 128}, {20, 129},
		{12, 255}, {12, 257}, {12, 511}, {12, 512}, {12, 513}, {25, 1100}, {63, 40}, {64, 40}, {65, 200},
		{255, 20}, {256, 20}, {257, 70}, {511, 9}, {512, 9}, {513, 70}, {1025, 12},
	}
	for i, shape := range shapes {
		rows, variables := shape[0], shape[1]
		t.Run(fmt.Sprintf("%dx%d", rows, variables), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(i)))
			for range max(4, 60/(1+rows/30)) {
				// Rows beyond the capacity leave the set in another order than that of arrival.
				retention := kernel.Retention{Capacity: rows, Keep: oneOf(random, kernel.KeepRecent, kernel.KeepSample), Goal: kernel.Goal(random.IntN(3))}
				set := setOf(t, retention, awkwardBatch(random, rows+random.IntN(2)*rows/2, variables))
				o := randomOptions(random, variables, retention.Goal)
				if rows > 100 {
					o.MaxClusters, o.StopAtSmall = 2, true
				}
				requirePlainOutcome(t, set, o)
			}
		})
	}
}

func TestARunSeesTheRowsThatCameSinceTheLast(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	set := setOf(t, kernel.Retention{Capacity: 600, Keep: kernel.KeepSample})
	for _, rows := range []int{3, 70, 200, 400, 1, 30, 900} {
		if err := set.Add(awkwardBatch(random, rows, 70)); err != nil {
			t.Fatal(err)
		}
		requirePlainOutcome(t, set, kernel.Options{Size: 5, MaxClusters: 3, Tolerance: 0.3, SeedRule: kernel.SeedWidest})
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	for range 12 {
		set := setOf(t, kernel.Retention{Goal: kernel.Maximize}, awkwardBatch(random, 4200, 1000))
		o := randomOptions(random, 1000, kernel.Maximize)
		o.MaxClusters, o.StopAtSmall, o.Workers = 30, true, 1
		serial := masterOf(t, set, o)
		o.Workers = 0
		if !reflect.DeepEqual(masterOf(t, set, o), serial) {
			t.Fatalf("all cores and one core disagree with %+v", o)
		}
	}
}

func TestACancelledRunGivesNoResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	analysis, err := setOf(t, kernel.Retention{}, planted.Uniform(1, 5000, 1000, 0.5)).Master(ctx, kernel.Options{})
	if analysis != nil || !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, %v", analysis, err)
	}
}

func TestComplementingRowsChangesNoSymmetricSet(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	for range 200 {
		variables := oneOf(random, 4, 6, 64, 101)
		batch := awkwardBatch(random, 40, variables)
		o := randomOptions(random, variables, kernel.Maximize)
		o.Mode, o.Symmetric = kernel.Mode01, true
		before := masterOf(t, setOf(t, kernel.Retention{Goal: kernel.Maximize}, batch), o)
		for i := 0; i < batch.Len(); i += 1 + random.IntN(3) {
			for j := range variables {
				batch.Row(i)[j/64] ^= 1 << (j % 64)
			}
		}
		after := masterOf(t, setOf(t, kernel.Retention{Goal: kernel.Maximize}, batch), o)
		same := func(a, b kernel.Cluster) bool {
			return slices.Equal(a.Members, b.Members) && slices.Equal(a.Near, b.Near) && a.Consistent == b.Consistent
		}
		if !slices.EqualFunc(before.Clusters, after.Clusters, same) || len(before.Determined) != len(after.Determined) {
			t.Fatalf("%+v\nbefore %+v\n after %+v", o, before, after)
		}
	}
}

func TestAPickAllocatesNothing(t *testing.T) {
	set := setOf(t, kernel.Retention{}, planted.Families(1, 2000, 2000, 2, 0.002))
	allocations := func(size int) (least float64) {
		least = 1e9
		for range 20 { // under the race detector, a pool drops some of what it is given
			least = min(least, testing.AllocsPerRun(1, func() {
				if c, _, _ := set.Construct(0, kernel.Options{Size: size}); len(c.Members) != size {
					t.Fatalf("got %d members, want %d", len(c.Members), size)
				}
			}))
		}
		return least
	}
	if few, many := allocations(2), allocations(500); many > few {
		t.Fatalf("%v allocations for 2 rows, but %v for 500", few, many)
	}
}
