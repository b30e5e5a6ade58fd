package pipeline

import (
	"context"
	"errors"
	"io"
)

// A Shard may have the further abilities in this file. The pipeline uses those that it finds.

// ErrShardLost is wrapped by the error of a shard, or of a sink, that has found that the shard may have another owner.
// The pipeline drops its work on the shard, and does not fail.
var ErrShardLost = errors.New("the shard was taken away")

// A FencedShard can tell whether it is still this process's, which a process that was frozen cannot take for granted.
type FencedShard interface {
	Shard
	// CheckOwner is called before each result is published. It returns nil once the shard is sure to have no other owner.
	CheckOwner(ctx context.Context) error
}

// An IncrementalShard can add to a checkpoint, so that saving costs what has changed and not what is held.
type IncrementalShard interface {
	Shard
	// SaveChanges is Save, except that the new state is that of the checkpoint before, followed by what write produces.
	// If it cannot build on that checkpoint it returns false, and the pipeline saves a whole one.
	SaveChanges(ctx context.Context, at Position, write func(changes io.Writer) error) (saved bool, err error)
}

// A TransactionalShard may hold results and rejects back, to store them with a checkpoint as one.
// The pipeline then saves a checkpoint as soon as there are any. Its first delivery must be an empty one.
type TransactionalShard interface {
	Shard
	// Transactional reports whether it does so. The answer never changes.
	Transactional() bool
	// Seal is called when a snapshot is taken, at which time no Publish or Reject is under way. Just those that came before
	// belong to the snapshot, and to the Save or SaveChanges that follows. It must not wait.
	Seal()
}

// A RepartitionedShard knows whether keys have had a reason to move between shards.
type RepartitionedShard interface {
	Shard
	// Repartitioned is called after Restore, and reports whether the input has gained shards since the job began.
	Repartitioned() bool
}
