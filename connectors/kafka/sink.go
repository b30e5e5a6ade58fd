package kafka

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

// A Sink publishes each result to a topic as JSON, with its population as the key.
// A result above the topic's size limit goes out in numbered parts. A missing topic is created.
type Sink struct {
	topic         *outputTopic
	format        resultFormat
	logger        *slog.Logger
	warnCompacted sync.Once
}

// NewSink checks the address, and does not connect. The caller closes the sink.
func NewSink(url string, connection Connection) (*Sink, error) {
	cluster, topic, err := connection.resolve(url)
	if err != nil {
		return nil, err
	}
	return &Sink{topic: newOutputTopic(cluster, topic, wire.TopicSpec{}), format: jsonResults{}, logger: cluster.Logger}, nil
}

// Open connects now, so that a wrong address or login shows before the first result. Calling it is optional.
func (s *Sink) Open(ctx context.Context) error {
	if err := s.topic.open(ctx); err != nil {
		return err
	}
	return s.format.open(ctx)
}

// Publish returns once all in-sync replicas have the whole result. If its context comes from a [Source], the result is
// written only while the shard is this process's, and with ExactlyOnce only as part of the shard's next transaction.
func (s *Sink) Publish(ctx context.Context, outcome pipeline.Outcome) error {
	if err := s.Open(ctx); err != nil {
		return err
	}
	key := append([]byte{}, outcome.Result.Population...) // never null, which a compacted topic would refuse
	documents, err := s.format.encode(outcome.Result, max(s.topic.Room(wire.Message{Key: key}), 1))
	if err != nil {
		return fmt.Errorf("topic %s: %w; raise its max.message.bytes", s.topic.Name, err)
	}
	if len(documents) > 1 && strings.Contains(s.topic.CleanupPolicy(), "compact") {
		s.warnCompacted.Do(func() {
			s.logger.Warn("a result goes out in parts, of which compaction will keep only the last; raise the topic's max.message.bytes",
				"topic", s.topic.Name, "parts", len(documents))
		})
	}
	messages := make([]wire.Message, len(documents))
	for i, document := range documents {
		messages[i] = wire.Message{Key: key, Value: document}
	}
	if from := shardIn(ctx); from != nil {
		return from.write(ctx, s.topic, byKey(key), messages...)
	}
	return s.topic.write(ctx, wire.Unfenced, byKey(key), messages...)
}

// Ready returns nil if the sink has connected and is not waiting out a fault, and else the reason.
func (s *Sink) Ready() error { return cmp.Or(s.topic.Ready(), s.format.fault()) }

// Close drops the connections. Nothing that Publish has accepted is still on its way.
func (s *Sink) Close() error {
	s.topic.close()
	return nil
}
