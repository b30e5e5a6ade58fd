//go:build unix

package kafka_test

import (
	"bytes"
	"encoding/binary"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

const avroSolution = `{"type": "record", "name": "Solution", "fields": [{"name": "id", "type": "string"}, {"name": "bits", "type": "string"}]}`

func newRegistry(t *testing.T, options ...srfake.Option) *srfake.Registry {
	registry := srfake.New(append(options, srfake.WithGlobalCompat(sr.CompatNone))...)
	t.Cleanup(registry.Close)
	return registry
}

func framed(id int, payload ...byte) *kgo.Record {
	return &kgo.Record{Value: append(binary.BigEndian.AppendUint32([]byte{0}, uint32(id)), payload...)}
}

// avroRow is what solution is in JSON.
func avroRow(schema int, id string) *kgo.Record {
	return framed(schema, fmt.Appendf(nil, "%c%s\x080110", 2*len(id), id)...)
}

// scoredRows returns noisy families with ids, and with objective values that a 32-bit float holds.
func scoredRows(seed uint64, count, variables, families int) *kernel.Batch {
	rows := planted.Families(seed, count, variables, families, 0.02)
	for i := range count {
		rows.IDs, rows.Objective = append(rows.IDs, fmt.Sprint("s", i)), append(rows.Objective, float64(i*7%40)/4)
	}
	return rows
}

// confluent runs confluent.py, and returns what it prints.
func (j job) confluent(input []byte, action, registry string, arguments ...string) []byte {
	j.Helper()
	command := exec.Command(testenv.Python(j), append([]string{"confluent.py", action, j.broker.Address, registry}, arguments...)...)
	var log bytes.Buffer
	command.Stdin, command.Stderr = bytes.NewReader(input), &log
	output, err := command.Output()
	if err != nil {
		j.Fatalf("confluent.py: %v\n%s", err, &log)
	}
	return output
}

// withoutOffsets returns the JSON of a result, less what depends on how its rows were put into messages.
func withoutOffsets(result *schemas.Result) string {
	bare := *result
	bare.ID, bare.Offsets = "", nil
	return string(must(bare.Encode(0))[0])
}

func TestConfluentsSerializersGiveTheResultOfPlainJSON(t *testing.T) {
	plain, registry := newRealJob(t, 1), newRegistry(t)
	rows := must(schemas.EncodeJSON(scoredRows(1, 90, 64, 3), "fitness"))
	plain.produce(&kgo.Record{Value: rows})
	want := plain.catchUp("--maximize", "fitness").last()
	if len(want.Clusters) < 3 {
		t.Fatalf("plain JSON gives %d clusters", len(want.Clusters))
	}

	jobs, targets := map[string]job{}, []string{}
	for _, form := range []string{"avro_versions", "avro_columns", "avro_packed", "protobuf", "json_schema"} {
		jobs[form] = jobOn(t, plain.broker, 1)
		targets = append(targets, form+"="+jobs[form].topic)
	}
	plain.confluent(rows, "write", registry.URL(), targets...)
	for form, j := range jobs {
		flags := []string{"--registry", registry.URL(), "--maximize", "fitness", "--on-bad", "stop"}
		if form == "avro_packed" {
			flags = append(flags, "--layout", "packed-big", "--variables", "64")
		}
		got := j.catchUp(flags...).last()
		if form == "avro_columns" && len(got.Names) == 64 {
			got.Names = nil
		}
		if withoutOffsets(got) != withoutOffsets(want) {
			t.Errorf("%s gives\n%s\nbut plain JSON gives\n%s", form, withoutOffsets(got), withoutOffsets(want))
		}
	}
	jobs["protobuf"].catchUp("--group", "no-registry-"+plain.topic).exits(1, "--registry")
}

func TestConfluentsDeserializerReadsAvroResults(t *testing.T) {
	j, registry := newRealJob(t, 1), newRegistry(t)
	j.produce(&kgo.Record{Value: must(schemas.EncodeArrow(scoredRows(2, 600, 700, 3), "fitness"))})
	want := j.catchUp("--maximize", "fitness").last()
	for limit, inParts := range map[string]bool{"1000000": false, "4000": true} {
		output := j.broker.Topic(t, 1, "max.message.bytes="+limit)
		j.catchUp("--maximize", "fitness", "--group", output, "--to", j.broker.URL(output), "--registry", registry.URL(), "--result-format", "avro").exits(0)
		var parts []*schemas.Result
		for line := range bytes.Lines(j.confluent(nil, "read", registry.URL(), output, fmt.Sprint(len(j.broker.Records(t, output))))) {
			parts = append(parts, parseResult(t, line))
		}
		got, err := schemas.JoinParts(parts)
		if err != nil || len(parts) > 1 != inParts || !bytes.Equal(must(got.Encode(0))[0], must(want.Encode(0))[0]) {
			t.Errorf("%d messages of up to %s bytes are not the result in JSON: %v", len(parts), limit, err)
		}
		if !registry.SubjectExists(output + "-value") {
			t.Error("the schema is not under the topic's subject")
		}
	}
}

func TestARegistryThatIsAwayMakesNoDeadLetter(t *testing.T) {
	j, registry := newRealJob(t, 1), newRegistry(t)
	registry.SeedSchema("solutions", 1, 1, sr.Schema{Schema: avroSolution})
	var back atomic.Bool
	registry.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		away := !back.Load()
		if away {
			w.WriteHeader(http.StatusBadGateway)
		}
		return away
	})
	j.produce(solution(0, "", "plain"), avroRow(1, "a"), avroRow(77, "unknown"), avroRow(1, "b"))

	stopped := j.stream("--registry", registry.URL())
	stopped.awaitLog("waiting for the schema registry")
	stopped.stop()

	p := j.stream("--registry", registry.URL(), "--listen", "0", "--every", "50ms")
	p.awaitLog("waiting for the schema registry")
	p.await("/readyz names the registry", func() bool {
		return strings.Contains(p.awaitReadiness(http.StatusServiceUnavailable), "schema registry")
	})
	back.Store(true)
	expectRows(t, p.awaitResult("", 3), "plain", "a", "b")
	p.awaitReadiness(http.StatusOK)
	p.stop()
	if letters := j.broker.Records(t, j.deadLetters()); len(letters) != 1 || !strings.Contains(fmt.Sprintf("%s", letters[0].Headers), "schema 77") {
		t.Errorf("there are %d dead letters, want that of the unknown id alone", len(letters))
	}
}

