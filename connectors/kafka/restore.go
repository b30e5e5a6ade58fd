package kafka

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/connectors/kafka/internal/checkpoint"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

const resetAdvice = "--reset discards the checkpoints and reads from the earliest offsets, and another --group starts beside them"

// restartAdvice says how to leave behind offsets that cannot be used.
func (s *Source) restartAdvice() string {
	if s.offsetsOnly {
		return "another --group reads from the earliest offsets"
	}
	return resetAdvice
}

// Restore first fences the shard's former owner, if there are transactions, so that nothing changes behind its back.
func (s *shard) Restore(ctx context.Context, load func(io.Reader) error) (err error) {
	if s.source.config.ExactlyOnce {
		if s.transaction, err = newTransaction(ctx, s); err != nil {
			return lostIfFenced(err)
		}
	}
	var saved map[int32]wire.Mark
	if s.source.offsetsOnly {
		saved, err = s.committedMarks(ctx)
	} else if s.source.checkpoints != nil {
		saved, err = s.restoreState(ctx, load)
	}
	if err != nil {
		return err
	}
	if s.reader, err = newReader(ctx, s.source, s.partitions(), saved, fetchBytes(s.topic.Partitions)); err != nil {
		return err
	}
	s.source.backlogs.Store(s.Name(), s.reader.backlog)
	if saved != nil {
		return nil
	}
	// Fixing the start makes a replay read the same records, or notice that retention took some.
	return s.Save(ctx, s.reader.position(), nil)
}

// committedMarks returns the group's offsets, or nil if it has none.
func (s *shard) committedMarks(ctx context.Context) (map[int32]wire.Mark, error) {
	marks := map[int32]wire.Mark{}
	for _, partition := range s.partitions() {
		mark, _, err := partition.Committed(ctx, s.source.config.Group)
		if err != nil {
			return nil, err
		}
		if mark.Offset >= 0 {
			marks[partition.Index] = mark
		}
	}
	if len(marks) == 0 {
		return nil, nil
	}
	s.source.offered.Add(1)
	return marks, nil
}

// restoreState returns the place of the newest checkpoint, or nil if there is none.
func (s *shard) restoreState(ctx context.Context, load func(io.Reader) error) (map[int32]wire.Mark, error) {
	var writer wire.Appender = s.generation
	if s.transaction != nil {
		writer = s.transaction
	}
	log, receipt, err := s.source.checkpoints.logOf(ctx, s.source.input, s.index, writer)
	if err != nil {
		return nil, err
	}
	var manifest *checkpoint.Manifest
	s.store, manifest, err = checkpoint.Open(ctx, log, receipt)
	switch damaged := errors.Is(err, checkpoint.ErrDamaged); {
	case damaged && receipt.Per != "" && receipt.Per != s.source.division:
		return nil, otherDivision(receipt.Per)
	case damaged:
		return nil, fmt.Errorf("topic %s: %w; %s", s.source.checkpoints.Name, err, resetAdvice)
	case err != nil:
		return nil, err
	}
	if s.store.Exclusive = s.transaction != nil; manifest == nil || manifest.Offsets == nil {
		return nil, nil
	}
	if err := s.reconcile(manifest.Input); err != nil {
		return nil, err
	}
	if manifest.Chunks > 0 {
		s.source.offered.Add(1)
		err = s.store.Load(ctx, load)
	}
	return marksOf(manifest.Offsets, manifest.LeaderEpochs), err
}

// reconcile decides whether a checkpoint of that input may be continued on the topic as it is now.
func (s *shard) reconcile(then checkpoint.Input) error {
	config, now := &s.source.config, s.input()
	unknownID := hex.EncodeToString(make([]byte, len(s.topic.ID)))
	s.grown = then.Grown
	switch {
	case then.Group != now.Group || then.Topic != now.Topic:
		return fmt.Errorf("the topic %s holds the checkpoints of the group %q reading %q: give this job its own --group and --checkpoint-topic",
			config.CheckpointTopic, then.Group, then.Topic)
	case then.Per != now.Per:
		return otherDivision(then.Per)
	case then.TopicID == unknownID && then.Partitions > now.Partitions, then.TopicID != unknownID && then.TopicID != now.TopicID:
		return fmt.Errorf("the topic %s was deleted and created again, so the offsets of the checkpoint mean nothing in it; %s", now.Topic, resetAdvice)
	case then.Partitions >= now.Partitions:
		s.topic.Partitions = then.Partitions // the broker that we asked may not have heard of the newest yet
	case now.Per == perKey && !config.AcceptNewPartitions:
		return fmt.Errorf("the topic %s has grown from %d to %d partitions, which moves keys away from their populations; "+
			"--accept-new-partitions goes on, and a key that moved begins a new population; %s", now.Topic, then.Partitions, now.Partitions, resetAdvice)
	default:
		s.grown = true
		s.source.logger.Warn("going on with more partitions than the checkpoint had", "shard", s.Name(), "then", then.Partitions, "now", now.Partitions)
	}
	return nil
}

func otherDivision(per string) error {
	return fmt.Errorf("the checkpoint was made with --per %s; %s", per, resetAdvice)
}
