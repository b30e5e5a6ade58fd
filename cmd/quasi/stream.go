package main

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/filesource"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/pipeline"
)

// watchInterval is how often --watch looks for new files, and how long one must lie still before it is read.
const watchInterval = time.Second

type streamFlags struct {
	jobFlags
	format, resultFormat string
	per, by              string
	state, report        string
	watch, reset         bool

	input  inputFlags
	config pipeline.Config
}

func newStreamCommand() *cobra.Command {
	s := streamFlags{per: "topic", resultFormat: "json", config: pipeline.DefaultConfig()}
	cmd := &cobra.Command{
		Use:   "stream --from SOURCE [--to SINK]",
		Short: "Keep finding families as solutions arrive",
		Long: `Stream keeps a reference set of the solutions that arrive, and publishes a result whenever
an analysis is due and the set has changed, and once more when the input ends.

Each end is kafka://host:port[,host:port]/topic, a path, or - for standard input or output.
Ctrl-C or SIGTERM stops it in order: it publishes what is due and saves a checkpoint.`,
		Example: `  quasi stream --from kafka://localhost:9092/solutions --to kafka://localhost:9092/clusters
  quasi stream --from kafka://localhost:9092/solutions --per key --keep best --maximize fitness --listen 8080
  quasi stream --from generations/ --watch --state state/ --to clusters.jsonl
  quasi stream --from examples/warehouses.csv --minimize cost --every-rows 80`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return s.runJob(cmd, s.stream) },
	}
	flags, config := cmd.Flags(), &s.config
	flags.StringVar(&s.from, "from", "", "read solutions from `SOURCE`: a Kafka topic, a file, a folder or -")
	flags.StringVar(&s.to, "to", standardStream, "publish results to `SINK`: a Kafka topic, a .jsonl or .parquet path, or -")
	addFormatFlag(flags, &s.format)
	addReportFlag(flags, &s.report)
	flags.DurationVar(&config.Every, "every", config.Every, "analyse at this interval; 0, or --every-rows alone, turns it off")
	flags.Int64Var(&config.EveryRows, "every-rows", 0, "analyse after each `N` rows, holding the input back if need be")
	flags.Var(oneOf(&s.by, "batch"), "by", "give each message or Arrow batch a result of its own, as one step of the search")
	flags.Var(oneOf(&s.per, "topic", "key"), "per", "one reference set for the whole topic, or one for each message key")
	s.input.add(flags)
	addRetentionFlags(flags, &config.Retention)
	addAnalysisFlags(flags, &config.Options)

	flags.BoolVar(&s.watch, "watch", false, "keep reading the files that appear in the folder of --from")
	flags.StringVar(&s.state, "state", "", "keep checkpoints of a stream from files in the folder `DIR`")
	flags.DurationVar(&config.CheckpointEvery, "checkpoint-every", config.CheckpointEvery, "the interval of checkpoints; 0 saves none")
	flags.BoolVar(&s.reset, "reset", false, "drop the checkpoints and read the input again from its start")
	flags.IntVar(&config.MaxPopulations, "max-populations", config.MaxPopulations, "reject messages that would make more than `N` keys in a partition; 0 for no limit")
	flags.Var((*byteSize)(&config.MaxMemory), "max-memory", "reject rows that would take the reference sets (per key: of a partition) past this; 0 for no limit")
	s.addJob(flags, "the live page, /metrics, /healthz and /readyz")
	s.addKafkaFlags(flags)
	return cmd
}

func (s *streamFlags) stream(cmd *cobra.Command, log *slog.Logger) error {
	if err := s.settle(cmd); err != nil {
		return err
	}
	s.config.Logger = log
	topics, err := s.kafkaEnds(log)
	if err != nil {
		return err
	}
	defer topics.registry.Close()
	source, err := s.openSource(cmd, topics, log)
	if err != nil {
		return err
	}
	var results outputs
	defer results.discard()
	if s.config.Stepwise {
		results.history = terminal.NewLiveHistory
	}
	if err := s.openResults(cmd, topics, &results); err != nil {
		return err
	}
	subject := pageSubject([]string{s.from}, &s.input, s.by)
	if err := results.addReport(s.report, subject); err != nil {
		return err
	}
	if s.listen != "" {
		live := subject.NewLive()
		results.add(live)
		hooks, stop, err := serveMetrics(s.listen, topics.ready, topics.lag, live, log)
		if err != nil {
			return err
		}
		defer stop()
		s.config.Hooks = hooks
	}

	defer announceJob(cmd.Context(), log)()
	if err := topics.run(cmd.Context(), s.config, source, results.sink()); err != nil {
		return err
	}
	return results.close()
}

