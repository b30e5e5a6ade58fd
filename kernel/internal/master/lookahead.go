package master

import (
	"context"
	"runtime"
	"sync"

	"github.com/quasi/quasi/kernel/internal/greedy"
	"github.com/quasi/quasi/kernel/internal/solve"
)

// A lookahead builds the sets of the next uncovered seeds on other cores. A set depends on its seed alone,
// so the Master Algorithm takes those that it would have built itself and drops those whose seed was covered meanwhile.
type lookahead struct {
	covering *covering
	ctx      context.Context
	cancel   context.CancelFunc
	workers  sync.WaitGroup

	todo   chan *attempt // nil where only one core is used
	queue  []*attempt    // by seed order
	queued int           // seeds before this place have been considered
}

type attempt struct {
	seed  int32
	ctx   context.Context
	drop  context.CancelFunc
	done  chan struct{}
	set   greedy.Set
	found bool
}

// parallelFromBits is the size of matrix from which a construction takes much longer than waking a worker.
const parallelFromBits = 1 << 22

func (s *covering) buildAhead(ctx context.Context) *lookahead {
	l := &lookahead{covering: s}
	l.ctx, l.cancel = context.WithCancel(ctx)
	workers := runtime.GOMAXPROCS(0)
	if s.Workers > 0 {
		workers = min(workers, s.Workers)
	}
	if workers > 1 && (s.Count*s.Variables >= parallelFromBits || s.Effort != solve.Greedy) {
		l.todo = make(chan *attempt, 2*workers)
		for range workers {
			l.workers.Go(l.work)
		}
	}
	return l
}

func (l *lookahead) work() {
	b := greedy.NewBuilder()
	defer b.Release()
	for a := range l.todo {
		if a.ctx.Err() == nil {
			a.set, a.found = l.covering.build(a.ctx, b, int(a.seed))
		}
		close(a.done)
	}
}

// build returns the set of seeds[i], which is the first seed that is neither covered nor tried.
func (l *lookahead) build(b *greedy.Builder, seeds []int32, i int) (greedy.Set, bool) {
	if l.todo == nil {
		return l.covering.build(l.ctx, b, int(seeds[i]))
	}
	wanted := l.queue[:0]
	for _, a := range l.queue {
		if l.covering.isCovered(a.seed) {
			a.drop()
		} else {
			wanted = append(wanted, a)
		}
	}
	l.queue = wanted

	for l.queued = max(l.queued, i); l.queued < len(seeds) && len(l.queue) < cap(l.todo); l.queued++ {
		if seed := seeds[l.queued]; !l.covering.isCovered(seed) {
			a := &attempt{seed: seed, done: make(chan struct{})}
			a.ctx, a.drop = context.WithCancel(l.ctx)
			l.queue = append(l.queue, a)
			l.todo <- a
		}
	}
	a := l.queue[0]
	l.queue = l.queue[1:]
	<-a.done
	a.drop()
	return a.set, a.found
}

// stop returns once no worker reads the reference set any more.
func (l *lookahead) stop() {
	l.cancel()
	if l.todo != nil {
		close(l.todo)
	}
	l.workers.Wait()
}
