package web

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// maxTracedCells bounds the work for one result's curves: it allows 20 of them on 1,000,000 × 2,000.
const maxTracedCells = 40e9

// trace makes the curves that only the adaptive stop gives for free, by running constructions out.
// It starts with the largest set, and leaves the rest without a curve when ctx ends or the work is too much.
// It makes none for cores, whose size is their family's, and none for a step, where they would cost more than the analysis.
func (s *snapshot) trace(ctx context.Context, outcome pipeline.Outcome) {
	if s.hasCores() || s.result.Step != "" {
		return
	}
	order := slices.DeleteFunc(upTo(len(s.sets)), func(i int) bool { return s.sets[i].curve != nil })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.sets[b].Size, s.sets[a].Size) })
	cells := float64(s.result.Rows) * float64(s.result.Variables)
	order = order[:int(min(float64(len(order)), math.Ceil(maxTracedCells/cells)))]
	waiting := make(chan *shownSet, len(order))
	for _, i := range order {
		waiting <- &s.sets[i]
	}
	close(waiting)

	var workers sync.WaitGroup
	for range min(cmp.Or(outcome.Options.Workers, runtime.GOMAXPROCS(0)), len(order)) {
		workers.Go(func() {
			for set := range waiting {
				if ctx.Err() != nil {
					return
				}
				seed := outcome.Analysis.Clusters[set.index].Members[0]
				set.curve = thin(withPlateaus(outcome.Set.Curve(seed, outcome.Options)), set.Size)
			}
		})
	}
	workers.Wait()
}

// withPlateaus adds the start of each run of rows that cost nothing, of which a kernel's curve has only the end.
// A straight line to that end would hide a cliff.
func withPlateaus(curve []kernel.CurvePoint) (full []kernel.CurvePoint) {
	start := 1
	for _, end := range curve {
		if start < end.Size {
			full = append(full, kernel.CurvePoint{Size: start, Consistent: end.Consistent})
		}
		full, start = append(full, end), end.Size+1
	}
	return full
}

// thin drops the points of a curve that a chart with a logarithmic size axis could not tell apart.
// It keeps the ends, both sides of each steep fall, and the points around the stop.
func thin(curve []kernel.CurvePoint, stop int) []kernel.CurvePoint {
	const steps = 60
	if len(curve) <= steps {
		return curve
	}
	first, last := curve[0], curve[len(curve)-1]
	fall := float64(first.Consistent-last.Consistent) / steps
	growth := math.Pow(float64(last.Size), 1.0/steps)
	kept := []kernel.CurvePoint{first}
	for i := 1; i < len(curve)-1; i++ {
		previous, point, next := kept[len(kept)-1], curve[i], curve[i+1]
		atStop := curve[i-1].Size <= stop && stop <= next.Size
		if atStop || float64(previous.Consistent-next.Consistent) > fall || float64(next.Size) > float64(previous.Size)*growth {
			kept = append(kept, point)
		}
	}
	return append(kept, last)
}
