package wire

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

// A writer is one transactional id, with an output topic of its own.
type writer struct {
	t          *testing.T
	generation *Generation
	input      int32
	output     Partition
	*Transactor
}

func (w *writer) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *writer) takeOver(ctx context.Context) (err error) {
	w.Transactor, err = w.generation.NewTransactor(ctx, w.output.Topic.Name, w.input, []Partition{w.output})
	return err
}

// write puts a record and an offset into the open transaction.
func (w *writer) write(ctx context.Context, value string, offset int64) {
	w.t.Helper()
	_, err := w.Append(ctx, w.output, Message{Value: []byte(value)})
	w.check(err)
	w.check(w.commitOffsets(ctx, map[int32]Mark{w.input: {offset, UnknownEpoch}}, ""))
}

func openTopic(t *testing.T, broker *testbroker.Broker, name string) *Topic {
	t.Helper()
	topic := NewTopic(Config{Brokers: strings.Split(broker.Address, ","), Logger: slog.New(slog.DiscardHandler)}, name)
	t.Cleanup(topic.Close)
	if _, err := topic.Open(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	return topic
}

// confine makes the node the only replica of the topics' first partitions.
func confine(t *testing.T, admin *kadm.Client, node int32, topics ...string) {
	t.Helper()
	var request kadm.AlterPartitionAssignmentsReq
	for _, topic := range topics {
		request.Assign(topic, 0, []int32{node})
	}
	one := "1"
	_, configErr := admin.AlterTopicConfigs(t.Context(), []kadm.AlterConfig{{Name: "min.insync.replicas", Value: &one}}, topics...)
	if _, err := admin.AlterPartitionAssignments(t.Context(), request); err != nil || configErr != nil {
		t.Fatal(err, configErr)
	}
	testbroker.Await(t, "the replicas have moved", func() bool {
		found, err := admin.Metadata(t.Context(), topics...)
		return err == nil && !slices.ContainsFunc(topics, func(topic string) bool {
			return !slices.Equal(found.Topics[topic].Partitions[0].Replicas, []int32{node})
		})
	})
}

// Each case has a transaction with the record "first" and the offset 1, which ends while the group's offsets have no leader,
// and neither has the output unless it is spared.
func TestATransactionKeepsItsOutcomeWhenPartitionsHaveNoLeader(t *testing.T) {
	const crashing = 2
	broker := testbroker.Start(t, testbroker.Options{Nodes: 3})
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	defer cancel()

	// Each of these runs during the outage, and returns what is done after it.
	goOn := func(w *writer) func() {
		completed := make(chan error, 1)
		go func() { completed <- w.complete(ctx) }()
		return func() {
			w.check(<-completed)
			w.write(ctx, "second", 2)
			w.Close()
		}
	}
	commitAndDie := func(w *writer) func() {
		w.check(w.end(ctx, committed))
		return func() { w.check(w.takeOver(ctx)) }
	}
	dieTwice := func(w *writer) func() {
		after := commitAndDie(w)
		briefly, die := context.WithTimeout(ctx, 2*time.Second)
		defer die()
		_ = w.takeOver(briefly) // it waits for the leaders
		return after
	}
	abortAndDie := func(w *writer) func() {
		w.check(w.end(ctx, aborted))
		return func() {
			w.check(w.takeOver(ctx))
			w.write(ctx, "second", 2)
			w.check(w.complete(ctx))
		}
	}
	cases := []struct {
		name   string
		spared bool
		during func(*writer) (after func())
		want   string
	}{
		{"the writer goes on, and aborts the next", false, goOn, "[first] 1"},
		{"the same, with only the offsets away", true, goOn, "[first] 1"},
		{"the writer dies after the commit", false, commitAndDie, "[first] 1"},
		{"its successor dies too", false, dieTwice, "[first] 1"},
		{"the writer dies after an abort, and its successor commits", false, abortAndDie, "[second] 2"},
	}

	input := openTopic(t, broker, broker.Topic(t, len(cases)))
	member := input.NewMember(Group{Name: "writers", Protocol: "test", SessionTimeout: 5 * time.Minute})
	defer member.Leave()
	generation, err := member.Join(ctx)
	if err != nil {
		t.Fatal(err)
	}
	defer generation.End()
	var writers []*writer
	confined := []string{"__consumer_offsets"}
	for i, c := range cases {
		output := openTopic(t, broker, broker.Topic(t, 1))
		if writers = append(writers, &writer{t: t, generation: generation, input: int32(i), output: Partition{Topic: output}}); !c.spared {
			confined = append(confined, output.Name)
		}
	}
	confine(t, broker.Admin(t), crashing, confined...)
	for _, w := range writers {
		w.check(w.takeOver(ctx))
		w.write(ctx, "first", 1)
	}

	broker.Kill(crashing)
	testbroker.Await(t, "the coordinator knows that the leader is gone", func() bool {
		_, err := writers[0].leaderEpochs(ctx, []Partition{writers[0].output})
		if err != nil {
			generation.coordinator.topic.refresh(ctx, err)
		}
		return errors.Is(err, protocol.ErrNoLeader)
	})
	var afterwards []func()
	for i, c := range cases {
		afterwards = append(afterwards, c.during(writers[i]))
	}
	broker.Revive(t, crashing)

	for i, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			w := writers[i]
			w.t = t
			afterwards[i]()
			var values []string
			for _, record := range broker.Committed(t, w.output.Topic.Name) {
				values = append(values, string(record.Value))
			}
			mark, _, err := Partition{Topic: input, Index: w.input}.Committed(ctx, "writers")
			if got := fmt.Sprint(values, mark.Offset); got != c.want || err != nil {
				t.Errorf("the committed records and offset are %s, want %s: %v", got, c.want, err)
			}
		})
	}
}
