package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/schemas"
)

func init() {
	sections["kafka-transactions"] = onKafka(benchTransactions)
	sections["kafka-keys"] = onKafka(benchIdleKeys)
}

// visit calls see for each committed record of the topic.
func (r rig) visit(topic string, see func(*kgo.Record)) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client := r.client(kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords(), kgo.FetchMaxWait(100*time.Millisecond))
	defer client.Close()
	ends := must(kadm.NewClient(client).ListEndOffsets(ctx, topic))[topic]
	unread := int64(0)
	for _, end := range ends {
		unread += end.Offset
	}
	for unread > 0 {
		for _, record := range must(client.PollFetches(ctx).Records(), ctx.Err()) {
			if record.Offset >= ends[record.Partition].Offset {
				continue
			}
			if unread--; !record.Attrs.IsControl() {
				see(record)
			}
		}
	}
}

func benchTransactions(t *table, r rig) error {
	const messages, rowsEach = 6000, 1000
	const rows = messages * rowsEach
	topic, err := r.fill(messages, arrowMessages(50, rowsEach))
	if err != nil {
		return err
	}
	side := func(flags ...string) func() (time.Duration, error) {
		return func() (time.Duration, error) {
			output, complete := r.newTopic(), false
			took, err := r.intake(topic, rows, append(flags, "--to", r.URL(output), "--format", "json", "--every", "250ms")...)
			if err != nil {
				return 0, err
			}
			r.visit(output, func(record *kgo.Record) {
				complete = bytes.Contains(record.Value, fmt.Appendf(nil, `"rows_seen":%d,`, rows))
			})
			if !complete {
				return 0, errors.New("the last committed result does not cover all rows")
			}
			return took, nil
		}
	}
	times, err := race(side("--exactly-once"), side())
	if err != nil {
		return err
	}
	t.atLeast("Kafka to Kafka, Arrow, four results a second: --exactly-once against the default", rate(rows, "rows", times[0]), rate(rows, "rows", times[1]), 0.8)
	return nil
}

// benchIdleKeys follows a job of many keys, of which one in each partition goes on changing.
func benchIdleKeys(t *table, r rig) error {
	const keys, partitions, rowsEach, rounds = 5000, 8, 200, 5
	topic, whole, changing := newName(), newName(), newName()
	must(0, r.CreateTopic(topic, partitions))
	client := r.client(kgo.DefaultProduceTopic(topic), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	defer client.Close()
	pool := noisyFamilies(50*rowsEach, 256, 4)
	send := func(keys, rows int) {
		records := make([]*kgo.Record, keys)
		for key := range records {
			part := pool.Slice(key%50*rowsEach, key%50*rowsEach+rows)
			records[key] = &kgo.Record{Partition: int32(key % partitions), Key: fmt.Append(nil, "search-", key), Value: must(schemas.EncodeArrow(&part, ""))}
		}
		must(client.ProduceSync(context.Background(), records...).First())
	}
	written := func(group string) (bytes int64) {
		r.visit(group+"-checkpoints", func(record *kgo.Record) { bytes += int64(len(record.Key) + len(record.Value)) })
		return bytes
	}
	stream := func(group string, flags ...string) *exec.Cmd {
		return exec.Command(r.binary, append([]string{"stream", "--from", r.URL(topic), "--group", group, "--per", "key", "--on-bad", "stop"}, flags...)...)
	}
	send(keys, rowsEach)
	plain := usageToEnd(stream(whole, "--exit-at-end", "--checkpoint-every", "1h"))

	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	address := must(listener.Addr().String(), listener.Close())
	job := stream(changing, "--checkpoint-every", "1s", "--listen", address)
	must(0, job.Start())
	defer func() { _, _ = job.Process.Kill(), job.Wait() }()
	if err := awaitSaved(address, keys*rowsEach, keys); err != nil {
		return err
	}
	before := written(changing)
	for round := 1; round <= rounds; round++ {
		results := metric(address, "quasi_results_total")
		send(partitions, 1)
		if err := awaitSaved(address, keys*rowsEach+round*partitions, int(results)+partitions); err != nil {
			return err
		}
	}
	t.atMost("checkpoint bytes for a new row in 8 of 5,000 keys of 200 × 256: against one whole checkpoint",
		megabytes((written(changing)-before)/rounds), megabytes(written(whole)), 0.01)
	reckoned := megabytes(int64(metric(address, "quasi_reference_bytes")))
	t.atMost("peak memory of reading, analysing and saving those keys ÷ what is reckoned", plain.peak, reckoned, 2)
	t.compare("the same with --listen, whose live page keeps pictures", megabytes(must(residentPeak(job.Process.Pid))), reckoned)
	return nil
}

// awaitSaved returns once the job has read just so many rows, has published so many results, and has saved it all.
func awaitSaved(address string, rows, results int) error {
	for deadline := time.Now().Add(10 * time.Minute); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		if metric(address, "quasi_rows_total") == float64(rows) && metric(address, "quasi_results_total") >= float64(results) &&
			metric(address, "quasi_checkpoint_age_seconds") == 0 {
			return nil
		}
	}
	return fmt.Errorf("the job has not read %d rows and saved %d results", rows, results)
}

// metric returns the sum over a metric's series, or -1 if nothing answers.
func metric(address, name string) (sum float64) {
	response, err := http.Get("http://" + address + "/metrics")
	if err != nil {
		return -1
	}
	defer response.Body.Close()
	for line := range strings.Lines(string(must(io.ReadAll(response.Body)))) {
		var value float64
		if strings.HasPrefix(line, name) {
			must(fmt.Sscan(line[strings.LastIndexByte(line, ' '):], &value))
		}
		sum += value
	}
	return sum
}
