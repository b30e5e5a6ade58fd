package kafka

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/connectors/kafka/internal/checkpoint"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

// A shard is one partition, or the whole topic, for one generation of the group.
type shard struct {
	source     *Source
	generation *wire.Generation
	topic      wire.Description
	// index is that of the shard's first partition.
	index int32

	// Set by Restore. store is nil when no checkpoints are kept, and transaction without ExactlyOnce.
	store       *checkpoint.Store
	transaction *transaction
	reader      *reader
	grown       bool
}

var _ interface {
	pipeline.FencedShard
	pipeline.IncrementalShard
	pipeline.TransactionalShard
	pipeline.RepartitionedShard
} = (*shard)(nil)

// shardKey finds a shard in the context of the work on it. That is how a sink knows for whom it publishes.
type shardKey struct{}

func shardIn(ctx context.Context) *shard {
	s, _ := ctx.Value(shardKey{}).(*shard)
	return s
}

func (s *shard) Name() string {
	if s.source.division == perTopic {
		return s.source.input.Name
	}
	return fmt.Sprintf("%s/%d", s.source.input.Name, s.index)
}

func (s *shard) partitions() (all []wire.Partition) {
	for index := s.index; index == s.index || s.source.division == perTopic && int(index) < s.topic.Partitions; index++ {
		all = append(all, wire.Partition{Topic: s.source.input, Index: index, TopicID: s.topic.ID})
	}
	return all
}

func (s *shard) input() checkpoint.Input {
	return checkpoint.Input{
		Group: s.source.config.Group, Topic: s.source.input.Name, TopicID: hex.EncodeToString(s.topic.ID[:]),
		Per: s.source.division, Partitions: s.topic.Partitions, Grown: s.grown,
	}
}

func (s *shard) Read(ctx context.Context) (pipeline.Delivery, error) { return s.reader.read(ctx) }

func (s *shard) Reject(ctx context.Context, bad []pipeline.Message) error {
	return s.source.bad.reject(ctx, s, bad)
}

func (s *shard) CheckOwner(ctx context.Context) error {
	return lostIfFenced(s.generation.CheckOwner(ctx))
}

func (s *shard) Repartitioned() bool { return s.grown }

func (s *shard) Transactional() bool { return s.source.config.ExactlyOnce }

func (s *shard) Seal() {
	if s.transaction != nil {
		s.transaction.seal()
	}
}

// write stores the messages now, unless the shard has another owner, or with ExactlyOnce in the first Save after the next Seal.
// The output topic is open, and the messages' memory is not used again.
func (s *shard) write(ctx context.Context, output *outputTopic, to route, messages ...wire.Message) error {
	if err := s.source.checkOutput(output); err != nil {
		return err
	}
	if s.transaction == nil {
		return lostIfFenced(output.write(ctx, s.generation, to, messages...))
	}
	return s.transaction.add(ctx, heldWrite{output, to, messages})
}

func (s *shard) Save(ctx context.Context, at pipeline.Position, write func(io.Writer) error) error {
	return lostIfFenced(s.save(ctx, at, func(input checkpoint.Input) (checkpoint.Receipt, error) {
		return s.store.Save(ctx, input, at.Offsets, write)
	}))
}

func (s *shard) SaveChanges(ctx context.Context, at pipeline.Position, write func(io.Writer) error) (saved bool, err error) {
	err = s.save(ctx, at, func(input checkpoint.Input) (checkpoint.Receipt, error) {
		return s.store.SaveChanges(ctx, input, at.Offsets, write)
	})
	if errors.Is(err, checkpoint.ErrNoBase) {
		return false, nil
	}
	return err == nil, lostIfFenced(err)
}

// save writes the checkpoint, then the group's offsets, and only then removes the checkpoints before it.
// In a transaction the order does not matter, and the offsets come last because they commit it.
func (s *shard) save(ctx context.Context, at pipeline.Position, store func(checkpoint.Input) (checkpoint.Receipt, error)) error {
	input := s.input()
	input.LeaderEpochs = epochsAt(at)
	marks := marksOf(at.Offsets, input.LeaderEpochs)
	commit := s.generation.Commit
	if s.transaction != nil {
		defer s.transaction.unseal()
		if err := s.transaction.flush(ctx); err != nil {
			return err
		}
		commit = s.transaction.Commit
	}
	switch {
	case s.source.offsetsOnly:
		return commit(ctx, marks, "")
	case s.store == nil:
		return nil
	}
	receipt, err := store(input)
	if err != nil {
		return err
	}
	if s.transaction != nil {
		if err := s.store.Prune(ctx); err != nil {
			return err
		}
		return commit(ctx, marks, receipt.String())
	}
	if err := commit(ctx, marks, receipt.String()); err != nil {
		return err
	}
	return s.store.Prune(ctx)
}

// lostIfFenced puts an error of the wire in the pipeline's terms.
func lostIfFenced(err error) error {
	if errors.Is(err, wire.ErrFenced) {
		return fmt.Errorf("%w: %w", pipeline.ErrShardLost, err)
	}
	return err
}

func (s *shard) close() {
	if s.reader != nil {
		s.source.backlogs.Delete(s.Name())
		s.reader.close()
	}
	if s.transaction != nil {
		s.transaction.Close()
	}
}
