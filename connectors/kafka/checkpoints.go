package kafka

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/quasi/quasi/connectors/kafka/internal/checkpoint"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

// checkpointSettings let compaction reclaim removed checkpoints soon, but never one that is still being restored.
var checkpointSettings = map[string]string{
	"cleanup.policy":        "compact",
	"min.compaction.lag.ms": "600000",
	"segment.ms":            "600000",
	"segment.bytes":         "134217728",
}

// A checkpointTopic has one partition for each shard, with the shard's number.
type checkpointTopic struct {
	*wire.Topic
	group  string
	logger *slog.Logger
}

func (c *checkpointTopic) open(ctx context.Context, shards int) error {
	if _, err := c.Open(ctx, &wire.TopicSpec{Partitions: shards, Settings: checkpointSettings}, wire.Read, wire.Write); err != nil {
		return err
	}
	policy := c.CleanupPolicy()
	if policy == "" {
		compacted, err := c.IsCompacted(ctx)
		if err != nil {
			return err
		}
		if !compacted {
			return fmt.Errorf("the checkpoint topic %s takes records without a key, as one with cleanup.policy=delete does, so Kafka would delete "+
				"the checkpoints of an idle job: set it to compact, or if it is, give this login the right DescribeConfigs on it", c.Name)
		}
		c.logger.Warn("without the right DescribeConfigs, cannot check that cleanup.policy is compact alone; "+
			"with compact,delete Kafka would delete the checkpoints of an idle job", "topic", c.Name)
	} else if policy != "compact" {
		return fmt.Errorf("the checkpoint topic %s has cleanup.policy=%s, so Kafka would delete the checkpoints of an idle job: "+
			"set it to compact, or choose another --checkpoint-topic", c.Name, policy)
	}
	return c.Grow(ctx, shards)
}

// logOf returns a shard's partition, and the receipt that the group holds for it.
func (c *checkpointTopic) logOf(ctx context.Context, input *wire.Topic, shard int32, writer wire.Appender) (checkpoint.Log, checkpoint.Receipt, error) {
	if err := c.Grow(ctx, int(shard)+1); err != nil {
		return nil, checkpoint.Receipt{}, err
	}
	_, note, err := wire.Partition{Topic: input, Index: shard}.Committed(ctx, c.group)
	return checkpointLog{wire.Partition{Topic: c.Topic, Index: shard}, writer}, checkpoint.ParseReceipt(note), err
}

func (c *checkpointTopic) reset(ctx context.Context, input *wire.Topic) error {
	topic, err := c.Describe(ctx)
	if err != nil {
		return err
	}
	for shard := range int32(topic.Partitions) {
		log, receipt, err := c.logOf(ctx, input, shard, wire.Unfenced)
		if err != nil {
			return err
		}
		if err := checkpoint.Reset(ctx, log, receipt); err != nil {
			return err
		}
	}
	return nil
}

// A checkpointLog is a shard's partition of the checkpoint topic, as one writer uses it.
type checkpointLog struct {
	wire.Partition
	writer wire.Appender
}

// Bounds reaches past transactions, because the last one may be committed a moment before its records can be read.
func (l checkpointLog) Bounds(ctx context.Context) (first, end int64, err error) {
	return l.Extent(ctx)
}

func (l checkpointLog) Append(ctx context.Context, messages ...wire.Message) ([]int64, error) {
	for {
		offsets, err := l.writer.Append(ctx, l.Partition, messages...)
		if !errors.Is(err, wire.ErrNoPartition) || errors.Is(err, wire.ErrFenced) {
			return offsets, err
		}
		if err := l.Topic.Grow(ctx, int(l.Index)+1); err != nil {
			return nil, err
		}
	}
}
