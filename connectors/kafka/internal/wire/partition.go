package wire

import (
	"context"
	"errors"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	readUncommitted, readCommitted = 0, 1
	// The timestamps that stand for the two ends of a partition.
	earliest, latest = -2, -1
)

// The refusals that callers act on.
var (
	ErrOutOfRange error = kafka.OffsetOutOfRange
	ErrTooLarge   error = kafka.MessageSizeTooLarge
)

// A Partition is one log of an open topic.
type Partition struct {
	Topic *Topic
	Index int32
	// TopicID, if set, makes brokers since Kafka 3.1 refuse to serve another topic of the same name.
	TopicID [16]byte
}

// Bounds returns the first offset, and the offset up to which committed records can be read.
func (p Partition) Bounds(ctx context.Context) (first, end int64, err error) {
	return p.bounds(ctx, readCommitted)
}

// Extent is Bounds, but its end also lies past transactions that are open, or committed and not yet marked as such.
func (p Partition) Extent(ctx context.Context) (first, end int64, err error) {
	return p.bounds(ctx, readUncommitted)
}

// HighWatermark makes one attempt to get the end of Extent.
func (p Partition) HighWatermark(ctx context.Context) (int64, error) {
	return p.offsetAt(ctx, latest, readUncommitted)
}

func (p Partition) bounds(ctx context.Context, isolation int8) (first, end int64, err error) {
	err = p.Topic.retry(ctx, "looking up offsets", func(ctx context.Context) (err error) {
		if first, err = p.offsetAt(ctx, earliest, isolation); err == nil {
			end, err = p.offsetAt(ctx, latest, isolation)
		}
		return p.Topic.explainRouting(ctx, p.Topic.explainDenial(Describe, err))
	})
	return first, end, err
}

func (p Partition) offsetAt(ctx context.Context, timestamp int64, isolation int8) (int64, error) {
	// Since version 5, a new leader that does not know the end yet says so.
	request := &kmsg.ListOffsetsRequest{Version: 5, ReplicaID: -1, IsolationLevel: isolation, Topics: []kmsg.ListOffsetsRequestTopic{{
		Topic:      p.Topic.Name,
		Partitions: []kmsg.ListOffsetsRequestTopicPartition{{Partition: p.Index, CurrentLeaderEpoch: -1, Timestamp: timestamp}},
	}}}
	response, err := call[*kmsg.ListOffsetsResponse](ctx, p.Topic, request, p.leader, requestTimeout)
	if err != nil {
		return 0, err
	}
	topics := response.Topics
	if len(topics) != 1 || len(topics[0].Partitions) != 1 {
		return 0, errNotKafka
	}
	return topics[0].Partitions[0].Offset, errorOf(topics[0].Partitions[0].ErrorCode)
}

// explainRouting replaces kafka-go's "topic not found", which it also says when no broker answers.
// A topic that was deleted is created again here, if it has a spec.
func (t *Topic) explainRouting(ctx context.Context, err error) error {
	if errors.Is(err, protocol.ErrNoLeader) || errors.Is(err, kafka.UnknownTopicOrPartition) {
		if _, cause := t.ensure(ctx); cause != nil {
			return cause
		}
	}
	return err
}

// PartitionOf returns the partition that Java's producer picks for a key.
func PartitionOf(key []byte, partitions int) int32 {
	all := make([]int, partitions)
	for i := range all {
		all[i] = i
	}
	return int32(kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: key}, all...))
}
