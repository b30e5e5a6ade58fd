//go:build unix

// Package kafka_test runs the quasi command against Apache Kafka, with franz-go as the other client.
package kafka_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

func TestMain(m *testing.M) {
	// The tests mostly wait for the broker, so more of them than there are processors can run at once.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	m.Run()
}

// A job is an input topic, and the group that reads it by default.
type job struct {
	*testing.T
	broker *testbroker.Broker
	topic  string
}

// newJob runs the test in parallel, on a new topic of the shared broker.
func newJob(t *testing.T, partitions int, configs ...string) job {
	t.Helper()
	t.Parallel()
	return jobOn(t, testbroker.Shared(t), partitions, configs...)
}

// newRealJob is newJob for a test that proves nothing on the embedded broker.
func newRealJob(t *testing.T, partitions int, configs ...string) job {
	t.Helper()
	t.Parallel()
	return jobOn(t, testbroker.SharedReal(t), partitions, configs...)
}

func jobOn(t *testing.T, broker *testbroker.Broker, partitions int, configs ...string) job {
	t.Helper()
	return job{t, broker, broker.Topic(t, partitions, configs...)}
}

func (j job) url() string         { return j.broker.URL(j.topic) }
func (j job) group() string       { return "quasi-" + j.topic }
func (j job) checkpoints() string { return j.group() + "-checkpoints" }
func (j job) deadLetters() string { return j.group() + "-dead-letters" }

func (j job) produce(records ...*kgo.Record) {
	j.Helper()
	j.broker.Produce(j, j.topic, records...)
}

// stream starts reading the topic.
func (j job) stream(flags ...string) *process {
	j.Helper()
	return start(j.T, append([]string{"stream", "--from", j.url(), "--session-timeout", "3s"}, flags...)...)
}

// catchUp reads what the topic holds, with one run at the end.
func (j job) catchUp(flags ...string) *process {
	j.Helper()
	return j.stream(append([]string{"--exit-at-end", "--every", "0", "--session-timeout", "30s"}, flags...)...)
}

// awaitCheckpoint returns once the group's offsets are at the end of the topic.
func (j job) awaitCheckpoint(group string) {
	j.Helper()
	admin := j.broker.Admin(j)
	testbroker.Await(j, "a checkpoint at the end of "+j.topic, func() bool {
		ends, endsErr := admin.ListEndOffsets(j.Context(), j.topic)
		committed, err := admin.FetchOffsets(j.Context(), group)
		for partition, end := range ends[j.topic] {
			if at, found := committed.Lookup(j.topic, partition); end.Err != nil || !found || at.At != end.Offset {
				return false
			}
		}
		return endsErr == nil && err == nil && len(ends[j.topic]) > 0
	})
}

// solutions returns one record for each id, in partition 0. All have the same bits, so one cluster lists all of R.
func solutions(ids ...string) (records []*kgo.Record) {
	for _, id := range ids {
		records = append(records, solution(0, "", id))
	}
	return records
}

func solution(partition int32, key, id string) *kgo.Record {
	record := &kgo.Record{Partition: partition, Value: fmt.Appendf(nil, `{"id": %q, "bits": "0110", "fitness": 1}`, id)}
	if key != "" {
		record.Key = []byte(key)
	}
	return record
}

// expectRows checks that a result over solutions has just those ids, and that no other rows were read.
func expectRows(t testing.TB, result *schemas.Result, ids ...string) {
	t.Helper()
	if got := members(result); !slices.Equal(got, slices.Sorted(slices.Values(ids))) || result.RowsSeen != int64(len(ids)) {
		t.Fatalf("the result has the rows %q of %d seen, want %q", got, result.RowsSeen, ids)
	}
}

func members(result *schemas.Result) (ids []string) {
	for _, cluster := range result.Clusters {
		ids = append(ids, cluster.Members...)
	}
	slices.Sort(ids)
	return ids
}

func expectOffsets(t testing.TB, result *schemas.Result, want map[int32]int64) {
	t.Helper()
	if !maps.Equal(result.Offsets, want) {
		t.Errorf("the result has the offsets %v, want %v", result.Offsets, want)
	}
}

