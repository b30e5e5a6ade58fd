package records

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go/compress"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"pgregory.net/rapid"
)

// A written batch is one as a broker holds it.
type written struct {
	base, span int64
	flags      int16
	producer   int64
	records    []kmsg.Record
	// body, if set, stands in place of the records.
	body []byte
}

func (w written) bytes() []byte {
	body := w.body
	if body == nil {
		for _, record := range w.records {
			record.Length = int32(len(record.AppendTo(nil)) - 1)
			body = record.AppendTo(body)
		}
		body = compressed(compress.Compression(w.flags&codecBits), body)
	}
	data := (&kmsg.RecordBatch{
		FirstOffset: w.base, Length: int32(batchHeaderSize - lengthAt - 4 + len(body)), Magic: 2, Attributes: w.flags,
		LastOffsetDelta: int32(w.span - 1), FirstTimestamp: 1000, MaxTimestamp: 5000,
		ProducerID: w.producer, NumRecords: int32(len(w.records)), Records: body,
	}).AppendTo(nil)
	binary.BigEndian.PutUint32(data[checksumAt:], crc32.Checksum(data[attributesAt:], castagnoli))
	return data
}

func compressed(compression compress.Compression, data []byte) []byte {
	if compression == compress.None {
		return data
	}
	var buffer bytes.Buffer
	writer := compression.Codec().NewWriter(&buffer)
	_, _ = writer.Write(data)
	writer.Close()
	return buffer.Bytes()
}

func plain(base int64, values ...string) written {
	w := written{base: base, span: int64(len(values)), producer: -1}
	for i, value := range values {
		w.records = append(w.records, kmsg.Record{OffsetDelta: int32(i), Value: []byte(value)})
	}
	return w
}

func describe(offset, time int64, key, value []byte) string {
	return fmt.Sprintf("%d at %d: %#v %#v", offset, time, key, value)
}

// drawLog returns a log of plain, compacted and transactional batches, all of whose transactions have ended.
func drawLog(t *rapid.T) (log []written, aborted []Aborted, markers map[Aborted]int64) {
	var next int64
	open, markers := map[int64]int64{}, map[Aborted]int64{}
	finish := func(producer int64) {
		kind := byte(1)
		if rapid.Bool().Draw(t, "abort") {
			kind = 0
			aborted = append(aborted, Aborted{producer, open[producer]})
			markers[Aborted{producer, open[producer]}] = next
		}
		log = append(log, written{base: next, span: 1, flags: control | transactional, producer: producer,
			records: []kmsg.Record{{Key: []byte{0, 0, 0, kind}, Value: make([]byte, 6)}}})
		delete(open, producer)
		next++
	}
	field := rapid.SampledFrom([][]byte{nil, {}, []byte("0110"), bytes.Repeat([]byte("01"), 100)})
	for range rapid.IntRange(1, 12).Draw(t, "batches") {
		w := written{base: next, span: rapid.Int64Range(1, 5).Draw(t, "span"), producer: rapid.Int64Range(0, 2).Draw(t, "producer")}
		w.flags = rapid.Int16Range(0, 4).Draw(t, "codec") | rapid.SampledFrom([]int16{0, brokerTime}).Draw(t, "time")
		if w.producer > 0 {
			w.flags |= transactional
			if _, begun := open[w.producer]; !begun {
				open[w.producer] = next
			}
		}
		for delta := range int32(w.span) {
			if rapid.IntRange(0, 3).Draw(t, "survives") > 0 {
				w.records = append(w.records, kmsg.Record{OffsetDelta: delta, TimestampDelta64: rapid.Int64Range(-200, 200).Draw(t, "delay"),
					Key: field.Draw(t, "key"), Value: field.Draw(t, "value"), Headers: []kmsg.Header{{Key: "h", Value: field.Draw(t, "header")}}})
			}
		}
		if len(w.records) == 0 {
			w.flags &^= codecBits // as the log cleaner leaves it
		}
		log, next = append(log, w), next+w.span
		if w.producer > 0 && rapid.Bool().Draw(t, "ends") {
			finish(w.producer)
		}
	}
	for producer := range int64(3) {
		if _, begun := open[producer]; begun {
			finish(producer)
		}
	}
	return log, aborted, markers
}

