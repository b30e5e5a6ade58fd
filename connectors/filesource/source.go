// Package filesource feeds a pipeline from files, folders or standard input.
// It can keep checkpoints in a folder, and follow a folder into which files are dropped.
package filesource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/varnames"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// Options say how files are read. The zero value reads each once and keeps no checkpoint.
type Options struct {
	Files files.Options
	// State is the folder for checkpoints. It is created if need be, and serves one process at a time.
	State string
	// Reset deletes the checkpoint in State, so that reading starts over.
	Reset bool
	// Watch, if above 0, is the interval at which the input folder is searched for new files. The input never ends.
	Watch time.Duration
	// Finished, if set, is called when reading has ended, well or badly, before the last result.
	Finished func()
	// Logger may be nil.
	Logger *slog.Logger
}

// New returns a source with one shard: the rows of the inputs, in order. With State or Watch it takes one input,
// a file or a folder, and remembers each file that it has read. One that changes afterwards is an error.
func New(inputs []string, options Options) (pipeline.Source, error) {
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	s := &source{inputs: inputs, options: options}
	switch {
	case len(inputs) == 0:
		return nil, errors.New("there is no input")
	case s.remembers() && slices.Contains(inputs, "-"):
		return nil, errors.New("--state and --watch need a file or a folder: standard input cannot be read again")
	case s.remembers() && len(inputs) > 1:
		return nil, errors.New("--state and --watch take one file or folder")
	}
	return s, nil
}

type source struct {
	inputs  []string
	options Options
}

func (s *source) remembers() bool { return s.options.State != "" || s.options.Watch > 0 }

func (s *source) Serve(ctx context.Context, process func(context.Context, pipeline.Shard) error) error {
	reading, stop := context.WithCancel(ctx)
	defer stop()
	shard := &shard{source: s, reading: reading, ledger: newLedger(), deliveries: make(chan pipeline.Delivery)}
	if s.options.State != "" {
		var err error
		if shard.store, err = openStore(s.options.State, s.options.Reset); err != nil {
			return err
		}
		defer shard.store.close()
	}
	return process(ctx, shard)
}

// A shard turns the readers' calls into deliveries. The readers run in a goroutine that ends with reading,
// or with their next read of standard input, which nothing can interrupt.
type shard struct {
	*source
	reading context.Context
	store   *store
	ledger  *ledger
	// resume is where the restored checkpoint left off.
	resume place

	started    bool
	deliveries chan pipeline.Delivery
	// ending is set before deliveries is closed.
	ending error
}

func (s *shard) Name() string { return s.inputs[0] }

func (s *shard) Restore(_ context.Context, load func(io.Reader) error) (err error) {
	if s.store != nil {
		s.resume, err = s.store.load(s.ledger, load)
	}
	return err
}

func (s *shard) Save(_ context.Context, at pipeline.Position, write func(io.Writer) error) error {
	if s.store == nil {
		return nil
	}
	return s.store.save(s.ledger, placeOf(at), write)
}

func (s *shard) Reject(_ context.Context, bad []pipeline.Message) error {
	err := input.InFile(bad[0].Origin, bad[0].Err)
	if varnames.IsMismatch(err) && s.remembers() {
		return fmt.Errorf("%w (--watch and --state read each file by itself, so all must show the same variables; "+
			"--columns chooses some, and without these flags the files are read together)", err)
	}
	return err
}

func (s *shard) Read(ctx context.Context) (pipeline.Delivery, error) {
	if !s.started {
		s.started = true
		go func() {
			defer close(s.deliveries)
			if s.ending = s.readAll(s.reading); s.ending == nil {
				s.ending = io.EOF
			}
			if s.options.Finished != nil {
				s.options.Finished()
			}
		}()
	}
	select {
	case delivery, open := <-s.deliveries:
		if !open {
			return delivery, s.ending
		}
		return delivery, nil
	case <-ctx.Done():
		return pipeline.Delivery{}, ctx.Err()
	}
}

func (s *shard) readAll(ctx context.Context) error {
	if s.remembers() {
		return s.follow(ctx)
	}
	paths, err := files.List(s.inputs)
	if err != nil {
		return err
	}
	return files.Read(ctx, paths, s.options.Files, func(path string, rows *kernel.Batch) error {
		return s.deliver(ctx, place{}, pipeline.Message{Origin: path, Rows: *rows})
	})
}

// deliver returns when the pipeline is done with the messages, whose rows the reader will overwrite.
func (s *shard) deliver(ctx context.Context, after place, messages ...pipeline.Message) error {
	released := make(chan struct{})
	select {
	case s.deliveries <- pipeline.Delivery{Messages: messages, After: after.position(), Release: func() { close(released) }}:
		<-released
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
