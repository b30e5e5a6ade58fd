package kernel_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// requireFamilies checks that each family is one cluster, counting near rows, and that all later rows are uncovered.
func requireFamilies(t *testing.T, a *kernel.Analysis, families, size, outliers int) {
	t.Helper()
	if len(a.Clusters) != families || a.Uncovered != outliers {
		t.Fatalf("%d clusters and %d uncovered rows, want %d and %d", len(a.Clusters), a.Uncovered, families, outliers)
	}
	for _, c := range a.Clusters {
		rows := slices.Concat(c.Members, c.Near)
		stranger := func(row int) bool { return row >= families*size || row%families != c.Members[0]%families }
		if len(rows) != size || slices.ContainsFunc(rows, stranger) {
			t.Fatalf("the cluster %v is not one whole family", rows)
		}
	}
}

func TestTheAdaptiveStopFindsFamiliesAndLeavesOutliers(t *testing.T) {
	for _, c := range []struct {
		families, size, variables int
		noise                     float64
	}{{5, 40, 300, 0.01}, {5, 20, 500, 0.02}, {20, 10, 2000, 0.05}, {10, 3, 1000, 0.01}, {12, 2, 1000, 0.02}, {3, 100, 1000, 0.003}, {4, 30, 200, 0}} {
		for _, outliers := range []int{0, 1, 15} {
			t.Run(fmt.Sprintf("%v+%d", c, outliers), func(t *testing.T) {
				for seed := range uint64(10) {
					set := setOf(t, kernel.Retention{},
						planted.Families(seed, c.families*c.size, c.variables, c.families, c.noise),
						planted.Uniform(100+seed, outliers, c.variables, 0.5))
					requireFamilies(t, masterOf(t, set, kernel.DefaultOptions()), c.families, c.size, outliers)
				}
			})
		}
	}
}

func TestToleranceGathersLargeNoisyFamilies(t *testing.T) {
	o := kernel.DefaultOptions()
	o.Tolerance = 0.05
	for seed := range uint64(30) {
		set := setOf(t, kernel.Retention{}, planted.Families(seed, 2000, 2000, 4, 0.01))
		requireFamilies(t, masterOf(t, set, o), 4, 500, 0)
	}
}
