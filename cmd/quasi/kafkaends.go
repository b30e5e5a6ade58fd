package main

import (
	"context"
	"log/slog"

	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/pipeline"
)

// kafkaEnds are those ends of a stream that are topics, and their schema registry. Each may be nil.
type kafkaEnds struct {
	source   *kafka.Source
	sink     *kafka.Sink
	registry *kafka.Registry
}

func (s *streamFlags) addKafkaFlags(flags *pflag.FlagSet) {
	s.topic.addStateful(flags)
	flags.Var(oneOf(&s.resultFormat, "json", avroFormat), "result-format", "how results are written to a topic; avro needs --registry")
}

// kafkaEnds does not connect. An error is a wrong call.
func (s *streamFlags) kafkaEnds(log *slog.Logger) (ends kafkaEnds, err error) {
	if err := s.checkRegistry(); err != nil {
		return ends, usageError(err)
	}
	if !s.fromKafka() {
		if err := s.topic.checkUnused(); err != nil || !isURL(s.to) {
			return ends, usageError(err)
		}
	}
	connection, registry, err := s.connection(log)
	if ends.registry = registry; err != nil {
		return ends, err
	}
	if s.resultFormat == avroFormat {
		ends.sink, err = kafka.NewAvroSink(s.to, connection, registry)
	} else if isURL(s.to) {
		ends.sink, err = kafka.NewSink(s.to, connection)
	}
	if err == nil && s.fromKafka() {
		ends.source, err = s.kafkaSource(connection, ends)
	}
	return ends, usageError(err)
}

func (s *streamFlags) kafkaSource(connection kafka.Connection, ends kafkaEnds) (*kafka.Source, error) {
	config, err := s.sourceConfig(connection, ends.registry, &s.input)
	if err != nil {
		return nil, err
	}
	config.PerKey, config.NoCheckpoints, config.Reset, config.Sink = s.config.PerKey, s.config.CheckpointEvery == 0, s.reset, ends.sink
	return kafka.NewSource(s.from, config)
}

// ready says why an end cannot work just now.
func (k kafkaEnds) ready() (err error) {
	if k.sink != nil {
		err = k.sink.Ready()
	}
	if err == nil && k.source != nil {
		err = k.source.Ready()
	}
	return err
}

// lag is nil for a stream from files.
func (k kafkaEnds) lag(ctx context.Context) map[string]int64 {
	if k.source == nil {
		return nil
	}
	return k.source.Lag(ctx)
}

// run connects the sink first, so that a wrong address or login shows before any work is done.
func (k kafkaEnds) run(ctx context.Context, config pipeline.Config, source pipeline.Source, sink pipeline.Sink) error {
	if k.sink != nil {
		defer k.sink.Close()
		if err := k.sink.Open(ctx); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return pipeline.Run(ctx, config, source, sink)
}
