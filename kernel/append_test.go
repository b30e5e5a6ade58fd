package kernel_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// Rows without ids enter an unbounded set many at a time. With ids, even empty ones, they enter one by one.
func TestRowsEnterTogetherAsOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		retention := kernel.Retention{Goal: rapid.SampledFrom([]kernel.Goal{kernel.NoObjective, kernel.Minimize}).Draw(t, "goal")}
		together, _ := kernel.NewReferenceSet(retention)
		singly, _ := kernel.NewReferenceSet(retention)
		variables := rapid.SampledFrom([]int{1, 64, 130}).Draw(t, "variables")
		for seed, rows := range rapid.SliceOfN(rapid.SampledFrom([]int{1, 7, 511, 512, 1100}), 1, 4).Draw(t, "sizes") {
			batch := planted.Uniform(uint64(seed), rows, variables, 0.5)
			for i := 0; i < rows && retention.Goal != kernel.NoObjective; i++ {
				batch.Objective = append(batch.Objective, float64(i-seed))
			}
			labelled := *batch
			labelled.IDs = make([]string, rows)
			if err := errors.Join(together.Add(batch), singly.Add(&labelled)); err != nil {
				t.Fatal(err)
			}
			if together.Len() != singly.Len() || together.Revision() != singly.Revision() || !slices.Equal(together.Frequencies(), singly.Frequencies()) {
				t.Fatal("the sizes, revisions or columns differ")
			}
		}
		for i := range singly.Len() {
			if !slices.Equal(together.Row(i), singly.Row(i)) || together.Arrival(i) != singly.Arrival(i) || together.Objective(i) != singly.Objective(i) {
				t.Fatalf("row %d differs", i)
			}
		}
	})
}
