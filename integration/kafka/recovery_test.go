//go:build unix

package kafka_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/schemas"
)

// checkpointed returns a job that has read the rows a and b, and has c waiting.
func checkpointed(t *testing.T, flags ...string) job {
	t.Helper()
	j := newRealJob(t, 1)
	j.produce(solutions("a", "b")...)
	j.catchUp(flags...).exits(0)
	j.produce(solutions("c")...)
	return j
}

func TestOtherAnalysisSettingsKeepTheReferenceSet(t *testing.T) {
	j := checkpointed(t)
	j.deleteBefore(2)
	result := j.catchUp("--mode", "1", "--min-consistent", "2").last()
	if expectRows(t, result, "a", "b", "c"); result.Mode != "1" {
		t.Errorf("the result has the mode %s", result.Mode)
	}
}

func TestSettingsThatChangeTheReferenceSetNeedReset(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{{"--keep", "sample"}, {"--maximize", "fitness"}, {"--per", "key"}} {
		t.Run(flags[0], func(t *testing.T) {
			j := checkpointed(t)
			j.catchUp(flags...).exits(1, flags[0], "--reset")
			expectRows(t, j.catchUp(append(flags, "--reset")...).last(), "a", "b", "c")
			j.produce(solutions("d")...)
			expectRows(t, j.catchUp(flags...).last(), "a", "b", "c", "d")
		})
	}
}

// liveRecords returns what compaction would leave of the checkpoints, by key.
func (j job) liveRecords() map[string][]byte {
	live := map[string][]byte{}
	for _, record := range j.broker.Records(j, j.checkpoints()) {
		if live[string(record.Key)] = record.Value; record.Value == nil {
			delete(live, string(record.Key))
		}
	}
	return live
}

func (j job) deleteTopic(name string) {
	j.Helper()
	must(j.broker.Admin(j).DeleteTopic(j.Context(), name))
}

func (j job) recreate() {
	j.Helper()
	j.deleteTopic(j.topic)
	testbroker.Await(j, "the new topic", func() bool { return !errors.Is(j.broker.CreateTopic(j.topic, 1), kerr.TopicAlreadyExists) })
}

func TestDamagedCheckpoint(t *testing.T) {
	t.Parallel()
	overwrite := func(change func([]byte) []byte) func(job) {
		return func(j job) {
			for key, value := range j.liveRecords() {
				if strings.HasSuffix(key, "/0") {
					j.broker.Produce(j, j.checkpoints(), &kgo.Record{Key: []byte(key), Value: change(value)})
				}
			}
		}
	}
	for name, damage := range map[string]func(job){
		"chunk changed": overwrite(bytes.ToUpper),
		"chunk removed": overwrite(func([]byte) []byte { return nil }),
		"topic deleted": func(j job) { j.deleteTopic(j.checkpoints()) },
	} {
		t.Run(name, func(t *testing.T) {
			j := checkpointed(t)
			damage(j)
			j.catchUp().exits(1, "damaged", "--reset")
			expectRows(t, j.catchUp("--reset").last(), "a", "b", "c")
		})
	}
}

func TestOnlyTheNewestCheckpointIsKept(t *testing.T) {
	j := checkpointed(t)
	j.catchUp().exits(0)
	keys := slices.Sorted(maps.Keys(j.liveRecords()))
	if len(keys) != 2 || !strings.HasPrefix(keys[0], "0.3.") || strings.TrimSuffix(keys[0], "0")+"manifest" != keys[1] {
		t.Errorf("the topic holds %q, want one chunk and its manifest at offset 3", keys)
	}
	j.awaitCheckpoint(j.group())
	if results := j.catchUp().exits(0, "no records have arrived").results(); len(results) > 0 {
		t.Errorf("%d results without new records", len(results))
	}
}

func TestUnfitCheckpointTopics(t *testing.T) {
	j := checkpointed(t)
	j.catchUp("--group", j.group()+"-other", "--checkpoint-topic", j.checkpoints()).exits(1, "holds the checkpoints of the group")
	j.catchUp("--checkpoint-topic", j.broker.Topic(t, 1)).exits(1, "cleanup.policy=delete", "set it to compact")
}