func TestDamagedPayloadsAreRefusedWithinAMemoryCap(t *testing.T) {
	const memoryCap = 400 << 20
	j, registry := newRealJob(t, 1), newRegistry(t)
	registry.SeedSchema("solutions", 1, 1, sr.Schema{Schema: avroSolution})
	registry.SeedSchema("nulls", 1, 2, sr.Schema{Schema: `{"type": "array", "items": "null"}`})
	registry.SeedSchema("proto", 1, 3, sr.Schema{Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; message M { repeated bool bits = 1; }`})
	huge := binary.AppendVarint(nil, 1<<40)
	damaged := []*kgo.Record{
		framed(1, huge...), framed(1, 2, 'a'), framed(2, huge...), framed(2, huge...), framed(3, huge...), framed(3, append([]byte{0, 10}, huge...)...),
	}
	j.produce(slices.Concat([]*kgo.Record{avroRow(1, "a")}, damaged, []*kgo.Record{avroRow(1, "b")})...)
	p := j.catchUp("--registry", registry.URL())
	expectRows(t, p.last(), "a", "b")
	if letters := j.broker.Records(t, j.deadLetters()); len(letters) != len(damaged) {
		t.Errorf("%d damaged payloads made %d dead letters", len(damaged), len(letters))
	}
	if peak := p.peakBytes(); peak > memoryCap {
		t.Errorf("quasi took %d bytes", peak)
	}
}

func TestTheRegistryTakesTLSAndALogin(t *testing.T) {
	j, registry := newRealJob(t, 1), newRegistry(t, srfake.WithAuth("Basic dXNlcjpodXNoLWh1c2g="))
	registry.SeedSchema("solutions", 1, 1, sr.Schema{Schema: avroSolution})
	server := httptest.NewTLSServer(registry.Handler())
	defer server.Close()
	authority := filepath.Join(t.TempDir(), "ca.pem")
	must(0, os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	j.produce(avroRow(1, "a"), avroRow(1, "b"))

	read := func(password string, flags ...string) *process {
		return startWith(t, []string{"QUASI_REGISTRY_PASSWORD=" + password}, append([]string{"stream", "--from", j.url(), "--exit-at-end",
			"--log-level", "debug", "--registry", server.URL, "--registry-user", "user"}, flags...)...)
	}
	read("hush-hush").exits(1, "certificate")
	refused := read("hush-wrong", "--registry-ca", authority).exits(1, "--registry-user")
	admitted := read("hush-hush", "--registry-ca", authority)
	expectRows(t, admitted.last(), "a", "b")
	if strings.Contains(refused.log.String()+admitted.log.String(), "hush") {
		t.Error("the log has the password")
	}
}

func TestWrongCallsWithARegistry(t *testing.T) {
	t.Parallel()
	nobody := testbroker.DeadAddress(t)
	topic, other := "kafka://"+nobody+"/solutions", "kafka://"+nobody+"/clusters"
	for want, flags := range map[string]string{
		"--result-format avro needs --registry": "--from " + topic + " --to " + other + " --result-format avro",
		"and a Kafka topic in --to":             "--from " + topic + " --registry http://HOST --result-format avro",
		"is not the address":                    "--from " + topic + " --registry HOST",
		"takes no user or password":             "--from " + topic + " --registry http://u:p@HOST",
		"needs --registry":                      "--from " + topic + " --registry-user u",
		"--registry needs a Kafka topic":        "--from - --registry http://HOST",
	} {
		start(t, append([]string{"stream"}, strings.Fields(strings.ReplaceAll(flags, "HOST", nobody))...)...).exits(2, want)
	}
}

// peakBytes returns the most memory that the process, which has ended, ever held.
func (p *process) peakBytes() int64 {
	peak := int64(p.command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // it is narrower on some systems
	if runtime.GOOS != "darwin" {
		peak <<= 10
	}
	return peak
}
