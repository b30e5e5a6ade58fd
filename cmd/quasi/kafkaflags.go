package main

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/pflag"

	"github.com/quasi/quasi/cmd/quasi/internal/kafkalogin"
	"github.com/quasi/quasi/connectors/kafka"
)

// brokerFlags say how to reach Kafka. They hold for both ends of a stream.
type brokerFlags struct {
	tls            kafkalogin.TLS
	sasl           kafkalogin.SASL
	connectTimeout time.Duration
}

func (b *brokerFlags) add(flags *pflag.FlagSet, connectTimeout time.Duration) {
	flags.DurationVar(&b.connectTimeout, "connect-timeout", connectTimeout, "give up if the brokers and the topic are not there within this time at the start; 0 waits for ever")
	flags.BoolVar(&b.tls.On, "tls", false, "talk to the brokers over TLS; any other --tls flag implies it")
	flags.StringVar(&b.tls.CA, "tls-ca", "", "trust the certificates in this PEM `FILE`, in place of the system's")
	flags.StringVar(&b.tls.Certificate, "tls-cert", "", "show the client certificate in this PEM `FILE` (mutual TLS)")
	flags.StringVar(&b.tls.Key, "tls-key", "", "the key of --tls-cert is in this PEM `FILE`")
	flags.StringVar(&b.tls.ServerName, "tls-server-name", "", "expect `NAME` in the brokers' certificates, in place of their hosts")
	flags.Var(oneOf(&b.sasl.Method, kafkalogin.Plain, kafkalogin.ScramSHA256, kafkalogin.ScramSHA512, kafkalogin.OAuthBearer),
		"sasl", "log in to the brokers with this `METHOD`: plain, scram-sha-256, scram-sha-512 or oauthbearer")
	flags.StringVar(&b.sasl.User, "sasl-user", "", "log in as `NAME`")
	flags.StringVar(&b.sasl.PasswordFile, "sasl-password-file", "", "read the password from `FILE` (default: the variable "+kafkalogin.PasswordVariable+")")
	flags.StringVar(&b.sasl.TokenFile, "sasl-token-file", "", "read the OAuth token from `FILE` (default: the variable "+kafkalogin.TokenVariable+")")
	flags.StringVar(&b.sasl.TokenURL, "sasl-token-url", "", "get OAuth tokens from `URL`, with the user and the password as client credentials")
	flags.StringSliceVar(&b.sasl.Scopes, "sasl-scope", nil, "ask --sasl-token-url for these `SCOPE,...`")
	flags.StringSliceVar(&b.sasl.Extensions, "sasl-extension", nil, "send these `NAME=VALUE,...` with the OAuth token")
}

// connection reads the files that the flags name. An error is a wrong call.
func (b *brokerFlags) connection(log *slog.Logger) (kafka.Connection, error) {
	security, tlsErr := b.tls.Config()
	login, saslErr := b.sasl.Mechanism()
	if err := errors.Join(tlsErr, saslErr); err != nil {
		return kafka.Connection{}, usageError(err)
	}
	return kafka.Connection{TLS: security, SASL: login, ConnectTimeout: b.connectTimeout, Logger: log}, nil
}

// topicFlags say how a stream reads a topic.
type topicFlags struct {
	config kafka.SourceConfig
	onBad  string
	// own are these flags alone, to tell when one is given without a topic.
	own *pflag.FlagSet
}

// add adds the flags of every job that reads a topic in a group.
func (t *topicFlags) add(all *pflag.FlagSet) {
	t.own, t.onBad = pflag.NewFlagSet("", pflag.ContinueOnError), string(kafka.DeadLetter)
	flags, config := t.own, &t.config
	flags.SortFlags = false
	flags.StringVar(&config.Group, "group", "", "the consumer group, whose members share the work and the checkpoints (default: quasi-TOPIC)")
	flags.BoolVar(&config.ExitAtEnd, "exit-at-end", false, "stop after the records that the topic holds at the start")
	flags.DurationVar(&config.SessionTimeout, "session-timeout", kafka.DefaultSessionTimeout, "how long the group waits for a silent member before another takes over")
	flags.BoolVar(&config.ExactlyOnce, "exactly-once", false, "write output and offsets in Kafka transactions, so that a read_committed reader sees each message once")
	flags.Var(oneOf(&t.onBad, string(kafka.DeadLetter), string(kafka.Skip), string(kafka.Stop)), "on-bad", "what to do with a message that cannot be taken")
	flags.StringVar(&config.DeadLetterTopic, "dead-letter-topic", "", "copy bad messages to `TOPIC` (default: GROUP-dead-letters)")
	flags.BoolVar(&config.AcceptLostRecords, "accept-lost-records", false, "go on when retention has deleted records before they were read")
	all.AddFlagSet(flags)
}

// addStateful follows add, for a job that keeps checkpoints.
func (t *topicFlags) addStateful(all *pflag.FlagSet) {
	flags, config := t.own, &t.config
	flags.BoolVar(&config.Spread, "spread", false, "let all members of the group read the one population, and one of them merge and publish")
	flags.StringVar(&config.CheckpointTopic, "checkpoint-topic", "", "keep checkpoints in the compacted `TOPIC` (default: GROUP-checkpoints)")
	flags.BoolVar(&config.AcceptNewPartitions, "accept-new-partitions", false, "go on with --per key when the topic has gained partitions, which moves keys")
	all.AddFlagSet(flags)
}

// sourceConfig returns the settings for a job that writes to the end named to.
func (t *topicFlags) sourceConfig(connection kafka.Connection, to string) (kafka.SourceConfig, error) {
	config := t.config
	config.Connection, config.OnBad = connection, kafka.BadRecordPolicy(t.onBad)
	if config.ExactlyOnce && !isURL(to) {
		return config, errors.New("--exactly-once needs a Kafka topic in --to as well: only Kafka can take part in its transactions")
	}
	return config, nil
}

// checkUnused reports a flag that would have no effect on a stream from files.
func (t *topicFlags) checkUnused() (err error) {
	t.own.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && flag.Name != "exit-at-end" { // files end anyway
			err = fmt.Errorf("--%s needs a Kafka topic in --from", flag.Name)
		}
	})
	return err
}
