package testbroker

import (
	"context"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Client returns a franz-go client, which shares no code for fetching or producing with quasi.
// It sends each record, uncompressed, to the partition that the record names. It ends with the test.
func (b *Broker) Client(t testing.TB, options ...kgo.Opt) *kgo.Client {
	t.Helper()
	client, err := kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(strings.Split(b.Address, ",")...),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerBatchCompression(kgo.NoCompression()),
		kgo.ProducerLinger(0),
		kgo.MetadataMinAge(100 * time.Millisecond),
		kgo.RetryBackoffFn(func(int) time.Duration { return 100 * time.Millisecond }),
		kgo.RequestRetries(int(patience / (100 * time.Millisecond))),
	}, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

// Admin returns a client that changes topics and groups. It ends with the test.
func (b *Broker) Admin(t testing.TB) *kadm.Client {
	t.Helper()
	return kadm.NewClient(b.Client(t))
}

// Produce writes the records to the topic, each exactly once.
func (b *Broker) Produce(t testing.TB, topic string, records ...*kgo.Record) {
	t.Helper()
	client := b.Client(t, kgo.DefaultProduceTopic(topic))
	defer client.Close()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	if err := client.ProduceSync(ctx, records...).FirstErr(); err != nil {
		t.Fatalf("producing to %s: %v", topic, err)
	}
}

// Records returns all that the topic holds now, transaction markers and aborted records included.
func (b *Broker) Records(t testing.TB, topic string) []*kgo.Record {
	t.Helper()
	return b.records(t, topic, kgo.ReadUncommitted())
}

// Committed returns what a reader of committed records sees of the topic. It waits for transactions that are open.
func (b *Broker) Committed(t testing.TB, topic string) []*kgo.Record {
	t.Helper()
	return slices.DeleteFunc(b.records(t, topic, kgo.ReadCommitted()), func(r *kgo.Record) bool { return r.Attrs.IsControl() })
}

func (b *Broker) records(t testing.TB, topic string, isolation kgo.IsolationLevel) (records []*kgo.Record) {
	t.Helper()
	client := b.Client(t, kgo.ConsumeTopics(topic), kgo.KeepControlRecords(), kgo.FetchIsolationLevel(isolation), kgo.FetchMaxWait(100*time.Millisecond))
	defer client.Close()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()

	unread := map[int32]int64{}
	Await(t, "the end of "+topic, func() bool {
		ends, err := kadm.NewClient(client).ListEndOffsets(ctx, topic)
		for partition, end := range ends[topic] {
			if end.Offset > 0 {
				unread[partition] = end.Offset
			}
		}
		return err == nil && ends.Error() == nil
	})
	for len(unread) > 0 {
		for _, record := range client.PollFetches(ctx).Records() {
			if record.Offset < unread[record.Partition] {
				records = append(records, record)
			}
			if record.Offset+1 >= unread[record.Partition] {
				delete(unread, record.Partition)
			}
		}
		if ctx.Err() != nil {
			t.Fatalf("reading %s: %v", topic, ctx.Err())
		}
	}
	return records
}

// Await returns once the condition holds, and fails the test if that takes minutes.
func Await(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", patience, what)
		}
	}
}

// DeadAddress returns a loopback address that refuses connections, and that the test holds until it ends.
func DeadAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	// The near end of a connection has a port on which nobody listens.
	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn.LocalAddr().String()
}
