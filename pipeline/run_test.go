package pipeline

import (
	"context"
	"errors"
	"reflect"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// These tests run in a synctest bubble: a sleep takes no time, and a goroutine that is left over fails the test.
func inBubble(t *testing.T, name string, test func(t *testing.T, shard *fakeShard, sink *recorder)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(t, newFakeShard(), new(recorder)) })
	})
}

func TestTriggers(t *testing.T) {
	inBubble(t, "a tick runs only if the set has changed", func(t *testing.T, shard *fakeShard, sink *recorder) {
		best := kernel.Retention{Capacity: 2, Keep: kernel.KeepBest, Goal: kernel.Maximize}
		job := start(t, Config{Every: time.Second, Retention: best}, shard, sink)
		shard.send(message("", "1110", "1101"))
		sink.mustHaveSeen(t)
		time.Sleep(3 * time.Second)
		sink.mustHaveSeen(t, 2)
		shard.send(message("", "0000"))
		time.Sleep(3 * time.Second)
		sink.mustHaveSeen(t, 2)
		close(shard.input)
		job.mustEnd(t)
		sink.mustHaveSeen(t, 2, 3)
	})
	inBubble(t, "reading goes on during an analysis, and slow ones skip ahead", func(t *testing.T, shard *fakeShard, sink *recorder) {
		sink.gate = make(chan struct{})
		job := start(t, Config{Every: time.Second}, shard, sink)
		for range 20 {
			shard.send(message("", "1100"))
			synctest.Wait()
			time.Sleep(time.Second)
			synctest.Wait()
		}
		if _, released := shard.counts(); released != 20 {
			t.Fatalf("took %d of 20 deliveries during the first run", released)
		}
		close(sink.gate)
		sink.mustHaveSeen(t, 1, 20)
		close(shard.input)
		job.mustEnd(t)
		sink.mustHaveSeen(t, 1, 20)
	})
	inBubble(t, "a flood waits for a slow run, and gets the time back", func(t *testing.T, shard *fakeShard, sink *recorder) {
		const variables = 1 << 16
		const rows = maxStagedBytes / (variables / 8)
		flood := Message{Rows: kernel.Batch{Variables: variables, Bits: make([]uint64, maxStagedBytes/8)}}
		sink.gate = make(chan struct{})
		start(t, Config{Every: time.Second}, shard, sink)
		shard.send(Message{Rows: flood.Rows.Slice(0, 1)})
		time.Sleep(1500 * time.Millisecond)
		shard.send(flood)
		shard.send(Message{Rows: flood.Rows.Slice(0, 1)})
		time.Sleep(5 * time.Second)
		if _, released := shard.counts(); released != 1 {
			t.Fatalf("finished %d deliveries, want only the one before the flood", released)
		}
		close(sink.gate)
		time.Sleep(5 * time.Second)
		sink.mustHaveSeen(t, 1)
		time.Sleep(time.Second)
		sink.mustHaveSeen(t, 1, rows+2)
	})
	inBubble(t, "a row count holds the input back at the next mark", func(t *testing.T, shard *fakeShard, sink *recorder) {
		sink.gate = make(chan struct{})
		job := start(t, Config{EveryRows: 3}, shard, sink)
		for range 10 {
			shard.send(message("", "1100"))
		}
		if _, released := shard.counts(); released != 5 {
			t.Fatalf("finished %d deliveries during the first run, want the 5 before the second mark", released)
		}
		close(sink.gate)
		close(shard.input)
		job.mustEnd(t)
		sink.mustHaveSeen(t, 3, 6, 9, 10)
	})
	inBubble(t, "a message is never cut", func(t *testing.T, shard *fakeShard, sink *recorder) {
		start(t, Config{EveryRows: 2}, shard, sink)
		shard.send(message("", "1"), message("", "1", "0", "1", "0"), message("", "0"))
		sink.mustHaveSeen(t, 5, 6)
	})
}

type flushCounter struct {
	Sink
	flushes atomic.Int32
}

func (f *flushCounter) Flush(context.Context) error { f.flushes.Add(1); return nil }

func TestCheckpoints(t *testing.T) {
	inBubble(t, "follow the results before them, and only news", func(t *testing.T, shard *fakeShard, sink *recorder) {
		sink.gate = make(chan struct{})
		flusher := &flushCounter{Sink: sink}
		shard.onSave = func(context.Context) error {
			if flusher.flushes.Load() == 0 {
				t.Error("saved before the sink was flushed")
			}
			return nil
		}
		start(t, Config{EveryRows: 1, CheckpointEvery: time.Second}, shard, Tee(flusher))
		shard.send(message("", "10"))
		time.Sleep(time.Minute)
		if saves, _ := shard.counts(); saves != 0 {
			t.Fatal("saved before the result was acknowledged")
		}
		close(sink.gate)
		time.Sleep(time.Minute)
		if saves, _ := shard.counts(); saves != 1 {
			t.Fatalf("saved %d checkpoints of one state", saves)
		}
	})
	inBubble(t, "stall neither reading nor runs", func(t *testing.T, shard *fakeShard, sink *recorder) {
		shard.onSave = func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
		start(t, Config{EveryRows: 1, CheckpointEvery: time.Second}, shard, sink)
		for range 4 {
			shard.send(message("", "10"))
			time.Sleep(time.Minute)
		}
		sink.mustHaveSeen(t, 1, 2, 3, 4)
	})
}

