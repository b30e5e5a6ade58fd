//go:build unix

package kafka_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

// TestTransactionsThroughBrokerCrashes has so many shards commit at once that a crash of the only broker
// finds some transaction half ended. Each step of the input is a row for each partition, or a bad record for each.
func TestTransactionsThroughBrokerCrashes(t *testing.T) {
	t.Parallel()
	const partitions, badEvery = 16, 4
	j := jobOn(t, testbroker.Start(t, testbroker.Options{}), partitions)
	l := labelling{j, j.broker.Topic(t, 2), j.broker.Topic(t, 2)}
	flags := []string{"--exactly-once", "--session-timeout", faultSession.String(), "--log-level", "debug"}
	stream := func() *process {
		return j.stream(slices.Concat(flags, strings.Fields("--per key --every-rows 1 --capacity 5 --to"), []string{j.broker.URL(l.results)})...)
	}
	label := func() *process { return l.label(flags...) }
	instances := []*instance{{stream(), stream}, {stream(), stream}, {label(), label}, {label(), label}}

	client := j.broker.Client(t, kgo.DefaultProduceTopic(j.topic), kgo.UnknownTopicRetries(-1))
	var good, bad, rowsSeen []string
	calm := inBackground(t, func(ctx context.Context) {
		for step := 1; ctx.Err() == nil; step++ {
			for partition := range int32(partitions) {
				key, id := fmt.Sprint("run-", partition), fmt.Sprint(partition, "/", step)
				record := solution(partition, key, id)
				if step%badEvery == 0 {
					record.Value, bad = []byte("bad "+id), append(bad, "bad "+id)
				} else {
					good, rowsSeen = append(good, id), append(rowsSeen, fmt.Sprint(key, " ", step-step/badEvery))
				}
				client.Produce(t.Context(), record, nil)
			}
			time.Sleep(100 * time.Millisecond)
		}
	})
	defer calm()

	// A new instance makes its group rebalance, after which the shards have other owners than those that saw the crash.
	random := rand.New(rand.NewPCG(*faultSeed, 3))
	for range 2 * max(*soak, 1) {
		for _, i := range []*instance{instances[random.IntN(2)], instances[2+random.IntN(2)]} {
			i.restart()
		}
		labelled := len(j.broker.Records(t, l.labels))
		testbroker.Await(t, "more labels", func() bool { return len(j.broker.Records(t, l.labels)) > labelled+20*partitions })
		strike(j, "broker", nil, 0)
		time.Sleep(time.Second)
	}
	calm()
	must(0, client.Flush(t.Context()))
	labelGroup := "quasi-label-" + j.topic
	j.awaitCheckpoint(j.group())
	j.awaitCheckpoint(labelGroup)
	stopAll(t, instances)

	expectOnce := func(topic string, want []string, name func(*kgo.Record) string) {
		t.Helper()
		surplus := map[string]int{}
		for _, record := range j.broker.Committed(t, topic) {
			surplus[name(record)]++
		}
		for _, wanted := range want {
			if surplus[wanted]--; surplus[wanted] == 0 {
				delete(surplus, wanted)
			}
		}
		if len(surplus) > 0 {
			t.Errorf("of the %d messages that %s should have, these are repeated (1) or lost (-1): %v", len(want), topic, surplus)
		}
	}
	value := func(record *kgo.Record) string { return string(record.Value) }
	expectOnce(l.results, rowsSeen, func(r *kgo.Record) string { return fmt.Sprintf("%s %d", r.Key, parseResult(t, r.Value).RowsSeen) })
	expectOnce(l.labels, good, func(r *kgo.Record) string { return tagOf(r).ID })
	expectOnce(j.deadLetters(), bad, value)
	expectOnce(labelGroup+"-dead-letters", bad, value)
}
