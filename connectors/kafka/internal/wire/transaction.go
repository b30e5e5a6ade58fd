package wire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

// A transaction may take the group's session timeout, but at least a minute, and at most what brokers allow by default.
const minTransactionTimeout, maxTransactionTimeout = time.Minute, 15 * time.Minute

// A Transactor is the one writer of a transactional id. What it appends and what it commits of the group's offsets
// count together when Commit returns, or never. Its methods are for one goroutine at a time.
//
// After any error the transactor is spent. One that wraps ErrFenced also ends the generation, because a member
// that took the id again without rejoining its group could fence the true owner.
type Transactor struct {
	generation  *Generation
	coordinator *coordinator
	producer    records.Stamp
	// input is a partition whose offsets every transaction commits.
	input Partition
	// sureEpochs has, for each partition, a leader epoch in which it was known to lack no marker.
	sureEpochs map[Partition]int32
	// sequences run on from one transaction to the next. added are the partitions of the open one.
	sequences map[logID]int32
	added     map[Partition]bool
}

// A logID tells a partition from that of an earlier topic with the same name.
type logID struct {
	Partition
	topic [16]byte
}

// NewTransactor takes over the id. That fences its former writer, and aborts a transaction which that one left open.
// The id's transactions commit the offset of that partition of the input, among others. outputs are all partitions
// that they may have written to.
func (g *Generation) NewTransactor(ctx context.Context, id string, input int32, outputs []Partition) (*Transactor, error) {
	t := g.coordinator.topic
	x := &Transactor{
		generation: g, coordinator: &coordinator{topic: t, kind: ofTransactions, name: id}, input: Partition{Topic: t, Index: input},
		sureEpochs: map[Partition]int32{}, sequences: map[logID]int32{}, added: map[Partition]bool{},
	}
	timeout := min(max(g.group.SessionTimeout, minTransactionTimeout), maxTransactionTimeout)
	var last outcome
	err := t.retry(ctx, "taking over the transactional id "+id, func(ctx context.Context) error {
		to, err := x.coordinator.route(ctx)
		if err == nil {
			err = g.CheckOwner(ctx)
		}
		if err == nil {
			if last, _, err = x.lastOutcome(ctx); err != nil {
				return err
			}
			x.producer, err = t.newProducer(ctx, &id, timeoutAfter(last, timeout), to)
		}
		return x.coordinator.explain(err)
	})
	if errors.Is(err, kafka.InvalidTransactionTimeout) {
		err = fmt.Errorf("the brokers' transaction.max.timeout.ms is below the %v that --exactly-once needs: %w", timeout, err)
	}
	if err != nil {
		return x, err
	}
	return x, x.awaitMarkers(ctx, last, outputs)
}

// AddPartitions adds partitions to the transaction in one request. Append adds a partition by itself if need be.
func (x *Transactor) AddPartitions(ctx context.Context, partitions ...Partition) error {
	indexes := map[*Topic][]int32{}
	for _, p := range partitions {
		if !x.added[p] {
			x.added[p], indexes[p.Topic] = true, append(indexes[p.Topic], p.Index)
		}
	}
	if len(indexes) == 0 {
		return nil
	}
	var topics []kmsg.AddPartitionsToTxnRequestTopic
	for topic, partitions := range indexes {
		topics = append(topics, kmsg.AddPartitionsToTxnRequestTopic{Topic: topic.Name, Partitions: partitions})
	}
	return x.retry(ctx, "beginning a transaction", func(ctx context.Context) error {
		request := &kmsg.AddPartitionsToTxnRequest{
			Version: 2, TransactionalID: x.coordinator.name, ProducerID: x.producer.Producer, ProducerEpoch: x.producer.Epoch, Topics: topics,
		}
		var refused Partition
		_, err := callAt(ctx, x.coordinator, request, requestTimeout, func(r *kmsg.AddPartitionsToTxnResponse) (code int16) {
			refused, code = firstRefusal(r, partitions)
			return code
		})
		if refused.Topic == nil {
			return err
		}
		if err = refused.explainWrite(ctx, err); errors.Is(err, ErrNoPartition) {
			return x.generation.giveUp(err)
		}
		return err
	})
}

// firstRefusal passes over the partitions that were only not attempted because of another.
func firstRefusal(response *kmsg.AddPartitionsToTxnResponse, asked []Partition) (Partition, int16) {
	const notAttempted = 55
	for _, topic := range response.Topics {
		for _, answer := range topic.Partitions {
			for _, p := range asked {
				if answer.ErrorCode != 0 && answer.ErrorCode != notAttempted && p.Topic.Name == topic.Topic && p.Index == answer.Partition {
					return p, answer.ErrorCode
				}
			}
		}
	}
	return Partition{}, 0
}

