package kernel_test

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// A heldRow is all that a set knows about a row.
type heldRow struct {
	arrival   kernel.Arrival
	bits, id  string
	objective float64
}

func rowsOf(set *kernel.ReferenceSet) (rows []heldRow) {
	for _, row := range set.ByArrival() {
		rows = append(rows, heldRow{set.Arrival(row), fmt.Sprint(set.Row(row)), set.ID(row), set.Objective(row)})
	}
	return rows
}

func byArrival(a, b heldRow) int {
	x, y := a.arrival, b.arrival
	return cmp.Or(cmp.Compare(x.Time, y.Time), cmp.Compare(x.Partition, y.Partition), cmp.Compare(x.Position, y.Position))
}

// sampleKey restates the hash that stored samples depend on.
func sampleKey(a kernel.Arrival) uint64 {
	splitMix := func(x uint64) uint64 {
		x += 0x9e3779b97f4a7c15
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		return x ^ x>>31
	}
	return splitMix(splitMix(uint64(a.Partition)) + uint64(a.Position))
}

// fromScratch sorts all rows, highest first, and keeps the top ones.
func fromScratch(rows []heldRow, r kernel.Retention) []heldRow {
	rows = slices.SortedFunc(slices.Values(rows), func(a, b heldRow) int {
		switch {
		case r.Keep == kernel.KeepRecent:
			return byArrival(b, a)
		case r.Keep == kernel.KeepSample:
			return cmp.Compare(sampleKey(b.arrival), sampleKey(a.arrival))
		case r.Goal == kernel.Maximize:
			return cmp.Or(cmp.Compare(b.objective, a.objective), byArrival(a, b))
		}
		return cmp.Or(cmp.Compare(a.objective, b.objective), byArrival(a, b))
	})
	if r.Distinct || r.Keep == kernel.KeepBest {
		seen := map[string]bool{}
		rows = slices.DeleteFunc(rows, func(row heldRow) bool {
			repeated := seen[row.bits]
			seen[row.bits] = true
			return repeated
		})
	}
	if r.Capacity > 0 {
		rows = rows[:min(len(rows), r.Capacity)]
	}
	slices.SortFunc(rows, byArrival)
	return rows
}

func TestTheSetEqualsTheTopRowsInAnyInterleaving(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 5))
		retention := kernel.Retention{
			Capacity: oneOf(random, 0, 1, 2, 7, 64, 100, 600),
			Keep:     kernel.Keep(random.IntN(3)),
			Distinct: random.IntN(2) == 0,
			Goal:     oneOf(random, kernel.Maximize, kernel.Minimize),
		}
		set, variables := setOf(t, retention), oneOf(random, 3, 9, 70)
		target, next := set, make([]kernel.Arrival, 1+random.IntN(3))
		var offered []heldRow
		for range 30 {
			partition := random.IntN(len(next))
			at := &next[partition]
			at.Partition, at.Time = int32(partition), at.Time+random.Int64N(3)
			batch := planted.Uniform(random.Uint64(), oneOf(random, 0, 1, 5, 90), variables, 0.5)
			first, named := *at, random.IntN(3) == 0
			for i := range batch.Len() {
				row := heldRow{*at, fmt.Sprint(batch.Row(i)), strings.TrimPrefix(fmt.Sprintf("%d:%d", partition, at.Position), "0:"),
					oneOf(random, -2.5, -1, math.Copysign(0, -1), 0, 1, random.NormFloat64())}
				if named {
					row.id = "row " + row.id
					batch.IDs = append(batch.IDs, row.id)
				}
				batch.Objective, offered = append(batch.Objective, row.objective), append(offered, row)
				at.Position++
			}
			if target == set && random.IntN(4) == 0 {
				target = set.Stage()
			}
			if err := target.AddAt(batch, first); err != nil {
				t.Fatal(err)
			}
			if target != set && random.IntN(2) == 0 {
				if err := set.Merge(target); err != nil {
					t.Fatal(err)
				}
				target = set
			}
			if target == set && random.IntN(4) == 0 && !slices.Equal(rowsOf(set), fromScratch(offered, retention)) {
				t.Fatalf("seed %d, %+v:\n got %v\nwant %v", seed, retention, rowsOf(set), fromScratch(offered, retention))
			}
		}
	}
}

