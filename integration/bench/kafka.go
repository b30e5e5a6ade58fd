package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

func init() {
	sections["kafka-arrow"] = onKafka(benchArrowIntake)
	sections["kafka-json"] = onKafka(benchJSONIntake)
	sections["kafka-latency"] = onKafka(benchLatency)
}

// kafkaRounds is how often each side reads a topic. The first round also warms the broker.
const kafkaRounds = 5

// topicFamilies is the number of families in the topics of these sections.
const topicFamilies = 20

// A rig is an Apache Kafka broker on this machine, which shares its processors with both sides.
type rig struct {
	*testbroker.Broker
	binary string
}

func onKafka(section func(*table, rig) error) func(*table) error {
	return func(t *table) error {
		binary, err := testenv.BuildBinary()
		if err != nil {
			return err
		}
		broker, err := testbroker.LaunchAtFullSpeed()
		if err != nil {
			return err
		}
		defer broker.Close()
		return section(t, rig{broker, binary})
	}
}

func (r rig) client(options ...kgo.Opt) *kgo.Client {
	return must(kgo.NewClient(append(options, kgo.SeedBrokers(r.Address), kgo.ProducerBatchCompression(kgo.NoCompression()))...))
}

func newName() string { return fmt.Sprint("bench-", time.Now().UnixNano()) }

func (r rig) newTopic() string {
	name := newName()
	return must(name, r.CreateTopic(name, 1))
}

// fill returns a topic of so many records, which take the values in turn.
func (r rig) fill(count int, values [][]byte) (string, error) {
	topic := r.newTopic()
	client := r.client(kgo.DefaultProduceTopic(topic))
	defer client.Close()
	done := kgo.AbortingFirstErrPromise(client)
	for i := range count {
		client.Produce(context.Background(), kgo.SliceRecord(values[i%len(values)]), done.Promise())
	}
	return topic, done.Err()
}

// stream starts quasi in a new group, and returns once it has joined. wait returns when it has ended.
func (r rig) stream(ctx context.Context, topic string, flags ...string) (wait func() (output string, err error), err error) {
	return r.job(ctx, "stream", topic, flags...)
}

// job is stream for any command that reads a topic.
func (r rig) job(ctx context.Context, name, topic string, flags ...string) (wait func() (output string, err error), err error) {
	command := exec.CommandContext(ctx, r.binary, name, "--from", r.URL(topic), "--group", newName())
	var output strings.Builder
	command.Args, command.Stdout = append(command.Args, flags...), &output
	log := bufio.NewReader(must(command.StderrPipe()))
	if err := command.Start(); err != nil {
		return nil, err
	}
	line := ""
	for more := true; more && !strings.Contains(line, "msg=reading"); more = err == nil {
		var next string
		next, err = log.ReadString('\n')
		line = cmp.Or(next, line)
	}
	return func() (string, error) {
		rest, _ := io.ReadAll(log)
		if err := command.Wait(); err != nil {
			return "", fmt.Errorf("quasi %s: %w\n%s%s", name, err, line, rest)
		}
		return output.String(), nil
	}, nil
}

// catchUp times quasi from joining its group to its exit, with an analysis and a checkpoint each second. It also returns the last result.
func (r rig) catchUp(topic string, flags ...string) (took time.Duration, last *schemas.Result, err error) {
	wait, err := r.stream(context.Background(), topic, append(flags, "--exit-at-end", "--checkpoint-every", "1s", "--on-bad", "stop")...)
	if err != nil {
		return 0, nil, err
	}
	var output string
	if took = stopwatch(func() { output, err = wait() }); err == nil {
		last, err = schemas.LastResult(strings.NewReader(output))
	}
	return took, last, err
}

// intake is catchUp for a topic of so many rows, and checks the last result.
func (r rig) intake(topic string, rows int, flags ...string) (time.Duration, error) {
	took, last, err := r.catchUp(topic, flags...)
	if err != nil {
		return 0, err
	}
	return took, checkResult(last, rows, topicFamilies)
}

// checkDocument is checkResult for a result that is still JSON.
func checkDocument(document []byte, rowsSeen int) error {
	result, err := schemas.DecodeResult(document)
	if err != nil {
		return err
	}
	return checkResult(result, rowsSeen, topicFamilies)
}

// race returns the least time of each side, which take turns.
func race(sides ...func() (time.Duration, error)) ([]time.Duration, error) {
	return raceFor(kafkaRounds, sides...)
}

func raceFor(rounds int, sides ...func() (time.Duration, error)) ([]time.Duration, error) {
	best := slices.Repeat([]time.Duration{math.MaxInt64}, len(sides))
	for range rounds {
		for i, side := range sides {
			took, err := side()
			if err != nil {
				return nil, err
			}
			best[i] = min(best[i], took)
		}
	}
	return best, nil
}

// arrowMessages returns 20 noisy families of 2,000-bit rows, in messages of so many rows.
func arrowMessages(count, rowsEach int) (messages [][]byte) {
	rows := noisyFamilies(count*rowsEach, 2000, topicFamilies)
	for i := range count {
		part := rows.Slice(i*rowsEach, (i+1)*rowsEach)
		messages = append(messages, must(schemas.EncodeArrow(&part, "")))
	}
	return messages
}

