package kafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

// A route picks one of so many partitions.
type route func(partitions int) int32

// byKey picks the partition that Java's producer would. Messages without a key stay in order, in partition 0.
func byKey(key []byte) route {
	return func(partitions int) int32 {
		if key == nil {
			return 0
		}
		return wire.PartitionOf(key, partitions)
	}
}

// inPartition keeps together what came from one partition of another topic.
func inPartition(index int32) route {
	return func(partitions int) int32 { return index % int32(partitions) }
}

// An outputTopic is a topic that is written to. It is opened when first needed, and created whenever it is missing.
// Writes that wait for the same partition go out together, so nobody lingers for a batch to fill.
type outputTopic struct {
	*wire.Topic
	spec wire.TopicSpec

	// opening is a lock that a context can give up on.
	opening chan struct{}
	opened  atomic.Bool

	mutex sync.Mutex
	// waiting has an entry for each partition that a writer is at work on.
	waiting map[int32][]write
	alive   context.Context
	stop    context.CancelFunc
	writers sync.WaitGroup
}

type write struct {
	by       wire.Appender
	messages []wire.Message
	done     chan<- error
}

func newOutputTopic(cluster wire.Config, topic string, spec wire.TopicSpec) *outputTopic {
	o := &outputTopic{Topic: wire.NewTopic(cluster, topic), spec: spec, opening: make(chan struct{}, 1), waiting: map[int32][]write{}}
	o.alive, o.stop = context.WithCancel(context.Background())
	return o
}

func (o *outputTopic) open(ctx context.Context) error {
	if o.opened.Load() {
		return nil
	}
	select {
	case o.opening <- struct{}{}:
		defer func() { <-o.opening }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if o.opened.Load() {
		return nil
	}
	_, err := o.Open(ctx, &o.spec, wire.Write)
	o.opened.Store(err == nil)
	return err
}

// partition follows the route among the partitions that the topic has had lately. The output topic is open.
func (o *outputTopic) partition(ctx context.Context, to route) (wire.Partition, error) {
	topic, err := o.Recent(ctx, watchEvery)
	if err != nil {
		return wire.Partition{}, err
	}
	return wire.Partition{Topic: o.Topic, Index: to(topic.Partitions)}, nil
}

// write returns once all in-sync replicas have the messages. The output topic is open.
// If ctx ends first they may still be written, so their memory must not be used again.
func (o *outputTopic) write(ctx context.Context, by wire.Appender, to route, messages ...wire.Message) error {
	for {
		partition, err := o.partition(ctx, to)
		if err != nil {
			return err
		}
		done := make(chan error, 1)
		o.enqueue(partition, write{by, messages, done})
		select {
		case err := <-done:
			if !errors.Is(err, wire.ErrNoPartition) {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (o *outputTopic) enqueue(partition wire.Partition, w write) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.alive.Err() != nil {
		w.done <- fmt.Errorf("topic %s: %w", o.Name, net.ErrClosed)
		return
	}
	writes, attended := o.waiting[partition.Index]
	if o.waiting[partition.Index] = append(writes, w); !attended {
		o.writers.Go(func() { o.drain(partition) })
	}
}

func (o *outputTopic) drain(partition wire.Partition) {
	for writes := o.gather(partition.Index); writes != nil; writes = o.gather(partition.Index) {
		var messages []wire.Message
		for _, w := range writes {
			messages = append(messages, w.messages...)
		}
		_, err := writes[0].by.Append(o.alive, partition, messages...)
		for _, w := range writes {
			w.done <- err
		}
	}
}

// gather takes the first of the waiting writes, and those after it that have the same appender.
func (o *outputTopic) gather(partition int32) []write {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	writes := o.waiting[partition]
	if len(writes) == 0 {
		delete(o.waiting, partition)
		return nil
	}
	count := slices.IndexFunc(writes, func(w write) bool { return w.by != writes[0].by })
	if count < 0 {
		count = len(writes)
	}
	o.waiting[partition] = slices.Clone(writes[count:])
	return writes[:count]
}

func (o *outputTopic) close() {
	o.mutex.Lock()
	o.stop()
	o.mutex.Unlock()
	o.writers.Wait()
	o.Close()
}
