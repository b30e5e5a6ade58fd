//go:build unix

package kafka_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

// Each test here is a log that kafka-go's own consumers misread.

func (j job) transactions(id string) *kgo.Client {
	return j.broker.Client(j, kgo.TransactionalID(j.topic+id), kgo.DefaultProduceTopic(j.topic), kgo.TransactionTimeout(10*time.Minute))
}

func (j job) begin(client *kgo.Client, ids ...string) {
	j.Helper()
	if err := client.BeginTransaction(); err != nil {
		j.Fatal(err)
	}
	if err := client.ProduceSync(j.Context(), solutions(ids...)...).FirstErr(); err != nil {
		j.Fatal(err)
	}
}

// end returns once the marker is in the log, which then has so many offsets.
func (j job) end(client *kgo.Client, outcome kgo.TransactionEndTry, offsets int) {
	j.Helper()
	if err := client.EndTransaction(j.Context(), outcome); err != nil {
		j.Fatal(err)
	}
	testbroker.Await(j, "the marker", func() bool { return len(j.broker.Records(j, j.topic)) == offsets })
}

func TestAbortedRecordsAndMarkersAreNotRead(t *testing.T) {
	j := newJob(t, 1)
	one, other := j.transactions("one"), j.transactions("other")
	j.begin(one, "aborted 1", "aborted 2")
	j.begin(other, "a", "b")
	j.produce(solutions("c")...)
	j.end(one, kgo.TryAbort, 6)
	j.begin(one, "d")
	j.end(other, kgo.TryCommit, 8)
	j.begin(other, "aborted 3")
	j.end(one, kgo.TryCommit, 10)
	j.end(other, kgo.TryAbort, 11)

	result := j.catchUp("--on-bad", "stop").last()
	expectRows(t, result, "a", "b", "c", "d")
	expectOffsets(t, result, map[int32]int64{0: 11})
}

func TestOpenTransactionHoldsBackWhatFollows(t *testing.T) {
	j := newJob(t, 1)
	client := j.transactions("")
	j.produce(solutions("a", "b")...)
	j.begin(client, "c")
	j.produce(solutions("d")...)
	expectRows(t, j.catchUp().last(), "a", "b")

	j.end(client, kgo.TryCommit, 5)
	expectRows(t, j.catchUp().last(), "a", "b", "c", "d")
}

// padded makes a solution larger by white space.
func padded(record *kgo.Record, bytes int) *kgo.Record {
	record.Value = append(record.Value, strings.Repeat(" ", bytes)...)
	return record
}

// The cleaner keeps the last batch of each idempotent producer, even when it is empty.
// The record after them is larger than a fetch, so one reply holds nothing but removed offsets.
func TestCompactedTopicWithEmptiedBatches(t *testing.T) {
	j := newRealJob(t, 1, "cleanup.policy=compact", "segment.ms=100", "min.cleanable.dirty.ratio=0", "max.message.bytes=8000000")
	j.produce(solution(0, "first", "a"), solution(0, "again", "removed"), solution(0, "second", "b"), solution(0, "again", "removed"))
	for range 4 {
		j.produce(solution(0, "again", "removed"))
	}
	large := j.broker.Client(t, kgo.DefaultProduceTopic(j.topic), kgo.ProducerBatchMaxBytes(8_000_000))
	must(large.ProduceSync(t.Context(), padded(solution(0, "again", "large"), 3<<20)).First())
	ids := []string{"a", "b", "large"}
	testbroker.Await(t, "compaction", func() bool {
		id := fmt.Sprint("roll ", len(ids))
		j.produce(solution(0, id, id))
		ids = append(ids, id)
		time.Sleep(500 * time.Millisecond)
		return len(j.broker.Records(t, j.topic)) == len(ids)
	})

	result := j.catchUp("--on-bad", "stop").last()
	expectRows(t, result, ids...)
	expectOffsets(t, result, map[int32]int64{0: int64(len(ids) + 6)})
}

func (j job) deleteBefore(offset int64) {
	j.Helper()
	var offsets kadm.Offsets
	offsets.AddOffset(j.topic, 0, offset, -1)
	if err := must(j.broker.Admin(j).DeleteRecords(j.Context(), offsets)).Error(); err != nil {
		j.Fatal(err)
	}
}

// produceBatch writes the records as one batch.
func (j job) produceBatch(codec kgo.CompressionCodec, records ...*kgo.Record) {
	j.Helper()
	client := j.broker.Client(j, kgo.DefaultProduceTopic(j.topic), kgo.ManualFlushing(), kgo.ProducerBatchCompression(codec))
	done := kgo.AbortingFirstErrPromise(client)
	for _, record := range records {
		client.Produce(j.Context(), record, done.Promise())
	}
	if err := cmp.Or(client.Flush(j.Context()), done.Err()); err != nil {
		j.Fatal(err)
	}
}

func TestStartInsideBatch(t *testing.T) {
	j := newJob(t, 1)
	j.produceBatch(kgo.NoCompression(), solutions("deleted", "deleted", "a", "b")...)
	j.deleteBefore(2)
	expectRows(t, j.catchUp().last(), "a", "b")
}

