package wire

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/compress"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

type (
	// A Message is a record to be written.
	Message = records.Message
	// A Header is a named value beside a message.
	Header = protocol.Header
)

// ErrNoPartition is wrapped by the error for a write to a partition that the topic no longer has.
var ErrNoPartition = errors.New("the topic was created again with fewer partitions")

// Room returns how many more bytes the topic would take in the message. It is negative for one that is too large.
func (t *Topic) Room(m Message) int { return t.maxBytes - records.BatchOverhead - m.Size() }

// Takes reports whether the message has room, or else would have once it is compressed.
func (t *Topic) Takes(m Message) bool {
	if t.Room(m) >= 0 || t.recompresses {
		return t.Room(m) >= 0
	}
	batch, err := records.Encode([]Message{m}, records.Anonymous, 0, compress.Zstd)
	return err == nil && len(batch) <= t.maxBytes
}

// Room is that of the partition's topic.
func (p Partition) Room(m Message) int { return p.Topic.Room(m) }

// An Appender writes messages to a partition in order, and returns the offset of each once all in-sync replicas
// have them. An attempt whose answer is lost is repeated, and the brokers store it once.
// A message without room goes alone and compressed, which may be enough.
type Appender interface {
	Append(ctx context.Context, to Partition, messages ...Message) (offsets []int64, err error)
}

// Unfenced is the Appender of a writer that is in no group.
var Unfenced Appender = (*Generation)(nil)

// Append writes only while this member is sure to belong to the generation. See CheckOwner.
func (g *Generation) Append(ctx context.Context, to Partition, messages ...Message) ([]int64, error) {
	w := to.Topic.writers.of(to.Index)
	w.Lock()
	defer w.Unlock()
	return to.inBatches(messages, func(batch []Message) (first int64, err error) {
		err = to.Topic.retry(ctx, "writing", func(ctx context.Context) (err error) {
			first, err = w.attempt(ctx, to, batch, g)
			return err
		})
		// After a write that was given up, nobody knows which sequence number the broker expects.
		w.known = w.known && err == nil
		return first, err
	})
}

func (p Partition) inBatches(messages []Message, write func(batch []Message) (first int64, err error)) ([]int64, error) {
	offsets := make([]int64, 0, len(messages))
	for len(messages) > 0 {
		count, room := 1, p.Room(messages[0])
		for ; count < len(messages) && messages[count].Size() <= room; count++ {
			room -= messages[count].Size()
		}
		first, err := write(messages[:count])
		if err != nil {
			return nil, err
		}
		for i := range int64(count) {
			offsets = append(offsets, first+i)
		}
		messages = messages[count:]
	}
	return offsets, nil
}

// idempotence has a producer id for each partition of a topic, so that one can be replaced without the others.
type idempotence struct {
	partitions sync.Map
	refused    atomic.Bool
}

func (i *idempotence) of(partition int32) *idempotentWriter {
	w, _ := i.partitions.LoadOrStore(partition, new(idempotentWriter))
	return w.(*idempotentWriter)
}

type idempotentWriter struct {
	sync.Mutex
	// stamp is that of the next batch, if it is known.
	stamp records.Stamp
	known bool
}

func (w *idempotentWriter) attempt(ctx context.Context, to Partition, batch []Message, fence *Generation) (first int64, err error) {
	t := to.Topic
	if t.writers.refused.Load() {
		return to.produceFenced(ctx, batch, records.Anonymous, fence)
	}
	if !w.known {
		w.stamp, err = t.newProducer(ctx, nil, 0, anyBroker)
		w.known = err == nil
	}
	if err == nil {
		first, err = to.produceFenced(ctx, batch, w.stamp, fence)
	}
	switch {
	case err == nil:
		w.stamp.Sequence = sequenceAfter(w.stamp.Sequence, len(batch))
	case isAny(err, kafka.ClusterAuthorizationFailed, kafka.UnsupportedVersion, kafka.UnsupportedForMessageFormat):
		if !t.writers.refused.Swap(true) {
			t.config.Logger.Warn("the brokers refuse idempotent writes, so a write whose answer is lost may be stored twice; "+
				"before Kafka 2.8 they need the right IdempotentWrite on the cluster", "topic", t.Name, "cause", err)
		}
		return w.attempt(ctx, to, batch, fence)
	case forgotProducer(err), errors.Is(err, kafka.InvalidProducerEpoch):
		w.known = false
	}
	return first, err
}