// Whatever the start, and wherever replies are cut, the records are those that franz-go finds in the whole log.
func TestParseEqualsAnotherClient(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		log, aborted, markers := drawLog(t)
		end := log[len(log)-1].base + log[len(log)-1].span
		from := rapid.Int64Range(0, end-1).Draw(t, "from")
		reply := func(from int64) (data []byte, first int, overlapping []Aborted) {
			for _, w := range log {
				if w.base+w.span > from {
					data = append(data, w.bytes()...)
					first = cmp.Or(first, len(data))
				}
			}
			return data, first, slices.DeleteFunc(slices.Clone(aborted), func(a Aborted) bool { return markers[a] < from })
		}

		var whole kmsg.FetchResponseTopicPartition
		whole.RecordBatches, _, _ = reply(0)
		for _, a := range aborted {
			whole.AbortedTransactions = append(whole.AbortedTransactions, kmsg.FetchResponseTopicPartitionAbortedTransaction{ProducerID: a.Producer, FirstOffset: a.FirstOffset})
		}
		partition, _ := kgo.ProcessFetchPartition(kgo.ProcessFetchPartitionOpts{IsolationLevel: kgo.ReadCommitted()}, &whole, kgo.DefaultDecompressor(), nil)
		if partition.Err != nil {
			t.Fatal(partition.Err)
		}
		var want, got []string
		for _, r := range partition.Records {
			if r.Offset >= from {
				want = append(want, describe(r.Offset, r.Timestamp.UnixMilli(), r.Key, r.Value))
			}
		}

		var parser Parser
		for from < end {
			data, first, overlapping := reply(from)
			records, next, err := parser.Parse(data[:rapid.IntRange(first, len(data)).Draw(t, "cut")], from, overlapping)
			if err != nil || next <= from || next > end {
				t.Fatalf("from %d to %d, in a log that ends at %d: %v", from, next, end, err)
			}
			for _, r := range records {
				got = append(got, describe(r.Offset, r.Time, r.Key, r.Value))
			}
			from = next
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	})
}

func TestDamageIsNeverReadAsRecords(t *testing.T) {
	intact := plain(7, "0110", "1001").bytes()
	for at := checksumAt; at < len(intact); at++ {
		damaged := bytes.Clone(intact)
		damaged[at] ^= 0x10
		records, next, err := new(Parser).Parse(damaged, 7, nil)
		if err == nil || !strings.Contains(err.Error(), "checksum") || len(records) > 0 || next != 7 {
			t.Fatalf("with byte %d changed: %d records, next offset %d, error %v", at, len(records), next, err)
		}
	}
	intact[magicAt] = 1
	if _, _, err := new(Parser).Parse(intact, 7, nil); !errors.Is(err, ErrOldFormat) {
		t.Errorf("an old format gave %v", err)
	}
}

func TestUnreadableBatchIsOneBadRecord(t *testing.T) {
	for cause, change := range map[string]func(*written){
		"malformed":         func(w *written) { w.body = []byte{0xff} },
		"compression 6":     func(w *written) { w.flags, w.body = 6, []byte{1} },
		"gzip":              func(w *written) { w.flags, w.body = 1, []byte("this was never compressed") },
		"more than 128 MiB": func(w *written) { w.flags, w.body = 4, compressed(compress.Zstd, make([]byte, maxBatchBytes+1)) },
	} {
		bad := plain(1, "01", "10")
		change(&bad)
		records, next, err := new(Parser).Parse(slices.Concat(plain(0, "00").bytes(), bad.bytes(), plain(3, "11").bytes()), 0, nil)
		if err != nil || next != 4 || len(records) != 3 || string(records[2].Value) != "11" {
			t.Fatalf("%s: %d records, next offset %d, error %v", cause, len(records), next, err)
		}
		if r := records[1]; r.Offset != 1 || r.Err == nil || !strings.Contains(r.Err.Error(), cause) {
			t.Errorf("%s: the record at %d has the error %v", cause, r.Offset, r.Err)
		}
	}
}

