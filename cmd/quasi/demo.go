package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/cmd/quasi/internal/embedded"
	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/connectors/web"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// The demo's topics are its own, so that nothing else that uses its broker meets their rows or results.
// Its optimizer writes the first and reads the second. With --stay the user's producer writes the third.
const (
	islandsTopic   = "demo-islands"
	familiesTopic  = "demo-families"
	solutionsTopic = "demo-solutions"
	resultsTopic   = "demo-results"
)

type demo struct {
	duration       time.Duration
	stay           bool
	port           int
	listen, format string

	broker, page string
	connection   kafka.Connection
}

func newDemoCommand() *cobra.Command {
	d := demo{format: "table"}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch families form, split and die in a genetic algorithm, with nothing to set up",
		Long: `Demo starts a Kafka broker inside this process, on loopback, and feeds it from an island genetic
algorithm. The real pipeline reads that topic, and follows the families as they change.
The algorithm reads them back from Kafka: it splits good families, and takes places from the worst.

With --stay the broker stays up afterwards, and what you write to its topic "demo-solutions" is
analysed with the default settings. Results go to the topic "demo-results". Nothing is stored.`,
		Example: `  quasi demo
  quasi demo --stay --port 9092 --listen 8080`,
		Args: noArguments,
		RunE: d.run,
	}
	flags := cmd.Flags()
	flags.DurationVar(&d.duration, "duration", 20*time.Second, "the time over which the search is spread")
	flags.BoolVar(&d.stay, "stay", false, "stay up for your own producer until Ctrl-C")
	flags.IntVar(&d.port, "port", 0, "the broker's `PORT` on 127.0.0.1 (default: a free one)")
	flags.StringVar(&d.listen, "listen", "0", "serve the live page at `[HOST:]PORT`; 0 is a free port, and the host defaults to 127.0.0.1")
	flags.Var(oneOf(&d.format, "table", "json"), "format", "the form of standard output")
	return cmd
}

func (d *demo) run(cmd *cobra.Command, _ []string) error {
	if d.duration < 0 || d.port < 0 || d.port > 65535 {
		return usageError(errors.New("--duration cannot be negative, and --port must be from 0 to 65535"))
	}
	broker, err := embedded.Start(embedded.Options{
		Port:           d.port,
		Topics:         map[string]int{islandsTopic: 1, familiesTopic: 1, solutionsTopic: 1, resultsTopic: 1},
		RetentionBytes: 256 << 20,
	})
	if err != nil {
		return err
	}
	defer broker.Close()
	d.broker = broker.Address()
	d.connection.Logger = slog.New(newPlainHandler(cmd.ErrOrStderr(), slog.LevelWarn))
	notef(cmd, "A Kafka broker is up at %s.", d.broker)

	live := web.Subject{Input: "demo", Objective: demoObjective, Step: "epoch"}.NewLive()
	page, stop, err := listen(d.listen, live, d.connection.Logger)
	if err != nil {
		return err
	}
	defer stop()
	d.page = page
	notef(cmd, "Watch it live at %s", page)

	err = d.play(cmd, live)
	if cmd.Context().Err() != nil {
		return nil // Ctrl-C is a fine way to leave a demo
	}
	return err
}

// play runs the pipelines for as long as the optimizer, or with --stay the user, has need of them.
func (d *demo) play(cmd *cobra.Command, live *web.Live) error {
	ctx, finish := context.WithCancel(cmd.Context())
	defer finish()
	group, ctx := errgroup.WithContext(ctx)
	start := func(from, to string, config pipeline.Config) {
		var shown outputs
		if config.Stepwise {
			shown.history = terminal.NewLiveHistory
		}
		shown.addStandard(cmd, d.format)
		shown.add(live)
		group.Go(func() error { return d.pipe(ctx, from, to, config, shown.sink()) })
	}
	start(islandsTopic, familiesTopic, pipeline.Config{
		Retention: kernel.Retention{Goal: kernel.Maximize},
		Options:   kernel.DefaultOptions(),
		PerKey:    true,
		Stepwise:  true,
	})
	if d.stay {
		start(solutionsTopic, resultsTopic, pipeline.Config{
			Retention: pipeline.DefaultConfig().Retention,
			Options:   kernel.DefaultOptions(),
			Every:     time.Second,
		})
	}

	group.Go(func() error {
		if err := d.evolve(ctx, cmd); err != nil {
			return err
		}
		if !d.stay {
			notef(cmd, "Next, add --stay for your own producer, or analyse a saved search:")
			notef(cmd, "  quasi analyze examples/search.csv.gz --minimize cost --by generation --report search.html")
			finish()
			return nil
		}
		notef(cmd, "Staying up until Ctrl-C, with the live page at %s. Try:", d.page)
		notef(cmd, "  quasi send examples/warehouses.csv --to %s", d.url(solutionsTopic))
		return nil
	})
	if err := group.Wait(); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (d *demo) url(topic string) string { return fmt.Sprintf("kafka://%s/%s", d.broker, topic) }

// pipe runs one pipeline from topic to topic. A result is shown before it is sent, and so before the optimizer remarks on it.
func (d *demo) pipe(ctx context.Context, from, to string, config pipeline.Config, shown pipeline.Sink) error {
	var selection schemas.Selection
	if config.Retention.Goal != kernel.NoObjective {
		selection.Objective = demoObjective
	}
	source, err := kafka.NewSource(d.url(from), kafka.SourceConfig{
		Connection: d.connection, Selection: selection, PerKey: config.PerKey,
		Group: from + "-to-" + to, NoCheckpoints: true, OnBad: kafka.Skip,
	})
	if err != nil {
		return err
	}
	sink, err := kafka.NewSink(d.url(to), d.connection)
	if err != nil {
		return err
	}
	defer sink.Close()
	config.Logger = d.connection.Logger
	return pipeline.Run(ctx, config, source, pipeline.Tee(shown, sink))
}
