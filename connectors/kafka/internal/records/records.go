// Package records parses the record batches of a fetch reply, in place, and encodes those of a write.
//
// kafka-go's decoder takes 64 KiB for each batch, hides how far an emptied batch reaches, and ignores the broker's
// timestamps, and its encoder cannot name a producer. franz-go's parser is right, and the tests hold this one equal to it.
// But it allocates for every record, which makes it several times slower (see BenchmarkParse), sets no limit on what
// a whole reply inflates to, and cannot get past a batch that does not decompress. This one copies only to decompress.
// The format is that of https://kafka.apache.org/documentation/#recordbatch.
package records

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/segmentio/kafka-go/compress"
)

// The places of a batch's header fields.
const (
	lengthAt        = 8
	leaderEpochAt   = 12
	magicAt         = 16
	checksumAt      = 17
	attributesAt    = 21 // the checksum covers all from here
	lastDeltaAt     = 23
	baseTimeAt      = 27
	maxTimeAt       = 35
	producerAt      = 43
	producerEpochAt = 51
	sequenceAt      = 53
	countAt         = 57
	batchHeaderSize = 61
)

// The bits of a batch's attributes.
const (
	codecBits     = 0x07
	brokerTime    = 0x08
	transactional = 0x10
	control       = 0x20
)

const (
	// maxBatchBytes bounds what one batch may decompress to.
	maxBatchBytes = 128 << 20
	// Parse stops early at these amounts, and leaves the rest to the next fetch.
	enoughBytes   = 32 << 20
	enoughRecords = 1 << 17
)

// ErrOldFormat is returned for messages in a format that brokers stopped writing with Kafka 0.11.
var ErrOldFormat = errors.New("the records are in a format older than Kafka 0.11, which quasi does not read")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Record is one committed record. A null key or value is nil, and an empty one is not.
type Record struct {
	Offset int64
	// Time is in milliseconds: the broker's where the topic asks for that, else the producer's.
	Time       int64
	Key, Value []byte
	// Err is set in a record that stands for a whole batch which arrived intact but cannot be read.
	Err error
}

// Aborted names a transaction whose records must not be seen.
type Aborted struct {
	Producer, FirstOffset int64
}

// A Parser keeps its memory from one reply to the next.
type Parser struct {
	records  []Record
	inflated []byte
	// LeaderEpoch is that of the last batch which Parse dealt with, if there was one.
	LeaderEpoch int32
}

// Parse returns the committed records at or after the offset from, and the offset to fetch next.
// Markers, aborted records and offsets that compaction removed all move that offset.
// The records point into data and into the parser, and hold until its next call. Parse sorts aborted.
func (p *Parser) Parse(data []byte, from int64, aborted []Aborted) (records []Record, next int64, err error) {
	p.records, p.inflated = p.records[:0], p.inflated[:0]
	slices.SortFunc(aborted, func(a, b Aborted) int { return cmp.Compare(a.FirstOffset, b.FirstOffset) })
	filter := abortFilter{ahead: aborted}
	next = from
	for len(data) > 0 && len(p.inflated) < enoughBytes && len(p.records) < enoughRecords {
		b, err := cutBatch(data)
		if err != nil && next == from {
			return nil, from, fmt.Errorf("the record batch at offset %d: %w", from, err)
		}
		if err != nil {
			break // usually the reply's size limit cut it; if not, it is the first of the next reply
		}
		data, p.LeaderEpoch = data[len(b):], b.int32At(leaderEpochAt)
		if filter.admits(b) {
			next = p.appendBatch(b, next)
		} else {
			next = max(next, b.lastOffset()+1)
		}
	}
	return p.records, next, nil
}

// Decompressed reports whether the last call of Parse had to decompress anything.
func (p *Parser) Decompressed() bool { return len(p.inflated) > 0 }

// OffsetAfter returns the offset after the last whole batch, or 0, and that batch's leader epoch.
// It checks nothing, so it is only a guess.
func OffsetAfter(data []byte) (next int64, leaderEpoch int32) {
	for len(data) >= batchHeaderSize {
		size := lengthAt + 4 + int64(binary.BigEndian.Uint32(data[lengthAt:]))
		if size < batchHeaderSize || size > int64(len(data)) {
			break
		}
		next, leaderEpoch, data = batch(data).lastOffset()+1, batch(data).int32At(leaderEpochAt), data[size:]
	}
	return next, leaderEpoch
}

// A batch is the bytes of one whole record batch whose checksum is right.
type batch []byte

func cutBatch(data []byte) (batch, error) {
	if len(data) <= magicAt {
		return nil, io.ErrUnexpectedEOF
	}
	size := lengthAt + 4 + int64(binary.BigEndian.Uint32(data[lengthAt:]))
	switch magic := data[magicAt]; {
	case magic < 2:
		return nil, ErrOldFormat
	case magic > 2 || size < batchHeaderSize:
		return nil, errors.New("its header is damaged")
	case size > int64(len(data)):
		return nil, io.ErrUnexpectedEOF
	case crc32.Checksum(data[attributesAt:size], castagnoli) != binary.BigEndian.Uint32(data[checksumAt:]):
		return nil, errors.New("its checksum is wrong, so it was damaged on the broker's disk or on the way")
	}
	return batch(data[:size]), nil
}

