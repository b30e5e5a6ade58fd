package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/demo/island"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

func init() {
	sections["construction"] = benchConstruction
	sections["master"] = benchMaster
}

// must unwraps the outcome of a kernel call whose arguments are fixed in this file.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func referenceSet(retention kernel.Retention, rows *kernel.Batch) *kernel.ReferenceSet {
	set := must(kernel.NewReferenceSet(retention))
	return must(set, set.Add(rows))
}

func noisyFamilies(rows, variables, families int) *kernel.Batch {
	return planted.Families(1, rows, variables, families, 0.01)
}

// recordedSearch returns the generations of a genetic algorithm that follow the first few, by when it has converged.
func recordedSearch(rows, variables int) *kernel.Batch {
	const islands, size, skipped = 4, 50, 100
	model := island.New(1, islands, size, variables)
	record := &kernel.Batch{Variables: variables}
	for record.Len() < rows {
		if model.Step(); model.Generation() > skipped {
			record.Bits = append(record.Bits, model.Rows().Bits...)
		}
	}
	return record
}

// algorithm1 returns a call that builds the set of one seed, which keeps half the variables.
func algorithm1(set *kernel.ReferenceSet, seed int) func() []int {
	options := kernel.Options{MinConsistent: set.Variables() / 2}
	return func() []int {
		cluster, _, err := set.Construct(seed, options)
		return must(cluster.Members, err)
	}
}

func benchConstruction(t *table) error {
	for _, shape := range []struct {
		name   string
		rows   func() *kernel.Batch
		passes float64 // the target
	}{
		{"200 × 2,000, uniform", func() *kernel.Batch { return planted.Uniform(1, 200, 2000, 0.5) }, 16},
		{"10,000 × 2,000, 20 families", func() *kernel.Batch { return noisyFamilies(10_000, 2000, 20) }, 6},
		{"10,000 × 2,000, 1 family", func() *kernel.Batch { return noisyFamilies(10_000, 2000, 1) }, 6},
		{"10,000 × 2,000, recorded search", func() *kernel.Batch { return recordedSearch(10_000, 2000) }, 8},
		{"100,000 × 2,000, 20 families", func() *kernel.Batch { return noisyFamilies(100_000, 2000, 20) }, 16},
		{"1,000,000 × 256, 20 families", func() *kernel.Batch { return noisyFamilies(1_000_000, 256, 20) }, 16},
		{"1,000 × 100,000, 20 families", func() *kernel.Batch { return noisyFamilies(1000, 100_000, 20) }, 16},
	} {
		rows := shape.rows()
		construct, matrix := algorithm1(referenceSet(kernel.Retention{}, rows), 0), bitvec.Aligned(len(rows.Bits))
		copy(matrix, rows.Bits)
		times := fastest(100, func() { construct() }, func() { runtime.KeepAlive(bitvec.Count(matrix)) })
		t.atMost(shape.name+": popcount passes", times[0], times[1], shape.passes)

		var picks []int
		times = fastest(3, func() { construct() }, func() { picks = plainConstruction(rows, 0, rows.Variables/2) })
		if !slices.Equal(picks, construct()) {
			return fmt.Errorf("%s: the plain construction picks other rows", shape.name)
		}
		t.line(shape.name+": speed over packed plain Go", times[0], times[1], times[1].value/times[0].value, "")
	}
	return nil
}

// paperSets returns a call that builds 100 sets by the paper's Master Algorithm with the adaptive stop.
func paperSets(set *kernel.ReferenceSet, workers int) func() []kernel.Cluster {
	options := kernel.DefaultOptions()
	options.Families, options.Workers = kernel.FamiliesOff, workers
	return func() []kernel.Cluster { return must(set.Master(context.Background(), options)).Clusters }
}

// checkSet holds a set to be the one that the plain construction gives for the same seed and consistent variables.
func checkSet(rows *kernel.Batch, c kernel.Cluster) error {
	if !slices.Equal(c.Members, plainConstruction(rows, c.Members[0], c.Consistent)) {
		return fmt.Errorf("%d × %d: the plain construction picks other rows from the seed %d", rows.Len(), rows.Variables, c.Members[0])
	}
	return nil
}

func benchMaster(t *table) (err error) {
	timeOf := func(rows *kernel.Batch) figure {
		build := paperSets(referenceSet(kernel.Retention{}, rows), 1)
		sets := build()
		err = errors.Join(err, checkSet(rows, sets[len(sets)-1]))
		return figure{fastest(2, func() { build() })[0].value / float64(len(sets)), "s"}
	}
	families := noisyFamilies(100_000, 2000, 20)
	set := referenceSet(kernel.Retention{}, families)
	oneCore, twoCores := paperSets(set, 1), paperSets(set, 2)
	sets := oneCore()
	if len(sets) != 100 || !reflect.DeepEqual(sets, twoCores()) {
		return fmt.Errorf("one core built %d sets, which should be 100 and the same as on two cores", len(sets))
	}
	times := fastest(5, func() { oneCore() }, func() { twoCores() }, func() {
		for _, c := range sets {
			algorithm1(set, c.Members[0])()
		}
	})
	t.atMost("100 sets, 100,000 × 2,000, one core: against 100 of Algorithm 1", times[0], times[2], 1.5)
	t.faster("the same on two cores: speed over one", times[1], times[0], 1.6)

	base, recorded := timeOf(families), recordedSearch(100_000, 2000)
	tenth := recorded.Slice(0, 10_000)
	t.compare("a set at 1,000,000 × 2,000: against a tenth of the rows", timeOf(noisyFamilies(1_000_000, 2000, 20)), base)
	t.compare("a set at 100,000 × 20,000: against a tenth of the columns", timeOf(noisyFamilies(100_000, 20_000, 20)), base)
	t.compare("a set of a recorded search, 100,000 × 2,000: against a tenth of the rows", timeOf(recorded), timeOf(&tenth))
	return err
}
