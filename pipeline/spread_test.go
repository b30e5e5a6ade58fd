package pipeline

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

var errKilled = errors.New("killed")

// A stage is a shard of a spread population, as its successive owners find it.
type stage struct {
	// log is the whole input. With random, the stage pauses between reads and is killed now and then.
	log    []Message
	random *rand.Rand

	state    []byte
	saved    int
	next     int
	begun    bool
	rejected []Message
}

func (s *stage) Name() string { return "stage" }

func (s *stage) Restore(_ context.Context, load func(io.Reader) error) error {
	if s.next, s.begun = s.saved, false; s.state == nil {
		return nil
	}
	return load(bytes.NewReader(s.state))
}

func (s *stage) Read(context.Context) (Delivery, error) {
	count := min(1, len(s.log)-s.next)
	if s.random != nil {
		time.Sleep(time.Duration(s.random.IntN(1500)) * time.Millisecond)
		count = min(1+s.random.IntN(3), len(s.log)-s.next)
	}
	if count == 0 && s.begun {
		return Delivery{}, io.EOF
	}
	s.begun, s.next = true, s.next+count
	return Delivery{Messages: s.log[s.next-count : s.next], After: Position{Offsets: map[int32]int64{}, Bookmark: []byte{byte(s.next)}}}, nil
}

func (s *stage) Reject(_ context.Context, bad []Message) error {
	s.rejected = append(s.rejected, bad...)
	return nil
}

func (s *stage) Save(_ context.Context, at Position, write func(io.Writer) error) error {
	if s.random != nil && time.Now().Unix()%4 == 3 { // Read is using random meanwhile, so the clock decides
		return errKilled
	}
	var state bytes.Buffer
	err := write(&state)
	s.state, s.saved = state.Bytes(), int(at.Bookmark[0])
	return err
}

// A firstStage appends its excerpts to the log of the merging stage.
type firstStage struct {
	*stage
	excerpts *[]Message
}

func (f firstStage) PassOn(_ context.Context, excerpt []byte, next int64) error {
	*f.excerpts = append(*f.excerpts, Message{Partition: f.log[0].Partition, Offset: next - 1, Value: excerpt})
	return nil
}

// runToEnd starts the shard's pipeline again whenever it is killed.
func runToEnd(config Config, shard Shard, sink Sink) error {
	for {
		source := sourceFunc(func(ctx context.Context, process func(context.Context, Shard) error) error {
			return process(ctx, shard)
		})
		if err := Run(context.Background(), config, source, sink); !errors.Is(err, errKilled) {
			return err
		}
	}
}

// excerptsOf returns the excerpts of each partition.
func excerptsOf(t rapid.TB, config Config, log topic, random *rand.Rand) topic {
	excerpts := make(topic, len(log))
	for number, messages := range log {
		if err := runToEnd(config, firstStage{&stage{log: messages, random: random}, &excerpts[number]}, nil); err != nil {
			t.Fatal(err)
		}
	}
	return excerpts
}

func interleave(log topic, random *rand.Rand) (all []Message) {
	for len(log) > 0 {
		i := random.IntN(len(log))
		all, log[i] = append(all, log[i][0]), log[i][1:]
		log = slices.DeleteFunc(log, func(left []Message) bool { return len(left) == 0 })
	}
	return all
}

func TestASpreadPopulationHasTheResultsOfOneProcess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		log, config := drawTopic(t, rapid.IntRange(2, 3).Draw(t, "partitions")), drawConfig(t)
		config.Spread, config.Every, config.CheckpointEvery, config.DrainTimeout = true, time.Second, time.Second, time.Minute
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var sink recorder
		rapid.SyncTest(t, func(t *rapid.T) {
			if err := runToEnd(config, &stage{log: interleave(excerptsOf(t, config, log, random), random), random: random}, &sink); err != nil {
				t.Fatal(err)
			}
		})
		for _, result := range sink.results {
			want, err := log.fromScratch(config, result)
			if err != nil || want.ID != result.ID {
				t.Fatalf("the result is\n%+v\nbut one process gives\n%+v (%v)", result, want, err)
			}
		}
		if last := len(sink.results) - 1; last >= 0 && !maps.Equal(sink.results[last].Offsets, log.end()) {
			t.Fatalf("the last result has the offsets %v, want %v", sink.results[last].Offsets, log.end())
		} else if last < 0 && slices.ContainsFunc(slices.Concat(log...), func(m Message) bool { return m.Rows.Len() > 0 }) {
			t.Fatal("there is no result")
		}
	})
}