func (b batch) int32At(at int) int32 { return int32(binary.BigEndian.Uint32(b[at:])) }
func (b batch) int64At(at int) int64 { return int64(binary.BigEndian.Uint64(b[at:])) }
func (b batch) flags() byte          { return b[attributesAt+1] }
func (b batch) baseOffset() int64    { return b.int64At(0) }

// lastOffset is that of the batch as it was written, even if compaction has since removed that record.
func (b batch) lastOffset() int64 { return b.baseOffset() + int64(b.int32At(lastDeltaAt)) }

// An abortFilter follows the batches of one reply in order, and knows whose transaction is an aborted one.
type abortFilter struct {
	ahead   []Aborted
	aborted []int64
}

func (f *abortFilter) admits(b batch) bool {
	for len(f.ahead) > 0 && f.ahead[0].FirstOffset <= b.lastOffset() {
		f.aborted, f.ahead = append(f.aborted, f.ahead[0].Producer), f.ahead[1:]
	}
	producer := b.int64At(producerAt)
	if b.flags()&control == 0 {
		return b.flags()&transactional == 0 || !slices.Contains(f.aborted, producer)
	}
	// A marker's key is a version and a type, of two bytes each. Type 0 is an abort.
	var marker Record
	if _, ok := cutRecord(b[batchHeaderSize:], &marker); ok && len(marker.Key) >= 4 && binary.BigEndian.Uint16(marker.Key[2:]) == 0 {
		f.aborted = slices.DeleteFunc(f.aborted, func(other int64) bool { return other == producer })
	}
	return false
}

// appendBatch adds the records from the offset next on, and returns the offset after those that it dealt with.
func (p *Parser) appendBatch(b batch, next int64) int64 {
	base, last, baseTime := b.baseOffset(), b.lastOffset(), b.int64At(baseTimeAt)
	if last < next || b.int32At(countAt) == 0 {
		return max(next, last+1)
	}
	kept, first := len(p.records), max(next, base)
	body, err := p.body(b)
	for count := b.int32At(countAt); err == nil && count > 0; count-- {
		if len(p.records) == enoughRecords {
			return next
		}
		var record Record
		var ok bool
		body, ok = cutRecord(body, &record)
		if !ok || record.Offset < 0 || record.Offset > last-base {
			err = errors.New("a record is malformed")
			break
		}
		record.Offset += base
		record.Time += baseTime
		if b.flags()&brokerTime != 0 {
			record.Time = b.int64At(maxTimeAt)
		}
		if record.Offset >= next {
			p.records, next = append(p.records, record), record.Offset+1
		}
	}
	if err != nil {
		err = fmt.Errorf("the record batch of offsets %d to %d cannot be read: %w", first, last, err)
		p.records = append(p.records[:kept], Record{Offset: first, Time: b.int64At(maxTimeAt), Value: []byte{}, Err: err})
	}
	return last + 1
}

func (p *Parser) body(b batch) ([]byte, error) {
	compression := compress.Compression(b.flags() & codecBits)
	if compression == compress.None {
		return b[batchHeaderSize:], nil
	}
	codec := compression.Codec()
	if codec == nil {
		return nil, fmt.Errorf("compression %d is unknown", compression)
	}
	reader := codec.NewReader(bytes.NewReader(b[batchHeaderSize:]))
	defer reader.Close()
	// When the buffer grows, earlier records keep pointing into its old memory, which stays valid.
	buffer := bytes.NewBuffer(p.inflated)
	size, err := buffer.ReadFrom(io.LimitReader(reader, maxBatchBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", codec.Name(), err)
	}
	if size > maxBatchBytes {
		return nil, fmt.Errorf("it decompresses to more than %d MiB", maxBatchBytes>>20)
	}
	start := len(p.inflated)
	p.inflated = buffer.Bytes()
	return p.inflated[start:], nil
}

// cutRecord reads the first record of data, with its offset and time relative to those of its batch.
func cutRecord(data []byte, into *Record) (rest []byte, ok bool) {
	size, at := varintAt(data, 0)
	if size < 1 || size > int64(len(data)-at) {
		return nil, false
	}
	record := data[:at+int(size)]
	into.Time, at = varintAt(record, at+1) // after the attributes, of which there are none
	into.Offset, at = varintAt(record, at)
	into.Key, at = bytesAt(record, at)
	into.Value, at = bytesAt(record, at) // headers follow
	return data[len(record):], at <= len(record)
}

// varintAt and bytesAt return a field and the place after it. After a malformed one, that place is past the end.
func varintAt(data []byte, at int) (value int64, next int) {
	var zigzag uint64
	for shift := uint(0); at < len(data) && shift < 64; at, shift = at+1, shift+7 {
		if zigzag |= uint64(data[at]&0x7f) << shift; data[at] < 0x80 {
			return int64(zigzag>>1) ^ -int64(zigzag&1), at + 1
		}
	}
	return 0, len(data) + 1
}

func bytesAt(data []byte, at int) (field []byte, next int) {
	size, at := varintAt(data, at)
	if size == -1 {
		return nil, at
	}
	if size < 0 || size > int64(len(data)-at) {
		return nil, len(data) + 1
	}
	next = at + int(size)
	return data[at:next:next], next
}
