package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/pipeline"
)

// addTopicFlags adds the flags with which label is a job between topics.
func (l *labelFlags) addTopicFlags(flags *pflag.FlagSet) {
	flags.StringVar(&l.job.from, "from", "", "label the rows of the Kafka topic at `URL` as they arrive, in place of files")
	flags.StringVar(&l.job.to, "to", "", "with --from, publish a message for each row to the Kafka topic at `URL`")
	l.job.addJob(flags, "/metrics, /healthz and /readyz")
	flags.Lookup("group").Usage = "the consumer group, whose members share the partitions (default: quasi-label-TOPIC)"
}

// checkNoTopic reports a flag that would have no effect on files.
func (l *labelFlags) checkNoTopic() error {
	switch {
	case l.job.to != "":
		return errors.New("--to needs --from: the labels of files go to --out")
	case isURL(l.using):
		return errors.New("a topic in --using needs one in --from: for files, store a result as JSON")
	case l.job.listen != "":
		return errors.New("--listen needs a Kafka topic in --from")
	}
	return cmp.Or(l.job.topic.checkUnused(), l.job.registry.checkUnused())
}

func (l *labelFlags) checkTopics(inputs []string) error {
	from, to := l.job.from, l.job.to
	switch {
	case len(inputs) > 0:
		return fmt.Errorf("give files or --from, not both: %q is a file", inputs[0])
	case !isURL(from):
		return errors.New("--from takes kafka://host:port/topic: name files without it")
	case !isURL(l.using):
		return errors.New("--from needs --using kafka://host:port/topic, where quasi stream publishes its results")
	case !isURL(to):
		return errors.New("--from needs --to kafka://host:port/topic, for the labels")
	case l.out != "" || l.report != "" || l.format != "" || l.by != "":
		return errors.New("--out, --report, --format and --by are for files: with --from, labels go to --to as JSON")
	case l.job.drainTimeout < 0:
		return errors.New("--drain-timeout cannot be negative")
	}
	return nil
}

func (l *labelFlags) labelTopic(cmd *cobra.Command, log *slog.Logger) error {
	connection, registry, err := l.job.connection(log)
	if err != nil {
		return err
	}
	defer registry.Close()
	config := kafka.LabelerConfig{Bits: l.bits, DrainTimeout: l.job.drainTimeout}
	if config.SourceConfig, err = l.job.sourceConfig(connection, registry, &l.input); err != nil {
		return usageError(err)
	}
	labeler, err := kafka.NewLabeler(l.job.from, l.using, l.job.to, config)
	if err != nil {
		return usageError(err)
	}
	var hooks pipeline.Hooks
	if l.job.listen != "" {
		var stop func()
		if hooks, stop, err = serveMetrics(l.job.listen, labeler.Ready, labeler.Lag, nil, log); err != nil {
			return err
		}
		defer stop()
	}
	defer announceJob(cmd.Context(), log)()
	return labeler.Run(cmd.Context(), hooks)
}
