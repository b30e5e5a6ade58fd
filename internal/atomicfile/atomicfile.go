// Package atomicfile writes files whole or not at all. The bytes go to a hidden file beside the target,
// which takes the target's name once it is complete and on the disk.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

const draftSuffix = ".tmp"

// Write replaces the file at path by what write produces, or leaves it as it was.
func Write(path string, write func(io.Writer) error) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file); err != nil {
		return err
	}
	return file.Commit()
}

// Check reports why Create would fail, so that a wrong path can be refused before any work is done.
// It leaves a pipe or a device unopened, since the reader of a pipe would take the closing for its end.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && isDirect(info) {
		return nil
	}
	file, err := Create(path)
	if err == nil {
		file.Discard()
	}
	return err
}

// isDirect tells a pipe or a device, which is written without a draft because a rename would destroy it.
func isDirect(info fs.FileInfo) bool { return !info.IsDir() && !info.Mode().IsRegular() }

// A File is a buffered draft of the file at some path. It must end with Commit or Discard.
type File struct {
	*bufio.Writer
	draft *os.File
	path  string
	// direct says that draft is the target itself.
	direct bool
}

// Create starts a draft. A link is followed, and a file that is replaced passes on its permissions.
func Create(path string) (*File, error) {
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder", path)
	case err == nil && isDirect(old):
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, failure(path, err)
		}
		return &File{Writer: bufio.NewWriter(device), draft: device, path: path, direct: true}, nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	name := filepath.Join(filepath.Dir(path), draftPrefix(path)+rand.Text()[:8]+draftSuffix)
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, failure(path, err)
	}
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return &File{Writer: bufio.NewWriterSize(draft, 64<<10), draft: draft, path: path}, nil
}

// Commit puts the draft in place. When it returns nil, the file outlasts a power cut.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.Flush(); err != nil || f.direct {
		return failure(f.path, err)
	}
	if err := errors.Join(f.draft.Sync(), f.draft.Close()); err != nil {
		return failure(f.path, err)
	}
	if err := os.Rename(f.draft.Name(), f.path); err != nil {
		return failure(f.path, err)
	}
	return failure(f.path, SyncFolder(filepath.Dir(f.path)))
}

// Discard removes the draft. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.draft.Close()
	if !f.direct {
		_ = os.Remove(f.draft.Name())
	}
}

// RemoveDrafts deletes the drafts of path that killed processes left. The caller must be its only writer.
func RemoveDrafts(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix(path)) && strings.HasSuffix(entry.Name(), draftSuffix) {
			_ = os.Remove(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

// SyncFolder makes new names in a folder durable, where the system can.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return nil //nolint:nilerr // a folder may be writable and yet not readable
	}
	defer folder.Close()
	if err := folder.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

func draftPrefix(path string) string { return "." + filepath.Base(path) + "." }

// failure names the file that the user asked for, not its draft.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
