//go:build unix

package kafka_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A labelling is a job with a topic for its results, and one for its labels.
type labelling struct {
	job
	results, labels string
}

type tag struct {
	ID, Result string
	Family     *string
}

func newLabelling(j job, resultConfigs ...string) labelling {
	return labelling{j, j.broker.Topic(j, 1, resultConfigs...), j.topic + "-tagged"}
}

// analyze publishes results for all that the topic holds.
func (l labelling) analyze(flags ...string) {
	l.Helper()
	l.catchUp(append([]string{"--to", l.broker.URL(l.results), "--on-bad", "skip"}, flags...)...).exits(0)
}

func (l labelling) label(flags ...string) *process {
	l.Helper()
	return start(l.T, append([]string{"label", "--from", l.url(), "--using", l.broker.URL(l.results), "--to", l.broker.URL(l.labels)}, flags...)...)
}

// awaitLabels returns the labels once there are so many.
func (l labelling) awaitLabels(count int) (records []*kgo.Record) {
	l.Helper()
	l.broker.AwaitTopic(l, l.labels, 1)
	testbroker.Await(l, fmt.Sprint(count, " labels"), func() bool {
		records = l.broker.Committed(l, l.labels)
		return len(records) >= count
	})
	if len(records) != count {
		l.Fatalf("there are %d labels, want %d", len(records), count)
	}
	return records
}

func (l labelling) newestResult(population string) (newest *schemas.Result) {
	for _, record := range l.broker.Committed(l, l.results) {
		if string(record.Key) == population {
			newest = parseResult(l, record.Value)
		}
	}
	return newest
}

func tagOf(record *kgo.Record) (label tag) {
	must(0, json.Unmarshal(record.Value, &label))
	return label
}

func keyedRows(key string, rows *kernel.Batch) *kgo.Record {
	objective := ""
	if rows.Objective != nil {
		objective = "fitness"
	}
	return &kgo.Record{Key: []byte(key), Value: must(schemas.EncodeArrow(rows, objective))}
}

