package kafka

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

// maxHeldBytes is how much output may gather behind a commit that is under way. Beyond it writers wait.
const maxHeldBytes = 16 << 20

// A transaction gathers a shard's output in memory, and writes it with the checkpoint that accounts for it.
// So Kafka's transaction is open only for the moment of writing, however long analyses take, and work goes on meanwhile.
type transaction struct {
	*wire.Transactor
	// checkpoints is the shard's partition of the checkpoint topic, if it has one.
	checkpoints []wire.Partition

	mutex sync.Mutex
	// sealed belongs to the next commit, and held to a later one.
	sealed, held []heldWrite
	heldBytes    int
	// committing is open from seal to unseal, and else nil.
	committing chan struct{}
}

// A heldWrite is messages that go to one partition.
type heldWrite struct {
	output   *outputTopic
	to       route
	messages []wire.Message
}

// newTransaction takes over the shard's transactional id, which is the same for all its owners.
func newTransaction(ctx context.Context, s *shard) (*transaction, error) {
	t := new(transaction)
	if checkpoints := s.source.checkpoints; checkpoints != nil {
		t.checkpoints = []wire.Partition{{Topic: checkpoints.Topic, Index: s.index}}
	}
	outputs, err := s.source.outputPartitions(ctx)
	if err == nil {
		t.Transactor, err = s.generation.NewTransactor(ctx, fmt.Sprintf("%s-%d", s.source.config.Group, s.index), s.index, append(outputs, t.checkpoints...))
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// outputPartitions returns all partitions in which the job can have output or dead letters.
func (s *Source) outputPartitions(ctx context.Context) (all []wire.Partition, err error) {
	outputs := s.outputs
	if used, err := s.bad.openIfUsed(ctx); err != nil {
		return nil, err
	} else if used {
		outputs = append(slices.Clip(outputs), s.bad.letters)
	}
	for _, output := range outputs {
		topic, err := output.Recent(ctx, watchEvery)
		if err != nil {
			return nil, err
		}
		for index := range int32(topic.Partitions) {
			all = append(all, wire.Partition{Topic: output.Topic, Index: index})
		}
	}
	return all, nil
}

func (t *transaction) add(ctx context.Context, w heldWrite) error {
	t.mutex.Lock()
	t.held = append(t.held, w)
	for _, m := range w.messages {
		t.heldBytes += m.Size()
	}
	committing, full := t.committing, t.heldBytes > maxHeldBytes
	t.mutex.Unlock()
	if committing == nil || !full {
		return nil
	}
	select {
	case <-committing:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t *transaction) seal() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.sealed, t.held, t.heldBytes = append(t.sealed, t.held...), nil, 0
	if t.committing == nil {
		t.committing = make(chan struct{})
	}
}

func (t *transaction) unseal() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.committing != nil {
		close(t.committing)
		t.committing = nil
	}
}

// flush writes the sealed output into Kafka's transaction, in order within each partition.
func (t *transaction) flush(ctx context.Context) error {
	t.mutex.Lock()
	writes := t.sealed
	t.sealed = nil
	t.mutex.Unlock()

	// An output's partitions are counted once, so that a key does not move in the middle.
	counts, messages := map[*outputTopic]int{}, map[wire.Partition][]wire.Message{}
	for _, w := range writes {
		if counts[w.output] == 0 {
			topic, err := w.output.Recent(ctx, watchEvery)
			if err != nil {
				return err
			}
			counts[w.output] = topic.Partitions
		}
		partition := wire.Partition{Topic: w.output.Topic, Index: w.to(counts[w.output])}
		messages[partition] = append(messages[partition], w.messages...)
	}
	if err := t.AddPartitions(ctx, slices.AppendSeq(slices.Clip(t.checkpoints), maps.Keys(messages))...); err != nil {
		return err
	}
	// A broker checks one write of a transaction at a time with the coordinator, and refuses others that come meanwhile.
	for partition, batch := range messages {
		if _, err := t.Append(ctx, partition, batch...); err != nil {
			return err
		}
	}
	return nil
}
