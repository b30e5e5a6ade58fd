package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/pipeline"
)

// jobFlags are those that stream and label share, as commands that keep running.
type jobFlags struct {
	from, to     string
	listen       string
	drainTimeout time.Duration

	topic    topicFlags
	brokers  brokerFlags
	registry registryFlags
	logs     logFlags
}

// addJob adds all but --from and --to. routes names what --listen serves.
func (j *jobFlags) addJob(flags *pflag.FlagSet, routes string) {
	flags.DurationVar(&j.drainTimeout, "drain-timeout", pipeline.DefaultConfig().DrainTimeout, "the time for the last output and checkpoint after a signal")
	flags.StringVar(&j.listen, "listen", "", "serve "+routes+" at `[HOST:]PORT`; the host defaults to 127.0.0.1")
	j.logs.add(flags)
	j.topic.add(flags)
	j.brokers.add(flags, 0)
	j.registry.add(flags)
}

// connection reads the files that the flags name, and does not connect. The registry is nil without --registry.
// An error is a wrong call.
func (j *jobFlags) connection(log *slog.Logger) (kafka.Connection, *kafka.Registry, error) {
	connection, err := j.brokers.connection(log)
	if err != nil {
		return connection, nil, err
	}
	registry, err := j.registry.open(connection)
	return connection, registry, err
}

// sourceConfig returns the settings for reading the topic in --from.
func (j *jobFlags) sourceConfig(connection kafka.Connection, registry *kafka.Registry, input *inputFlags) (kafka.SourceConfig, error) {
	config, err := j.topic.sourceConfig(connection, j.to)
	switch config.Registry = registry; {
	case err != nil:
	case input.files.SkipBadRows:
		err = errors.New("--skip-bad-rows is for files: a message is taken whole or not at all, and --on-bad says what becomes of it")
	case len(input.fileSettings()) > 0:
		err = fmt.Errorf("--%s is for files: a message has a solution in each row", slices.Min(slices.Collect(maps.Keys(input.fileSettings()))))
	default:
		config.Selection, err = input.selection()
	}
	return config, err
}

// runJob gives work the log. A log in JSON also gets the failure, so that all of standard error is JSON.
func (j *jobFlags) runJob(cmd *cobra.Command, work func(*cobra.Command, *slog.Logger) error) error {
	log := j.logs.newLogger(cmd.ErrOrStderr())
	err := work(cmd, log)
	if err != nil && j.logs.isJSON() && !errors.As(err, new(wrongCall)) {
		log.Error("failed", "error", err)
		return loggedError{err}
	}
	return err
}

// announceJob logs the start now, and the stop if ctx ends before done is called.
func announceJob(ctx context.Context, log *slog.Logger) (done func() bool) {
	log.Debug("starting", "version", version(), "kernel", bitvec.Backend())
	return context.AfterFunc(ctx, func() { log.Info("stopping; a second signal ends the process at once") })
}
