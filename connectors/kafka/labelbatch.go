package kafka

import (
	"bytes"
	"context"
	"fmt"
	"strconv"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// fullBatchBytes ends a batch even inside a message, since a few bytes of rows can make many bytes of labels.
const fullBatchBytes = 1 << 20

// A labelBatch is what some rows of one partition give. It shares no memory with their records.
type labelBatch struct {
	// labels has the messages for each partition of the output.
	labels map[int32][]wire.Message
	bad    []pipeline.Message
	rows   int64
	bytes  int
	// after is the place that follows the rows. It is nil inside a message.
	after *pipeline.Position
	lag   int64
}

// A labelBatcher turns the deliveries of one partition into batches, which it gives to hand.
type labelBatcher struct {
	*Labeler
	hand func(*labelBatch) error

	batch *labelBatch
	// partitions counts those of the output, and lag the records behind the present delivery.
	partitions int
	lag        int64
	// end is where the partition ended when that delivery was fetched. Below waitedFor, no record waits for a result any more.
	end, waitedFor int64
	labels         []schemas.Label
	// text holds the keys and values of messages, so that they need not be allocated one by one.
	text []byte
}

// label hands over all of the delivery, and releases it. If ctx ends while it waits for a result, it has handed over what came before.
func (b *labelBatcher) label(ctx context.Context, delivery *pipeline.Delivery) error {
	if delivery.Release != nil {
		defer delivery.Release()
	}
	output, err := b.output.Recent(ctx, watchEvery)
	if err != nil {
		return err
	}
	b.partitions, b.lag = output.Partitions, delivery.Lag
	b.begin()
	for i := range delivery.Messages {
		m := &delivery.Messages[i]
		b.end = delivery.After.Offsets[m.Partition] + delivery.Lag
		if err := b.take(ctx, m); err != nil {
			return err
		}
	}
	return b.flush(&delivery.After)
}

func (b *labelBatcher) begin() { b.batch = &labelBatch{labels: map[int32][]wire.Message{}, lag: b.lag} }

func (b *labelBatcher) flush(after *pipeline.Position) error {
	defer b.begin()
	b.batch.after = after
	return b.hand(b.batch)
}

// flushBefore ends the batch at the start of a message.
func (b *labelBatcher) flushBefore(m *pipeline.Message) error {
	return b.flush(&pipeline.Position{Offsets: map[int32]int64{m.Partition: m.Offset}})
}

// take labels all rows of a message, or none if it is bad.
func (b *labelBatcher) take(ctx context.Context, m *pipeline.Message) error {
	if m.Err != nil {
		b.reject(m, m.Err)
	}
	if m.Err != nil || m.Rows.Len() == 0 {
		return nil
	}
	result, err := b.resultFor(ctx, m)
	if err != nil {
		return err
	}
	if result == nil {
		b.reject(m, fmt.Errorf("its key has no result in %s, although later records have had results for %v", b.results.topic.Name, resultPatience))
		return nil
	}
	labeler, err := result.borrow()
	if err != nil {
		return fmt.Errorf("the result %s in %s: %w", result.ID, b.results.topic.Name, err)
	}
	var bad error
	b.labels, bad = labeler.Append(b.labels[:0], &m.Rows)
	if result.giveBack(labeler); bad == nil {
		bad = b.complete(m, result.ID)
	}
	if bad != nil {
		b.reject(m, bad)
		return nil
	}
	return b.encode(m)
}

// resultFor returns nil if no result is to be expected. It hands over the batch before it waits, so that earlier rows are not held back.
//
// One wait in vain counts for all records that were there, and that the stream had passed, when it began.
// So the partition keeps up, however many keys get no result.
func (b *labelBatcher) resultFor(ctx context.Context, m *pipeline.Message) (*heldResult, error) {
	if result := b.results.resultFor(m.Key); result != nil || m.Offset < b.waitedFor {
		return result, nil
	}
	if err := b.flushBefore(m); err != nil {
		return nil, err
	}
	result, passed, err := b.results.await(ctx, m)
	if result == nil && err == nil {
		b.waitedFor = min(passed, b.end)
	}
	return result, err
}

func (b *labelBatcher) reject(m *pipeline.Message, cause error) {
	b.batch.bad = append(b.batch.bad, pipeline.Message{
		Partition: m.Partition, Offset: m.Offset, Key: bytes.Clone(m.Key), Value: bytes.Clone(m.Value), Err: cause,
	})
	b.batch.bytes += len(m.Key) + len(m.Value)
}

// complete adds to the labels what the rows do not decide, and reports one that the output would not take.
func (b *labelBatcher) complete(m *pipeline.Message, result string) error {
	const longestEscape, otherFields = 6, 512
	if b.config.Bits {
		schemas.AddBits(b.labels, &m.Rows)
	}
	room := b.output.Room(wire.Message{Key: m.Key})
	for i := range b.labels {
		label := &b.labels[i]
		if label.Result = result; label.ID == "" {
			label.ID = placeID(m, i)
		}
		mayBeLong := longestEscape*(len(label.ID)+len(label.Step))+len(label.Bits)+otherFields > room
		if mayBeLong && !b.output.Takes(wire.Message{Key: m.Key, Value: label.AppendJSON(nil)}) {
			return fmt.Errorf("the label of row %d is too large for the topic %s: raise its max.message.bytes", i, b.output.Name)
		}
	}
	return nil
}

// placeID is the id of a row that has none: PARTITION@OFFSET/ROW. A labeler keeps no count of rows, as a stream does.
func placeID(m *pipeline.Message, row int) string {
	id := strconv.AppendInt(make([]byte, 0, 48), int64(m.Partition), 10)
	id = strconv.AppendInt(append(id, '@'), m.Offset, 10)
	return string(strconv.AppendInt(append(id, '/'), int64(row), 10))
}

// encode adds the labels to the batch. Those without a key go to the partition with the number of their own, and so stay in order.
func (b *labelBatcher) encode(m *pipeline.Message) error {
	if b.batch.bytes >= fullBatchBytes {
		if err := b.flushBefore(m); err != nil {
			return err
		}
	}
	var key []byte
	to := inPartition(m.Partition)(b.partitions)
	if m.Key != nil {
		key, to = b.keep(append(b.spare(), m.Key...)), byKey(m.Key)(b.partitions)
	}
	for i := range b.labels {
		if b.batch.bytes >= 2*fullBatchBytes {
			if err := b.flush(nil); err != nil {
				return err
			}
		}
		message, batch := wire.Message{Key: key, Value: b.keep(b.labels[i].AppendJSON(b.spare()))}, b.batch
		batch.labels[to], batch.rows, batch.bytes = append(batch.labels[to], message), batch.rows+1, batch.bytes+message.Size()
	}
	return nil
}

// spare returns an empty slice to append one key or value to, which keep then takes.
func (b *labelBatcher) spare() []byte {
	const chunkBytes, leastSpare = 64 << 10, 512
	if cap(b.text) < leastSpare {
		b.text = make([]byte, 0, chunkBytes)
	}
	return b.text
}

func (b *labelBatcher) keep(text []byte) []byte {
	b.text = text[len(text):]
	return text[:len(text):len(text)]
}
