package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/kernel"
)

// pacedSendsEachSecond is how finely --rate divides its rows.
const pacedSendsEachSecond = 20

type sendFlags struct {
	to, key, encoding string
	rate              float64
	producer          kafka.ProducerConfig
	input             inputFlags
	brokers           brokerFlags
}

func newSendCommand() *cobra.Command {
	s := sendFlags{encoding: "arrow"}
	cmd := &cobra.Command{
		Use:   "send INPUT... --to kafka://HOST:PORT/TOPIC",
		Short: "Replay the solutions in files into a Kafka topic",
		Long: `Send reads files as analyze does, and writes their rows in order to one partition of a topic,
which is created if it is missing. An input is a file, a folder, or - for standard input.

A message holds the variables, the ids, any weights, and the objective if --maximize or --minimize names one.`,
		Example: `  quasi send examples/warehouses.csv --minimize cost --to kafka://localhost:9092/solutions
  quasi send generations/ --key search-7 --rate 500 --to kafka://localhost:9092/solutions
  printf '1100\n1101\n' | quasi send - --encoding json --to kafka://localhost:9092/solutions`,
		Args: needsInputs,
		RunE: s.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&s.to, "to", "", "write to the topic at `URL`, which is kafka://host:port[,host:port]/topic")
	flags.StringVar(&s.key, "key", "", "give each message this `KEY`, which names the population for stream --per key")
	flags.Var(oneOf(&s.encoding, "arrow", "json"), "encoding", "the form of the messages")
	flags.IntVar(&s.producer.MessageRows, "message-rows", 0, "put at most `N` rows in a message (default: 1 in JSON, about 256 KiB in Arrow)")
	flags.Float64Var(&s.rate, "rate", 0, "send `N` rows a second (default: as fast as the brokers take them)")
	s.input.add(flags)
	s.brokers.add(flags, 30*time.Second)
	return cmd
}

func (s *sendFlags) run(cmd *cobra.Command, inputs []string) error {
	options, finishReading, err := s.input.fileOptions(cmd)
	if err != nil {
		return err
	}
	defer finishReading()
	producer, err := s.openProducer(cmd, options.Selection.Objective)
	if err != nil {
		return err
	}
	defer producer.Close()
	paths, err := files.List(inputs)
	if err != nil {
		return err
	}

	replay := replay{producer: producer, rate: s.rate}
	if s.key != "" {
		replay.key = []byte(s.key)
	}
	err = files.Read(cmd.Context(), paths, options, func(_ string, rows *kernel.Batch) error { return replay.send(cmd.Context(), rows) })
	finishReading()
	if replay.weighted && s.input.weight == "" {
		notef(cmd, "the messages have weights, which count if their reader is given --weight weight")
	}
	if err == nil || replay.sent > 0 {
		notef(cmd, "rows sent to %s: %d", s.to, replay.sent)
	}
	return err
}

func (s *sendFlags) openProducer(cmd *cobra.Command, objective string) (_ *kafka.Producer, err error) {
	switch {
	case s.to == "":
		return nil, usageError(errors.New("--to is missing: give kafka://host:port/topic"))
	case s.rate < 0 || math.IsNaN(s.rate):
		return nil, usageError(fmt.Errorf("--rate cannot be %v", s.rate))
	}
	logs := logFlags{level: "info"}
	if s.producer.Connection, err = s.brokers.connection(logs.newLogger(cmd.ErrOrStderr())); err != nil {
		return nil, err
	}
	s.producer.Objective, s.producer.JSON = objective, s.encoding == "json"
	producer, err := kafka.NewProducer(s.to, s.producer)
	return producer, usageError(err)
}

// A replay sends rows at a rate, or at once if that is 0.
type replay struct {
	producer *kafka.Producer
	key      []byte
	rate     float64

	// due is when the rate allows the next rows.
	due  time.Time
	sent int64
	// weighted says that some rows had weights.
	weighted bool
}

func (r *replay) send(ctx context.Context, rows *kernel.Batch) error {
	step := rows.Len()
	r.weighted = r.weighted || rows.Weights != nil
	if r.rate > 0 {
		step = int(min(math.Ceil(r.rate/pacedSendsEachSecond), float64(step)))
	}
	for from := 0; from < rows.Len(); from += step {
		part := rows.Slice(from, min(from+step, rows.Len()))
		if err := r.pace(ctx, part.Len()); err != nil {
			return err
		}
		if err := r.producer.Send(ctx, r.key, &part); err != nil {
			return err
		}
		r.sent += int64(part.Len())
	}
	return nil
}

// pace waits for the turn of so many rows. Time that was lost to a stall is not made up in a burst.
func (r *replay) pace(ctx context.Context, rows int) error {
	if r.rate == 0 {
		return nil
	}
	if time.Since(r.due) > time.Second/pacedSendsEachSecond {
		r.due = time.Now()
	}
	select {
	case <-time.After(time.Until(r.due)):
		r.due = r.due.Add(time.Duration(float64(rows) / r.rate * float64(time.Second)))
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
