package filesink

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/pipeline"
)

// NewLines returns a sink that writes each result as a line of JSON, in one call of Write.
func NewLines(w io.Writer) pipeline.Sink { return &lines{w: w} }

type lines struct {
	mutex sync.Mutex
	w     io.Writer
}

func (l *lines) Publish(_ context.Context, outcome pipeline.Outcome) error {
	documents, err := outcome.Result.Encode(0)
	if err != nil {
		return err
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	_, err = l.w.Write(append(documents[0], '\n'))
	return err
}

// wholeLinesFile is lines in a file that appears at Close.
type wholeLinesFile struct {
	lines
	file *atomicfile.File
}

func createLines(path string) (Sink, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	return &wholeLinesFile{lines{w: file}, file}, nil
}

func (f *wholeLinesFile) Close() error { return f.file.Commit() }
func (f *wholeLinesFile) Discard()     { f.file.Discard() }

// growingLinesFile is lines at the end of a file.
type growingLinesFile struct {
	lines
	file *os.File
	// regular is false for a pipe or a device, which can be neither cut nor synced.
	regular bool
}

func appendLines(path string) (Sink, error) {
	access := os.O_RDWR
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		access = os.O_WRONLY
	}
	file, err := os.OpenFile(path, access|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	f := &growingLinesFile{file: file, regular: access == os.O_RDWR}
	f.w = f
	if f.regular {
		if err := errors.Join(f.cutTornLine(), atomicfile.SyncFolder(filepath.Dir(path))); err != nil {
			f.Discard()
			return nil, err
		}
	}
	return f, nil
}

// Write leaves no part of a line behind when the disk is full.
func (f *growingLinesFile) Write(line []byte) (int, error) {
	written, err := f.file.Write(line)
	if err != nil && f.regular {
		err = errors.Join(err, f.cutTornLine())
	}
	return written, err
}

func (f *growingLinesFile) Flush(context.Context) error {
	if !f.regular {
		return nil
	}
	return f.file.Sync()
}

func (f *growingLinesFile) Close() error {
	return errors.Join(f.Flush(context.Background()), f.file.Close())
}

func (f *growingLinesFile) Discard() { _ = f.file.Close() }

// cutTornLine removes the start of a result that a crash left at the end of the file.
// No checkpoint can have followed that result, so it will be published again.
func (f *growingLinesFile) cutTornLine() error {
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	start, err := lastLineStart(f.file, size)
	if err != nil || start == size {
		return err
	}
	const opening = `{"version":`
	head := make([]byte, min(int64(len(opening)), size-start))
	if _, err := f.file.ReadAt(head, start); err != nil {
		return err
	}
	// After a power cut, some file systems show zeros where the last write should be.
	if !bytes.HasPrefix([]byte(opening), bytes.TrimRight(head, "\x00")) {
		return fmt.Errorf("cannot add results to %s: it ends in an unfinished line that is not a result", f.file.Name())
	}
	return os.Truncate(f.file.Name(), start)
}

func lastLineStart(file io.ReaderAt, size int64) (int64, error) {
	buffer := make([]byte, 64<<10)
	for end := size; end > 0; end -= int64(len(buffer)) {
		start := max(0, end-int64(len(buffer)))
		block := buffer[:end-start]
		if _, err := file.ReadAt(block, start); err != nil {
			return 0, err
		}
		if i := bytes.LastIndexByte(block, '\n'); i >= 0 {
			return start + int64(i) + 1, nil
		}
	}
	return 0, nil
}
