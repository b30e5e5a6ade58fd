package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

func init() { sections["entering"] = benchEntering }

// entering returns the time in which one row enters a full set. Rows that are turned away count as work, not as rows.
func entering(retention kernel.Retention, variables int) (figure, error) {
	random := rand.New(rand.NewPCG(1, 0))
	set, rows := must(kernel.NewReferenceSet(retention)), planted.Uniform(1, 1000, variables, 0.5)
	rows.Objective = make([]float64, rows.Len())
	objectives := make([]float64, 0, 2*retention.Capacity) // of all rows so far
	offer := func() {
		for i := range rows.Len() {
			// The objective drifts upwards by its own spread in each filling, as in a search that makes progress.
			rows.Row(i)[0], rows.Objective[i] = random.Uint64(), random.Float64()+float64(len(objectives))/float64(retention.Capacity)
			objectives = append(objectives, rows.Objective[i])
		}
		must(0, set.Add(rows))
	}
	for len(objectives) < retention.Capacity*3/2 {
		offer()
	}
	best := figure{1, "s"}
	for range 5 {
		before := set.Revision()
		took := stopwatch(func() {
			for range retention.Capacity / 10 / rows.Len() {
				offer()
			}
		})
		best.value = min(best.value, took.Seconds()/float64(set.Revision()-before))
	}
	return best, checkKept(set, objectives)
}

// checkKept holds a full set to its retention, given the objective values of the distinct rows that it was offered.
func checkKept(set *kernel.ReferenceSet, objectives []float64) error {
	retention, rows := set.Retention(), set.ByArrival()
	left := len(objectives) - retention.Capacity
	right := len(rows) == retention.Capacity
	switch retention.Keep {
	case kernel.KeepRecent:
		right = right && set.Arrival(rows[0]).Position == int64(left)
	case kernel.KeepBest:
		slices.Sort(objectives)
		right = right && !slices.ContainsFunc(rows, func(row int) bool { return set.Objective(row) < objectives[left] })
	case kernel.KeepSample:
		right = right && math.Abs(float64(set.Arrival(rows[len(rows)/2]).Position)/float64(len(objectives))-0.5) < 0.02
	}
	if !right {
		return fmt.Errorf("keep %v, with a capacity of %d, kept the wrong rows", retention.Keep, retention.Capacity)
	}
	return nil
}

func benchEntering(t *table) error {
	for _, retention := range []kernel.Retention{
		{Keep: kernel.KeepRecent}, {Keep: kernel.KeepRecent, Distinct: true}, {Keep: kernel.KeepBest, Goal: kernel.Maximize}, {Keep: kernel.KeepSample},
	} {
		name := "keep " + retention.Keep.String()
		if retention.Distinct {
			name += ", distinct"
		}
		small, large := retention, retention
		small.Capacity, large.Capacity = 10_000, 1_000_000
		inLarge, largeErr := entering(large, 2000)
		inSmall, smallErr := entering(small, 2000)
		if err := errors.Join(largeErr, smallErr); err != nil {
			return err
		}
		t.atMost(name+": a row entering 1,000,000 × 2,000, against 10,000", inLarge, inSmall, 3)
	}
	return nil
}
