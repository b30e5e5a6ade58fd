package kafka

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

const (
	// lagTimeout keeps a scrape of the metrics short while brokers are away.
	lagTimeout         = 2 * time.Second
	maxParallelQueries = 8
)

// A backlog follows how far the partitions of a shard reach past what has been dealt with. Its keys are fixed before it is shared.
type backlog map[int32]*partitionBacklog

type partitionBacklog struct {
	wire.Partition
	taken, end atomic.Int64
}

func (b backlog) add(partition wire.Partition, taken, end int64) {
	p := &partitionBacklog{Partition: partition}
	p.taken.Store(taken)
	p.end.Store(end)
	b[partition.Index] = p
}

func (b backlog) take(partition int32, next int64) { b[partition].taken.Store(next) }

// Lag returns how many records wait in each shard that this process owns, by the shard's name. It asks the brokers,
// so it is right while the pipeline is stalled, and it counts records behind an open transaction.
// Where a broker does not answer, it goes by the last answer.
func (s *Source) Lag(ctx context.Context) map[string]int64 {
	ctx, cancel := context.WithTimeout(ctx, lagTimeout)
	defer cancel()
	var queries errgroup.Group
	queries.SetLimit(maxParallelQueries)
	shards := map[string]backlog{}
	for name, partitions := range s.backlogs.Range {
		shards[name.(string)] = partitions.(backlog)
		for _, p := range partitions.(backlog) {
			queries.Go(func() error {
				end, err := p.HighWatermark(ctx)
				if err == nil {
					p.end.Store(end)
				}
				return nil
			})
		}
	}
	_ = queries.Wait() // no query fails
	lags := map[string]int64{}
	for name, partitions := range shards {
		for _, p := range partitions {
			lags[name] += max(p.end.Load()-p.taken.Load(), 0)
		}
	}
	return lags
}
