package kafka

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/goleak"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// These tests use kfake, whose replies they can change. Those on Apache Kafka are in integration/kafka.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// newCluster has three brokers, and one topic with the settings.
func newCluster(t *testing.T, settings ...string) (cluster *kfake.Cluster, url string) {
	t.Helper()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(3))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	broker := testbroker.Broker{Address: strings.Join(cluster.ListenAddrs(), ",")}
	if err := broker.CreateTopic("solutions", 1, settings...); err != nil {
		t.Fatal(err)
	}
	return cluster, broker.URL("solutions")
}

func send(t *testing.T, url string, config ProducerConfig, rows *kernel.Batch) error {
	t.Helper()
	producer, err := NewProducer(url, config)
	if err != nil {
		t.Fatal(err)
	}
	defer producer.Close()
	return producer.Send(t.Context(), nil, rows)
}

// A visit is what one owner of a shard saw, up to the end of the topic.
type visit struct {
	state      string
	bits       []uint64
	deliveries int
}

// read restores the shard, reads it out, and saves the state. between, if set, is called after each delivery.
func read(t *testing.T, url string, config SourceConfig, state string, between func()) (v visit) {
	t.Helper()
	config.ExitAtEnd = true
	source, err := NewSource(url, config)
	if err != nil {
		t.Fatal(err)
	}
	err = source.Serve(t.Context(), func(ctx context.Context, shard pipeline.Shard) error {
		err := shard.Restore(ctx, func(r io.Reader) error {
			text, err := io.ReadAll(r)
			v.state = string(text)
			return err
		})
		var at pipeline.Position
		for err == nil {
			var delivery pipeline.Delivery
			if delivery, err = shard.Read(ctx); errors.Is(err, io.EOF) {
				return shard.Save(ctx, at, func(w io.Writer) error { _, err := io.WriteString(w, state); return err })
			}
			for _, m := range delivery.Messages {
				v.bits, err = append(v.bits, m.Rows.Bits...), errors.Join(err, m.Err)
			}
			if at, v.deliveries = delivery.After, v.deliveries+1; delivery.Release != nil {
				delivery.Release()
			}
			if between != nil {
				between()
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestRowsArriveAsSent(t *testing.T) {
	rows := planted.Uniform(1, 3*enoughMessages, 100, 0.5)
	for name, config := range map[string]ProducerConfig{
		"Arrow": {}, "small Arrow": {MessageRows: 7}, "JSON": {JSON: true}, "JSON lines": {JSON: true, MessageRows: 1000},
	} {
		for _, limit := range []string{"5000", "1000000"} {
			_, url := newCluster(t, "max.message.bytes="+limit)
			if err := send(t, url, config, rows); err != nil {
				t.Fatal(err)
			}
			if got := read(t, url, SourceConfig{}, "", nil); !slices.Equal(got.bits, rows.Bits) {
				t.Errorf("%s within %s bytes: %d words arrived of %d, or other ones", name, limit, len(got.bits), len(rows.Bits))
			}
		}
	}
}

func TestRowAboveTheLimitIsRefused(t *testing.T) {
	_, url := newCluster(t, "max.message.bytes=1000")
	if err := send(t, url, ProducerConfig{}, planted.Uniform(1, 3, 10_000, 0.5)); err == nil || !strings.Contains(err.Error(), "max.message.bytes") {
		t.Errorf("got %v", err)
	}
}

func TestNextOwnerGoesOnFromTheCheckpoint(t *testing.T) {
	_, url := newCluster(t)
	state := ""
	for seed := range uint64(3) {
		rows, next := planted.Uniform(seed, 5, 64, 0.5), strings.Repeat(string(rune('a'+seed)), 3<<20)
		if err := send(t, url, ProducerConfig{}, rows); err != nil {
			t.Fatal(err)
		}
		if got := read(t, url, SourceConfig{}, next, nil); got.state != state || !slices.Equal(got.bits, rows.Bits) {
			t.Fatalf("owner %d got %d bytes of state and %d rows", seed, len(got.state), len(got.bits))
		}
		state = next
	}
	if got := read(t, url, SourceConfig{NoCheckpoints: true}, "", nil); got.state != "" || len(got.bits) != 15 {
		t.Errorf("without checkpoints: %d bytes of state and %d rows", len(got.state), len(got.bits))
	}
}

func TestLeadersMoveWhileReading(t *testing.T) {
	cluster, url := newCluster(t)
	rows := planted.Uniform(1, 2000, 8000, 0.01)
	if err := send(t, url, ProducerConfig{JSON: true}, rows); err != nil {
		t.Fatal(err)
	}
	if got := read(t, url, SourceConfig{}, "state", cluster.ShufflePartitionLeaders); got.deliveries < 8 || !slices.Equal(got.bits, rows.Bits) {
		t.Errorf("%d words arrived of %d, in %d deliveries", len(got.bits), len(rows.Bits), got.deliveries)
	}
}

// refuseProduce makes the next write fail.
func refuseProduce(cluster *kfake.Cluster, refusal *kerr.Error) {
	cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:staticcheck // kfake's signature
		response := request.ResponseKind().(*kmsg.ProduceResponse)
		response.Topics = []kmsg.ProduceResponseTopic{{Topic: "solutions", Partitions: []kmsg.ProduceResponseTopicPartition{{ErrorCode: refusal.Code}}}}
		if request.(*kmsg.ProduceRequest).Acks != -1 {
			return nil, errors.New("the write does not wait for all replicas"), true
		}
		return response, nil, true
	})
}

func TestWriteIsRepeatedUnlessRefusedForGood(t *testing.T) {
	cluster, url := newCluster(t)
	rows := planted.Uniform(1, 5, 64, 0.5)
	refuseProduce(cluster, kerr.TopicAuthorizationFailed)
	if err := send(t, url, ProducerConfig{}, rows); err == nil || !strings.Contains(err.Error(), "Authorization") {
		t.Errorf("a forbidden write gave %v", err)
	}
	refuseProduce(cluster, kerr.NotEnoughReplicas)
	refuseProduce(cluster, kerr.RequestTimedOut)
	if err := send(t, url, ProducerConfig{}, rows); err != nil {
		t.Fatal(err)
	}
	if got := read(t, url, SourceConfig{}, "", nil); !slices.Equal(got.bits, rows.Bits) {
		t.Errorf("%d rows arrived of 5", len(got.bits))
	}
}

func TestRefusedIdempotenceIsDoneWithoutAfterOneWarning(t *testing.T) {
	cluster, url := newCluster(t, "max.message.bytes=1000")
	cluster.ControlKey(int16(kmsg.InitProducerID), func(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:staticcheck // kfake's signature
		cluster.KeepControl()
		response := request.ResponseKind().(*kmsg.InitProducerIDResponse)
		response.ErrorCode = kerr.ClusterAuthorizationFailed.Code
		return response, nil, true
	})
	var log strings.Builder
	rows, config := planted.Uniform(1, 50, 64, 0.5), ProducerConfig{JSON: true}
	config.Logger = slog.New(slog.NewTextHandler(&log, nil))
	if err := send(t, url, config, rows); err != nil || strings.Count(log.String(), "IdempotentWrite") != 1 {
		t.Fatalf("got %v, and the log:\n%s", err, &log)
	}
	if got := read(t, url, SourceConfig{}, "", nil); !slices.Equal(got.bits, rows.Bits) {
		t.Errorf("%d rows arrived of 50", len(got.bits))
	}
}

func TestFormerLeaderDoesNotEndTheStream(t *testing.T) {
	cluster, url := newCluster(t)
	rows := planted.Uniform(1, 5, 64, 0.5)
	if err := send(t, url, ProducerConfig{}, rows); err != nil {
		t.Fatal(err)
	}
	cluster.ControlKey(int16(kmsg.Fetch), func(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:staticcheck // kfake's signature
		// Were the refusal believed, the next question would be where the partition ends.
		cluster.ControlKey(int16(kmsg.ListOffsets), func(kmsg.Request) (kmsg.Response, error, bool) { //nolint:staticcheck // the same
			t.Error("the first refusal was believed")
			return nil, nil, false
		})
		response := request.ResponseKind().(*kmsg.FetchResponse)
		response.Topics = []kmsg.FetchResponseTopic{{Partitions: []kmsg.FetchResponseTopicPartition{{ErrorCode: kerr.OffsetOutOfRange.Code}}}}
		return response, nil, true
	})
	if got := read(t, url, SourceConfig{NoCheckpoints: true}, "", nil); !slices.Equal(got.bits, rows.Bits) {
		t.Errorf("%d rows arrived of 5", len(got.bits))
	}
}

func TestTopicSettingsNeedNotBeReadable(t *testing.T) {
	cluster, url := newCluster(t)
	cluster.ControlKey(int16(kmsg.DescribeConfigs), func(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:staticcheck // kfake's signature
		cluster.KeepControl()
		response := request.ResponseKind().(*kmsg.DescribeConfigsResponse)
		response.Resources = []kmsg.DescribeConfigsResponseResource{{ErrorCode: kerr.TopicAuthorizationFailed.Code}}
		return response, nil, true
	})
	rows := planted.Uniform(1, 5, 64, 0.5)
	if err := send(t, url, ProducerConfig{}, rows); err != nil {
		t.Fatal(err)
	}
	if got := read(t, url, SourceConfig{NoCheckpoints: true}, "", nil); !slices.Equal(got.bits, rows.Bits) {
		t.Errorf("%d rows arrived of 5", len(got.bits))
	}
}

func TestAddresses(t *testing.T) {
	for url, want := range map[string][]string{
		"kafka://localhost/t":                 {"localhost:9092"},
		"kafka://127.0.0.1:1,[::1],[::1]:2/t": {"127.0.0.1:1", "[::1]:9092", "[::1]:2"},
	} {
		if cluster, topic, err := (Connection{}).resolve(url); err != nil || topic != "t" || !reflect.DeepEqual(cluster.Brokers, want) {
			t.Errorf("%s gave %q, %q, %v", url, cluster.Brokers, topic, err)
		}
	}
	for url, want := range map[string]string{
		"kafka://localhost:9092":          "kafka://host:port/topic",
		"kafka:/localhost/t":              "kafka://host:port/topic",
		"kafka://localhost:port/t":        "not host:port",
		"kafka://localhost,/t":            "not host:port",
		"kafka://localhost/a/b":           "cannot name a topic",
		"kafka://me:secret@localhost:1/t": "no user or password",
	} {
		if _, _, err := (Connection{}).resolve(url); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v, want %q", url, err, want)
		}
	}
}
