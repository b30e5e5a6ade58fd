package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

var errOwnOutput = errors.New("--from and --to are the same topic, so the output would be read as solutions")

// A Source reads a topic as a member of a consumer group. It is a [pipeline.Source] that serves once.
type Source struct {
	config SourceConfig
	logger *slog.Logger
	// division names the kind of job, in the group's protocol and in checkpoints. See perTopic.
	division string
	// offsetsOnly is for a job without state, which goes on from the group's committed offsets.
	offsetsOnly bool
	// outputs are where the job is known to write. With ExactlyOnce they must be in the input's cluster.
	outputs []*outputTopic

	input *wire.Topic
	// checkpoints is nil when none are kept.
	checkpoints *checkpointTopic
	bad         *badRecords
	decoders    decoders
	// ends has the offset at which each partition ends, with ExitAtEnd.
	ends []int64
	// offered counts the messages delivered, tombstones aside, and the states or offsets restored.
	offered atomic.Int64
	// backlogs has the backlog of each shard that is being read, by name.
	backlogs *sync.Map
	// spread is nil without Spread. With it, this source is the first stage.
	spread *spread
}

// NewSource checks the address and the settings, and does not connect.
func NewSource(url string, config SourceConfig) (*Source, error) {
	if config.Spread {
		return newSpreadSource(url, config)
	}
	return newSource(url, config, config.per(), false)
}

func newSource(url string, config SourceConfig, division string, offsetsOnly bool) (*Source, error) {
	cluster, topic, err := config.resolve(url)
	if err != nil {
		return nil, err
	}
	if err := config.complete(topic); err != nil {
		return nil, err
	}
	if config.ExactlyOnce && config.Sink == nil && !offsetsOnly {
		return nil, errors.New("exactly-once needs a Sink: only Kafka can take part in its transactions")
	}
	cluster.MustExist = config.ExitAtEnd
	s := &Source{config: config, logger: cluster.Logger, division: division, offsetsOnly: offsetsOnly, input: wire.NewTopic(cluster, topic), backlogs: new(sync.Map)}
	if config.Sink != nil {
		if config.Sink.topic.IsSame(s.input) {
			return nil, errOwnOutput
		}
		s.outputs = append(s.outputs, config.Sink.topic)
	}
	s.decoders.selection, s.decoders.registry = config.Selection, config.Registry
	cluster.ConnectTimeout = 0 // the input topic makes the first contact
	s.bad = newBadRecords(cluster, s.input, &config)
	if !config.NoCheckpoints && !offsetsOnly {
		s.checkpoints = &checkpointTopic{Topic: wire.NewTopic(cluster, config.CheckpointTopic), group: config.Group, logger: s.logger}
	}
	return s, nil
}

// Check refuses a pipeline that would take each partition for a whole population. [pipeline.Run] calls it.
func (s *Source) Check(config *pipeline.Config) error {
	if s.division == perKey && !config.PerKey {
		return errors.New("the source divides the topic by key, so the pipeline needs PerKey too")
	}
	if s.config.Spread != config.Spread {
		return errors.New("the source and the pipeline need Spread both, or neither")
	}
	return nil
}

// Ready returns nil if the source has connected and is not waiting out a fault, and else the reason.
func (s *Source) Ready() error {
	err := s.input.Ready()
	if err == nil && s.checkpoints != nil {
		err = s.checkpoints.Ready()
	}
	return cmp.Or(err, s.bad.fault(), s.config.Registry.fault(), s.spread.ready())
}

// Serve waits for the topic, joins the group, and calls process for the shards that the group gives it.
func (s *Source) Serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	if s.spread != nil {
		return s.spread.serve(ctx, process)
	}
	defer s.close()
	if err := s.open(ctx); err != nil {
		return err
	}
	return s.serveGroup(ctx, process)
}

// serveGroup takes a source that is open.
func (s *Source) serveGroup(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	member := s.input.NewMember(wire.Group{
		Name: s.config.Group, Protocol: s.protocol(s.config.ExitAtEnd), Spread: s.division != perTopic, SessionTimeout: s.config.SessionTimeout,
	})
	defer member.Leave()
	for {
		generation, err := s.join(ctx, member)
		if err != nil {
			return err
		}
		ended, err := s.serveGeneration(ctx, generation, process)
		switch generation.End(); {
		case err != nil:
			return err
		case ended:
			return s.bad.checkSomeWereGood(s.offered.Load())
		case ctx.Err() != nil:
			return ctx.Err()
		}
	}
}

func (s *Source) open(ctx context.Context) error {
	topic, err := s.input.Open(ctx, nil, wire.Read)
	if err != nil {
		return err
	}
	for _, output := range s.outputs {
		if err := output.open(ctx); err != nil {
			return err
		}
		if err := s.checkOutput(output); err != nil {
			return err
		}
	}
	s.bad.checkAccess(ctx)
	if s.config.ExitAtEnd {
		for index := range int32(topic.Partitions) {
			_, end, err := wire.Partition{Topic: s.input, Index: index}.Bounds(ctx)
			if err != nil {
				return err
			}
			s.ends = append(s.ends, end)
		}
	}
	if s.checkpoints == nil {
		return nil
	}
	if err := s.checkpoints.open(ctx, s.shardCount(topic)); err != nil || !s.config.Reset {
		return err
	}
	s.logger.Warn("discarding the checkpoints, to read from the earliest offsets", "group", s.config.Group)
	return s.checkpoints.reset(ctx, s.input)
}

func (s *Source) close() {
	s.input.Close()
	s.bad.close()
	if s.checkpoints != nil {
		s.checkpoints.Close()
	}
}

func (s *Source) shardCount(topic wire.Description) int {
	if s.division == perTopic {
		return 1
	}
	return topic.Partitions
}

// checkOutput takes an output topic that is open.
func (s *Source) checkOutput(output *outputTopic) error {
	if output.IsSame(s.input) {
		return errOwnOutput
	}
	if s.config.ExactlyOnce && output.Cluster() != s.input.Cluster() {
		return fmt.Errorf("--exactly-once needs both ends in one Kafka cluster, because a transaction cannot span two, but %s and %s are in different ones",
			s.input.Name, output.Name)
	}
	// Each kind of output numbers its own batches, so in a shared topic the broker would drop some as repeats.
	sharesLetters := output != s.bad.letters && s.config.OnBad == DeadLetter && output.Name == s.config.DeadLetterTopic
	if s.config.ExactlyOnce && (sharesLetters || s.checkpoints != nil && output.Name == s.checkpoints.Name) {
		return fmt.Errorf("with --exactly-once the output, the checkpoints and the dead letters each need a topic of their own, but two use %s", output.Name)
	}
	return nil
}
