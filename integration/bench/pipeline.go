package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func init() {
	sections["pipeline"] = func(t *table) error { return errors.Join(benchThroughput(t), benchKeys(t)) }
}

// A replay is a source that delivers decoded messages from memory, some times over, and drops its checkpoints.
type replay struct {
	messages []pipeline.Message
	rounds   int
	// atEnd, if set, is called at each checkpoint of the whole input, while the populations are still held.
	atEnd func()
	read  int
}

// newReplay cuts the rows into messages, and deals those out to the keys in turn.
func newReplay(rows *kernel.Batch, rowsInMessage, keys, rounds int) replay {
	r := replay{rounds: rounds}
	for i := range rows.Len() / rowsInMessage {
		r.messages = append(r.messages, pipeline.Message{
			Key: []byte(strconv.Itoa(i % keys)), Rows: rows.Slice(i*rowsInMessage, (i+1)*rowsInMessage),
		})
	}
	return r
}

// run feeds a pipeline that encodes its results, and shows each to see.
func (r replay) run(config pipeline.Config, see func(*schemas.Result)) {
	config.Options, config.CheckpointEvery = kernel.DefaultOptions(), 10*time.Second
	must(0, pipeline.Run(context.Background(), config, &r, pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		see(outcome.Result)
		_, err := outcome.Result.Encode(0)
		return err
	})))
}

func (r *replay) Serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	return process(ctx, r)
}

func (r *replay) Name() string                                         { return "replay" }
func (r *replay) Restore(context.Context, func(io.Reader) error) error { return nil }
func (r *replay) Reject(_ context.Context, m []pipeline.Message) error { return m[0].Err }

// Read delivers about as many rows as a fetch of 1 MB would.
func (r *replay) Read(context.Context) (pipeline.Delivery, error) {
	const rowsInDelivery = 4000
	if r.read == r.rounds*len(r.messages) {
		return pipeline.Delivery{}, io.EOF
	}
	next := r.messages[r.read%len(r.messages):]
	next = next[:min(len(next), rowsInDelivery/next[0].Rows.Len())]
	for i := range next {
		next[i].Offset = int64(r.read)
		r.read++
	}
	return pipeline.Delivery{Messages: next, After: pipeline.Position{Offsets: map[int32]int64{0: int64(r.read)}}}, nil
}

func (r *replay) Save(_ context.Context, at pipeline.Position, write func(io.Writer) error) error {
	err := write(io.Discard)
	if r.atEnd != nil && at.Offsets[0] == int64(r.rounds*len(r.messages)) {
		r.atEnd()
	}
	return err
}

// benchThroughput shows what the pipeline, with an analysis each second and checkpoints, adds to the cost of entering R.
func benchThroughput(t *table) error {
	const rounds = 200
	rows, window := noisyFamilies(100_000, 2000, 20), kernel.Retention{Capacity: 10_000}
	for _, rowsInMessage := range []int{1000, 1} {
		source := newReplay(rows, rowsInMessage, 1, rounds)
		var last *schemas.Result
		times := fastest(3, func() {
			source.run(pipeline.Config{Retention: window, Every: time.Second}, func(result *schemas.Result) { last = result })
		}, func() {
			set := must(kernel.NewReferenceSet(window))
			for range rounds {
				for i := range source.messages {
					must(0, set.Add(&source.messages[i].Rows))
				}
			}
		})
		if err := checkResult(last, rounds*rows.Len(), 20); err != nil {
			return err
		}
		rateOf := func(time figure) figure { return figure{float64(rounds*rows.Len()) / time.value, "rows/s"} }
		t.compare(fmt.Sprintf("decoded rows of 2,000 bits, %d a message ÷ only adding them to R", rowsInMessage), rateOf(times[0]), rateOf(times[1]))
	}
	return nil
}

// checkResult reports a result that has not seen so many rows, or has not found so many families, all of one size.
func checkResult(result *schemas.Result, rowsSeen, families int) error {
	if result.RowsSeen != int64(rowsSeen) || len(result.Families) != families ||
		slices.ContainsFunc(result.Families, func(f schemas.Family) bool { return f.Size*families != result.Rows }) {
		return fmt.Errorf("%d rows of %d equal families gave a result that has seen %d, with %d families or unequal ones",
			rowsSeen, families, result.RowsSeen, len(result.Families))
	}
	return nil
}

// benchKeys gives each key 20 rows of 200 bits, one result and a checkpoint.
func benchKeys(t *table) error {
	const rowsOfKey = 20
	var times, heaps []figure
	for _, keys := range []int{100_000, 10_000} {
		source := newReplay(noisyFamilies(rowsOfKey*keys, 200, 3), 1, keys, 1)
		config := pipeline.Config{PerKey: true, Retention: kernel.Retention{Capacity: 10_000}}
		// The number of keys is no multiple of 3, so each key gets rows of all three families.
		var right atomic.Int64
		check := func(result *schemas.Result) {
			if result.RowsSeen == rowsOfKey && len(result.Families) == 3 {
				right.Add(1)
			}
		}
		times = append(times, duration(stopwatch(func() { source.run(config, check) })))
		if right.Load() < int64(keys) {
			return fmt.Errorf("only %d of %d keys got a result with their three families", right.Load(), keys)
		}
		before, held := liveHeap(), int64(0)
		source.atEnd = func() { held = liveHeap() - before }
		source.run(config, check)
		heaps = append(heaps, megabytes(held))
	}
	t.atMost("time for 100,000 keys ÷ 10,000 keys", times[0], times[1], tenfold)
	t.atMost("their memory", heaps[0], heaps[1], tenfold)
	return nil
}

// tenfold is what ten times the work may cost, with room for the caches that it outgrows.
const tenfold = 12

func liveHeap() int64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}
