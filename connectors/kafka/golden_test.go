package kafka

import (
	"context"
	"encoding/json"
	"flag"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

var update = flag.Bool("update", false, "write golden files that are missing")

const goldenInput, goldenGroup, goldenCheckpoints = "solutions", "quasi-solutions", "quasi-solutions-checkpoints"

// A storedJob is all that a job of one partition has left in its cluster.
type storedJob struct {
	// Offset and Note are what its group has committed.
	Offset      int64
	Note        string
	Checkpoints []storedRecord
}

type storedRecord struct {
	Key   string
	Value []byte
}

// A goldenJob follows three keys. Its second start ends one of them, and each later start brings another a new family.
type goldenJob struct {
	*testing.T
	*testbroker.Broker
}

func newGoldenJob(t *testing.T, options ...kfake.Opt) goldenJob {
	cluster, err := kfake.NewCluster(append(options, kfake.NumBrokers(1))...)
	j := goldenJob{T: t}
	j.must(err)
	t.Cleanup(cluster.Close)
	j.Broker = &testbroker.Broker{Address: cluster.ListenAddrs()[0]}
	j.must(j.CreateTopic(goldenInput, 1))
	j.must(j.CreateTopic(goldenCheckpoints, 1, "cleanup.policy=compact"))
	return j
}

func (j goldenJob) must(err error) {
	j.Helper()
	if err != nil {
		j.Fatal(err)
	}
}

func (j goldenJob) input(start int) []*kgo.Record {
	record := func(key string, seed, rows, families int) *kgo.Record {
		value, err := schemas.EncodeArrow(planted.Families(uint64(seed), rows, 128, families, 0.01), "")
		j.must(err)
		return &kgo.Record{Key: []byte(key), Value: value}
	}
	return [][]*kgo.Record{
		{record("idle", 1, 200, 2), record("growing", 2, 40, 2), record("ended", 3, 10, 1)},
		{record("growing", 4, 20, 1), {Key: []byte("ended")}},
		{record("idle", 1, 2, 2), record("growing", 5, 20, 1), record("ended", 6, 10, 1)},
	}[start]
}

// run adds the input of one start, reads to the end, and returns the results by key.
func (j goldenJob) run(start int) map[string]*schemas.Result {
	j.Produce(j, goldenInput, j.input(start)...)
	source, err := NewSource(j.URL(goldenInput), SourceConfig{PerKey: true, ExitAtEnd: true, OnBad: Stop})
	j.must(err)
	var mutex sync.Mutex
	results := map[string]*schemas.Result{}
	config := pipeline.Config{Options: kernel.DefaultOptions(), PerKey: true, CheckpointEvery: time.Hour}
	j.must(pipeline.Run(j.Context(), config, source, pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		mutex.Lock()
		defer mutex.Unlock()
		results[outcome.Result.Population] = outcome.Result
		return nil
	})))
	return results
}

func (j goldenJob) dump() (stored storedJob) {
	offsets, err := j.Admin(j).FetchOffsets(j.Context(), goldenGroup)
	j.must(err)
	stored.Offset, stored.Note = offsets[goldenInput][0].At, offsets[goldenInput][0].Metadata
	for _, record := range j.Records(j, goldenCheckpoints) {
		stored.Checkpoints = append(stored.Checkpoints, storedRecord{string(record.Key), record.Value})
	}
	return stored
}

// load fills the input with bad records up to the committed offset, so that rows can come only from the checkpoint.
func (j goldenJob) load(stored storedJob) {
	for range stored.Offset {
		j.Produce(j, goldenInput, kgo.StringRecord("read before"))
	}
	for _, record := range stored.Checkpoints {
		j.Produce(j, goldenCheckpoints, &kgo.Record{Key: []byte(record.Key), Value: record.Value})
	}
	committed := kadm.OffsetsList{{Topic: goldenInput, At: stored.Offset, LeaderEpoch: -1, Metadata: stored.Note}}
	j.must(j.Admin(j).CommitAllOffsets(j.Context(), goldenGroup, committed.Offsets()))
}

// The file is never rewritten: every later release must go on from it. It has a whole checkpoint and changes to it.
func TestGoldenJobVersion2(t *testing.T) {
	const path = "testdata/job-v2.json"
	// These brokers give topics no ids, so the checkpoint fits a topic of another cluster.
	unbroken := newGoldenJob(t, kfake.MaxVersions(kversion.V2_7_0()))
	unbroken.run(0)
	unbroken.run(1)
	golden, err := os.ReadFile(path)
	if err != nil && *update {
		golden, err = json.MarshalIndent(unbroken.dump(), "", "\t")
		unbroken.must(err)
		err = os.WriteFile(path, append(golden, '\n'), 0o666)
	}
	unbroken.must(err)
	var stored storedJob
	unbroken.must(json.Unmarshal(golden, &stored))
	if !slices.ContainsFunc(stored.Checkpoints, func(r storedRecord) bool { return strings.Contains(r.Key, "+") }) {
		t.Fatal("the golden job has no changes")
	}

	resumed := newGoldenJob(t)
	resumed.load(stored)
	got, want := resumed.run(2), unbroken.run(2)
	for key, rows := range map[string]int{"idle": 202, "growing": 80, "ended": 10} {
		if got[key] == nil || got[key].Rows != rows || got[key].ID != want[key].ID {
			t.Fatalf("going on from the golden job gives %+v, want %d rows and %+v", got[key], rows, want[key])
		}
	}
	var born []string
	for _, family := range got["growing"].Families {
		born = append(born, family.Name+" at "+string(family.Born))
	}
	if slices.Sort(born); strings.Join(born, ", ") != "f1 at 40, f2 at 40, f3 at 60, f4 at 80" {
		t.Errorf("the families are %q", born)
	}
}
