//go:build unix

package kafka_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/schemas"
)

func headers(record *kgo.Record) map[string]string {
	all := map[string]string{}
	for _, header := range record.Headers {
		all[header.Key] = string(header.Value)
	}
	return all
}

func TestBadRecordsBecomeDeadLetters(t *testing.T) {
	j := newJob(t, 2)
	rows := planted.Uniform(1, 3, 4, 0.5)
	rows.Objective = []float64{1, 2, 3}
	arrow := must(schemas.EncodeArrow(rows, "fitness"))
	good := string(solution(1, "run", "never").Value)
	bad := []struct{ key, value, cause string }{
		{"run", `{"bits": "0110", "fitness": `, ""},
		{"run", "\x00\x01\x02\xfe", ""},
		{"run", `{"bits": "01101", "fitness": 1}`, "5"},
		{"run", `{"bits": "0120", "fitness": 1}`, "2"},
		{"run", `{"bits": "0110"}`, "fitness"},
		{"run", `{"bits": "0110", "fitness": "high"}`, "fitness"},
		{"run", good + "\n" + `{"bits": "011", "fitness": 1}`, "3"},
		{"run", string(arrow[:len(arrow)-20]), ""},
		{"run", "\xff\xff\xff\xff\xf0\xff\xff\x7f" + string(arrow[8:]), ""},
		{"another run", good, "--max-populations"},
		{strings.Repeat("k", 2000), good, "2000 bytes"},
	}
	records := []*kgo.Record{solution(1, "run", "a")}
	for _, b := range bad {
		records = append(records, &kgo.Record{Partition: 1, Key: []byte(b.key), Value: []byte(b.value)})
	}
	j.produce(append(records, solution(1, "run", "b"))...)

	p := j.stream("--per", "key", "--maximize", "fitness", "--max-populations", "1", "--every", "50ms", "--listen", "0")
	expectRows(t, p.awaitResult("run", 2), "a", "b")
	p.awaitMetric(fmt.Sprint("quasi_rejects_total ", len(bad)))
	p.stop()

	letters := j.broker.Records(t, j.deadLetters())
	if len(letters) != len(bad) {
		t.Fatalf("%d dead letters for %d bad records", len(letters), len(bad))
	}
	for i, letter := range letters {
		h := headers(letter)
		if string(letter.Key) != bad[i].key || string(letter.Value) != bad[i].value ||
			h["quasi.topic"] != j.topic || h["quasi.partition"] != "1" || h["quasi.offset"] != fmt.Sprint(i+1) ||
			h["quasi.cause"] == "" || !strings.Contains(h["quasi.cause"], bad[i].cause) {
			t.Errorf("dead letter %d is %.20q: %.80q with %q", i, letter.Key, letter.Value, h)
		}
	}
}

func TestStopOrSkipAtBadRecord(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solution(0, "", "a"), &kgo.Record{Value: []byte("not bits")}, solution(0, "", "b"))
	for range 2 {
		j.catchUp("--on-bad", "stop").exits(1, "offset 1 in partition 0", "--on-bad")
	}
	expectRows(t, j.catchUp("--on-bad", "skip").exits(0, "skipped a bad record").last(), "a", "b")
	if must(j.broker.Admin(t).ListTopics(t.Context())).Has(j.deadLetters()) {
		t.Error("there is a dead-letter topic")
	}
}

func TestBadRecordAtTheSizeLimit(t *testing.T) {
	const limit = 20_000
	j := newRealJob(t, 1, fmt.Sprint("max.message.bytes=", limit))
	noise := make([]byte, limit-100)
	must(rand.NewChaCha8([32]byte{}).Read(noise))
	j.produce(&kgo.Record{Value: noise})
	j.produce(solutions("a", "b")...)

	expectRows(t, j.catchUp().last(), "a", "b")
	if letters := j.broker.Records(t, j.deadLetters()); len(letters) != 1 || !bytes.Equal(letters[0].Value, noise) {
		t.Error("the topic that quasi creates does not hold the whole record")
	}

	small := j.broker.Topic(t, 1, "max.message.bytes=5000")
	expectRows(t, j.catchUp("--reset", "--dead-letter-topic", small).last(), "a", "b")
	letter := j.broker.Records(t, small)[0]
	if len(letter.Value) < 3000 || !bytes.HasPrefix(noise, letter.Value) || headers(letter)["quasi.cut-from"] != fmt.Sprint(len(noise)) {
		t.Errorf("a smaller topic holds %d bytes with %q", len(letter.Value), headers(letter))
	}
}

func TestJobOfOnlyBadRecordsFails(t *testing.T) {
	j := newJob(t, 1)
	j.catchUp().exits(0)
	j.produce(solutions("a", "b")...)
	j.catchUp("--reset", "--maximize", "fitnes").exits(1, "every record", `did you mean "fitness"`, "--reset")
	expectRows(t, j.catchUp("--reset", "--maximize", "fitness").last(), "a", "b")

	j.produce(kgo.StringRecord("not bits"))
	expectRows(t, j.catchUp("--maximize", "fitness").last(), "a", "b")
}
