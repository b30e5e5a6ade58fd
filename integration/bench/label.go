package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/schemas"
)

func init() { sections["kafka-label"] = onKafka(benchLabel) }

func benchLabel(t *table, r rig) error {
	const pool, messages = 10_000, 1_000_000
	rows := scoredSolutions(pool)
	var values [][]byte
	for i := range pool {
		values = append(values, must(schemas.EncodeJSON(new(rows.Slice(i, i+1)), "fitness")))
	}
	input, err := r.fill(messages, values)
	if err != nil {
		return err
	}
	results := r.newTopic()
	if log, err := exec.Command(r.binary, "stream", "--from", r.URL(input), "--to", r.URL(results), "--maximize", "fitness", "--exit-at-end", "--every", "0").CombinedOutput(); err != nil {
		return fmt.Errorf("quasi stream: %w\n%s", err, log)
	}

	var labels string
	times, err := raceFor(3,
		func() (time.Duration, error) {
			labels = r.newTopic()
			wait, err := r.job(context.Background(), "label", input, "--using", r.URL(results), "--to", r.URL(labels), "--maximize", "fitness", "--exit-at-end")
			if err != nil {
				return 0, err
			}
			took := stopwatch(func() { _, err = wait() })
			return took, err
		},
		func() (time.Duration, error) { return r.relayAll(input, messages) })
	if err == nil {
		err = r.checkLabels(labels, messages, pool)
	}
	if err != nil {
		return err
	}
	t.atLeast("label from Kafka to Kafka, one JSON solution of 256 bits a message, 20 families: against a bare relay",
		rate(messages, "messages", times[0]), rate(messages, "messages", times[1]), 0.5)
	return nil
}

// relayAll copies so many records to a new topic with franz-go, and returns once the broker has them all.
func (r rig) relayAll(topic string, count int) (time.Duration, error) {
	client := r.client(kgo.ConsumeTopics(topic), kgo.DefaultProduceTopic(r.newTopic()), kgo.MaxBufferedRecords(100_000))
	defer client.Close()
	ctx, done, began := context.Background(), kgo.AbortingFirstErrPromise(client), time.Now()
	for count > 0 {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return 0, err
		}
		for record := range fetches.RecordsAll() {
			client.Produce(ctx, kgo.KeySliceRecord(record.Key, record.Value), done.Promise())
			count--
		}
	}
	err := done.Err()
	return time.Since(began), err
}

// checkLabels expects the rows of the pool in turn, nearly all in the family that they were planted in.
func (r rig) checkLabels(topic string, count, pool int) error {
	const families = 20
	client := r.client(kgo.ConsumeTopics(topic))
	defer client.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	planted, outliers := map[string]int{}, 0
	for i := 0; i < count; {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return fmt.Errorf("after %d labels: %w", i, err)
		}
		for record := range fetches.RecordsAll() {
			var label struct{ ID, Family string }
			must(0, json.Unmarshal(record.Value, &label))
			if _, known := planted[label.Family]; !known {
				planted[label.Family] = i % families
			}
			if label.Family == "" {
				outliers++
			} else if label.ID != fmt.Sprint("s", i%pool) || planted[label.Family] != i%families {
				return fmt.Errorf("label %d is %s", i, record.Value)
			}
			i++
		}
	}
	if outliers > count/100 {
		return fmt.Errorf("%d of %d rows were taken for outliers", outliers, count)
	}
	return nil
}
