// Package memory feeds a pipeline with rows that a program already has, and tells to which family each of them went.
package memory

import (
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// NewSource returns a source with one shard, which delivers the messages one by one and keeps no checkpoint.
// The sequence goes on only when the pipeline is done with a message, so it may then reuse that message's memory.
// A message that the pipeline rejects ends it with an error.
func NewSource(messages iter.Seq[pipeline.Message]) pipeline.Source {
	return source(func(context.Context) iter.Seq[pipeline.Message] { return messages })
}

// FromBatches returns a source with one message for each batch.
func FromBatches(all ...*kernel.Batch) pipeline.Source {
	return NewSource(func(yield func(pipeline.Message) bool) {
		for _, rows := range all {
			if !yield(pipeline.Message{Rows: *rows}) {
				return
			}
		}
	})
}

// FromChannel returns a source with one message for each batch that comes, until the channel is closed.
// A batch must not be changed once it is sent.
func FromChannel(channel <-chan *kernel.Batch) pipeline.Source {
	return source(func(ctx context.Context) iter.Seq[pipeline.Message] {
		return func(yield func(pipeline.Message) bool) {
			for {
				select {
				case rows, open := <-channel:
					if !open || !yield(pipeline.Message{Rows: *rows}) {
						return
					}
				case <-ctx.Done():
					return
				}
			}
		}
	})
}

// A source gives its messages a context that ends when the pipeline wants no more.
type source func(context.Context) iter.Seq[pipeline.Message]

func (s source) Serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	feeding, stop := context.WithCancel(ctx)
	defer stop()
	deliveries := make(chan pipeline.Delivery)
	go func() {
		defer close(deliveries)
		for message := range s(feeding) {
			released := make(chan struct{})
			select {
			case deliveries <- pipeline.Delivery{Messages: []pipeline.Message{message}, Release: func() { close(released) }}:
				<-released
			case <-feeding.Done():
				return
			}
		}
	}()
	return process(ctx, shard(deliveries))
}

type shard <-chan pipeline.Delivery

func (shard) Name() string { return "memory" }

func (shard) Restore(context.Context, func(io.Reader) error) error { return nil }

func (shard) Save(context.Context, pipeline.Position, func(io.Writer) error) error { return nil }

func (shard) Reject(_ context.Context, bad []pipeline.Message) error { return bad[0].Err }

func (s shard) Read(ctx context.Context) (pipeline.Delivery, error) {
	select {
	case delivery, open := <-s:
		if !open {
			return delivery, cmp.Or(ctx.Err(), io.EOF)
		}
		return delivery, nil
	case <-ctx.Done():
		return pipeline.Delivery{}, ctx.Err()
	}
}
