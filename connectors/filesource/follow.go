package filesource

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// patience is how many looks an unfinished file gets between warnings.
const patience = 60

// A follower reads each file of one input once, across searches and restarts.
type follower struct {
	*shard
	// folder is the input, or the folder of an input that is a file.
	folder string
	at     place
	// awaited is the file that is still being written, with its stamp at the last of so many looks.
	awaited      string
	awaitedStamp stamp
	looks        int
	// notes are what was said about the last file, without its path.
	notes map[string]bool
}

func (s *shard) follow(ctx context.Context) error {
	f := &follower{shard: s, folder: s.inputs[0], at: s.resume}
	switch info, err := os.Stat(f.folder); {
	case err != nil:
		return fmt.Errorf("%s: %w", f.folder, errors.Unwrap(err))
	case info.IsDir():
		ctx = input.Alone(ctx)
	case s.options.Watch > 0:
		return fmt.Errorf("--watch follows a folder, but %s is a file", f.folder)
	case !info.Mode().IsRegular():
		return fmt.Errorf("--state needs a file or a folder, but %s cannot be read again", f.folder)
	default:
		f.folder = filepath.Dir(f.folder)
	}

	for {
		start := time.Now()
		unread, err := f.search(ctx)
		if err != nil {
			return err
		}
		// A folder so large that searching it is real work is searched less often.
		pause := max(s.options.Watch, 4*time.Since(start))
		if err := f.readNew(ctx, unread); err != nil || s.options.Watch == 0 {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// search checks the files that were read, finishes one that was begun, and returns the names of the others.
func (f *follower) search(ctx context.Context) (unread []string, err error) {
	paths, err := files.List(f.inputs)
	if err != nil && (f.options.Watch == 0 && f.at == (place{}) || !errors.Is(err, files.ErrNoFiles)) {
		return nil, err
	}
	var vanished []string
	for _, e := range f.ledger.upTo(f.at) {
		switch err := f.verify(e); {
		case errors.Is(err, fs.ErrNotExist) && e.serial < f.at.serial:
			vanished = append(vanished, e.name)
			f.ledger.remove(e.name)
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("%s is gone, and only part of it was read: put it back, or start over with --reset", f.path(e.name))
		case err != nil:
			return nil, err
		case e.serial == f.at.serial:
			if err := f.read(ctx, e); err != nil {
				return nil, err
			}
		}
	}
	if len(vanished) > 0 {
		f.options.Logger.Warn("files that were read are gone; their rows still count, and a file of the same name would be read as a new one",
			"files", len(vanished), "first", f.path(vanished[0]))
	}
	for _, path := range paths {
		name, err := filepath.Rel(f.folder, path)
		if err != nil {
			return nil, err
		}
		if name = filepath.ToSlash(name); !f.ledger.has(name) {
			unread = append(unread, name)
		}
	}
	return unread, f.deliver(ctx, f.at)
}

// verify checks that a file still has the bytes that were read.
func (f *follower) verify(e entry) error {
	path := f.path(e.name)
	info, err := os.Stat(path)
	if err != nil || stampOf(info) == e.stamp {
		return err
	}
	digest, err := digestOf(path)
	if err != nil {
		return err
	}
	if digest != e.digest {
		return fmt.Errorf("%s has changed since it was read, and its old rows cannot be taken back: "+
			"write each file once and under a new name; to go on, move this one away or start over with --reset", path)
	}
	e.stamp = stampOf(info)
	f.ledger.put(e)
	return nil
}

// readNew reads files in order. One that is still being written holds back those after it.
func (f *follower) readNew(ctx context.Context, names []string) error {
	for _, name := range names {
		e, whole, err := f.examine(ctx, name)
		switch {
		case errors.Is(err, fs.ErrNotExist) && f.options.Watch > 0:
			f.options.Logger.Warn("a file went away before it could be read", "file", f.path(name))
			continue
		case err != nil:
			return err
		case !whole:
			f.await(e)
			return nil
		}
		f.awaited = ""
		f.ledger.put(e)
		if err := f.read(ctx, e); err != nil {
			return err
		}
	}
	if f.awaited != "" {
		f.options.Logger.Warn("a file went away before it was complete", "file", f.path(f.awaited))
		f.awaited = ""
	}
	return nil
}

// examine describes a new file and tells whether its writer is done. A watched file has to lie still for one interval,
// and to decode to its end before any of its rows count, since rows cannot be taken back.
func (f *follower) examine(ctx context.Context, name string) (e entry, whole bool, err error) {
	path := f.path(name)
	info, err := os.Stat(path)
	if err != nil {
		return e, false, err
	}
	e = entry{name: name, serial: f.at.serial, stamp: stampOf(info)}
	if f.options.Watch > 0 {
		liesStill := time.Since(info.ModTime()) > f.options.Watch || name == f.awaited && e.stamp == f.awaitedStamp
		if !liesStill || e.size == 0 {
			return e, false, nil
		}
		quiet := f.options.Files
		quiet.Note, quiet.Progress = nil, nil
		trial := readFile(ctx, path, quiet, func(string, *kernel.Batch) error { return nil })
		if info, err = os.Stat(path); err != nil || stampOf(info) != e.stamp || errors.Is(trial, files.ErrIncomplete) {
			return e, false, err
		}
		if trial != nil {
			return e, false, trial
		}
	}
	e.digest, err = digestOf(path)
	return e, true, err
}

func (f *follower) await(e entry) {
	if e.name != f.awaited {
		f.awaited, f.looks = e.name, 0
	}
	f.awaitedStamp = e.stamp
	if f.looks++; f.looks%patience == 0 {
		f.options.Logger.Warn("waiting for a file that is not complete; later files wait behind it, so remove it if its writer has died",
			"file", f.path(e.name))
	}
}

// read delivers the rows of a file from the current place on.
func (f *follower) read(ctx context.Context, e entry) error {
	// From here on every checkpoint names this file, so the rows that it holds are known to be this file's.
	if err := f.deliver(ctx, f.at); err != nil {
		return err
	}
	skip := f.at.rows
	err := readFile(ctx, f.path(e.name), f.withoutRepeats(f.path(e.name)), func(path string, rows *kernel.Batch) error {
		known := int(min(skip, int64(rows.Len())))
		skip -= int64(known)
		if known == rows.Len() {
			return nil
		}
		f.at.rows += int64(rows.Len() - known)
		return f.deliver(ctx, f.at, pipeline.Message{Origin: path, Rows: rows.Slice(known, rows.Len())})
	})
	if err != nil {
		return err
	}
	if err := f.verify(e); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	f.options.Logger.Debug("read a file", "file", f.path(e.name), "rows", f.at.rows)
	f.at = place{serial: e.serial + 1}
	return f.deliver(ctx, f.at)
}

// withoutRepeats returns the options for a file, with notes only where it differs from the one before.
func (f *follower) withoutRepeats(path string) files.Options {
	options, before := f.options.Files, f.notes
	f.notes = map[string]bool{}
	if tell := options.Note; tell != nil {
		options.Note = func(note string) {
			// A note that does not start with the path counts skipped rows, and is always news.
			text, ofFile := strings.CutPrefix(note, path)
			if f.notes[text] = ofFile; !before[text] {
				tell(note)
			}
		}
	}
	return options
}

// readFile reads one file of many: it may be empty, and does not know the positions of its rows. Its batches can be cut.
func readFile(ctx context.Context, path string, options files.Options, take func(string, *kernel.Batch) error) error {
	options.Renumber, options.ByColumns = true, false
	if err := files.Read(ctx, []string{path}, options, take); !errors.Is(err, files.ErrNoRows) {
		return err
	}
	return nil
}

func (f *follower) path(name string) string { return filepath.Join(f.folder, filepath.FromSlash(name)) }
