// Package files reads populations from files, folders and standard input, in the formats of docs/formats.md.
package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/kernel"
)

const standardInput = "-"

var (
	// ErrNoFiles means that a folder holds nothing to read.
	ErrNoFiles = errors.New("the folder has no data files")
	// ErrNoRows means that the files, taken together, hold no solution.
	ErrNoRows = errors.New("no rows")
	// ErrIncomplete means that a file stops before its end, as one does while it is being written.
	ErrIncomplete = cell.ErrIncomplete
)

// Read passes the rows of the files to take, in order and one call at a time, though not always on the
// caller's goroutine. A batch holds only until take returns. All files must have the same variables, in any order.
// The rows before a bad one have been taken when its error is returned.
func Read(ctx context.Context, paths []string, options Options, take func(path string, rows *kernel.Batch) error) error {
	if err := options.Validate(); err != nil {
		return err
	}
	l := &load{Options: options, ctx: ctx, take: take}
	if options.Progress != nil {
		l.meter.measure(paths)
	}
	forReader := options.forReader(len(paths) > 1, input.IsAlone(ctx))
	forReader.Take = l.handOver
	l.reader = input.NewReader(forReader)
	err := l.readAll(paths)
	l.taking.Wait()
	return cmp.Or(l.stopped, err)
}

// A load is one call of Read.
type load struct {
	Options
	ctx    context.Context
	take   func(path string, rows *kernel.Batch) error
	reader *input.Reader
	meter  meter

	// overlap lets take work on one batch while the next is read. taking waits for that call.
	overlap bool
	taking  sync.WaitGroup
	// stopped is an error of the caller's own, which goes back as it is.
	stopped error
}

func (l *load) readAll(paths []string) error {
	for _, path := range paths {
		if err := l.readFile(path); err != nil {
			return err
		}
		l.meter.nextFile()
	}
	switch rows, skipped, err := l.reader.Close(); {
	case err != nil, rows > skipped, l.Stepwise && skipped == 0:
		return err
	case skipped > 0:
		return fmt.Errorf("%w are left: all %d were skipped as bad", ErrNoRows, skipped)
	case len(paths) == 1:
		return input.InFile(paths[0], ErrNoRows)
	}
	return fmt.Errorf("%w in any of %d files", ErrNoRows, len(paths))
}

func (l *load) readFile(path string) error {
	file, isPipe, closeFile, err := l.open(path)
	if err != nil {
		return err
	}
	defer closeFile()
	l.overlap = !isPipe // a pipe may pause for long, and must not hold back an error of take
	err = l.reader.Read(file)
	l.taking.Wait()
	l.overlap = false
	return cmp.Or(l.stopped, err)
}

func (l *load) handOver(path string, rows *kernel.Batch) error {
	l.taking.Wait()
	if l.stopped = cmp.Or(l.stopped, l.ctx.Err()); l.stopped != nil {
		return l.stopped
	}
	if l.Progress != nil {
		l.Progress(l.meter.done(), l.meter.total)
	}
	take := func() { l.stopped = l.take(path, rows) }
	if l.overlap {
		l.taking.Go(take)
		return nil
	}
	take()
	return l.stopped
}