func TestLabelsAreThoseThatLabelPrints(t *testing.T) {
	l := newLabelling(newRealJob(t, 3))
	rows, outliers := scoredRows(3, 120, 200, 3), planted.Uniform(4, 6, 200, 0.5)
	copy(rows.Bits, outliers.Bits)
	for i := 0; i < rows.Len(); i += 2 {
		record := keyedRows(fmt.Sprint("island ", i%5), new(rows.Slice(i, i+2)))
		record.Partition = int32(i % 3)
		l.produce(record)
	}
	l.produce(&kgo.Record{Value: []byte("no row")}, solution(1, "", "too narrow"), &kgo.Record{Key: []byte("tombstone")})
	l.analyze("--maximize", "fitness")
	flags := []string{"--maximize", "fitness", "--bits"}
	l.label(append(flags, "--exit-at-end")...).exits(0)

	result, stored := l.newestResult(""), filepath.Join(t.TempDir(), "result.json")
	must(0, os.WriteFile(stored, must(result.Encode(0))[0], 0o600))
	fromFile := exec.Command(testenv.Binary(t), append([]string{"label", "-", "--using", stored}, flags...)...)
	fromFile.Stdin = bytes.NewReader(must(schemas.EncodeJSON(rows, "fitness")))
	printed := string(must(fromFile.Output()))
	if len(result.Families) != 3 || strings.Count(printed, `"family":null`) != outliers.Len() {
		t.Fatalf("there are %d families, and the labels are\n%s", len(result.Families), printed)
	}

	var got, want []string
	for i, line := range strings.Split(strings.TrimSpace(printed), "\n") {
		want = append(want, fmt.Sprintf(`island %d %s,"result":%q}`, i/2*2%5, strings.TrimSuffix(line, "}"), result.ID))
	}
	asJavaDoes := kgo.StickyKeyPartitioner(nil).ForTopic(l.labels)
	for _, record := range l.awaitLabels(rows.Len()) {
		if got = append(got, fmt.Sprintf("%s %s", record.Key, record.Value)); int(record.Partition) != asJavaDoes.Partition(record, 3) {
			t.Errorf("the key %s is in partition %d", record.Key, record.Partition)
		}
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("the labels are\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	if letters := l.broker.Records(t, "quasi-label-"+l.topic+"-dead-letters"); len(letters) != 2 {
		t.Errorf("2 bad records made %d dead letters", len(letters))
	}

	// The next job goes on from the group's offsets.
	l.produce(keyedRows("", new(rows.Slice(0, 1))))
	l.label(append(flags, "--exit-at-end")...).exits(0)
	l.awaitLabels(rows.Len() + 1)
	l.label("--group", "strict-"+l.topic, "--on-bad", "stop").exits(1, "is bad")
}

func TestEachKeyWaitsForItsResultAndFollowsTheNewest(t *testing.T) {
	l := newLabelling(newRealJob(t, 1))
	const each = 40
	north, south := planted.Families(5, each, 128, 2, 0.01), planted.Families(6, each, 64, 2, 0.01)
	l.produce(keyedRows("north", north))
	p := l.label("--listen", "0", "--exactly-once")
	p.awaitLog("waiting for a first result")
	if body := p.awaitReadiness(http.StatusServiceUnavailable); !strings.Contains(body, "first result") {
		t.Errorf("/readyz says %s", body)
	}
	l.analyze("--per", "key")
	first := l.newestResult("north").ID
	l.awaitLabels(each)

	// The rows of the south hold back those behind them, until results for both have come.
	l.produce(keyedRows("south", south), keyedRows("north", north))
	p.awaitMetric(fmt.Sprintf(`quasi_lag_records{shard="%s/0"} 2`, l.topic))
	l.analyze("--per", "key")
	results := []string{first, l.newestResult("south").ID, l.newestResult("north").ID}
	l.awaitLabels(3 * each)
	l.produce(keyedRows("north", north))
	for i, record := range l.awaitLabels(4 * each) {
		label, offset := tagOf(record), i/each
		isRight := label.Result == results[min(offset, 2)] || offset == 2 && label.Result == first
		if label.ID != fmt.Sprintf("0@%d/%d", offset, i%each) || label.Family == nil || !isRight {
			t.Fatalf("label %d is %s, and the results are %q", i, record.Value, results)
		}
	}
	p.awaitReadiness(http.StatusOK)
	p.awaitMetric(fmt.Sprint("quasi_rows_total ", 4*each))
	p.stop()
}

func TestLabelFindsAnOldResultInAvroAndInParts(t *testing.T) {
	l, registry := newLabelling(newRealJob(t, 1), "max.message.bytes=4000"), newRegistry(t)
	rows := scoredRows(7, 900, 300, 3)
	l.produce(keyedRows("old", rows))
	inAvro := []string{"--per", "key", "--registry", registry.URL(), "--result-format", "avro"}
	l.analyze(inAvro...)
	if parts := len(l.broker.Records(t, l.results)); parts < 2 {
		t.Fatalf("the result has %d parts", parts)
	}
	const laterKeys = 100
	for i := range laterKeys {
		l.produce(solution(0, fmt.Sprint("later ", i), "s"))
	}
	l.analyze(inAvro...)

	l.label("--exit-at-end").exits(1, "--registry")
	l.label("--exit-at-end", "--registry", registry.URL()).exits(0)
	families := map[string]int{}
	for _, record := range l.awaitLabels(rows.Len() + laterKeys)[:rows.Len()] {
		if family := tagOf(record).Family; family != nil {
			families[*family]++
		}
	}
	if len(families) != 3 || families["f1"] < 290 {
		t.Errorf("the families have the sizes %v", families)
	}
}

func TestLabelRefusesAResultWithoutFamilies(t *testing.T) {
	l := newLabelling(newJob(t, 1))
	l.produce(solutions("a", "b")...)
	l.analyze("--families", "off")
	l.label().exits(1, "--families off")
}

func TestWrongCallsOfLabel(t *testing.T) {
	t.Parallel()
	topics := strings.NewReplacer("@", "kafka://"+testbroker.DeadAddress(t)+"/")
	for want, flags := range map[string]string{
		"there is no input":         "",
		"needs --using":             "--from @a --to @c",
		"needs --to":                "--from @a --using @b",
		"a topic of their own":      "--from @a --using @b --to @a",
		"not both":                  "rows.csv --from @a --using @b --to @c",
		"are for files":             "--from @a --using @b --to @c --out labels.csv",
		"--to needs --from":         "rows.csv --to @c",
		"--group needs a Kafka":     "rows.csv --group g",
		"--skip-bad-rows is for":    "--from @a --using @b --to @c --skip-bad-rows",
		"--using needs one in --fr": "rows.csv --using @b",
	} {
		start(t, append([]string{"label"}, strings.Fields(topics.Replace(flags))...)...).exits(2, want)
	}
}