func TestHugeBatchIsReadInPieces(t *testing.T) {
	data := plain(0, slices.Repeat([]string{"1"}, enoughRecords+10)...).bytes()
	var parser Parser
	records, next, _ := parser.Parse(data, 0, nil)
	if len(records) != enoughRecords || next != enoughRecords {
		t.Fatalf("the first piece has %d records, up to %d", len(records), next)
	}
	if records, next, _ = parser.Parse(data, next, nil); len(records) != 10 || next != enoughRecords+10 {
		t.Fatalf("the second piece has %d records, up to %d", len(records), next)
	}
}

// kafka-go's decoder takes 64 KiB for each of these batches.
func TestSmallBatchesTakeNoMemory(t *testing.T) {
	var data []byte
	for offset := range int64(3000) {
		data = append(data, plain(offset, "0110").bytes()...)
	}
	var parser Parser
	allocations := testing.AllocsPerRun(3, func() {
		if records, _, err := parser.Parse(data, 0, nil); len(records) != 3000 {
			t.Fatal(len(records), err)
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations for each reply", allocations)
	}
}

// FuzzBody puts any bytes behind a right checksum, as a faulty producer can.
func FuzzBody(f *testing.F) {
	for codec := range int16(5) {
		w := plain(0, "0110", "", "1001")
		w.flags = codec
		f.Add(codec, w.bytes()[batchHeaderSize:])
	}
	f.Fuzz(func(t *testing.T, flags int16, body []byte) {
		w := written{span: 3, flags: flags, records: make([]kmsg.Record, 3), body: append([]byte{}, body...)}
		records, next, err := new(Parser).Parse(w.bytes(), 0, nil)
		if err != nil || next != 3 || !slices.IsSortedFunc(records, func(a, b Record) int { return cmp.Compare(a.Offset, b.Offset) }) {
			t.Fatalf("%v, next offset %d, error %v", records, next, err)
		}
	})
}

func TestTheGuessedOffsetIsWhereParsingEnds(t *testing.T) {
	data := slices.Concat(plain(0, "00", "01").bytes(), plain(2, "10").bytes(), plain(7, "11", "00").bytes())
	for cut := range len(data) + 1 {
		guess, _ := OffsetAfter(data[:cut])
		if _, next, _ := new(Parser).Parse(data[:cut], 0, nil); guess != next {
			t.Fatalf("for %d bytes the guess is %d, but parsing ends at %d", cut, guess, next)
		}
	}
}

// BenchmarkParse compares the parser with franz-go's, on a reply of small records.
func BenchmarkParse(b *testing.B) {
	for _, perBatch := range []int{1, 1000} {
		var data []byte
		for base := 0; base < 4000; base += perBatch {
			data = append(data, plain(int64(base), slices.Repeat([]string{strings.Repeat("x", 270)}, perBatch)...).bytes()...)
		}
		b.Run(fmt.Sprint("ours/", perBatch), func(b *testing.B) {
			var parser Parser
			for b.Loop() {
				if records, _, _ := parser.Parse(data, 0, nil); len(records) != 4000 {
					b.Fatal(len(records))
				}
			}
		})
		b.Run(fmt.Sprint("franz-go/", perBatch), func(b *testing.B) {
			reply, inflate := &kmsg.FetchResponseTopicPartition{RecordBatches: data}, kgo.DefaultDecompressor()
			for b.Loop() {
				if got, _ := kgo.ProcessFetchPartition(kgo.ProcessFetchPartitionOpts{}, reply, inflate, nil); len(got.Records) != 4000 {
					b.Fatal(len(got.Records))
				}
			}
		})
	}
}
