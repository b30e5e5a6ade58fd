package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

const (
	// Offsets are committed at these intervals. Labels in a transaction show only then, so that one is short.
	commitEvery, transactionEvery = time.Second, 100 * time.Millisecond
	// waitingBatches may gather behind a write that is under way, and then go out as one.
	waitingBatches = 8
	// maxParallelWrites bounds the connections that they take.
	maxParallelWrites = 8
)

// A labelLoop works on one partition, in two goroutines: one reads and labels, and the other writes and commits.
type labelLoop struct {
	*Labeler
	shard   *shard
	hooks   pipeline.Hooks
	batches chan *labelBatch

	// The rest belongs to the writing goroutine. written is the place after the last batch, until it is committed.
	written      *pipeline.Position
	writtenBytes int
	// midMessage says that only some rows of a message have been written, so that a transaction must not end.
	midMessage bool
	progress   pipeline.Progress
}

func newLabelLoop(l *Labeler, s *shard, hooks pipeline.Hooks) *labelLoop {
	return &labelLoop{Labeler: l, shard: s, hooks: hooks, batches: make(chan *labelBatch, waitingBatches), progress: pipeline.Progress{Shard: s.Name()}}
}

// run returns when the partition has ended, or when ctx has and what was labelled is written.
func (l *labelLoop) run(ctx context.Context) error {
	l.report(pipeline.Restoring)
	defer l.report(pipeline.Released)
	if err := l.shard.Restore(ctx, nil); err != nil {
		return fmt.Errorf("%s: %w", l.shard.Name(), err)
	}
	l.report(pipeline.Reading)

	work, abort := context.WithCancelCause(context.WithoutCancel(ctx))
	defer abort(nil)
	reading, stopReading := context.WithCancel(ctx)
	var helpers errgroup.Group
	helpers.Go(func() error {
		defer close(l.batches)
		return unlessCancelled(reading, l.read(reading, work))
	})
	helpers.Go(func() error {
		<-reading.Done()
		select {
		case <-time.After(l.config.DrainTimeout):
			abort(pipeline.ErrNotDrained)
		case <-work.Done():
		}
		return nil
	})
	err := l.write(work)
	if errors.Is(err, context.Canceled) {
		err = context.Cause(work)
	}
	stopReading()
	abort(nil)
	return cmp.Or(err, helpers.Wait())
}

// read labels until ctx ends. A delivery that has begun is finished, unless it has to wait for a result or work ends.
func (l *labelLoop) read(ctx, work context.Context) error {
	batcher := labelBatcher{Labeler: l.Labeler, hand: func(batch *labelBatch) error {
		select {
		case l.batches <- batch:
			return nil
		case <-work.Done():
			return work.Err()
		}
	}}
	for ctx.Err() == nil {
		delivery, err := l.shard.Read(ctx)
		if err == nil {
			err = batcher.label(ctx, &delivery)
		}
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a connection that broke off
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *labelLoop) write(ctx context.Context) error {
	interval := commitEvery
	if l.shard.Transactional() {
		interval = transactionEvery
	}
	for ticks, due := time.Tick(interval), false; ; {
		select {
		case batch, open := <-l.batches:
			if !open {
				return l.commit(ctx)
			}
			if err := l.store(ctx, gatherBatches(batch, l.batches)); err != nil {
				return err
			}
		case <-ticks:
			due = true
		}
		if !l.midMessage && (due || l.shard.Transactional() && l.writtenBytes > maxHeldBytes) {
			if err := l.commit(ctx); err != nil {
				return err
			}
			due = false
		}
		l.report(pipeline.Reading)
	}
}

func gatherBatches(first *labelBatch, waiting <-chan *labelBatch) []*labelBatch {
	batches := []*labelBatch{first}
	for range len(waiting) {
		batches = append(batches, <-waiting)
	}
	return batches
}

func (l *labelLoop) store(ctx context.Context, batches []*labelBatch) error {
	byPartition := map[int32][]wire.Message{}
	for _, batch := range batches {
		if batch.bad != nil {
			if err := l.shard.Reject(ctx, batch.bad); err != nil {
				return err
			}
		}
		for partition, messages := range batch.labels {
			if earlier := byPartition[partition]; earlier != nil {
				messages = append(earlier, messages...)
			}
			byPartition[partition] = messages
		}
		l.progress.NewRows, l.progress.NewRejects = l.progress.NewRows+batch.rows, l.progress.NewRejects+int64(len(batch.bad))
		l.writtenBytes += batch.bytes
	}
	writers, writing := errgroup.WithContext(ctx)
	writers.SetLimit(maxParallelWrites)
	for partition, messages := range byPartition {
		writers.Go(func() error { return l.shard.write(writing, l.output, inPartition(partition), messages...) })
	}
	last := batches[len(batches)-1]
	l.written, l.midMessage, l.progress.Lag = last.after, last.after == nil, last.lag
	return writers.Wait()
}

func (l *labelLoop) commit(ctx context.Context) error {
	if l.written == nil {
		return nil
	}
	l.shard.Seal()
	if err := l.shard.Save(ctx, *l.written, nil); err != nil {
		return fmt.Errorf("committing the offsets of %s: %w", l.shard.Name(), err)
	}
	l.written, l.writtenBytes = nil, 0
	if hook := l.hooks.Saved; hook != nil {
		hook(l.shard.Name())
	}
	return nil
}

func (l *labelLoop) report(phase pipeline.Phase) {
	l.progress.Phase, l.progress.Unsaved = phase, l.written != nil || l.midMessage
	if hook := l.hooks.Progress; hook != nil {
		hook(l.progress)
	}
	l.progress.NewRows, l.progress.NewRejects = 0, 0
}