func parseResult(t testing.TB, text []byte) *schemas.Result {
	t.Helper()
	result := new(schemas.Result)
	if err := json.Unmarshal(text, result); err != nil {
		t.Fatalf("%v in the result %.200s", err, text)
	}
	return result
}

// must returns the value of a call that only prepares a test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A process is the quasi command. It ends with its test at the latest.
type process struct {
	t        *testing.T
	command  *exec.Cmd
	out, log transcript
	exited   chan struct{}
}

func start(t *testing.T, arguments ...string) *process {
	t.Helper()
	return startWith(t, nil, arguments...)
}

func startWith(t *testing.T, variables []string, arguments ...string) *process {
	t.Helper()
	p := &process{t: t, command: exec.Command(testenv.Binary(t), arguments...), exited: make(chan struct{})}
	p.command.Stdout, p.command.Stderr, p.command.Env = &p.out, &p.log, append(os.Environ(), variables...)
	if err := p.command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.command.Wait() // the status is in ProcessState
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("quasi %s\n%s", strings.Join(arguments, " "), &p.log)
		}
	})
	return p
}

func (p *process) signal(signal syscall.Signal) { _ = p.command.Process.Signal(signal) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.exited
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// await fails if the process ends before the condition holds.
func (p *process) await(what string, condition func() bool) {
	p.t.Helper()
	testbroker.Await(p.t, what, func() bool {
		exited, holds := p.hasExited(), condition()
		if exited && !holds {
			p.t.Fatalf("quasi ended (%v) before %s", p.command.ProcessState, what)
		}
		return holds
	})
}

func (p *process) awaitLog(text string) {
	p.t.Helper()
	p.await("the log says "+text, func() bool { return strings.Contains(p.log.String(), text) })
}

// awaitResult returns the population's first result that has seen at least so many rows.
func (p *process) awaitResult(population string, rows int64) (found *schemas.Result) {
	p.t.Helper()
	p.await(fmt.Sprintf("a result of %q with %d rows", population, rows), func() bool {
		results := p.results()
		if i := slices.IndexFunc(results, func(r *schemas.Result) bool { return r.Population == population && r.RowsSeen >= rows }); i >= 0 {
			found = results[i]
		}
		return found != nil
	})
	return found
}

// exits waits for the end of the process, and checks its status and that its log has each of the texts.
func (p *process) exits(status int, texts ...string) *process {
	p.t.Helper()
	testbroker.Await(p.t, "the end of quasi", p.hasExited)
	if got := p.command.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("quasi ended with the status %d, want %d", got, status)
	}
	for _, text := range texts {
		if !strings.Contains(p.log.String(), text) {
			p.t.Errorf("the log lacks %q", text)
		}
	}
	return p
}

func (p *process) stop() *process {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	return p.exits(0)
}

// results returns the whole lines of standard output so far.
func (p *process) results() (results []*schemas.Result) {
	p.t.Helper()
	for line := range strings.Lines(p.out.String()) {
		if strings.HasSuffix(line, "\n") {
			results = append(results, parseResult(p.t, []byte(line)))
		}
	}
	return results
}

// last waits for the process to succeed, and returns its last result.
func (p *process) last() *schemas.Result {
	p.t.Helper()
	results := p.exits(0).results()
	if len(results) == 0 {
		p.t.Fatal("quasi published no result")
	}
	return results[len(results)-1]
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// get asks a process that was started with --listen 0.
func (p *process) get(path string) (status int, body string) {
	p.t.Helper()
	p.await("it listens", func() bool { return listening.MatchString(p.log.String()) })
	response, err := http.Get(listening.FindString(p.log.String()) + path)
	if err != nil {
		p.t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (p *process) awaitReadiness(status int) (body string) {
	p.t.Helper()
	p.await(fmt.Sprint("/readyz answers ", status), func() bool {
		var got int
		got, body = p.get("/readyz")
		return got == status
	})
	return body
}

func (p *process) awaitMetric(line string) {
	p.t.Helper()
	p.await("/metrics has "+line, func() bool {
		_, body := p.get("/metrics")
		return strings.Contains(body, "\n"+line+"\n")
	})
}

// A transcript is output that is read while it is written.
type transcript struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (t *transcript) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.Write(data)
}

func (t *transcript) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.String()
}
