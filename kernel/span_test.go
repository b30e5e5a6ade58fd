package kernel_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// Rows without ids and weights enter an unbounded set or a sliding window many at a time.
// With ids, even empty ones, they enter one by one.
func TestRowsEnterTogetherAsOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		retention := kernel.Retention{
			Goal:     rapid.SampledFrom([]kernel.Goal{kernel.NoObjective, kernel.Minimize}).Draw(t, "goal"),
			Capacity: rapid.SampledFrom([]int{0, 1, 5, 512, 700}).Draw(t, "capacity"),
		}
		together, _ := kernel.NewReferenceSet(retention)
		singly, _ := kernel.NewReferenceSet(retention)
		variables := rapid.SampledFrom([]int{1, 64, 130}).Draw(t, "variables")
		for seed, rows := range rapid.SliceOfN(rapid.SampledFrom([]int{1, 7, 511, 512, 1100}), 1, 6).Draw(t, "sizes") {
			batch := planted.Uniform(uint64(seed), rows, variables, 0.5)
			for i := range rows {
				batch.Objective = append(batch.Objective, float64(i-seed))
			}
			labelled := *batch
			labelled.IDs = make([]string, rows)
			if rapid.IntRange(0, 3).Draw(t, "kind") == 0 { // later rows must not inherit these
				labelled.IDs, labelled.Weights = slices.Repeat([]string{"a"}, rows), slices.Repeat([]float64{2}, rows)
				batch = &labelled
			}
			// A batch that comes late leaves the order of the window unlike that of its rows in memory.
			first := kernel.Arrival{Time: int64(seed - rapid.SampledFrom([]int{0, 0, 0, 2}).Draw(t, "delay")), Position: int64(2000 * seed)}
			if err := errors.Join(together.AddAt(batch, first), singly.AddAt(&labelled, first)); err != nil {
				t.Fatal(err)
			}
			if together.Bytes() != singly.Bytes() || together.Revision() != singly.Revision() || !slices.Equal(together.Frequencies(), singly.Frequencies()) {
				t.Fatal("the sizes, revisions or columns differ")
			}
		}
		for i := range singly.Len() {
			if !slices.Equal(together.Row(i), singly.Row(i)) || together.Arrival(i) != singly.Arrival(i) ||
				together.Objective(i) != singly.Objective(i) || together.ID(i) != singly.ID(i) || together.Weight(i) != singly.Weight(i) {
				t.Fatalf("row %d differs", i)
			}
		}
	})
}
