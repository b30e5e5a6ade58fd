package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"time"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// ErrNotDrained says that Config.DrainTimeout passed before the last results and checkpoint were stored.
// Nothing is lost where checkpoints are kept: the next start goes on from the one before.
var ErrNotDrained = errors.New("the drain timeout passed before the last results and checkpoint were stored")

// Run reads the source and publishes results to the sink, until the input ends, ctx ends, or something fails.
//
// When the input ends, each population that has had input since its last result gets one more analysis.
// When ctx ends, Run drains: it does the same, saves a checkpoint, and returns nil. With both EveryRows and
// checkpoints it leaves those analyses out, so that a stopped pipeline publishes no result that an unbroken one would not.
func Run(ctx context.Context, config Config, source Source, sink Sink) error {
	if err := config.Validate(); err != nil {
		return err
	}
	if checker, ok := source.(interface{ Check(*Config) error }); ok {
		if err := checker.Check(&config); err != nil {
			return err
		}
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	p := &process{
		config:     &config,
		sink:       sink,
		stopped:    func() bool { return ctx.Err() != nil },
		processors: make(chan struct{}, runtime.GOMAXPROCS(0)),
		largeCopy:  new(sync.Mutex),
		keys:       keyIndex{config: &config, shards: map[string]string{}},
	}
	err := source.Serve(ctx, p.serve)
	switch {
	case p.failure != nil:
		return p.failure
	case ctx.Err() == nil || err != nil && !errors.Is(err, ctx.Err()):
		return err
	case config.DrainTimeout == 0:
		return ctx.Err()
	}
	return nil
}

// A process is what the shards of one Run share.
type process struct {
	config *Config
	sink   Sink
	// stopped tells a shutdown from the loss of one shard.
	stopped func() bool
	// processors holds a token for each analysis that is computing.
	processors chan struct{}
	keys       keyIndex
	// largeCopy is held by the shard that has a copy of a large state.
	largeCopy *sync.Mutex

	// failure is the first error of a shard. A source that is shutting down might not pass it on.
	failure     error
	failureOnce sync.Once
}

// serve works on one shard for as long as this process owns it.
func (p *process) serve(ctx context.Context, shard Shard) error {
	err := newLoop(p.stageOf(shard), shard).run(ctx)
	if errors.Is(err, ErrShardLost) || ctx.Err() != nil && !p.stopped() && isInterruption(err) {
		p.config.Logger.Warn("gave up the shard without a last checkpoint; its next owner goes on from the one before", "shard", shard.Name(), "cause", err)
		return nil
	}
	if err != nil {
		p.failureOnce.Do(func() { p.failure = err })
	}
	return err
}

func isInterruption(err error) bool {
	return errors.Is(err, ErrNotDrained) || errors.Is(err, context.Canceled)
}

// execute computes the result of an analysis and publishes it.
func (p *process) execute(ctx context.Context, shard Shard, a *analysis) error {
	outcome, took, err := p.compute(ctx, a)
	if fenced, ok := shard.(FencedShard); ok && err == nil {
		err = fenced.CheckOwner(ctx)
	}
	if err != nil {
		return err
	}
	if err := p.sink.Publish(ctx, outcome); err != nil {
		return fmt.Errorf("publishing a result: %w", err)
	}
	if hook := p.config.Hooks.Published; hook != nil {
		hook(took)
	}
	result := outcome.Result
	p.config.Logger.LogAttrs(ctx, slog.LevelDebug, "published a result", slog.String("id", result.ID),
		slog.String("population", result.Population), slog.Int64("rows_seen", result.RowsSeen),
		slog.Int("clusters", len(result.Clusters)), slog.Duration("took", took))
	return nil
}

func (p *process) compute(ctx context.Context, a *analysis) (_ Outcome, took time.Duration, err error) {
	select {
	case p.processors <- struct{}{}:
		defer func() { <-p.processors }()
	case <-ctx.Done():
		return Outcome{}, 0, ctx.Err()
	}
	start := time.Now()
	outcome, err := a.compute(ctx, p.config.Options)
	return outcome, time.Since(start), err
}

// compute only reads the reference set, so it may be called beside the core.
func (a *analysis) compute(ctx context.Context, options kernel.Options) (outcome Outcome, err error) {
	outcome = Outcome{Options: options, Lag: a.lag}
	if outcome.Set, err = a.rows(); err != nil {
		return outcome, err
	}
	if outcome.Analysis, err = outcome.Set.Master(ctx, options); err == nil {
		a.name(outcome.Analysis, options)
		outcome.Result, err = schemas.NewResult(outcome.Set, outcome.Analysis, options, a.provenance)
	}
	return outcome, err
}
