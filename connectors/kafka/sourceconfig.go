package kafka

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/quasi/quasi/schemas"
)

// DefaultSessionTimeout is the SessionTimeout of a source that names none.
const DefaultSessionTimeout = 10 * time.Second

// SourceConfig configures a Source. The zero value reads the topic as one population, with checkpoints, for ever.
type SourceConfig struct {
	Connection
	Selection schemas.Selection
	// Registry, which may be nil, has the schemas of messages in Avro, Protobuf and JSON Schema.
	Registry *Registry
	// PerKey makes each partition a shard, which the group spreads over its members. Otherwise one member owns
	// the whole topic and the others stand by. It must equal the pipeline's PerKey.
	PerKey bool
	// Spread makes all members read their share of the partitions, though the topic is one population. They pass rows on
	// through the topic GROUP-excerpts, to the owner in a second group, GROUP-merge. It must equal the pipeline's Spread.
	Spread bool
	// ExitAtEnd ends the input at the records that were committed when Serve began.
	// A missing topic is then an error, and so is one that holds only bad records.
	ExitAtEnd bool

	// ExactlyOnce writes results, dead letters, the checkpoint and the offsets in one transaction, so that a reader of
	// committed records sees each once. It needs checkpoints, and a Sink in the same cluster.
	ExactlyOnce bool
	// Sink is the one that the pipeline publishes to, so that the source can check it at the start. Only ExactlyOnce needs it.
	Sink *Sink

	// Group names the job: its consumer group, and its own topics. The default is "quasi-" and the topic's name.
	Group string
	// SessionTimeout is how long the group waits for a silent member before others take over its shards.
	SessionTimeout time.Duration

	// CheckpointTopic is created if it is missing. The default is the group's name and "-checkpoints".
	CheckpointTopic string
	// NoCheckpoints stores nothing, so that each start and each rebalance reads from the earliest offsets.
	NoCheckpoints bool
	// Reset discards the group's checkpoints when Serve begins.
	Reset bool
	// AcceptLostRecords goes on, with a warning, when records were deleted before they were read.
	AcceptLostRecords bool
	// AcceptNewPartitions goes on, with a warning, when a topic that is read per key has gained partitions.
	// A key that moves to another partition then begins a new population there.
	AcceptNewPartitions bool

	// OnBad says what becomes of a bad record. The default is DeadLetter.
	OnBad BadRecordPolicy
	// DeadLetterTopic is created when first needed. The default is the group's name and "-dead-letters".
	DeadLetterTopic string
}

// A BadRecordPolicy says what to do with a record that cannot enter a reference set.
type BadRecordPolicy string

// The policies.
const (
	DeadLetter BadRecordPolicy = "dead-letter" // copy it to the dead-letter topic, with the cause
	Skip       BadRecordPolicy = "skip"        // only log and count it
	Stop       BadRecordPolicy = "stop"        // end the pipeline with an error
)

// complete fills in the defaults for reading a topic, and checks the whole.
func (c *SourceConfig) complete(topic string) error {
	c.Group = cmp.Or(c.Group, "quasi-"+topic)
	c.SessionTimeout = cmp.Or(c.SessionTimeout, DefaultSessionTimeout)
	c.OnBad = cmp.Or(c.OnBad, DeadLetter)
	prefix := illegalInName.ReplaceAllString(c.Group, "_")
	c.CheckpointTopic = cmp.Or(c.CheckpointTopic, prefix+"-checkpoints")
	c.DeadLetterTopic = cmp.Or(c.DeadLetterTopic, prefix+"-dead-letters")
	switch {
	case c.OnBad != DeadLetter && c.OnBad != Skip && c.OnBad != Stop:
		return fmt.Errorf("%q is not a policy for bad records", c.OnBad)
	case c.SessionTimeout < time.Second || c.SessionTimeout > time.Hour:
		return errors.New("session-timeout must be between 1s and 1h")
	case c.CheckpointTopic == topic || c.DeadLetterTopic == topic || c.CheckpointTopic == c.DeadLetterTopic:
		return errors.New("the input, the checkpoints and the dead letters each need a topic of their own")
	case c.ExactlyOnce && c.NoCheckpoints:
		return errors.New("exactly-once stores a checkpoint with the results, so checkpoint-every cannot be 0")
	case c.Reset && c.NoCheckpoints:
		return errors.New("reset has nothing to discard when checkpoints are off")
	}
	return cmp.Or(c.Selection.Validate(), checkTopicName(c.CheckpointTopic), checkTopicName(c.DeadLetterTopic))
}

// The divisions of a topic that --per names. In any but perTopic, each partition is a shard.
const (
	perTopic = "topic"
	perKey   = "key"
	// perTopicSpread is that of the first stage with Spread.
	perTopicSpread = "topic --spread"
)

// per is the value of --per.
func (c *SourceConfig) per() string {
	if c.PerKey {
		return perKey
	}
	return perTopic
}