// forgotProducer reports whether the broker has lost track of a producer's sequence, and so did not store the batch.
func forgotProducer(err error) bool {
	return isAny(err, kafka.OutOfOrderSequenceNumber, kafka.UnknownProducerId, kafka.DuplicateSequenceNumber)
}

func sequenceAfter(sequence int32, count int) int32 { return (sequence + int32(count)) & math.MaxInt32 }

// newProducer makes one attempt to get a producer id, for transactions if they have an id.
func (t *Topic) newProducer(ctx context.Context, transactions *string, timeout time.Duration, to route) (records.Stamp, error) {
	if _, offered := t.versions[kmsg.InitProducerID]; !offered {
		return records.Stamp{}, kafka.UnsupportedVersion
	}
	request := &kmsg.InitProducerIDRequest{
		Version: 2, TransactionalID: transactions, TransactionTimeoutMillis: int32(timeout.Milliseconds()), ProducerID: -1, ProducerEpoch: -1,
	}
	response, err := call[*kmsg.InitProducerIDResponse](ctx, t, request, to, requestTimeout)
	if err != nil {
		return records.Stamp{}, err
	}
	return records.Stamp{Producer: response.ProducerID, Epoch: response.ProducerEpoch, Transactional: transactions != nil}, errorOf(response.ErrorCode)
}

// produceFenced looks at the fence after the pause that a quota asks for, so that little time is left before the write.
func (p Partition) produceFenced(ctx context.Context, batch []Message, stamp records.Stamp, fence *Generation) (int64, error) {
	if err := p.Topic.awaitQuota(ctx); err != nil {
		return 0, err
	}
	if fence != nil {
		if err := fence.CheckOwner(ctx); err != nil {
			return 0, err
		}
	}
	return p.produce(ctx, batch, stamp, nil)
}

// produce makes one attempt.
func (p Partition) produce(ctx context.Context, batch []Message, stamp records.Stamp, transactions *string) (first int64, err error) {
	t, compression := p.Topic, compress.None
	if t.Room(batch[0]) < 0 {
		compression = compress.Zstd
	}
	encoded, err := records.Encode(batch, stamp, time.Now().UnixMilli(), compression)
	if err != nil {
		return 0, err
	}
	request := &kmsg.ProduceRequest{
		Version: 8, TransactionID: transactions, Acks: int16(kafka.RequireAll), TimeoutMillis: int32((requestTimeout - dialTimeout).Milliseconds()),
		Topics: []kmsg.ProduceRequestTopic{{Topic: t.Name, Partitions: []kmsg.ProduceRequestTopicPartition{{Partition: p.Index, Records: encoded}}}},
	}
	response, err := call[*kmsg.ProduceResponse](ctx, t, request, p.leader, requestTimeout)
	switch {
	case err != nil:
	case len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1:
		err = errNotKafka
	default:
		answer := response.Topics[0].Partitions[0]
		first, err = answer.BaseOffset, errorOf(answer.ErrorCode)
	}
	return first, p.explainWrite(ctx, err)
}

func (p Partition) explainWrite(ctx context.Context, err error) error {
	t := p.Topic
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrTooLarge) && t.policy == "":
		return fmt.Errorf("%w (its max.message.bytes was taken to be Kafka's default, because this login lacks the right DescribeConfigs on it)", err)
	case errors.Is(err, ErrTooLarge):
		return fmt.Errorf("%w (its max.message.bytes was taken to be %d, and is read again at each start)", err, t.maxBytes)
	}
	if err = t.explainRouting(ctx, t.explainDenial(Write, err)); int(p.Index) >= t.latest.Load().Partitions {
		return ErrNoPartition
	}
	return err
}