func spreadConfig() Config {
	return Config{
		Spread: true, CheckpointEvery: time.Hour, DrainTimeout: time.Minute, Options: kernel.DefaultOptions(),
		Retention: kernel.Retention{Keep: kernel.KeepBest, Capacity: 2, Goal: kernel.Maximize},
	}
}

// excerptsAfter returns one excerpt for each of the messages, which are those of one partition.
func excerptsAfter(t *testing.T, config Config, partition int32, messages ...Message) (excerpts []Message) {
	first := firstStage{new(stage), &excerpts}
	for offset, m := range messages {
		m.Partition, m.Offset = partition, int64(offset)
		first.log = append(first.log, m)
		if err := runToEnd(config, first, nil); err != nil {
			t.Fatal(err)
		}
	}
	return excerpts
}

func merged(config Config, excerpts ...Message) (*schemas.Result, []Message, error) {
	var sink recorder
	merger := &stage{log: excerpts}
	if err := runToEnd(config, merger, &sink); err != nil {
		return nil, nil, err
	}
	return sink.results[len(sink.results)-1], merger.rejected, nil
}

func TestOnlyRowsThatCouldEnterArePassedOn(t *testing.T) {
	worse := message("", slices.Repeat([]string{"0001"}, 1000)...)
	excerpts := excerptsAfter(t, spreadConfig(), 0, message("", "1110", "0111"), worse)
	second, err := readExcerpt(&excerpts[1], new(spreadConfig()))
	if err != nil || second.shares[0].rows.Len() != 0 || second.shares[0].seen != 1002 {
		t.Fatalf("the second excerpt is %+v: %v", second.shares[0], err)
	}
}

func TestAPartitionOfStraysIsOutvoted(t *testing.T) {
	config := spreadConfig()
	strays, good := excerptsAfter(t, config, 0, message("", "1")), excerptsAfter(t, config, 1, message("", "1110", "0111", "0001"))
	for _, excerpts := range [][]Message{slices.Concat(strays, good), slices.Concat(good, strays)} {
		result, rejected, err := merged(config, excerpts...)
		if err != nil || result.Variables != 4 || result.RowsSeen != 3 || len(rejected) != 1 || rejected[0].Partition != 0 {
			t.Errorf("the result is %+v, and the rejects are %+v: %v", result, rejected, err)
		}
	}
}

func TestExcerptsThatCannotBeMergedEndThePipeline(t *testing.T) {
	config := spreadConfig()
	excerpts := excerptsAfter(t, config, 0, message("", "1110"), message("", "0111"))
	damaged, otherOrder, littleMemory := excerpts[0], config, config
	damaged.Value, otherOrder.Retention.Keep, littleMemory.MaxMemory = damaged.Value[:len(damaged.Value)/2], kernel.KeepSample, 1
	for want, c := range map[string]struct {
		config  Config
		excerpt Message
	}{
		"offsets 0 to 0 before it are missing": {config, excerpts[1]},
		"other settings: --keep was best":      {otherOrder, excerpts[0]},
		"--max-memory":                         {littleMemory, excerpts[0]},
		"partition 0 up to offset 0":           {config, damaged},
	} {
		if _, _, err := merged(c.config, c.excerpt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// Excerpts wait in a topic, so a later release must read them.
func TestGoldenExcerpt(t *testing.T) {
	excerpt, err := os.ReadFile("testdata/excerpt-v2.bin")
	if err != nil {
		t.Fatal(err)
	}
	result, _, err := merged(spreadConfig(), Message{Partition: 1, Value: excerpt})
	if err != nil || result.RowsSeen != 3 || result.Rows != 2 || result.Backbone != "#11#" {
		t.Fatalf("the result is %+v: %v", result, err)
	}
}
