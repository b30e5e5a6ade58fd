package kafka

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/pieces"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

// excerptSettings leave it to the merging member to delete excerpts, so that none is lost however long that one is held up.
var excerptSettings = map[string]string{"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1", "segment.bytes": "67108864"}

// A spread reads a topic as one population, with all members of a group at work.
//
// Each member takes part in two groups, which are the two stages of [pipeline.SpreadShard]. In the first it reads its share
// of the partitions, and writes excerpts to a topic of one partition. The second chooses the member that reads that topic.
type spread struct {
	filter, merger *Source
	excerpts       *outputTopic
	// excerptsURL is the address of the excerpts, at the input's brokers.
	excerptsURL string
	merging     atomic.Bool
}

// newSpreadSource returns the first stage, which leads the second.
func newSpreadSource(url string, config SourceConfig) (*Source, error) {
	if config.PerKey || config.NoCheckpoints {
		return nil, errors.New("spread is for one population, and needs checkpoints")
	}
	filter, err := newSource(url, config, perTopicSpread, false)
	if err != nil {
		return nil, err
	}
	s := &spread{filter: filter}
	s.excerptsURL = strings.TrimSuffix(url, filter.input.Name) + illegalInName.ReplaceAllString(filter.config.Group, "_") + "-excerpts"
	cluster, topic, err := config.resolve(s.excerptsURL)
	if err != nil {
		return nil, err
	}
	if topic == filter.input.Name {
		return nil, errors.New("the input has the name of the group's topic for excerpts: choose another --group")
	}
	s.excerpts = newOutputTopic(cluster, topic, wire.TopicSpec{Partitions: 1, Settings: excerptSettings})
	filter.spread, filter.outputs = s, append(filter.outputs, s.excerpts)
	s.merger, err = s.newMerger(false)
	return filter, err
}

func (s *spread) newMerger(reset bool) (*Source, error) {
	config := s.filter.config
	config.Group, config.CheckpointTopic = config.Group+"-merge", config.CheckpointTopic+"-merge"
	config.Reset, config.AcceptLostRecords, config.Registry = reset, false, nil
	merger, err := newSource(s.excerptsURL, config, perTopic, false)
	if err != nil {
		return nil, err
	}
	merger.decoders.undecoded, merger.backlogs = true, s.filter.backlogs
	merger.bad.input = s.filter.input // what it rejects are rows of the input
	return merger, nil
}

// serve runs both stages. With ExitAtEnd it merges once its own partitions have ended, so that the last member to end covers all.
func (s *spread) serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	defer s.excerpts.close()
	defer s.filter.close()
	if s.filter.config.Reset {
		if err := s.resetMerger(ctx); err != nil {
			return err
		}
	}
	if err := s.filter.open(ctx); err != nil {
		return err
	}
	filter := func(ctx context.Context) error {
		return s.filter.serveGroup(ctx, func(ctx context.Context, of pipeline.Shard) error {
			return process(ctx, &filterShard{of.(*shard), s.excerpts})
		})
	}
	merge := func(ctx context.Context) error {
		s.merging.Store(true)
		return s.merger.Serve(ctx, func(ctx context.Context, of pipeline.Shard) error {
			return process(ctx, &mergerShard{shard: of.(*shard)})
		})
	}
	if s.filter.config.ExitAtEnd {
		if err := filter(ctx); err != nil {
			return err
		}
		return merge(ctx)
	}
	stages, ctx := errgroup.WithContext(ctx)
	stages.Go(func() error { return filter(ctx) })
	stages.Go(func() error { return merge(ctx) })
	return stages.Wait()
}

// resetMerger comes before the first stage resets itself. A crash in between then shows as missing excerpts,
// and old rows cannot mix with new ones.
func (s *spread) resetMerger(ctx context.Context) error {
	if err := s.excerpts.open(ctx); err != nil {
		return err
	}
	if err := (wire.Partition{Topic: s.excerpts.Topic}).Purge(ctx, wire.AllRecords); err != nil {
		return err
	}
	merger, err := s.newMerger(true)
	if err != nil {
		return err
	}
	defer merger.close()
	return merger.open(ctx)
}

// ready is [Source.Ready] for all but the first stage. s may be nil.
func (s *spread) ready() error {
	switch {
	case s == nil:
		return nil
	case s.merging.Load():
		return cmp.Or(s.excerpts.Ready(), s.merger.Ready())
	}
	return s.excerpts.Ready()
}

// A filterShard is one partition of the input.
type filterShard struct {
	*shard
	excerpts *outputTopic
}

var _ pipeline.SpreadShard = (*filterShard)(nil)

// PassOn writes outside any transaction. An excerpt is true whoever owns the partition, and the merger drops repeats.
func (f *filterShard) PassOn(ctx context.Context, excerpt []byte, next int64) error {
	var messages []wire.Message
	for _, piece := range (pieces.Excerpt{Partition: f.index, Next: next, Bytes: excerpt}).Cut(f.excerpts.Room(wire.Message{})) {
		messages = append(messages, wire.Message{Value: piece})
	}
	return lostIfFenced(f.excerpts.write(ctx, f.generation, inPartition(0), messages...))
}
