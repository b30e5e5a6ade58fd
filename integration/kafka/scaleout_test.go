//go:build unix

package kafka_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// No timed checkpoint falls within the test, and the input is deleted, so only a hand-over can carry the rows.
func TestPopulationsMoveWithTheirState(t *testing.T) {
	j := newJob(t, 2)
	flags := []string{"--per", "key", "--every-rows", "2", "--checkpoint-every", "1h", "--listen", "0", "--session-timeout", "30s"}
	both := func(ids ...string) {
		for _, id := range ids {
			j.produce(solution(0, "left", id), solution(1, "right", id))
		}
	}
	both("a", "b")
	first := j.stream(flags...)
	first.awaitResult("left", 2)
	first.awaitResult("right", 2)

	second := j.stream(flags...)
	second.awaitLog("restored a checkpoint")
	first.awaitMetric("quasi_shards 1")
	j.deleteBefore(2)
	both("c", "d")
	first.await("its third result", func() bool { return len(first.results()) == 3 })
	second.await("its first result", func() bool { return len(second.results()) == 1 })
	kept, moved := first.results()[2], second.results()[0]
	expectRows(t, kept, "a", "b", "c", "d")
	expectRows(t, moved, "a", "b", "c", "d")

	first.stop()
	both("e", "f")
	expectRows(t, second.awaitResult(kept.Population, 6), "a", "b", "c", "d", "e", "f")
	expectRows(t, second.awaitResult(moved.Population, 6), "a", "b", "c", "d", "e", "f")
}

// Each key's first family dies and another is born, so names that were given afresh would begin with f1 again.
func TestNamesOfFamiliesSurviveHandOverAndCrash(t *testing.T) {
	j := newJob(t, 2)
	flags := []string{"--per", "key", "--every", "50ms", "--capacity", "60", "--checkpoint-every", "100ms", "--listen", "0"}
	pool, seen := planted.Families(1, 120, 128, 4, 0.01), int64(0) // row i is of the family i % 4
	expectNames := func(p *process, families []int, want string) {
		t.Helper()
		rows := kernel.Batch{Variables: pool.Variables}
		for i := range 60 {
			rows.Bits = append(rows.Bits, pool.Row(i/2*4+families[i%2])...)
		}
		value := must(schemas.EncodeArrow(&rows, ""))
		j.produce(&kgo.Record{Key: []byte("left"), Value: value}, &kgo.Record{Partition: 1, Key: []byte("right"), Value: value})
		seen += 60
		for _, key := range []string{"left", "right"} {
			var names []string
			for _, family := range p.awaitResult(key, seen).Families {
				names = append(names, fmt.Sprint(family.Name, "@", family.Born))
			}
			if slices.Sort(names); !regexp.MustCompile(want).MatchString(strings.Join(names, " ")) {
				t.Fatalf("the families of %s are %q, want %s", key, names, want)
			}
		}
	}
	first := j.stream(flags...)
	expectNames(first, []int{0, 1}, "^f1@60 f2@60$")
	second := j.stream(flags...)
	second.awaitLog("restored a checkpoint")
	first.stop()
	expectNames(second, []int{1, 2}, "^f[12]@60 f3b?@120$") // a busy machine may miss a heartbeat, which counts as a crash
	for partition := range 2 {
		second.awaitMetric(fmt.Sprintf(`quasi_checkpoint_age_seconds{shard="%s/%d"} 0`, j.topic, partition))
	}
	second.kill()
	expectNames(j.stream(flags...), []int{2, 3}, "^f3b?@120 f4[b-z]@180$")
}

func TestStandbyTakesOver(t *testing.T) {
	j := newJob(t, 2)
	flags := []string{"--every", "50ms", "--checkpoint-every", "100ms", "--listen", "0", "--session-timeout", "6s"}
	j.produce(solution(0, "", "a"), solution(1, "", "b"))
	owner := j.stream(flags...)
	owner.awaitResult("", 2)

	standby := j.stream(flags...)
	standby.awaitLog("standing by")
	standby.awaitReadiness(200)
	j.produce(solution(0, "", "c"))
	owner.awaitResult("", 3)
	j.awaitCheckpoint(j.group())
	if results := standby.results(); len(results) > 0 {
		t.Errorf("the standby published %d results", len(results))
	}

	owner.kill()
	j.deleteBefore(2)
	j.produce(solution(1, "", "d"))
	expectRows(t, standby.awaitResult("", 4), "a", "b", "c", "d")
}

func TestGroupRefusesMemberWithAnotherDivision(t *testing.T) {
	j := newRealJob(t, 2)
	j.stream("--session-timeout", "30s").awaitLog("msg=reading")
	j.stream("--per", "key").exits(1, "another --per", "--group")
}

func TestTenThousandPopulations(t *testing.T) {
	const keys = 10_000
	j := newJob(t, 4)
	output := j.broker.Topic(t, 3)
	for _, ids := range [][]string{{"a", "b"}, {"c"}} {
		var records []*kgo.Record
		for _, id := range ids {
			for key := range int32(keys) {
				records = append(records, solution(key%4, fmt.Sprint("run-", key), id))
			}
		}
		j.produce(records...)
		j.catchUp("--per", "key", "--to", j.broker.URL(output)).exits(0)
	}

	java := kgo.StickyKeyPartitioner(nil).ForTopic(output)
	results := map[string]int{}
	for _, record := range j.broker.Records(t, output) {
		result := parseResult(t, record.Value)
		if string(record.Key) != result.Population || int(record.Partition) != java.Partition(record, 3) {
			t.Fatalf("the result of %s has the key %s, in partition %d", result.Population, record.Key, record.Partition)
		}
		expectRows(t, result, []string{"a", "b", "c"}[:2+results[result.Population]]...)
		results[result.Population]++
	}
	for key := range keys {
		if count := results[fmt.Sprint("run-", key)]; count != 2 {
			t.Fatalf("run-%d has %d results, want one from each start", key, count)
		}
	}
}

func TestKeyInTwoPartitionsIsExplained(t *testing.T) {
	j := newJob(t, 2)
	j.produce(solution(0, "torn", "a"), solution(1, "torn", "b"))
	p := j.stream("--per", "key")
	p.awaitLog("key=torn")
	if log := p.log.String(); !strings.Contains(log, "two partitions") || !strings.Contains(log, "murmur2") {
		t.Error("the warning does not give the cause")
	}
}
