package kafka

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

// labelDivision keeps a labeler and a stream out of each other's groups.
const labelDivision = "label"

// LabelerConfig configures a Labeler.
type LabelerConfig struct {
	// SourceConfig says how the solutions are read. Its Group defaults to "quasi-label-" and the topic's name.
	// Its Connection and Registry hold for all three topics. PerKey, Spread, Sink and the fields about checkpoints are not used.
	SourceConfig
	// Bits adds each row to its label, as a string of 0 and 1.
	Bits bool
	// DrainTimeout is the time for writing the last labels and offsets, once the context has ended or a partition is revoked.
	DrainTimeout time.Duration
}

// A Labeler publishes a message for each row of a topic, which names the row's family. It serves once.
//
// The message has the key of the row's own. A missing topic is created with as many partitions as the input has.
// A row is labelled by the newest result of its population: that of its key or, where all rows are one population,
// that one's. A partition waits while there is none, until later records of it have had results for two minutes.
// The row's message is then a bad record. The labeler holds no state but its group's offsets,
// which it commits after the labels, or with ExactlyOnce in one transaction with them.
type Labeler struct {
	config  LabelerConfig
	source  *Source
	results *resultFeed
	output  *outputTopic
}

// NewLabeler takes the addresses of the solutions, of their results and of the labels. It does not connect.
func NewLabeler(from, using, to string, config LabelerConfig) (*Labeler, error) {
	_, input, inputErr := config.resolve(from)
	resultsCluster, results, resultsErr := config.resolve(using)
	outputCluster, output, outputErr := config.resolve(to)
	if err := cmp.Or(inputErr, resultsErr, outputErr); err != nil {
		return nil, err
	}
	config.Group = cmp.Or(config.Group, "quasi-label-"+input)
	config.Sink, config.NoCheckpoints, config.Reset = nil, false, false
	source, err := newSource(from, config.SourceConfig, labelDivision, true)
	if err != nil {
		return nil, err
	}
	l := &Labeler{
		config: config, source: source,
		results: newResultFeed(resultsCluster, results, config.Registry), output: newOutputTopic(outputCluster, output, wire.TopicSpec{}),
	}
	if source.input.IsSame(l.results.topic) || l.output.IsSame(source.input) || l.output.IsSame(l.results.topic) {
		return nil, errors.New("--from, --using and --to each need a topic of their own")
	}
	source.outputs = append(source.outputs, l.output)
	return l, nil
}

// Run labels until the input ends, ctx ends, or something fails. After ctx has ended in order, it returns nil.
// The hooks get Progress, and Saved for each commit of offsets.
func (l *Labeler) Run(ctx context.Context, hooks pipeline.Hooks) error {
	defer l.output.close()
	input, err := l.source.input.Open(ctx, nil, wire.Read)
	if err != nil {
		l.source.close()
		return unlessCancelled(ctx, err)
	}
	l.output.spec.Partitions = input.Partitions

	running, stop := context.WithCancel(ctx)
	defer stop()
	var tasks errgroup.Group
	tasks.Go(func() error {
		defer stop()
		return unlessCancelled(running, l.results.run(running))
	})
	tasks.Go(func() error {
		defer stop()
		return unlessCancelled(running, l.source.Serve(running, func(owned context.Context, s pipeline.Shard) error {
			err := newLabelLoop(l, s.(*shard), hooks).run(owned)
			if errors.Is(err, pipeline.ErrNotDrained) && running.Err() == nil {
				l.source.logger.Warn("gave up the partition without committing; its next owner labels some rows again", "shard", s.Name())
				return nil
			}
			return err
		}))
	})
	return tasks.Wait()
}

// Ready returns nil if the labeler has connected and waits neither for a first result nor out a fault, and else the reason.
func (l *Labeler) Ready() error {
	return cmp.Or(l.source.Ready(), l.output.Ready(), l.results.ready())
}

// Lag is [Source.Lag].
func (l *Labeler) Lag(ctx context.Context) map[string]int64 { return l.source.Lag(ctx) }
