package kernel_test

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// lineages is like the record of a search: after a few founders, each row is a recent one with up to two bits changed.
func lineages(random *rand.Rand, rows, variables int) *kernel.Batch {
	founders := oneOf(random, 1, 2, 4)
	batch := planted.Uniform(random.Uint64(), rows, variables, 0.5)
	for i := range rows {
		batch.Objective = append(batch.Objective, float64(random.IntN(20)))
		if i < founders {
			continue
		}
		copy(batch.Row(i), batch.Row(i-founders*(1+random.IntN(min(i/founders, 10)))))
		for range random.IntN(3) {
			j := random.IntN(variables)
			batch.Row(i)[j/64] ^= 1 << (j % 64)
		}
	}
	return batch
}

func TestShortcutsChangeNoSet(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 0))
	for i := range 400 {
		kernel.ShortcutsAlways(t, oneOf(random, 0, 4, 48), oneOf(random, 1, 1000), oneOf(random, 0, 2, 1000))
		rows, variables := oneOf(random, 8, 30, 70), oneOf(random, 8, 30, 130)
		if i%100 == 0 {
			rows = 1100
		}
		set := setOf(t, kernel.Retention{Goal: kernel.Minimize}, oneOf(random, awkwardBatch, lineages)(random, rows, variables))
		o := randomOptions(random, variables, kernel.Minimize)
		o.MaxClusters, o.StopAtSmall = 6, true
		requirePlainOutcome(t, set, o)
	}
}

// The plain method is too slow for the sizes at which the shortcuts begin by themselves. So here the reference is a
// construction that takes none: with that many variables required alive, no rows count as near.
func TestShortcutsChangeNoSetOfALongRecord(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	for i := range 12 {
		const variables = 1500
		set := setOf(t, kernel.Retention{Goal: kernel.Maximize}, oneOf(random, awkwardBatch, lineages, lineages)(random, 4200, variables))
		o := randomOptions(random, variables, kernel.Maximize)
		if i%4 == 0 {
			o = kernel.DefaultOptions() // the cores of families are constructions too
		}
		o.MaxClusters, o.StopAtSmall = 4, i%4 != 0
		got := masterOf(t, set, o)
		t.Run("", func(t *testing.T) {
			kernel.ShortcutsAlways(t, variables, 1, 0)
			if !reflect.DeepEqual(got, masterOf(t, set, o)) {
				t.Fatalf("the shortcuts change the sets of %+v", o)
			}
		})
	}
}
