//go:build unix

package kafka_test

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

var (
	soak            = flag.Int("soak", 0, "make the fault tests take this many rounds; TestFaults then has three brokers whose leaders move")
	onlyExactlyOnce = flag.Bool("only-exactly-once", false, "leave the jobs without transactions out of TestFaults")
	faultSeed       = flag.Uint64("fault-seed", 1, "the seed of the input and the faults of TestFaults")
)

const (
	faultPartitions = 4
	faultKeys       = 12
	faultSession    = 2 * time.Second
	// In each round, each job has so many kills and freezes, and a broker is killed once.
	killsInRound, freezesInRound = 20, 3
)

// Every row ever read can show in these reference sets, so a row that is lost or taken twice does not heal.
var (
	perKeyFlags       = strings.Fields("--per key --every-rows 10 --keep best --capacity 40 --maximize fitness")
	perTopicFlags     = strings.Fields("--per topic --every 150ms --keep sample --capacity 200 --maximize fitness")
	perTopicRetention = kernel.Retention{Keep: kernel.KeepSample, Capacity: 200, Goal: kernel.Maximize}
)

// TestFaults runs four jobs of two instances each over one topic, while input arrives, instances are killed
// and frozen, and brokers crash. Two jobs write in transactions.
func TestFaults(t *testing.T) {
	t.Parallel()
	rounds, nodes := 1, 1
	if *soak > 0 {
		rounds, nodes = *soak, 3
	}
	j := jobOn(t, testbroker.Start(t, testbroker.Options{Nodes: nodes}), faultPartitions)
	pairs := []*pair{newPair(j, "key-once", perKeyFlags, true), newPair(j, "topic-once", perTopicFlags, true)}
	if !*onlyExactlyOnce {
		pairs = append(pairs, newPair(j, "key", perKeyFlags, false), newPair(j, "topic", perTopicFlags, false))
	}

	input := newFeed(j)
	tasks := []func(context.Context){func(ctx context.Context) { input.run(ctx, pairs[0].group) }}
	if nodes > 1 {
		admin := j.broker.Admin(t)
		tasks = append(tasks, func(ctx context.Context) { t.Logf("leaders moved %d times", moveLeaders(ctx, admin, nodes)) })
	}
	calm := inBackground(t, tasks...)
	defer calm()

	random, began := rand.New(rand.NewPCG(*faultSeed, 0)), time.Now()
	for round := range rounds {
		faults := slices.Concat(slices.Repeat([]string{"kill"}, killsInRound), slices.Repeat([]string{"freeze"}, freezesInRound), []string{"broker"})
		random.Shuffle(len(faults), func(a, b int) { faults[a], faults[b] = faults[b], faults[a] })
		for _, fault := range faults {
			// Each fault strikes an instance that is at work, at any point between two checkpoints.
			victims := awaitWorkers(random, pairs...)
			time.Sleep(time.Duration(random.Int64N(int64(500 * time.Millisecond))))
			strike(j, fault, victims, round%nodes)
		}
		t.Logf("each job has had %d faults", (round+1)*len(faults))
		if deadline, ok := t.Deadline(); ok && time.Until(deadline) < 2*time.Since(began)/time.Duration(round+1) {
			break // another round might leave no time for the checks
		}
	}
	calm()

	unbroken := j.catchUp(append(perKeyFlags, "--checkpoint-every", "0", "--on-bad", "skip")...).exits(0).out.String()
	for _, p := range pairs {
		t.Run(strings.TrimPrefix(p.group, j.group()+"-"), func(t *testing.T) {
			if strings.HasPrefix(p.group, j.group()+"-key") {
				checkPerKey(t, p, unbroken, input)
			} else {
				checkPerTopic(t, p, input)
			}
		})
	}
}

// inBackground runs the tasks until stop is called, which waits for them.
func inBackground(t *testing.T, tasks ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for _, task := range tasks {
		running.Go(func() { task(ctx) })
	}
	return func() {
		cancel()
		running.Wait()
	}
}

// checkPerKey wants the results of an unbroken job, names included, in their order for each key. Only transactions exclude repeats.
func checkPerKey(t *testing.T, p *pair, unbroken string, input *feed) {
	published, results := p.finish(t), 0
	got, want := map[string][]string{}, map[string][]string{}
	for line := range strings.Lines(unbroken) {
		key := parseResult(t, []byte(line)).Population
		want[key], results = append(want[key], strings.TrimSpace(line)), results+1
	}
	seen := map[string]bool{}
	for _, record := range published {
		if key, text := string(record.Key), string(record.Value); p.exactlyOnce || !seen[text] {
			got[key], seen[text] = append(got[key], text), true
		}
	}
	t.Logf("%d results were published, and an unbroken run has %d", len(published), results)
	if results < 100 || !strings.Contains(unbroken, `"name":"f2"`) {
		t.Errorf("the input gives only %d results, or no families", results)
	}
	for key := range want {
		if !slices.Equal(got[key], want[key]) {
			t.Errorf("the %d results of %s are not the %d of an unbroken run", len(got[key]), key, len(want[key]))
		}
	}
	checkDeadLetters(t, p, input)
}

