package kernel_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

func TestColumnsEnterAsRowsDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		retention := kernel.Retention{
			Goal:     rapid.SampledFrom([]kernel.Goal{kernel.NoObjective, kernel.Minimize}).Draw(t, "goal"),
			Capacity: rapid.SampledFrom([]int{0, 0, 0, 600}).Draw(t, "capacity"), Distinct: rapid.IntRange(0, 4).Draw(t, "distinct") == 0,
		}
		got, _ := kernel.NewReferenceSet(retention)
		want, _ := kernel.NewReferenceSet(retention)
		variables := rapid.SampledFrom([]int{1, 64, 130}).Draw(t, "variables")
		for seed, count := range rapid.SliceOfN(rapid.SampledFrom([]int{0, 1, 65, 512, 1100}), 1, 3).Draw(t, "sizes") {
			rows := planted.Uniform(uint64(seed), count, variables, 0.5)
			for i := range count {
				rows.Objective = append(rows.Objective, float64(i%7))
			}
			if rapid.Bool().Draw(t, "labelled") && count > 0 {
				rows.IDs, rows.Weights = slices.Repeat([]string{"a"}, count), slices.Repeat([]float64{2}, count)
				rows.Weights[count/2] = rapid.SampledFrom([]float64{0, 1, 3}).Draw(t, "weight")
			}
			columns := planted.ByColumns(rows)
			if err := errors.Join(got.Add(columns), want.Add(rows)); err != nil {
				t.Fatal(err)
			}
			defer func() {
				if !slices.Equal(columns.ByRows().Bits, rows.Bits) {
					t.Error("the columns have changed")
				}
			}()
		}

		// Each of these may be the first to need the rows.
		checks := []func() bool{
			func() bool { return array.RecordEqual(got.Record(), want.Record()) },
			func() bool { return slices.Equal(got.Frequencies(), want.Frequencies()) },
			func() bool { return want.Len() == 0 || slices.Equal(got.Row(want.Len()-1), want.Row(want.Len()-1)) },
			func() bool {
				a, err := got.MarshalBinary()
				b, _ := want.MarshalBinary()
				return err == nil && bytes.Equal(a, b)
			},
		}
		first := rapid.IntRange(0, len(checks)-1).Draw(t, "first check")
		equal := make([]bool, len(checks))
		var readers sync.WaitGroup
		equal[first] = checks[first]()
		for i, check := range checks {
			if i != first {
				readers.Go(func() { equal[i] = check() })
			}
		}
		if readers.Wait(); slices.Contains(equal, false) || got.Revision() != want.Revision() || got.Bytes() != want.Bytes() {
			t.Fatalf("the sets differ: %v", equal)
		}
	})
}

func TestWrongColumnsAreRefused(t *testing.T) {
	padded := kernel.NewColumns(3, 2)
	padded.Column(1)[0] = 1 << 3
	for words, batch := range map[string]kernel.Batch{
		"both Bits and Columns":                  {Variables: 2, Columns: kernel.NewColumns(1, 2), Bits: []uint64{0}},
		"2 columns for 3 variables":              {Variables: 3, Columns: kernel.NewColumns(1, 2)},
		"column 1 has a bit set past its 3 rows": {Variables: 2, Columns: padded},
		"1 ids for 4 rows":                       {Variables: 2, Columns: kernel.NewColumns(4, 2), IDs: []string{"a"}},
	} {
		set, _ := kernel.NewReferenceSet(kernel.Retention{})
		if err := set.Add(&batch); err == nil || !strings.Contains(err.Error(), words) || set.Len() > 0 {
			t.Errorf("got %v, want an error with %q", err, words)
		}
		if batch.CheckLengths() == nil {
			t.Error("CheckLengths takes a batch that cannot be sliced")
		}
	}
}
