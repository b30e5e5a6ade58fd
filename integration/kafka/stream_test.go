//go:build unix

package kafka_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func digits(rows *kernel.Batch, i int) string {
	text := make([]byte, rows.Variables)
	for j := range text {
		text[j] = '0' + byte(rows.Row(i)[j/64]>>(j%64)&1)
	}
	return string(text)
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// expectSameAnalysis compares all but what names the input, and what depends on earlier results.
func expectSameAnalysis(t *testing.T, got, want *schemas.Result) {
	t.Helper()
	got.ID, got.Offsets, got.Population = want.ID, want.Offsets, want.Population
	got.Ended = want.Ended
	renamed := map[string]string{}
	for i := range min(len(got.Families), len(want.Families)) {
		family := &got.Families[i]
		renamed[family.Name] = want.Families[i].Name
		family.Name, family.Born, family.Parent = want.Families[i].Name, want.Families[i].Born, want.Families[i].Parent
	}
	for i := range got.Clusters {
		got.Clusters[i].Family = renamed[got.Clusters[i].Family]
	}
	if len(want.Clusters) < 2 || !reflect.DeepEqual(got, want) {
		t.Errorf("stream gives\n%.2000s\nand analyze\n%.2000s", must(got.Encode(0))[0], must(want.Encode(0))[0])
	}
}

// arrowOf makes an Arrow message of JSON objects, without quasi's encoder.
func arrowOf(objects []string) []byte {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "id", Type: arrow.BinaryTypes.String},
		{Name: "fitness", Type: arrow.PrimitiveTypes.Float64},
		{Name: "bits", Type: arrow.ListOf(arrow.PrimitiveTypes.Int8)},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader("["+strings.Join(objects, ",")+"]"))
	var message bytes.Buffer
	writer := ipc.NewWriter(&message, ipc.WithSchema(schema), ipc.WithZstd())
	must(0, errors.Join(err, writer.Write(record), writer.Close()))
	return message.Bytes()
}

// The input is deleted before the second start, so half of the weights can only come from the checkpoint.
func TestWeightsTravelThroughMessagesAndCheckpoints(t *testing.T) {
	j := newJob(t, 1)
	rows := planted.Families(1, 200, 100, 3, 0.01)
	var objects []string
	for i := range rows.Len() {
		objects = append(objects, fmt.Sprintf(`{"id": "s%d", "count": %d, "bits": %q}`+"\n", i, 1+i%7, digits(rows, i)))
	}
	var last *schemas.Result
	for half, encoding := range []string{"arrow", "json"} {
		file := writeFile(t, "half.jsonl", strings.Join(objects[100*half:][:100], ""))
		start(t, "send", file, "--weight", "count", "--encoding", encoding, "--to", j.url()).exits(0)
		last = j.catchUp("--weight", "count").last()
		j.deleteBefore(last.Offsets[0])
	}
	want := start(t, "analyze", writeFile(t, "all.jsonl", strings.Join(objects, "")), "--weight", "count").last()
	if expectSameAnalysis(t, last, want); last.Families[0].Weight <= float64(last.Families[0].Size) {
		t.Errorf("a family of %d rows weighs %v", last.Families[0].Size, last.Families[0].Weight)
	}
}

// The rows come in every form of message, while the stream runs, and the results go to a topic that it creates.
func TestLastResultEqualsAnalyze(t *testing.T) {
	t.Parallel()
	const perMessage = 25
	rows := planted.Families(1, 1000, 300, 5, 0.002)
	var objects []string
	for i := range rows.Len() {
		objects = append(objects, fmt.Sprintf(`{"id": "s%d", "fitness": %d, "bits": [%s]}`, i, i*37%101, strings.Join(strings.Split(digits(rows, i), ""), ",")))
	}
	file := writeFile(t, "rows.jsonl", strings.Join(objects, "\n"))

	for _, retention := range []string{"--capacity 0", "--capacity 300", "--capacity 300 --keep best", "--capacity 300 --keep sample"} {
		t.Run(retention, func(t *testing.T) {
			j := newJob(t, 1)
			flags, output := strings.Fields("--maximize fitness --tolerance 0.02 "+retention), j.topic+"-clusters"
			p := j.stream(append(flags, "--every", "10ms", "--checkpoint-every", "100ms", "--to", j.broker.URL(output))...)
			p.awaitLog("msg=reading")
			for from := 0; from < len(objects); from += 4 * perMessage {
				part := func(i int) []string { return objects[from+i*perMessage:][:perMessage] }
				records := []*kgo.Record{
					{Value: arrowOf(part(0))}, kgo.StringRecord(strings.Join(part(1), "\n")), kgo.StringRecord("[" + strings.Join(part(2), ",") + "]"),
				}
				for _, object := range part(3) {
					records = append(records, kgo.StringRecord(object))
				}
				j.produce(records...)
			}
			j.awaitCheckpoint(j.group())
			p.stop()

			results := j.broker.Records(t, output)
			last := parseResult(t, results[len(results)-1].Value)
			expectOffsets(t, last, map[int32]int64{0: int64(len(j.broker.Records(t, j.topic)))})
			expectSameAnalysis(t, last, start(t, append([]string{"analyze", file}, flags...)...).last())
		})
	}
}

func TestSendReplaysFiles(t *testing.T) {
	t.Parallel()
	file := filepath.Join(testenv.Root(), "examples", "warehouses.csv")
	for flags, messages := range map[string]int{"": 1, "--message-rows 100": 3, "--encoding json": 240, "--key run-7": 1} {
		t.Run(flags, func(t *testing.T) {
			j := newJob(t, 3)
			start(t, append([]string{"send", file, "--minimize", "cost", "--to", j.url()}, strings.Fields(flags)...)...).exits(0, ": 240")
			if got := len(j.broker.Records(t, j.topic)); got != messages {
				t.Errorf("%d messages, want %d", got, messages)
			}
			got := j.catchUp("--minimize", "cost", "--per", "key").last()
			if (got.Population == "run-7") != strings.Contains(flags, "run-7") {
				t.Errorf("the population is %q", got.Population)
			}
			expectSameAnalysis(t, got, start(t, "analyze", file, "--minimize", "cost").last())
		})
	}
}

func TestSendCreatesItsTopicAndKeepsToTheRate(t *testing.T) {
	j := newJob(t, 1)
	j.topic += "-new"
	began := time.Now()
	start(t, "send", writeFile(t, "rows.txt", strings.Repeat("0110\n", 21)), "--rate", "20", "--to", j.url()).exits(0)
	if took, messages := time.Since(began), len(j.broker.Records(t, j.topic)); took < time.Second || messages != 21 {
		t.Errorf("%d messages in %v", messages, took)
	}
}

func TestStreamFromFileToTopic(t *testing.T) {
	j := newJob(t, 1)
	file := writeFile(t, "rows.txt", "1100\n1100\n0011\n0011\n")
	start(t, "stream", "--from", file, "--every-rows", "2", "--to", j.url()).exits(0)
	want := start(t, "stream", "--from", file, "--every-rows", "2").exits(0).out.String()
	got := ""
	for _, record := range j.broker.Records(t, j.topic) {
		got += string(record.Value) + "\n"
	}
	if got != want || strings.Count(got, "\n") != 2 {
		t.Errorf("the topic holds\n%swant\n%s", got, want)
	}
}
