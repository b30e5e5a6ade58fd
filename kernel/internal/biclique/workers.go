package biclique

import (
	"sync"
	"sync/atomic"
)

// Workers are the goroutines of a search, with their memory. They serve one call at a time.
type Workers struct {
	limit     int
	explorers []*explorer
}

// NewWorkers returns workers that run at most that many goroutines.
func NewWorkers(workers int) *Workers { return &Workers{limit: max(workers, 1)} }

// Each runs jobs 0 to count-1, of up to that much work each, and waits for them.
func (w *Workers) Each(count int, work int64, job func(i int)) {
	w.each(count, work, func(_ *explorer, i int) { job(i) })
}

func (w *Workers) each(count int, work int64, job func(e *explorer, i int)) {
	workers := min(w.limit, max(count, 1))
	if int64(count)*work < 200_000 { // less than it takes to wake a thread
		workers = 1
	}
	for len(w.explorers) < workers {
		w.explorers = append(w.explorers, new(explorer))
	}
	var next atomic.Int64
	run := func(e *explorer) {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			job(e, i)
		}
	}
	var others sync.WaitGroup
	for _, e := range w.explorers[1:workers] {
		others.Go(func() { run(e) })
	}
	run(w.explorers[0])
	others.Wait()
}
