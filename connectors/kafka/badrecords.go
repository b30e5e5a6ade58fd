package kafka

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

const (
	// After the first warnings, a flood of bad records makes one line in each interval.
	firstWarnings = 10
	warnEvery     = 30 * time.Second

	maxCauseBytes = 1000
	// headerRoom is what a dead letter may take beyond the record that it carries.
	headerRoom = 4096
)

// badRecords carries out a source's BadRecordPolicy.
type badRecords struct {
	policy  BadRecordPolicy
	input   *wire.Topic
	letters *outputTopic
	sized   sync.Once
	logger  *slog.Logger

	mutex      sync.Mutex
	count      int64
	warned     time.Time
	firstCause string
}

func newBadRecords(cluster wire.Config, input *wire.Topic, config *SourceConfig) *badRecords {
	letters := newOutputTopic(cluster, config.DeadLetterTopic, wire.TopicSpec{Partitions: 1})
	return &badRecords{policy: config.OnBad, input: input, letters: letters, logger: cluster.Logger}
}

// checkAccess warns at the start of a right that the first bad record would need.
func (b *badRecords) checkAccess(ctx context.Context) {
	if b.policy != DeadLetter {
		return
	}
	if err := b.letters.CheckAccess(ctx, wire.Write); err != nil {
		b.logger.Warn("the first bad record will stop the stream, unless --on-bad skip is given", "topic", b.letters.Name, "cause", err)
	}
}

func (b *badRecords) reject(ctx context.Context, from *shard, bad []pipeline.Message) error {
	if b.policy == Stop {
		first := bad[0]
		return fmt.Errorf("the record at offset %d in partition %d of %s is bad: %w; --on-bad dead-letter or --on-bad skip goes on past it",
			first.Offset, first.Partition, b.input.Name, first.Err)
	}
	b.warn(bad)
	if b.policy == Skip {
		return nil
	}
	if err := b.store(ctx, from, bad); err != nil {
		return fmt.Errorf("storing a bad record (--on-bad skip does without): %w", err)
	}
	return nil
}

func (b *badRecords) warn(bad []pipeline.Message) {
	outcome := "skipped a bad record"
	if b.policy == DeadLetter {
		outcome = "a bad record goes to " + b.letters.Name
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.count == 0 {
		b.firstCause = causeOf(bad[0])
	}
	for _, m := range bad {
		if b.count++; b.count <= firstWarnings || time.Since(b.warned) >= warnEvery {
			b.warned = time.Now()
			b.logger.Warn(outcome, "topic", b.input.Name, "partition", m.Partition, "offset", m.Offset, "cause", causeOf(m), "so_far", b.count)
		}
	}
}

func (b *badRecords) open(ctx context.Context) error {
	b.sized.Do(func() {
		b.letters.spec.Settings = map[string]string{"max.message.bytes": strconv.Itoa(min(b.input.MaxBytes(), 1<<30) + headerRoom)}
	})
	return b.letters.open(ctx)
}

// openIfUsed opens the topic of dead letters if the job can have written to it before, and so never creates it.
func (b *badRecords) openIfUsed(ctx context.Context) (used bool, err error) {
	if b.policy != DeadLetter {
		return false, nil
	}
	if used, err = b.input.MayWrite(ctx, b.letters.Name); used {
		err = b.open(ctx)
	}
	return used, err
}

func (b *badRecords) store(ctx context.Context, from *shard, bad []pipeline.Message) error {
	if err := b.open(ctx); err != nil {
		return err
	}
	letters := make([]wire.Message, len(bad))
	for i, m := range bad {
		letters[i] = b.fit(b.letterFor(m))
	}
	// The messages of one call are from one delivery, and nearly always from one partition.
	return from.write(ctx, b.letters, inPartition(bad[len(bad)-1].Partition), letters...)
}

// fit leaves the letter whole if it fits, if only compressed as the record did, and else cuts it and says so.
func (b *badRecords) fit(letter wire.Message) wire.Message {
	if b.letters.Takes(letter) {
		return letter
	}
	letter.Headers = append(letter.Headers, header("quasi.cut-from", len(letter.Key)+len(letter.Value)))
	for _, field := range []*[]byte{&letter.Value, &letter.Key} {
		if room := b.letters.Room(letter); room < 0 {
			*field = (*field)[:max(len(*field)+room, 0)]
		}
	}
	return letter
}

// letterFor copies the record, whose page may be used again while a write that was given up goes on.
func (b *badRecords) letterFor(m pipeline.Message) wire.Message {
	return wire.Message{Key: bytes.Clone(m.Key), Value: bytes.Clone(m.Value), Headers: []wire.Header{
		header("quasi.topic", b.input.Name), header("quasi.partition", m.Partition),
		header("quasi.offset", m.Offset), header("quasi.cause", causeOf(m)),
	}}
}

func header(name string, value any) wire.Header {
	return wire.Header{Key: name, Value: fmt.Append(nil, value)}
}

func causeOf(m pipeline.Message) string {
	cause := m.Err.Error()
	if len(cause) > maxCauseBytes {
		cause = cause[:maxCauseBytes] + "…"
	}
	return strings.ToValidUTF8(cause, "\uFFFD")
}

// checkSomeWereGood fails a job that has ended with nothing but bad records, which points to a wrong setting.
func (b *badRecords) checkSomeWereGood(offered int64) error {
	if b.count == 0 || b.count < offered {
		return nil
	}
	return fmt.Errorf("every record of %s was bad, the first because: %s; to read them again with other settings, use a new --group or, for stream, --reset", b.input.Name, b.firstCause)
}

func (b *badRecords) fault() error { return b.letters.Fault() }

func (b *badRecords) close() {
	b.letters.close()
	if b.count > firstWarnings {
		b.logger.Warn("there were more bad records than the log shows", "topic", b.input.Name, "count", b.count)
	}
}