// settle completes the pipeline's settings from the flags, and reports a wrong call.
func (s *streamFlags) settle(cmd *cobra.Command) error {
	selection, err := s.input.selection()
	if err != nil {
		return usageError(err)
	}
	config := &s.config
	config.Retention.Goal, config.PerKey = s.input.goal(), s.per == "key"
	config.Spread, config.DrainTimeout = s.topic.config.Spread && s.fromKafka(), s.drainTimeout
	config.InputSettings = pipeline.InputSettings(selection, config.Retention.Goal)
	maps.Copy(config.InputSettings, s.input.fileSettings())
	if config.Stepwise = s.by != ""; config.Stepwise && !cmd.Flags().Changed("capacity") {
		config.Retention.Capacity = 0
	}
	if (config.EveryRows != 0 || config.Stepwise) && !cmd.Flags().Changed("every") {
		config.Every = 0
	}
	if !s.fromKafka() && s.state == "" {
		config.CheckpointEvery = 0
	}
	if err := s.checkEnds(); err != nil {
		return usageError(err)
	}
	return checkConfig(cmd, config)
}

func (s *streamFlags) fromKafka() bool { return isURL(s.from) }

func (s *streamFlags) checkEnds() error {
	switch {
	case s.from == "":
		return errors.New("--from is missing: give kafka://host:port/topic, a file, a folder, or - for standard input")
	case s.to == "":
		return errors.New("--to is empty: give kafka://host:port/topic, a path, or - for standard output")
	case lacksScheme(s.from):
		return fmt.Errorf("there is no file %s; did you mean --from kafka://%[1]s?", s.from)
	case lacksScheme(s.to) && filesink.CheckPath(s.to) != nil:
		return fmt.Errorf("%s is no name for a file of results; did you mean --to kafka://%[1]s?", s.to)
	case s.fromKafka() && (s.watch || s.state != ""):
		return errors.New("--watch and --state are for files: a stream from Kafka keeps its checkpoints in a topic")
	case s.fromKafka():
	case s.config.PerKey:
		return errors.New("--per key needs a Kafka topic: the rows of files have no key")
	case s.reset && s.state == "":
		return errors.New("--reset has nothing to drop without --state")
	case s.state != "" && s.config.CheckpointEvery == 0:
		return errors.New("--state would stay empty with --checkpoint-every 0")
	}
	return nil
}

var brokersAndTopic = regexp.MustCompile(`^[^/]+:\d+/[^/]+$`)

// lacksScheme tells a path that does not exist and reads as host:port/topic.
func lacksScheme(end string) bool {
	_, err := os.Stat(end)
	return err != nil && brokersAndTopic.MatchString(end)
}

func (s *streamFlags) openSource(cmd *cobra.Command, topics kafkaEnds, log *slog.Logger) (pipeline.Source, error) {
	if topics.source != nil {
		return topics.source, nil
	}
	fileOptions, finish, err := s.input.fileOptions(cmd)
	if err != nil {
		return nil, err
	}
	finish() // results come while files are read, so a progress bar would only get in their way
	fileOptions.Live, fileOptions.Stepwise = true, s.config.Stepwise
	fileOptions.Note, fileOptions.Progress = func(note string) { log.Info(note) }, nil
	options := filesource.Options{Files: fileOptions, State: s.state, Reset: s.reset, Logger: log}
	if s.watch {
		options.Watch = watchInterval
	}
	source, err := filesource.New([]string{s.from}, options)
	return source, usageError(err)
}

// openResults replaces a file only where one call of the command makes all of it.
func (s *streamFlags) openResults(cmd *cobra.Command, topics kafkaEnds, results *outputs) error {
	if topics.sink != nil {
		results.add(topics.sink)
		if s.format != "" {
			results.addStandard(cmd, s.format)
		}
		return nil
	}
	open := filesink.Create
	if s.fromKafka() || s.from == standardStream || s.watch || s.state != "" {
		open = filesink.Append
	}
	return results.addPath(cmd, s.to, s.format, open, []string{s.from})
}
