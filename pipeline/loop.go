package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"
)

// A loop feeds one shard's core with events and carries out its actions. Only its own goroutine touches the core.
type loop struct {
	*process
	shard Shard
	core  *core
	log   *slog.Logger

	// work is the context of rejects, analyses and checkpoints. It outlives the shard's by the drain timeout.
	work  context.Context
	abort context.CancelCauseFunc
	// tasks are the analyses and the checkpoint under way. Each reports back with a call for the loop to make.
	tasks      sync.WaitGroup
	reports    chan func() error
	newRejects int64
	clocks     clockWatch
	// pauseOver says when the pause after a commit is over.
	pauseOver <-chan time.Time
	// passed is the offset at which the last excerpt ended. Only the checkpoint under way uses it.
	passed int64
}

type readResult struct {
	delivery Delivery
	err      error
}

func newLoop(p *process, shard Shard) *loop {
	const checkpointReports = 2
	return &loop{
		process: p,
		shard:   shard,
		core:    coreFor(shard, p.config),
		log:     p.config.Logger.With("shard", shard.Name()),
		reports: make(chan func() error, maxAnalyses+checkpointReports), // a task never waits to report
	}
}

// coreFor returns a new core that uses the shard's abilities.
func coreFor(shard Shard, config *Config) *core {
	c := newCore(config)
	_, c.incremental = shard.(IncrementalShard)
	c.incremental = c.incremental && config.CheckpointEvery > 0
	transactional, ok := shard.(TransactionalShard)
	c.transactional = ok && transactional.Transactional()
	_, c.passesOn = shard.(SpreadShard)
	return c
}

func (l *loop) run(ctx context.Context) error {
	if l.core.transactional && l.config.CheckpointEvery == 0 {
		return errors.New("exactly-once stores a checkpoint with the results, so checkpoint-every cannot be 0")
	}
	l.report(Restoring)
	defer l.report(Released)
	defer func() { l.keys.forget(l.shard.Name(), l.core.populations) }()
	if err := l.shard.Restore(ctx, l.load); err != nil {
		if ctx.Err() != nil {
			return nil // nothing was read, so there is nothing to drain
		}
		return fmt.Errorf("%s: %w", l.shard.Name(), err)
	}

	if shard, ok := l.shard.(RepartitionedShard); ok && shard.Repartitioned() {
		l.keys.repartitioned.Store(true)
	}

	l.work, l.abort = context.WithCancelCause(context.WithoutCancel(ctx))
	defer l.abort(nil)
	reading, stopReading := context.WithCancel(ctx)
	reads := make(chan readResult)
	var helpers sync.WaitGroup
	helpers.Go(func() { l.read(reading, reads) })
	helpers.Go(func() { l.enforceDeadline(reading) })

	err := l.drive(ctx, reads)
	// After a fault of the input, the results from before it still get the drain timeout to be published.
	stopReading()
	l.tasks.Wait()
	if err != nil && l.work.Err() != nil && errors.Is(err, context.Canceled) {
		err = context.Cause(l.work)
	}
	l.abort(nil)
	helpers.Wait()
	if l.core.delivery != nil {
		release(l.core.delivery.Release)
	}
	return err
}

// drive returns when the core is done, or with the first error.
func (l *loop) drive(ctx context.Context, reads <-chan readResult) error {
	ticks, checkpoints := time.Tick(l.config.Every), time.Tick(l.config.CheckpointEvery)
	stop := ctx.Done()
	var hurry <-chan time.Time
	for {
		for a, ok := l.core.next(); ok; a, ok = l.core.next() {
			if err := l.carryOut(a); err != nil {
				return err
			}
		}
		if err := l.core.unmergeable; err != nil {
			return fmt.Errorf("%s: %w", l.shard.Name(), err)
		}
		l.report(Reading)
		if l.core.done() {
			return nil
		}
		input := reads
		if !l.core.wantsInput() {
			input = nil
		}

		select {
		case read := <-input:
			if err := l.receive(read); err != nil {
				return err
			}
		case report := <-l.reports:
			if err := report(); err != nil {
				return err
			}
		case <-ticks:
			l.core.tick()
		case <-checkpoints:
			l.core.wantCheckpoint()
		case <-l.pauseOver:
			l.core.pausing = false
		case <-stop:
			stop, hurry = nil, l.drain()
		case <-hurry:
			l.core.leave()
		case <-l.work.Done():
			return context.Cause(l.work)
		}
	}
}

func (l *loop) receive(read readResult) error {
	switch read.err {
	case nil:
		l.core.deliver(&read.delivery)
		l.watchClocks(&read.delivery)
	case io.EOF: //nolint:errorlint // a wrapped EOF is a file or a connection that broke off
		l.core.end()
	default:
		return read.err
	}
	return nil
}

// drain closes the core. The channel, if any, says when to start no more analyses, to leave time for the checkpoint.
func (l *loop) drain() <-chan time.Time {
	resumable := l.config.CheckpointEvery > 0
	switch {
	case l.config.DrainTimeout == 0, !l.stopped(), resumable && l.config.EveryRows > 0:
		l.core.leave()
	case resumable:
		l.core.end()
		return time.After(l.config.DrainTimeout / 2)
	default:
		l.core.end()
	}
	return nil
}

// enforceDeadline aborts the work when the drain timeout has passed since reading stopped.
func (l *loop) enforceDeadline(reading context.Context) {
	<-reading.Done()
	if l.config.DrainTimeout == 0 {
		l.abort(reading.Err())
		return
	}
	select {
	case <-time.After(l.config.DrainTimeout):
		l.abort(ErrNotDrained)
	case <-l.work.Done():
	}
}

// read stays one delivery ahead of the core, so that fetching and decoding overlap with the rest.
func (l *loop) read(ctx context.Context, reads chan<- readResult) {
	for {
		delivery, err := l.shard.Read(ctx)
		if ctx.Err() == nil {
			select {
			case reads <- readResult{delivery, err}:
				if err != nil {
					return
				}
				continue
			case <-ctx.Done():
			}
		}
		release(delivery.Release)
		return
	}
}

func (l *loop) carryOut(a action) error {
	if a.keys != nil {
		l.keys.update(l.shard.Name(), a.keys)
	}
	var err error
	if a.rejects != nil {
		l.newRejects += int64(len(a.rejects))
		err = l.shard.Reject(l.work, a.rejects)
	}
	release(a.release)
	switch {
	case err != nil:
		return err
	case a.analysis != nil:
		l.start(func() error { return l.execute(l.work, l.shard, a.analysis) }, func() error { return l.core.finishAnalysis(a.analysis) })
	case a.snapshot != nil:
		l.startSave(a.snapshot)
	}
	return nil
}

// start runs task beside the loop. If it succeeds the loop calls then, and if not all work ends with its error.
func (l *loop) start(task, then func() error) {
	l.tasks.Go(func() {
		if err := task(); err != nil {
			l.abort(err)
			return
		}
		l.reports <- then
	})
}

func (l *loop) report(phase Phase) {
	c := l.core
	if hook := l.config.Hooks.Progress; hook != nil {
		hook(Progress{
			Shard: l.shard.Name(), Phase: phase, NewRows: c.newRows, NewRejects: l.newRejects, NewSkewed: l.clocks.skewed,
			Populations: len(c.populations), RowsHeld: c.rowsHeld, Memory: c.memory, Lag: c.lag,
			Unsaved: c.unsaved || c.saving,
		})
	}
	c.newRows, l.newRejects, l.clocks.skewed = 0, 0, 0
}

func release(memory func()) {
	if memory != nil {
		memory()
	}
}