func TestASampleIsSpreadOverTheStream(t *testing.T) {
	set := setOf(t, kernel.Retention{Capacity: 2000, Keep: kernel.KeepSample}, planted.Uniform(1, 100_000, 8, 0.5))
	var tenths [10]int
	for row := range set.Len() {
		tenths[set.Arrival(row).Position/10_000]++
	}
	if slices.Min(tenths[:]) < 150 || slices.Max(tenths[:]) > 250 {
		t.Fatalf("rows from each tenth: %v", tenths)
	}
}

func TestABadBatchChangesNothing(t *testing.T) {
	one := []float64{1}
	set := setOf(t, kernel.Retention{Goal: kernel.Maximize}, &kernel.Batch{Variables: 2, Names: []string{"a", "b"}, Bits: []uint64{1}, Objective: one})
	before := set.Revision()
	for cause, batch := range map[string]*kernel.Batch{
		"have 3 variables, but the earlier rows have 2": {Variables: 3, Bits: []uint64{1}, Objective: one},
		"no objective value to maximize":                {Variables: 2, Bits: []uint64{1}},
		"row 1 has the objective value NaN":             {Variables: 2, Bits: []uint64{1, 2}, Objective: []float64{1, math.NaN()}},
		"row 0 has a bit set past":                      {Variables: 2, Bits: []uint64{4}, Objective: one},
		`"b" of the earlier rows is missing`:            {Variables: 2, Names: []string{"a", "c"}, Bits: []uint64{1}, Objective: one},
		"2 ids for 1 rows":                              {Variables: 2, Bits: []uint64{1}, IDs: []string{"p", "q"}, Objective: one},
	} {
		if err := set.Add(batch); err == nil || !strings.Contains(err.Error(), cause) || set.Revision() != before {
			t.Errorf("want an unchanged set and %q, got %v", cause, err)
		}
	}
}

func TestVariablesAreMatchedByName(t *testing.T) {
	set := setOf(t, kernel.Retention{},
		&kernel.Batch{Variables: 3, Bits: []uint64{0b001}},
		&kernel.Batch{Variables: 3, Names: []string{"a", "b", "c"}, Bits: []uint64{0b001}},
		&kernel.Batch{Variables: 3, Names: []string{"c", "a", "b"}, Bits: []uint64{0b011}})
	if got := set.Frequencies(); !slices.Equal(got, []int{3, 0, 1}) || set.Name(2) != "c" {
		t.Fatalf("frequencies %v of %v", got, set.Names())
	}
}

func TestRowsThatDoNotEnterLeaveTheRevision(t *testing.T) {
	row := func(bits uint64, objective float64) *kernel.Batch {
		return &kernel.Batch{Variables: 4, Bits: []uint64{bits}, Objective: []float64{objective}}
	}
	set := setOf(t, kernel.Retention{Capacity: 2, Keep: kernel.KeepBest, Goal: kernel.Minimize}, row(1, 5), row(2, 6))
	before := set.Revision()
	for _, batch := range []*kernel.Batch{row(1, 5), row(3, 6), row(4, 9)} {
		if err := set.Add(batch); err != nil || set.Revision() != before {
			t.Fatalf("%+v changed the set, or gave %v", batch, err)
		}
	}
}

func TestTheColumnsOfALargeSetFollowItsRows(t *testing.T) {
	set := setOf(t, kernel.Retention{Capacity: 20_001}, planted.Families(1, 23_000, 2000, 7, 0.01))
	want := make([]int, set.Variables())
	for row := range set.Len() {
		for w, word := range set.Row(row) {
			for ; word != 0; word &= word - 1 {
				want[64*w+bits.TrailingZeros64(word)]++
			}
		}
	}
	if !slices.Equal(set.Frequencies(), want) {
		t.Fatal("the columns have other ones than the rows")
	}
}