func TestRecordsLostToRetention(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solutions("a", "b")...)
	j.catchUp().exits(0)
	j.produce(solutions("lost", "lost", "c")...)
	j.deleteBefore(4)

	j.catchUp().exits(1, "offsets 2 to 3", "retention", "--accept-lost-records", "--reset")
	expectRows(t, j.catchUp("--accept-lost-records").exits(0, "going on without records").last(), "a", "b", "c")
}

func TestTombstoneEndsPopulationAndEmptyValueIsBad(t *testing.T) {
	j := newJob(t, 1)
	key := []byte("run")
	j.produce(solution(0, "run", "a"), &kgo.Record{Key: key, Value: []byte{}}, solution(0, "run", "b"),
		&kgo.Record{Key: key}, solution(0, "run", "c"), solution(0, "run", "d"))

	results := j.catchUp("--per", "key").exits(0).results()
	if len(results) != 2 {
		t.Fatalf("%d results, want one for each life of the key", len(results))
	}
	expectRows(t, results[0], "a", "b")
	expectRows(t, results[1], "c", "d")
	if letters := j.broker.Records(t, j.deadLetters()); len(letters) != 1 || letters[0].Value == nil || headers(letters[0])["quasi.offset"] != "1" {
		t.Errorf("the dead letters are %v, want the empty value alone", letters)
	}
}

// A broker that compresses does so with Java's libraries, whose framing differs from franz-go's.
func TestCompressions(t *testing.T) {
	t.Parallel()
	for name, codec := range map[string]kgo.CompressionCodec{
		"gzip": kgo.GzipCompression(), "snappy": kgo.SnappyCompression(), "lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
	} {
		for by, codec := range map[string]kgo.CompressionCodec{"producer": codec, name: kgo.NoCompression()} {
			t.Run(name+" with compression.type="+by, func(t *testing.T) {
				j := newRealJob(t, 1, "compression.type="+by)
				j.produceBatch(codec, padded(solution(0, "", "a"), 100_000), padded(solution(0, "", "b"), 100_000))
				if j.broker.Records(t, j.topic)[0].Attrs.CompressionType() == 0 {
					t.Fatal("the batch is not compressed")
				}
				expectRows(t, j.catchUp("--checkpoint-every", "0").last(), "a", "b")
			})
		}
	}
}

// The producers' clocks say that partition 0 has the later rows, and the broker's says the opposite.
func TestArrivalFollowsTheTopicsKindOfTime(t *testing.T) {
	t.Parallel()
	for kind, want := range map[string][]string{"CreateTime": {"0a", "0b"}, "LogAppendTime": {"1a", "1b"}} {
		t.Run(kind, func(t *testing.T) {
			j := newRealJob(t, 2, "message.timestamp.type="+kind)
			for partition := range int32(2) {
				for _, letter := range "ab" {
					record := solution(partition, "", fmt.Sprintf("%d%c", partition, letter))
					record.Timestamp = time.Now().Add(-time.Duration(partition) * time.Hour)
					j.produce(record)
				}
			}
			if got := members(j.catchUp("--capacity", "2").last()); !slices.Equal(got, want) {
				t.Errorf("the latest rows are %q, want %q", got, want)
			}
		})
	}
}

// kafka-go's decoder would take 64 KiB for each batch of the one reply, which is 250 MiB.
func TestOneRecordBatchesTakeLittleMemory(t *testing.T) {
	const batches, limit = 4000, 100 << 20
	j := newRealJob(t, 1)
	client := j.broker.Client(t, kgo.DefaultProduceTopic(j.topic), kgo.ProducerBatchMaxBytes(512),
		kgo.DisableIdempotentWrite(), kgo.MaxProduceRequestsInflightPerBroker(100), kgo.RequiredAcks(kgo.LeaderAck()))
	var records []*kgo.Record
	for range batches {
		records = append(records, padded(solution(0, "", ""), 250)) // two would not fit in a batch
	}
	must(client.ProduceSync(t.Context(), records...).First())
	p := j.stream("--listen", "0", "--capacity", "10")
	p.awaitResult("", batches)
	_, metrics := p.get("/metrics")
	var taken float64
	_, rest, _ := strings.Cut(metrics, "\ngo_memstats_sys_bytes ")
	if _, err := fmt.Sscan(rest, &taken); err != nil || taken > limit {
		t.Errorf("quasi took %.0f bytes from the system: %v", taken, err)
	}
}

func TestStreamStartedBeforeItsTopicExists(t *testing.T) {
	j := newJob(t, 1)
	j.topic += "-later"
	p := j.stream("--every", "50ms", "--listen", "0")
	p.awaitLog("does not exist")
	if reason := p.awaitReadiness(503); !strings.Contains(reason, j.topic) {
		t.Errorf("/readyz says %q", reason)
	}

	if err := j.broker.CreateTopic(j.topic, 2); err != nil {
		t.Fatal(err)
	}
	j.produce(solution(0, "", "a"), solution(1, "", "b"))
	expectRows(t, p.awaitResult("", 2), "a", "b")
	p.awaitReadiness(200)
	p.stop()
}
