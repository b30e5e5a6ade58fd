package web

import (
	"container/list"
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/quasi/quasi/pipeline"
)

const (
	// A population counts as watched for this long after a page asked for it.
	watchSpan = 10 * time.Second
	// With more populations than fewPopulations, memory counts for more than time, and pictures are packed.
	fewPopulations = 100
)

// Live is a sink that serves a read-only page of the recent results of each population, and the newest ones as JSON:
//
//	GET /                           the page
//	GET /api/result                 the newest result of all
//	GET /api/result?population=KEY  the newest result of one population
//
// It remembers the 10,000 populations that changed last, and as many of their results as fit about 256 MB.
// On a loopback connection it refuses a Host that names another machine.
type Live struct {
	subject  Subject
	routes   *http.ServeMux
	maxBytes int

	mutex       sync.Mutex
	populations map[string]*livePopulation // by handle
	// byAge has all populations and holders those with pictures, each with the newest first.
	byAge, holders list.List
	bytes          int
	partial        bool
	// published counts results. It starts at the time, so that no revision repeats after a restart.
	published int64
	tracing   allowance
}

type livePopulation struct {
	population
	age, holder *list.Element
	bytes       int
	revision    int64
	watched     time.Time
}

// NewLive returns a live page without results.
func NewLive() *Live { return Subject{}.NewLive() }

// NewLive is the function [NewLive], for a page that names its subject.
func (subject Subject) NewLive() *Live {
	l := &Live{subject: subject, maxBytes: maxHeldBytes, populations: map[string]*livePopulation{}, published: time.Now().UnixNano()}
	l.routes = l.newRoutes()
	return l
}

// Publish copies a sample of the matrix, and never fails. While populations are few, the page is arranged only when a browser asks for it.
// Curves that the analysis did not make get a tenth of the time at most, and are left out beyond that.
func (l *Live) Publish(ctx context.Context, outcome pipeline.Outcome) error {
	newest, taken := summarize(outcome.Result), capture(outcome)
	started := time.Now()
	var spent time.Duration
	if allowed := l.timeForCurves(newest.Handle, started); allowed > 0 {
		ctx, cancel := context.WithTimeout(ctx, allowed)
		taken.trace(ctx, outcome)
		cancel()
		spent = time.Since(started)
	}
	shown := newPicture(taken)
	if l.isCrowded() {
		shown.pack()
	}

	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.tracing.spend(spent)
	l.published++
	p := l.touch(newest.Handle)
	p.summary, p.revision = newest, l.published
	l.release(p)
	p.history.add(outcome.Result, shown, arrival{started.UnixMilli(), outcome.Lag}, roomForEarlier(l.maxBytes, len(l.populations)))
	l.hold(p)
	return nil
}

func (l *Live) isCrowded() bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return len(l.populations) > fewPopulations
}

// timeForCurves keeps half of the allowance for the populations that someone is looking at.
func (l *Live) timeForCurves(handle string, now time.Time) time.Duration {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	left := l.tracing.left(now)
	if p := l.populations[handle]; p != nil && now.Sub(p.watched) < watchSpan {
		return left
	}
	return left - fullAllowance/2
}

// touch makes a population the newest, and forgets the oldest one if there are too many.
func (l *Live) touch(handle string) *livePopulation {
	if p := l.populations[handle]; p != nil {
		l.byAge.MoveToFront(p.age)
		return p
	}
	p := &livePopulation{population: population{history: history{sliding: true}}}
	p.age, l.populations[handle] = l.byAge.PushFront(p), p
	if l.byAge.Len() > maxPopulations {
		l.forget(l.byAge.Back().Value.(*livePopulation))
		l.partial = true
	}
	return p
}

func (l *Live) forget(p *livePopulation) {
	l.release(p)
	l.byAge.Remove(p.age)
	delete(l.populations, p.summary.Handle)
}

// hold counts a population's memory, and makes room by dropping the pictures of the oldest others. Watched ones go last.
func (l *Live) hold(p *livePopulation) {
	p.bytes, p.holder = p.history.bytes(), l.holders.PushFront(p)
	l.bytes += p.bytes
	for _, spareWatched := range []bool{true, false} {
		for holder := l.holders.Back(); l.bytes > l.maxBytes && holder != p.holder; {
			oldest := holder.Value.(*livePopulation)
			holder = holder.Prev()
			if !spareWatched || time.Since(oldest.watched) >= watchSpan {
				l.release(oldest)
				oldest.history.shrink()
			}
		}
	}
}

// release stops counting a population's memory.
func (l *Live) release(p *livePopulation) {
	if p.holder != nil {
		l.holders.Remove(p.holder)
		l.bytes -= p.bytes
		p.holder = nil
	}
}

const fullAllowance = time.Second

// An allowance is working time that grows back at a tenth of the rate of the clock. The zero value is full.
type allowance struct {
	used time.Duration
	asOf time.Time
}

func (a *allowance) left(now time.Time) time.Duration {
	if now.After(a.asOf) {
		a.used, a.asOf = max(a.used-now.Sub(a.asOf)/10, 0), now
	}
	return fullAllowance - a.used
}

func (a *allowance) spend(d time.Duration) { a.used += d }
