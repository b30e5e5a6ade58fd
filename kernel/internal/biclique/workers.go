package biclique

import (
	"sync"
	"sync/atomic"
)

// Workers are the goroutines of a search, with their memory. They serve one call at a time.
type Workers struct {
	limit  int
	divers []*diver
}

// NewWorkers returns workers that run at most that many goroutines.
func NewWorkers(workers int) *Workers { return &Workers{limit: max(workers, 1)} }

// Each runs jobs 0 to count-1, of up to that much work each, and waits for them.
func (w *Workers) Each(count int, work int64, job func(i int)) {
	w.each(count, work, func(_ *diver, i int) { job(i) })
}

func (w *Workers) each(count int, work int64, job func(d *diver, i int)) {
	workers := min(w.limit, max(count, 1))
	if int64(count)*work < 200_000 { // less than it takes to wake a thread
		workers = 1
	}
	for len(w.divers) < workers {
		w.divers = append(w.divers, new(diver))
	}
	var next atomic.Int64
	run := func(d *diver) {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			job(d, i)
		}
	}
	var helpers sync.WaitGroup
	for _, d := range w.divers[1:workers] {
		helpers.Go(func() { run(d) })
	}
	run(w.divers[0])
	helpers.Wait()
}
