//go:build unix

package kafka_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A feed produces the input, and remembers it.
type feed struct {
	job
	client *kgo.Client
	random *rand.Rand
	logs   [faultPartitions][]message
	bad    map[string]bool
}

// A message has no rows if it is a tombstone or bad.
type message struct {
	time int64
	rows kernel.Batch
}

func newFeed(j job) *feed {
	client := j.broker.Client(j, kgo.DefaultProduceTopic(j.topic), kgo.UnknownTopicRetries(-1))
	return &feed{job: j, client: client, random: rand.New(rand.NewPCG(*faultSeed, 1)), bad: map[string]bool{}}
}

// pause returns the time between records. It is long while the group is far behind, so that a slow machine catches up.
func (f *feed) pause(ctx context.Context, group string, sent int) time.Duration {
	const farBehind = 500
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	committed, _ := kadm.NewClient(f.client).FetchOffsets(ctx, group) // without an answer, it counts as behind
	committed.Each(func(at kadm.OffsetResponse) { sent -= int(max(at.At, 0)) })
	if sent > farBehind {
		return 200 * time.Millisecond
	}
	return 10 * time.Millisecond
}

// run goes on until ctx ends, and then ends every population.
func (f *feed) run(ctx context.Context, slowestGroup string) {
	pool := planted.Families(*faultSeed, 5000, 96, 4, 0.02)
	for range pool.Len() {
		pool.Objective = append(pool.Objective, float64(f.random.IntN(1000)))
	}
	var pause time.Duration
	for count := 0; ctx.Err() == nil; count++ {
		if count%20 == 0 {
			pause = f.pause(ctx, slowestGroup, count)
		}
		time.Sleep(pause)
		key, from := f.random.IntN(faultKeys), f.random.IntN(pool.Len()-5)
		rows := pool.Slice(from, from+1+f.random.IntN(5))
		switch kind := f.random.IntN(200); {
		case kind == 0:
			f.send(key, nil, kernel.Batch{})
		case kind <= 2:
			value := fmt.Sprint("bad record ", count)
			f.bad[value] = true
			f.send(key, []byte(value), kernel.Batch{})
		case kind%2 == 0:
			f.send(key, must(schemas.EncodeArrow(&rows, "fitness")), rows)
		default:
			f.send(key, must(schemas.EncodeJSON(&rows, "fitness")), rows)
		}
	}
	for key := range faultKeys {
		f.send(key, nil, kernel.Batch{})
	}
	flushing, giveUp := context.WithTimeout(f.Context(), 3*time.Minute)
	defer giveUp()
	if err := f.client.Flush(flushing); err != nil {
		f.Error(err)
	}
}

// send gives the record a time that may lie before that of the one before.
func (f *feed) send(key int, value []byte, rows kernel.Batch) {
	partition := key % faultPartitions
	offset, at := int64(len(f.logs[partition])), time.Now().UnixMilli()-f.random.Int64N(200)
	f.logs[partition] = append(f.logs[partition], message{at, rows})
	record := &kgo.Record{Partition: int32(partition), Key: fmt.Append(nil, "run-", key), Value: value, Timestamp: time.UnixMilli(at)}
	f.client.Produce(f.Context(), record, func(record *kgo.Record, err error) {
		if (err != nil || record.Offset != offset) && f.Context().Err() == nil {
			f.Errorf("the input meant for offset %d is at %d: %v", offset, record.Offset, err)
		}
	})
}

// freshResult computes a result again from its offsets with the kernel alone, one partition after the other.
// It keeps the families' names, which depend on the results before.
func (f *feed) freshResult(published *schemas.Result, retention kernel.Retention) []byte {
	offsets := published.Offsets
	from := schemas.Provenance{Offsets: offsets, Ended: published.Ended}
	for _, family := range published.Families {
		from.Lineages = append(from.Lineages, schemas.Lineage{Name: family.Name, Born: family.Born, Parent: family.Parent})
	}
	set := must(kernel.NewReferenceSet(retention))
	for partition, log := range f.logs {
		arrival := kernel.Arrival{Partition: int32(partition)}
		for _, m := range log[:offsets[arrival.Partition]] {
			if m.rows.Len() > 0 {
				arrival.Time = max(arrival.Time, m.time)
				must(0, set.AddAt(&m.rows, arrival))
				arrival.Position += int64(m.rows.Len())
			}
		}
		from.RowsSeen += arrival.Position
	}
	options := kernel.DefaultOptions()
	analysis := must(set.Master(context.Background(), options))
	return must(must(schemas.NewResult(set, analysis, options, from)).Encode(0))[0]
}