func benchArrowIntake(t *table, r rig) error {
	const messages, rowsEach = 12_000, 1000
	const rows = messages * rowsEach
	topic, err := r.fill(messages, arrowMessages(50, rowsEach))
	if err != nil {
		return err
	}
	times, err := race(
		func() (time.Duration, error) { return r.intake(topic, rows) },
		func() (time.Duration, error) { return bareFetch(r.Address, topic, messages, 2<<20) },
		func() (time.Duration, error) { return bareFetch(r.Address, topic, messages, 8<<20) })
	if err != nil {
		return err
	}
	t.atLeast("Kafka to R, Arrow, 1,000 × 2,000 a message: against a bare fetch loop, at the better of quasi's two sizes",
		rate(rows, "rows", times[0]), rate(rows, "rows", min(times[1], times[2])), 0.85)
	return nil
}

func benchJSONIntake(t *table, r rig) error {
	for _, shape := range []struct {
		name                string
		variables, messages int
	}{{"256", 256, 3_000_000}, {"2,000", 2000, 1_000_000}} {
		rows := noisyFamilies(50_000, shape.variables, topicFamilies)
		var values [][]byte
		for i := range rows.Len() {
			row := rows.Slice(i, i+1)
			row.IDs, row.Objective = []string{fmt.Sprint("s", i)}, []float64{float64(i%9973) / 8}
			values = append(values, must(schemas.EncodeJSON(&row, "fitness")))
		}
		topic, err := r.fill(shape.messages, values)
		if err != nil {
			return err
		}
		times, err := race(
			func() (time.Duration, error) { return r.intake(topic, shape.messages, "--maximize", "fitness") },
			func() (time.Duration, error) { return pythonConsumer(r.Address, topic, shape.messages) })
		if err != nil {
			return err
		}
		t.atLeast("Kafka to R, one JSON solution of "+shape.name+" bits a message: against confluent-kafka only consuming",
			rate(shape.messages, "messages", times[0]), rate(shape.messages, "messages", times[1]), 2)
	}
	return nil
}

func pythonConsumer(address, topic string, messages int) (time.Duration, error) {
	return pythonSeconds("consume.py", address, topic, fmt.Sprint(messages))
}

// pythonSeconds runs a script of this folder that prints a time.
func pythonSeconds(script string, arguments ...string) (time.Duration, error) {
	command := exec.Command(testenv.PythonPath(), append([]string{filepath.Join(testenv.Root(), "integration", "bench", script)}, arguments...)...)
	command.Stderr = os.Stderr
	seconds, err := command.Output()
	if err != nil {
		return 0, fmt.Errorf("confluent-kafka: %w", err)
	}
	return time.ParseDuration(strings.TrimSpace(string(seconds)) + "s")
}

// benchLatency sends each batch to quasi and then to the relay, and waits for each answer.
func benchLatency(t *table, r rig) error {
	const warmUp, trips, rowsEach = 1000, 2000, 100
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	defer cancel()
	inputs, outputs := []string{r.newTopic(), r.newTopic()}, []string{r.newTopic(), r.newTopic()}
	wait, err := r.stream(ctx, inputs[0], "--to", r.URL(outputs[0]), "--capacity", "1000", "--every-rows", fmt.Sprint(rowsEach))
	if err != nil {
		return err
	}
	defer func() { cancel(); _, _ = wait() }()
	go relay(ctx, r.client(kgo.ConsumeTopics(inputs[1]), kgo.DefaultProduceTopic(outputs[1]), kgo.ProducerLinger(0)))

	user := r.client(kgo.ConsumeTopics(outputs...), kgo.ProducerLinger(0))
	defer user.Close()
	messages, times := arrowMessages(500, rowsEach), [2][]time.Duration{}
	for trip := range warmUp + trips {
		for side, topic := range inputs {
			var answers kgo.Fetches
			took := stopwatch(func() {
				user.Produce(ctx, &kgo.Record{Topic: topic, Value: messages[trip%len(messages)]}, nil)
				answers = user.PollFetches(ctx)
			})
			records := answers.Records()
			if len(records) != 1 || records[0].Topic != outputs[side] {
				return errors.Join(fmt.Errorf("batch %d got %d answers", trip, len(records)), answers.Err())
			}
			if trip < warmUp {
				continue
			}
			if times[side] = append(times[side], took); side == 0 {
				if err := checkDocument(records[0].Value, (trip+1)*rowsEach); err != nil {
					return err
				}
			}
		}
	}
	percentile := func(side, percent int) figure {
		slices.Sort(times[side])
		return duration(times[side][trips*percent/100])
	}
	t.atMost("from 100 rows to their result, R = 1,000 × 2,000, 99th percentile: against a bare relay", percentile(0, 99), percentile(1, 99), 3)
	t.compare("the same, median", percentile(0, 50), percentile(1, 50))
	return nil
}