// Append makes a Transactor an Appender.
func (x *Transactor) Append(ctx context.Context, to Partition, messages ...Message) ([]int64, error) {
	return to.inBatches(messages, func(batch []Message) (first int64, err error) {
		if err := x.AddPartitions(ctx, to); err != nil {
			return 0, err
		}
		err = to.Topic.retry(ctx, "writing", func(ctx context.Context) (err error) {
			first, err = x.attempt(ctx, to, batch)
			return err
		})
		return first, err
	})
}

func (x *Transactor) attempt(ctx context.Context, to Partition, batch []Message) (int64, error) {
	log, stamp := logID{to, to.Topic.latest.Load().ID}, x.producer
	stamp.Sequence = x.sequences[log]
	first, err := to.produce(ctx, batch, stamp, &x.coordinator.name)
	switch {
	case err == nil:
		x.sequences[log] = sequenceAfter(stamp.Sequence, len(batch))
	case errors.Is(err, ErrNoPartition):
		err = x.generation.giveUp(err)
	case forgotProducer(err):
		if now, unknown := to.Topic.describe(ctx); unknown == nil && now.ID == log.topic {
			err = x.generation.giveUp(err)
		}
	}
	return first, x.generation.checkFence(err)
}

// Commit adds the group's offsets to the transaction, each with the note, commits it, and waits until readers can see that.
// Since Kafka 2.5 the group refuses the offsets of a former member, and with them its whole transaction.
func (x *Transactor) Commit(ctx context.Context, marks map[int32]Mark, note string) error {
	if err := x.commitOffsets(ctx, marks, note); err != nil {
		return err
	}
	return x.complete(ctx)
}

func (x *Transactor) complete(ctx context.Context) error {
	written := slices.Collect(maps.Keys(x.added))
	if err := x.end(ctx, committed); err != nil {
		return err
	}
	return x.awaitMarkers(ctx, committed, written)
}

func (x *Transactor) addOffsets(ctx context.Context) error {
	return x.retry(ctx, "adding offsets to a transaction", func(ctx context.Context) error {
		request := &kmsg.AddOffsetsToTxnRequest{
			Version: 2, TransactionalID: x.coordinator.name, ProducerID: x.producer.Producer, ProducerEpoch: x.producer.Epoch, Group: x.generation.group.Name,
		}
		_, err := callAt(ctx, x.coordinator, request, requestTimeout, func(r *kmsg.AddOffsetsToTxnResponse) int16 { return r.ErrorCode })
		return err
	})
}

func (x *Transactor) commitOffsets(ctx context.Context, marks map[int32]Mark, note string) error {
	if err := x.addOffsets(ctx); err != nil {
		return err
	}
	g := x.generation
	topic := kmsg.TxnOffsetCommitRequestTopic{Topic: g.coordinator.topic.Name}
	for partition, mark := range marks {
		topic.Partitions = append(topic.Partitions,
			kmsg.TxnOffsetCommitRequestTopicPartition{Partition: partition, Offset: mark.Offset, LeaderEpoch: mark.LeaderEpoch, Metadata: &note})
	}
	return g.commit(ctx, func(ctx context.Context) error {
		request := &kmsg.TxnOffsetCommitRequest{
			Version: 3, TransactionalID: x.coordinator.name, ProducerID: x.producer.Producer, ProducerEpoch: x.producer.Epoch,
			Group: g.group.Name, Generation: g.id, MemberID: g.member, Topics: []kmsg.TxnOffsetCommitRequestTopic{topic},
		}
		_, err := callAt(ctx, g.coordinator, request, requestTimeout, func(r *kmsg.TxnOffsetCommitResponse) (code int16) {
			for _, topic := range r.Topics {
				for _, partition := range topic.Partitions {
					code = cmp.Or(code, partition.ErrorCode)
				}
			}
			return code
		})
		return err
	})
}

// Close makes one attempt to abort a transaction that is open, which would hold readers back until the id's next
// writer or its timeout ends it. It does no harm after a commit whose answer was lost.
func (x *Transactor) Close() {
	if len(x.added) > 0 {
		ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
		defer cancel()
		_ = x.attemptEnd(ctx, aborted)
	}
}

func (x *Transactor) end(ctx context.Context, how outcome) error {
	err := x.retry(ctx, "ending a transaction", func(ctx context.Context) error { return x.attemptEnd(ctx, how) })
	if err == nil {
		clear(x.added)
	}
	return err
}

func (x *Transactor) attemptEnd(ctx context.Context, how outcome) error {
	request := &kmsg.EndTxnRequest{Version: 2, TransactionalID: x.coordinator.name, ProducerID: x.producer.Producer, ProducerEpoch: x.producer.Epoch, Commit: how == committed}
	_, err := callAt(ctx, x.coordinator, request, requestTimeout, func(r *kmsg.EndTxnResponse) int16 { return r.ErrorCode })
	return err
}

// retry is for requests to the coordinator of the transactions.
func (x *Transactor) retry(ctx context.Context, doing string, attempt func(context.Context) error) error {
	return x.coordinator.topic.retry(ctx, doing, func(ctx context.Context) error { return x.generation.checkFence(attempt(ctx)) })
}
