package pipeline

import (
	"errors"
	"log/slog"
	"time"

	"github.com/quasi/quasi/kernel"
)

// Config says what a pipeline keeps, and when it analyses. With the zero value it keeps every row,
// and analyses once when the input ends.
type Config struct {
	Retention kernel.Retention
	Options   kernel.Options
	// PerKey makes each message key a population. Otherwise all rows of a shard are one.
	PerKey bool
	// Spread is for a source that reads one population in several processes: see [SpreadShard].
	// It needs checkpoints, and excludes PerKey, EveryRows and Stepwise.
	Spread bool

	// Every makes an analysis due at this interval for each population whose reference set has changed.
	// Reading goes on meanwhile, so slow analyses skip ahead. 0 turns it off.
	Every time.Duration
	// EveryRows makes an analysis due whenever the rows of a population reach a multiple of it, if its reference set
	// has changed since the multiple before. Slow analyses hold the input back. 0 turns it off.
	// Input with offsets is counted at the ends of messages, and other input is cut at the exact row.
	EveryRows int64
	// Stepwise makes each message a step of the search: its rows alone are the reference set, and it gets one result,
	// whatever its size. It excludes Every and EveryRows.
	Stepwise bool

	// CheckpointEvery is the interval of checkpoints. One more is saved when a shard ends or is given up.
	// 0 saves none.
	CheckpointEvery time.Duration
	// InputSettings are those settings of the source that decide which rows it delivers, by flag name.
	// A checkpoint that was made with other ones is refused.
	InputSettings map[string]string
	// DrainTimeout is the time for the last results and the last checkpoint once the context has ended.
	// With 0 the pipeline stops at once, and Run returns the context's error.
	DrainTimeout time.Duration

	// MaxPopulations and MaxMemory limit each shard. A message that would pass one is rejected. 0 sets no limit.
	// Memory is reckoned in bytes from the rows read, not measured, so that a replay rejects the same messages.
	MaxPopulations int
	MaxMemory      int64

	// Logger may be nil.
	Logger *slog.Logger
	Hooks  Hooks
}

// DefaultConfig returns the settings of quasi stream, which suit a pipeline that is left running.
func DefaultConfig() Config {
	return Config{
		Retention: kernel.Retention{Capacity: 10_000}, Options: kernel.DefaultOptions(),
		Every: time.Second, CheckpointEvery: 10 * time.Second, DrainTimeout: 25 * time.Second,
		MaxPopulations: 100_000, MaxMemory: 4 << 30,
	}
}

// Validate reports settings that are out of range or contradict each other.
func (c *Config) Validate() error {
	switch {
	case c.Every < 0, c.EveryRows < 0:
		return errors.New("every and every-rows cannot be negative")
	case c.Stepwise && (c.Every != 0 || c.EveryRows != 0):
		return errors.New("by gives one result for each step, so it excludes every and every-rows")
	case c.CheckpointEvery < 0, c.DrainTimeout < 0:
		return errors.New("checkpoint-every and drain-timeout cannot be negative")
	case c.MaxPopulations < 0, c.MaxMemory < 0:
		return errors.New("max-populations and max-memory cannot be negative")
	case c.Options.SeedRule == kernel.SeedBest && c.Retention.Goal == kernel.NoObjective:
		return errors.New("the seed rule best needs an objective to maximize or minimize")
	}
	if err := c.checkSpread(); err != nil {
		return err
	}
	if err := c.Retention.Validate(); err != nil {
		return err
	}
	return c.Options.Validate()
}

// Hooks tell metrics and health checks what a pipeline does. Any may be nil.
// They are called from several goroutines at once, and must return quickly.
type Hooks struct {
	// Progress is called when a shard changes its phase or has done some work.
	Progress func(Progress)
	// Published is called for each result, with the time that its analysis took to compute.
	Published func(computed time.Duration)
	// Saved is called for each checkpoint.
	Saved func(shard string)
	// SplitKey is called when a key turns up in a second shard, where it is a population of its own.
	SplitKey func(key string)
}

// A Phase is a stage of this process's work on a shard.
type Phase uint8

// The phases, in their order.
const (
	Restoring Phase = iota // the checkpoint is being read
	Reading
	Released // the shard has ended or was given up
)

// Progress is the state of one shard.
type Progress struct {
	Shard string
	Phase Phase
	// NewRows and NewRejects count the rows taken and the messages rejected since the last call.
	NewRows, NewRejects int64
	// NewSkewed counts the messages since the last call whose timestamps are wrong by more than a minute.
	NewSkewed   int64
	Populations int
	// RowsHeld is the size of all reference sets, and Memory what they count against Config.MaxMemory.
	RowsHeld, Memory int64
	// Lag is that of the last delivery.
	Lag int64
	// Unsaved is true while a restart would have work to repeat.
	Unsaved bool
}
