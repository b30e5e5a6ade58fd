package web

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/quasi/quasi/pipeline"
)

const (
	maxPictured = 100 // populations
	leastPause  = 2 * time.Second
)

// A Report is a sink that keeps one self-contained HTML file up to date with the results of each population.
// Where not all fit in 5 MB, it holds those whose keys sort first. Equal results give an equal file.
type Report struct {
	subject Subject
	path    string

	mutex       sync.Mutex
	populations map[string]*population
	keys        []string // sorted; the first maxPictured have histories
	partial     bool
	// pause runs after each write. Meanwhile results only mark the file as stale.
	pause *time.Timer
	stale bool
	err   error
}

// NewReport returns a sink that writes to path. The file is always whole. Call Close after the last result.
func NewReport(path string) *Report { return Subject{}.NewReport(path) }

// NewReport is the function [NewReport], for a page that names its subject.
func (subject Subject) NewReport(path string) *Report {
	return &Report{subject: subject, path: path, populations: map[string]*population{}}
}

// Publish writes the first result at once, and later ones within seconds.
// Its error may be that of an earlier write.
func (r *Report) Publish(ctx context.Context, outcome pipeline.Outcome) error {
	key := outcome.Result.Population
	var taken *snapshot
	if r.rank(key) < maxPictured {
		taken = capture(outcome)
		if taken.trace(ctx, outcome); ctx.Err() != nil {
			return ctx.Err()
		}
	}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.remember(key, summarize(outcome.Result), taken)
	r.stale = true
	if r.pause == nil {
		r.writeAndPause()
	}
	return r.err
}

// Close writes the results that are not in the file yet. Without any result it leaves the path alone.
func (r *Report) Close() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.pause != nil {
		r.pause.Stop()
		r.pause = nil
	}
	if r.stale {
		r.write()
	}
	return r.err
}

func (r *Report) rank(key string) int {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	rank, _ := slices.BinarySearch(r.keys, key)
	return rank
}

func (r *Report) remember(key string, newest summary, taken *snapshot) {
	rank, known := slices.BinarySearch(r.keys, key)
	if !known {
		r.keys = slices.Insert(r.keys, rank, key)
		r.populations[key] = &population{}
	}
	p := r.populations[key]
	p.summary = newest
	if rank < maxPictured {
		p.history.add(taken.result, newPicture(taken), arrival{}, roomForEarlier(maxHeldBytes, min(len(r.keys), maxPictured)))
	}
	if len(r.keys) > maxPictured {
		pushedOut := r.populations[r.keys[maxPictured]]
		*pushedOut = population{summary: pushedOut.summary}
	}
	if len(r.keys) > maxPopulations {
		delete(r.populations, r.keys[maxPopulations])
		r.keys, r.partial = r.keys[:maxPopulations], true
	}
}

// writeAndPause keeps writing to a tenth of a stream's time.
func (r *Report) writeAndPause() {
	started := time.Now()
	r.write()
	r.pause = time.AfterFunc(max(leastPause, 9*time.Since(started)), func() {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.pause = nil
		if r.stale {
			r.writeAndPause()
		}
	})
}

func (r *Report) write() {
	var listed []summary
	var pictured []*population
	for _, key := range r.keys {
		p := r.populations[key]
		listed = append(listed, p.summary)
		if p.history.newest() != nil {
			pictured = append(pictured, p)
		}
	}
	r.stale, r.err = false, writeReport(r.path, r.subject.listing(listed, r.partial), pictured)
}