func TestStopping(t *testing.T) {
	resumable := Config{CheckpointEvery: time.Hour, DrainTimeout: 10 * time.Second}
	inBubble(t, "drains", func(t *testing.T, shard *fakeShard, sink *recorder) {
		job := start(t, resumable, shard, sink)
		shard.send(message("", "10", "11"))
		synctest.Wait()
		job.stop()
		job.mustEnd(t)
		sink.mustHaveSeen(t, 2)
		if results := runThrough(t, resumable, shard.successor(), message("", "00")); len(results) != 1 || results[0].Rows != 3 {
			t.Fatalf("the next start published %+v", results)
		}
	})
	inBubble(t, "adds no result between row counts", func(t *testing.T, shard *fakeShard, sink *recorder) {
		config := resumable
		config.EveryRows = 2
		job := start(t, config, shard, sink)
		shard.send(message("", "10", "11"), message("", "01"))
		synctest.Wait()
		job.stop()
		job.mustEnd(t)
		sink.mustHaveSeen(t, 2)
		if results := runThrough(t, config, shard.successor(), message("", "00")); len(results) != 1 || results[0].Rows != 4 {
			t.Fatalf("the next start published %+v", results)
		}
	})
	inBubble(t, "gives up at the deadline", func(t *testing.T, shard *fakeShard, sink *recorder) {
		sink.gate = make(chan struct{})
		job := start(t, resumable, shard, sink)
		shard.send(message("", "10"))
		synctest.Wait()
		begin := time.Now()
		job.stop()
		if err := <-job.done; !errors.Is(err, ErrNotDrained) || time.Since(begin) != resumable.DrainTimeout || shard.saves != 0 {
			t.Fatalf("ended after %v and %d checkpoints with %v", time.Since(begin), shard.saves, err)
		}
	})
	inBubble(t, "leaves time for the checkpoint when the last analyses are too many", func(t *testing.T, shard *fakeShard, sink *recorder) {
		const keys = 20 * maxAnalyses
		config := resumable
		config.PerKey = true
		job := start(t, config, shard, SinkFunc(func(ctx context.Context, outcome Outcome) error {
			time.Sleep(900 * time.Millisecond)
			return sink.Publish(ctx, outcome)
		}))
		shard.send(oneRowForEach(keys)...)
		synctest.Wait()
		job.stop()
		job.mustEnd(t)
		if rest := runThrough(t, config, shard.successor()); len(rest) == 0 || len(sink.results)+len(rest) != keys {
			t.Fatalf("%d results came before the stop and %d after it, for %d keys", len(sink.results), len(rest), keys)
		}
	})
	inBubble(t, "is immediate without a drain timeout", func(t *testing.T, shard *fakeShard, sink *recorder) {
		job := start(t, Config{}, shard, sink)
		shard.send(message("", "10"))
		synctest.Wait()
		job.stop()
		if err := <-job.done; !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		sink.mustHaveSeen(t)
	})
	inBubble(t, "hands a lost shard over with its due run", func(t *testing.T, shard *fakeShard, sink *recorder) {
		owned, lose := context.WithCancel(t.Context())
		job := start(t, resumable, sourceFunc(func(_ context.Context, process func(context.Context, Shard) error) error {
			return process(owned, shard)
		}), sink)
		shard.send(message("", "10"))
		synctest.Wait()
		lose()
		job.mustEnd(t)
		sink.mustHaveSeen(t)
		config := resumable
		config.Every = time.Second
		successor := start(t, config, shard.successor(), sink)
		time.Sleep(time.Second)
		sink.mustHaveSeen(t, 1)
		successor.stop()
		successor.mustEnd(t)
	})
}

func TestAFailureEndsThePipelineWithItsCause(t *testing.T) {
	fault := errors.New("the disk is full")
	fail := func(context.Context) error { return fault }
	for name, arrange := range map[string]func(*fakeShard, Sink) Sink{
		"sink": func(*fakeShard, Sink) Sink {
			return SinkFunc(func(context.Context, Outcome) error { return fault })
		},
		"store":        func(shard *fakeShard, sink Sink) Sink { shard.onSave = fail; return sink },
		"dead letters": func(shard *fakeShard, sink Sink) Sink { shard.onReject = fail; return sink },
	} {
		inBubble(t, name, func(t *testing.T, shard *fakeShard, sink *recorder) {
			job := start(t, Config{EveryRows: 1, CheckpointEvery: time.Second, DrainTimeout: time.Minute}, shard, arrange(shard, sink))
			shard.send(message("", "10"), Message{Err: errUnreadable})
			if err := <-job.done; !errors.Is(err, fault) {
				t.Fatal(err)
			}
			if saves, released := shard.counts(); saves != 0 || released != 1 {
				t.Fatalf("saved %d checkpoints and released %d deliveries", saves, released)
			}
		})
	}
}

func TestRowsMayComeByColumns(t *testing.T) {
	for _, config := range []Config{{}, {EveryRows: 2}, {Stepwise: true}, {Retention: kernel.Retention{Capacity: 2}}} {
		rows := []Message{message("", "1110", "1101", "0001"), message("", "0011", "1111")}
		columns := []Message{{Rows: *planted.ByColumns(&rows[0].Rows)}, {Rows: *planted.ByColumns(&rows[1].Rows)}}
		got, want := runThrough(t, config, newFakeShard(), columns...), runThrough(t, config, newFakeShard(), rows...)
		if len(want) == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("with %+v the results differ", config)
		}
	}
}
