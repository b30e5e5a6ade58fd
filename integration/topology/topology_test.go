// Package topology_test runs quasi between the two halves of a Kafka Streams application, with kcat at the ends.
package topology_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

const (
	rowsInRun = 60
	families  = 3
	patience  = 5 * time.Minute
)

var runs = []string{"north", "south"}

// The application crashes inside a transaction, so the input of quasi holds aborted copies of some solutions.
// Then a result is repeated, as it is after a crash of quasi. The advice must show neither.
func TestKafkaStreamsOnBothSides(t *testing.T) {
	testenv.Tool(t, "kcat")
	c := cluster{t, testbroker.SharedReal(t)}
	for _, topic := range []string{"evaluations", "solutions", "clusters", "advice"} {
		if err := c.CreateTopic(topic, 2); err != nil {
			t.Fatal(err)
		}
	}
	advisor := advisorCommand(t, c.Address)
	start(t, testenv.Binary(t), "stream", "--from", c.URL("solutions"), "--to", c.URL("clusters"),
		"--per", "key", "--every-rows", fmt.Sprint(rowsInRun), "--maximize", "fitness")

	// With this interval, no commit comes after the one at the start.
	crash := start(t, append(advisor, "commit.interval.ms=600000", "producer.transaction.timeout.ms=600000")...)
	var wanted []string
	for i, run := range runs {
		rows := evaluations(uint64(i))
		c.produce("evaluations", run, rows...)
		c.await("solutions", "read_uncommitted", (i+1)*rowsInRun)
		wanted = append(wanted, adviceByAnalyze(t, run, rows)...)
	}
	crash()
	start(t, advisor...)
	c.await("advice", "read_committed", len(wanted))
	if written := len(c.consume("solutions", "read_uncommitted")); written <= len(runs)*rowsInRun {
		t.Fatalf("the crash left no aborted record: %d were written", written)
	}

	// New rows follow the repeat, in the same partition: once their advice is there, the repeat has been read.
	run, result, _ := strings.Cut(c.consume("clusters", "read_committed")[0], " ")
	c.produce("clusters", run, result)
	earlier := evaluations(uint64(slices.Index(runs, run)))
	c.produce("evaluations", run, earlier...)
	wanted = append(wanted, adviceByAnalyze(t, run, slices.Concat(earlier, earlier))...)

	advice := c.await("advice", "read_committed", len(wanted))
	slices.Sort(advice)
	slices.Sort(wanted)
	if !slices.Equal(advice, wanted) {
		t.Errorf("the advice is\n%s\nbut analyze gives\n%s", strings.Join(advice, "\n"), strings.Join(wanted, "\n"))
	}
}

// evaluations returns lines of "id,fitness,bits".
func evaluations(seed uint64) []string {
	batch := planted.Families(seed, rowsInRun, 128, families, 0.005)
	var lines []string
	for i := range batch.Len() {
		lines = append(lines, fmt.Sprintf("s%d,%d.5,%064b%064b", i, i, batch.Row(i)[0], batch.Row(i)[1]))
	}
	return lines
}

// adviceByAnalyze returns what the topology must give for these evaluations.
func adviceByAnalyze(t *testing.T, run string, evaluations []string) []string {
	analyze := exec.Command(testenv.Binary(t), "analyze", "-", "--maximize", "fitness", "--format", "json")
	analyze.Stdin = strings.NewReader("id,fitness,bits\n" + strings.Join(evaluations, "\n") + "\n")
	result, err := schemas.DecodeResult([]byte(output(t, analyze)))
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Clusters) < families {
		t.Fatalf("analyze finds %d clusters among %d families", len(result.Clusters), families)
	}
	var advice []string
	for _, cluster := range result.Clusters {
		advice = append(advice, fmt.Sprintf("%s %d,%d,%s", run, len(evaluations), cluster.Size, cluster.Pattern))
	}
	return advice
}

func advisorCommand(t *testing.T, broker string) []string {
	folder := t.TempDir()
	classPath := filepath.Join(folder, "classpath")
	output(t, exec.Command("mvn", "--batch-mode", "--quiet",
		"org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath", "-Dmdep.outputFile="+classPath))
	jars, err := os.ReadFile(classPath)
	if err != nil {
		t.Fatal(err)
	}
	// A fixed instance id lets the restarted application take over at once.
	return slices.Clip([]string{
		"java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.io.tmpdir=" + folder,
		"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", string(jars), "Advisor.java",
		"bootstrap.servers=" + broker, "state.dir=" + folder, "group.instance.id=only",
	})
}

// start runs a program until the test ends, or until kill is called. If it ends by itself, the test fails.
func start(t *testing.T, command ...string) (kill func()) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	process := exec.CommandContext(ctx, command[0], command[1:]...)
	process.Stderr = t.Output()
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() {
		if err := process.Wait(); ctx.Err() == nil {
			t.Errorf("%s ended early: %v", command[0], err)
		}
	})
	t.Cleanup(running.Wait) // the test's context ends before its cleanups run
	return func() {
		cancel()
		running.Wait()
	}
}

func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var notes strings.Builder
	command.Stderr = &notes
	text, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, text, &notes)
	}
	return string(text)
}

// A cluster is reached through kcat. A record is written as its key, a space and its value.
type cluster struct {
	t *testing.T
	*testbroker.Broker
}

func (c cluster) produce(topic, key string, values ...string) {
	kcat := exec.Command("kcat", "-P", "-b", c.Address, "-t", topic, "-k", key, "-X", "partitioner=murmur2")
	kcat.Stdin = strings.NewReader(strings.Join(values, "\n") + "\n")
	output(c.t, kcat)
}

func (c cluster) consume(topic, isolation string) []string {
	kcat := exec.Command("kcat", "-C", "-e", "-q", "-b", c.Address, "-t", topic, "-K", " ", "-X", "isolation.level="+isolation)
	return strings.FieldsFunc(output(c.t, kcat), func(r rune) bool { return r == '\n' })
}

// await returns the records of a topic, once there are at least that many.
func (c cluster) await(topic, isolation string, count int) []string {
	c.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(200 * time.Millisecond) {
		records := c.consume(topic, isolation)
		if len(records) >= count {
			return records
		}
		if c.t.Failed() || time.Now().After(deadline) {
			c.t.Fatalf("%s has %d records, not %d", topic, len(records), count)
		}
	}
}
