package pipeline

import (
	"context"
	"io"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A Source divides its input into shards, and says which of them this process owns.
// Files are one shard. A topic is one shard, or one for each partition when keys are populations.
// If a source also has the method Check(*Config) error, Run first lets it refuse settings that do not fit its own.
type Source interface {
	// Serve calls process, concurrently, for each shard that this process owns, and again whenever
	// ownership changes. The context given to process ends when the shard is taken away or ctx ends;
	// the shard stays usable until process returns, so that a last checkpoint can be saved.
	// Serve returns when ctx ends, when every shard has ended, or with the first error of process.
	Serve(ctx context.Context, process func(context.Context, Shard) error) error
}

// A Shard is a part of the input with its own populations and its own checkpoint.
// Read is called from one goroutine; Reject and Save may be called from others meanwhile.
// Connectors retry passing faults themselves: an error from any method ends the pipeline, unless it wraps [ErrShardLost].
type Shard interface {
	// Name identifies the shard in logs and metrics.
	Name() string
	// Restore is called once, before Read. It gives load the state of the newest checkpoint,
	// if there is one, and makes Read go on from that checkpoint's position.
	Restore(ctx context.Context, load func(state io.Reader) error) error
	// Read waits for the next messages. It returns io.EOF itself, unwrapped, when the input has ended.
	// It is called again while the delivery before is still in use.
	Read(ctx context.Context) (Delivery, error)
	// Reject deals with bad messages, whose Err is set: it stores them, skips them, or fails.
	// It has returned before any checkpoint past those messages is saved.
	Reject(ctx context.Context, bad []Message) error
	// Save stores a checkpoint whole or not at all: the position of a delivery, and the state
	// after that delivery, which write produces. It may call write more than once.
	// The state may reflect part of the next delivery too, so two checkpoints may have one position;
	// the later one must win. A shard without a store returns nil and does not call write.
	Save(ctx context.Context, at Position, write func(state io.Writer) error) error
}

// A Delivery is what one Read returns. It may have no messages, and only move the position.
// Nothing can be saved before the end of the first one, so a shard does well to begin with an empty one.
type Delivery struct {
	// Messages of one partition are in the order of their offsets.
	Messages []Message
	// After is the position that follows the last of the messages.
	After Position
	// Lag counts the records that wait behind this delivery, where the source knows.
	Lag int64
	// Release, if set, is called once when the messages are no longer used, so that their memory can be used again.
	Release func()
}

// A Position is a place in a shard at which reading can go on. Its receiver may keep it.
type Position struct {
	// Offsets has the next offset of each partition of the shard. It is nil for files.
	Offsets map[int32]int64
	// Bookmark is whatever else the source needs in order to go on from here.
	Bookmark []byte
}

// A Message is one record of a topic, or some rows from a file.
// It enters its population whole or not at all.
type Message struct {
	Partition int32
	Offset    int64
	// Time is the record's timestamp in milliseconds, and 0 for files.
	Time int64
	// Key names the population when keys are populations.
	Key []byte
	// Value is the record as it was read, for dead letters.
	Value []byte
	// Origin names the file that the rows came from, for error messages.
	Origin string
	// Step names the step that the message is in a stepwise pipeline. If it is empty, steps are counted from 0.
	Step string
	// Rows are the decoded solutions.
	Rows kernel.Batch
	// Tombstone marks a record with a null value, which ends its key's population.
	Tombstone bool
	// Err says why the message is bad: set by the source if it does not decode, else by the pipeline.
	Err error

	// share is set when the message stands for a part of an excerpt.
	share *share
}

// A Sink takes results. Publish is never called concurrently for one population, but may be for several.
type Sink interface {
	// Publish returns once the result is stored as safely as the sink can store it.
	Publish(ctx context.Context, outcome Outcome) error
}

// An Outcome is one analysis. Result may be kept. Set and Analysis hold only until Publish returns.
type Outcome struct {
	Result   *schemas.Result
	Set      *kernel.ReferenceSet
	Analysis *kernel.Analysis
	Options  kernel.Options
	// Lag is that of the shard's last delivery.
	Lag int64
}
