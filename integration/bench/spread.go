package main

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/integration/internal/cputime"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func init() { sections["kafka-spread"] = onKafka(benchSpread) }

const spreadPartitions, spreadCapacity = 2, 10_000

// benchSpread runs the two stages one after the other in this process, so that the processor time of each is known.
// It makes analyses next to free: they cost the same with and without --spread, whatever the rate of the input.
func benchSpread(t *table, r rig) error {
	const bestRows, recentRows = 8_000_000, 2_000_000
	perRow := func(work time.Duration, rows int64) figure { return figure{work.Seconds() / float64(rows), "s"} }

	best, err := r.measureSpread(bestRows, kernel.KeepBest, time.Second)
	if err != nil {
		return err
	}
	t.atMost("--spread --keep best, 8 million rows into R = 10,000 × 2,000, processor time for each, without analyses: the merging stage against one process",
		perRow(best.merging, bestRows), perRow(best.alone, bestRows), 0.1)
	t.compare("the same: the first stage against one process", perRow(best.first, bestRows), perRow(best.alone, bestRows))

	// Every row enters its partition's set, so every excerpt is full. A short interval makes many of them.
	recent, err := r.measureSpread(recentRows, kernel.KeepRecent, 100*time.Millisecond)
	if err != nil {
		return err
	}
	t.compare("--spread --keep recent, processor time: merging a row that is passed on, against one process taking an input row",
		perRow(recent.merging, recent.excerpts*spreadCapacity), perRow(recent.alone, recentRows))
	return nil
}

// fillWithDistinctRows returns a topic of Arrow messages of 2,000-bit rows, with random objective values.
func (r rig) fillWithDistinctRows(count int64) (string, error) {
	const rowsEach = 1000
	topic := newName()
	if err := r.CreateTopic(topic, spreadPartitions); err != nil {
		return "", err
	}
	client := r.client(kgo.DefaultProduceTopic(topic), kgo.RecordPartitioner(kgo.RoundRobinPartitioner()), kgo.MaxBufferedRecords(100))
	defer client.Close()
	done, random := kgo.AbortingFirstErrPromise(client), rand.New(rand.NewPCG(1, 0))
	rows := noisyFamilies(rowsEach, 2000, 20)
	rows.Objective = make([]float64, rowsEach)
	for range count / rowsEach {
		for i := range rowsEach {
			rows.Row(i)[0], rows.Objective[i] = random.Uint64(), random.Float64()
		}
		client.Produce(context.Background(), kgo.SliceRecord(must(schemas.EncodeArrow(rows, "fitness"))), done.Promise())
	}
	return topic, done.Err()
}

// spreadWork is processor time.
type spreadWork struct {
	first, merging, alone time.Duration
	// excerpts leaves out the last of each partition, which may not be full.
	excerpts int64
}

func (r rig) measureSpread(rows int64, keep kernel.Keep, interval time.Duration) (work spreadWork, err error) {
	topic, err := r.fillWithDistinctRows(rows)
	if err != nil {
		return work, err
	}
	options := kernel.DefaultOptions()
	options.Families, options.Size, options.MaxClusters = kernel.FamiliesOff, 2, 1
	var saves atomic.Int64
	var sets []string
	sink := pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		sets = append(sets, fmt.Sprint(outcome.Result.RowsSeen, outcome.Result.Offsets, digestOf(outcome.Set)))
		return nil
	})
	run := func(spread bool, checkpointEvery time.Duration, wanted func(pipeline.Shard) bool) time.Duration {
		source := must(kafka.NewSource(r.URL(topic), kafka.SourceConfig{
			Selection: schemas.Selection{Objective: "fitness"}, Spread: spread, ExitAtEnd: true, OnBad: kafka.Stop, Group: fmt.Sprint(topic, keep, spread),
		}))
		config := pipeline.Config{
			Retention: kernel.Retention{Keep: keep, Capacity: spreadCapacity, Goal: kernel.Maximize}, Options: options,
			Spread: spread, CheckpointEvery: checkpointEvery, DrainTimeout: time.Minute, Hooks: pipeline.Hooks{Saved: func(string) { saves.Add(1) }},
		}
		runtime.GC()
		began := cputime.Used()
		err = errors.Join(err, pipeline.Run(context.Background(), config, someShards{source, wanted}, sink))
		return cputime.Used() - began
	}
	isFirst := func(shard pipeline.Shard) bool { _, is := shard.(pipeline.SpreadShard); return is }
	isLast := func(shard pipeline.Shard) bool { return !isFirst(shard) }
	usual := pipeline.DefaultConfig().CheckpointEvery
	work.first = run(true, interval, isFirst)
	work.excerpts = max(saves.Load()-spreadPartitions, 1)
	work.merging, work.alone = run(true, usual, isLast), run(false, usual, isLast)
	if err == nil && (len(sets) != 2 || sets[0] != sets[1]) {
		err = fmt.Errorf("with --keep %v, merging and one process give the sets %q", keep, sets)
	}
	return work, err
}

// digestOf covers the rows of a set, with their ids and in their order.
func digestOf(set *kernel.ReferenceSet) (digest uint64) {
	for _, row := range set.ByArrival() {
		digest += xxh3.HashString(set.ID(row))
		for _, word := range set.Row(row) {
			digest = bits.RotateLeft64(digest, 7)*0x9e3779b97f4a7c15 + word
		}
	}
	return digest
}

// someShards is a source whose other shards end at once.
type someShards struct {
	pipeline.Source
	wanted func(pipeline.Shard) bool
}

func (s someShards) Serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	return s.Source.Serve(ctx, func(ctx context.Context, shard pipeline.Shard) error {
		if !s.wanted(shard) {
			return nil
		}
		return process(ctx, shard)
	})
}