// The new topic is longer than the old one, so its offsets give nothing away.
func TestTopicRecreatedWhileStopped(t *testing.T) {
	j := checkpointed(t)
	j.recreate()
	j.produce(solutions("w", "x", "y", "z")...)
	j.catchUp().exits(1, "deleted and created again", "--reset")
	expectRows(t, j.catchUp("--reset").last(), "w", "x", "y", "z")
}

func TestTopicRecreatedWhileRunning(t *testing.T) {
	j := newRealJob(t, 1)
	j.produce(solutions("a", "b")...)
	p := j.stream("--every", "50ms")
	p.awaitResult("", 2)
	j.recreate()
	j.produce(solutions("w", "x", "y", "z")...)
	results := p.exits(1, "deleted and created again", "--reset").results()
	expectRows(t, results[len(results)-1], "a", "b")
}

func (j job) growTo(partitions int) {
	j.Helper()
	if err := must(j.broker.Admin(j).UpdatePartitions(j.Context(), partitions, j.topic)).Error(); err != nil {
		j.Fatal(err)
	}
	j.broker.AwaitTopic(j, j.topic, partitions)
}

func TestNewPartitionsJoinTheOnePopulation(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solutions("a", "b")...)
	p := j.stream("--every", "50ms")
	p.awaitResult("", 2)
	j.growTo(3)
	j.produce(solution(2, "", "c"))
	result := p.awaitResult("", 3)
	expectRows(t, result, "a", "b", "c")
	expectOffsets(t, result, map[int32]int64{0: 2, 1: 0, 2: 1})
	p.stop()
}

func TestNewPartitionsNeedConsentWhenKeysMove(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solution(0, "stays", "a"), solution(0, "stays", "b"))
	p := j.stream("--per", "key", "--every", "50ms")
	p.awaitResult("stays", 2)
	j.growTo(2)
	p.exits(1, "from 1 to 2 partitions", "--accept-new-partitions")

	j.produce(solution(0, "stays", "c"), solution(1, "new", "x"), solution(1, "new", "y"))
	p = j.catchUp("--per", "key", "--accept-new-partitions").exits(0)
	expectRows(t, p.awaitResult("stays", 3), "a", "b", "c")
	expectRows(t, p.awaitResult("new", 2), "x", "y")
	j.catchUp("--per", "key").exits(0)
}

// The input is deleted before the restart, so the rows can only come from the checkpoint.
func TestLargeSetIsRestoredAndItsLargeResultArrivesWhole(t *testing.T) {
	const rows, variables, perMessage, limit = 100_000, 2000, 2000, 100_000
	j := newRealJob(t, 1)
	population := planted.Families(1, rows+1, variables, 20, 0.0005)
	var records []*kgo.Record
	for from := 0; from <= rows; from += perMessage {
		part := population.Slice(from, min(from+perMessage, rows+1))
		records = append(records, &kgo.Record{Value: must(schemas.EncodeArrow(&part, ""))})
	}
	flags := []string{"--capacity", fmt.Sprint(rows), "--min-consistent", "1", "--tolerance", "0.5", "--every", "0"}
	j.produce(records[:len(records)-1]...)
	killed := j.stream(append(flags, "--checkpoint-every", "500ms")...)
	j.awaitCheckpoint(j.group())
	killed.kill()
	j.produce(records[len(records)-1])
	want := j.catchUp(append(flags, "--group", j.group()+"-unbroken", "--checkpoint-every", "0")...).last()
	j.deleteBefore(rows / perMessage)

	output := j.broker.Topic(t, 1, fmt.Sprint("max.message.bytes=", limit))
	j.catchUp(append(flags, "--to", j.broker.URL(output))...).exits(0, fmt.Sprint("rows=", rows))
	var parts []*schemas.Result
	for _, record := range j.broker.Records(t, output) {
		parts = append(parts, parseResult(t, record.Value))
	}
	got, err := schemas.JoinParts(parts)
	if err != nil || len(parts) < 5 || got.Rows != rows || !reflect.DeepEqual(got, want) {
		t.Errorf("%d parts do not make the result of an unbroken run: %v", len(parts), err)
	}
}