// checkPerTopic wants each result to be right for its offsets. In transactions none may repeat or go back.
func checkPerTopic(t *testing.T, p *pair, input *feed) {
	published, last := p.finish(t), new(schemas.Result)
	born := map[string]schemas.Step{}
	for _, record := range published {
		result := parseResult(t, record.Value)
		if want := input.freshResult(result, p.retention); !bytes.Equal(record.Value, want) {
			t.Fatalf("published\n%s\nbut the input up to its offsets gives\n%s", record.Value, want)
		}
		if p.exactlyOnce && !follows(result.Offsets, last.Offsets) {
			t.Fatalf("the offsets %v were followed by %v", last.Offsets, result.Offsets)
		}
		for _, family := range result.Families {
			if born[family.Name] = cmp.Or(born[family.Name], family.Born); born[family.Name] != family.Born {
				t.Fatalf("the name %s was given at %s rows, and again at %s", family.Name, born[family.Name], family.Born)
			}
		}
		last = result
	}
	t.Logf("%d results with %d names, the last over %d rows", len(published), len(born), last.RowsSeen)
	ends := map[int32]int64{}
	for partition, log := range input.logs {
		ends[int32(partition)] = int64(len(log))
	}
	expectOffsets(t, last, ends)
	checkDeadLetters(t, p, input)
}

// follows reports whether some partition has moved on, and none has gone back.
func follows(after, before map[int32]int64) bool {
	for partition, offset := range before {
		if after[partition] < offset {
			return false
		}
	}
	return !maps.Equal(after, before)
}

func checkDeadLetters(t *testing.T, p *pair, input *feed) {
	letters, unreported := p.broker.Committed(t, p.group+"-dead-letters"), maps.Clone(input.bad)
	for _, letter := range letters {
		delete(unreported, string(letter.Value))
	}
	if len(input.bad) == 0 || len(unreported) > 0 || p.exactlyOnce && len(letters) != len(input.bad) {
		t.Errorf("%d bad records have %d dead letters, and %d have none", len(input.bad), len(letters), len(unreported))
	}
}

// A pair is the two instances of one job.
type pair struct {
	job
	group, output string
	exactlyOnce   bool
	// retention is that of the flags, where the topic is one population.
	retention kernel.Retention
	instances []*instance
}

type instance struct {
	*process
	launch func() *process
}

func newPair(j job, name string, flags []string, exactlyOnce bool) *pair {
	p := &pair{job: j, group: j.group() + "-" + name, output: j.broker.Topic(j, 1), exactlyOnce: exactlyOnce, retention: perTopicRetention}
	launch := func() *process {
		return j.stream(append([]string{"--group", p.group, "--to", j.broker.URL(p.output), fmt.Sprint("--exactly-once=", exactlyOnce),
			"--session-timeout", faultSession.String(), "--checkpoint-every", "300ms", "--log-level", "debug"}, flags...)...)
	}
	p.instances = []*instance{{launch(), launch}, {launch(), launch}}
	return p
}

func (i *instance) published() int { return strings.Count(i.log.String(), "published a result") }

// awaitWorkers returns an instance of each pair that has published a result since the call began.
func awaitWorkers(random *rand.Rand, pairs ...*pair) (workers []*instance) {
	before := map[*instance]int{}
	for _, p := range pairs {
		for _, i := range p.instances {
			before[i] = i.published()
		}
	}
	for n, p := range pairs {
		first := random.IntN(2)
		testbroker.Await(p, "a result of "+p.group, func() bool {
			for _, i := range []*instance{p.instances[first], p.instances[1-first]} {
				if i.hasExited() {
					p.Fatalf("an instance ended by itself: %v", i.command.ProcessState)
				}
				if len(workers) == n && i.published() > before[i] {
					workers = append(workers, i)
				}
			}
			return len(workers) > n
		})
	}
	return workers
}

// strike kills or freezes the victims, or crashes that node of the cluster.
func strike(j job, fault string, victims []*instance, node int) {
	switch fault {
	case "kill":
		for _, victim := range victims {
			victim.restart()
		}
	case "freeze":
		freeze(victims)
	case "broker":
		j.broker.Kill(node)
		time.Sleep(faultSession)
		j.broker.Revive(j, node)
	}
}

func (i *instance) restart() {
	if i.kill(); i.command.ProcessState.Exited() {
		i.t.Fatalf("an instance ended by itself: %v", i.command.ProcessState)
	}
	i.process = i.launch()
}

// freeze stops the instances until their groups have gone on without them. They wake as former owners.
func freeze(instances []*instance) {
	for _, i := range instances {
		i.signal(syscall.SIGSTOP)
	}
	time.Sleep(2 * faultSession)
	for _, i := range instances {
		i.signal(syscall.SIGCONT)
	}
}

// finish waits until all input is read, stops the instances, and returns what they published.
func (p *pair) finish(t *testing.T) []*kgo.Record {
	job{t, p.broker, p.topic}.awaitCheckpoint(p.group)
	stopAll(t, p.instances)
	return p.broker.Committed(t, p.output)
}

func stopAll(t *testing.T, instances []*instance) {
	for _, i := range instances {
		i.t = t
		i.awaitLog("starting") // only then does it catch the signal
		i.stop()
	}
}

// moveLeaders keeps giving every partition another leader, the groups' coordinator included, and counts the moves.
func moveLeaders(ctx context.Context, admin *kadm.Client, nodes int) (moves int) {
	for turn := 0; ctx.Err() == nil; turn++ {
		time.Sleep(10 * time.Second)
		topics, _ := admin.ListTopicsWithInternal(ctx) // any call may fail while a broker is down
		var request kadm.AlterPartitionAssignmentsReq
		topics.EachPartition(func(p kadm.PartitionDetail) {
			var replicas []int32
			for node := range nodes {
				replicas = append(replicas, int32((turn+node+int(p.Partition))%nodes))
			}
			request.Assign(p.Topic, p.Partition, replicas)
		})
		_, _ = admin.AlterPartitionAssignments(ctx, request)
		elections, _ := admin.ElectLeaders(ctx, kadm.ElectPreferredReplica, topics.TopicsSet())
		for _, partitions := range elections {
			for _, election := range partitions {
				if election.Err == nil {
					moves++
				}
			}
		}
	}
	return moves
}
