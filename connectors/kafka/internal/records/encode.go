package records

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/segmentio/kafka-go/compress"
	"github.com/segmentio/kafka-go/protocol"
)

// BatchOverhead is what a batch takes beside its messages.
const BatchOverhead = batchHeaderSize

// A Message is a record to be written. A nil key or value is null.
type Message struct {
	Key, Value []byte
	Headers    []protocol.Header
}

// Size is an upper bound on what the message takes in a batch.
func (m Message) Size() int {
	const recordOverhead, headerOverhead = 36, 10
	size := recordOverhead + len(m.Key) + len(m.Value)
	for _, header := range m.Headers {
		size += headerOverhead + len(header.Key) + len(header.Value)
	}
	return size
}

// A Stamp tells a broker who wrote a batch and which one it is, so that it stores a repeated batch once.
type Stamp struct {
	Producer int64
	Epoch    int16
	// Sequence counts the records that the producer has written to the partition before.
	Sequence      int32
	Transactional bool
}

// Anonymous is the stamp of a write that is not idempotent.
var Anonymous = Stamp{Producer: -1, Epoch: -1, Sequence: -1}

// Encode returns one batch of the messages, all with the time given in milliseconds.
func Encode(messages []Message, stamp Stamp, time int64, compression compress.Compression) ([]byte, error) {
	size := batchHeaderSize
	for i := range messages {
		size += messages[i].Size()
	}
	b := make([]byte, batchHeaderSize, size)
	for i := range messages {
		b = appendRecord(b, &messages[i], i)
	}
	if compression != compress.None {
		packed := bytes.NewBuffer(make([]byte, batchHeaderSize))
		writer := compression.Codec().NewWriter(packed)
		_, err := writer.Write(b[batchHeaderSize:])
		if err = errors.Join(err, writer.Close()); err != nil {
			return nil, err
		}
		b = packed.Bytes()
	}

	order := binary.BigEndian
	order.PutUint32(b[lengthAt:], uint32(len(b)-leaderEpochAt))
	order.PutUint32(b[leaderEpochAt:], 1<<32-1) // the broker fills it in
	b[magicAt], b[attributesAt+1] = 2, byte(compression)
	if stamp.Transactional {
		b[attributesAt+1] |= transactional
	}
	order.PutUint32(b[lastDeltaAt:], uint32(len(messages)-1))
	order.PutUint64(b[baseTimeAt:], uint64(time))
	order.PutUint64(b[maxTimeAt:], uint64(time))
	order.PutUint64(b[producerAt:], uint64(stamp.Producer))
	order.PutUint16(b[producerEpochAt:], uint16(stamp.Epoch))
	order.PutUint32(b[sequenceAt:], uint32(stamp.Sequence))
	order.PutUint32(b[countAt:], uint32(len(messages)))
	order.PutUint32(b[checksumAt:], crc32.Checksum(b[attributesAt:], castagnoli))
	return b, nil
}

func appendRecord(b []byte, m *Message, offset int) []byte {
	size := 2 + varintSize(offset) + fieldSize(len(m.Key)) + fieldSize(len(m.Value)) + varintSize(len(m.Headers))
	for _, header := range m.Headers {
		size += fieldSize(len(header.Key)) + fieldSize(len(header.Value))
	}
	b = append(binary.AppendVarint(b, int64(size)), 0, 0) // no attributes, and the time of the batch
	b = appendField(appendField(binary.AppendVarint(b, int64(offset)), m.Key), m.Value)
	b = binary.AppendVarint(b, int64(len(m.Headers)))
	for _, header := range m.Headers {
		b = appendField(append(binary.AppendVarint(b, int64(len(header.Key))), header.Key...), header.Value)
	}
	return b
}

func appendField(b, field []byte) []byte {
	if field == nil {
		return binary.AppendVarint(b, -1)
	}
	return append(binary.AppendVarint(b, int64(len(field))), field...)
}

// fieldSize also holds for a null field, whose length of -1 takes one byte as 0 does.
func fieldSize(length int) int { return varintSize(length) + length }

func varintSize(value int) int {
	size := 1
	for zigzag := uint64(value) << 1; zigzag >= 0x80; zigzag >>= 7 {
		size++
	}
	return size
}
