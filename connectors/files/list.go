package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/detect"
	"github.com/quasi/quasi/internal/natural"
)

// List turns inputs into the paths to read. A file, and "-" for standard input, stands for itself.
// A folder stands for the data files below it, in natural order: gen2 comes before gen10.
// Names that begin with "." or "_" are passed over, as writers use them for markers and unfinished files.
func List(inputs []string) ([]string, error) {
	var paths []string
	for _, path := range inputs {
		if path == standardInput {
			if slices.Contains(paths, path) {
				return nil, errors.New("standard input can be read only once")
			}
			paths = append(paths, path)
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, withoutOperation(err)
		}
		if !info.IsDir() {
			paths = append(paths, path)
			continue
		}
		found, err := listFolder(path, []fs.FileInfo{info})
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: %w: looked for %s", path, ErrNoFiles, strings.Join(detect.Suffixes(), " "))
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

// listFolder follows links, except those that lead back to one of the folders above.
func listFolder(folder string, above []fs.FileInfo) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, withoutOperation(err)
	}
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return natural.Compare(a.Name(), b.Name()) })
	var all, chosen []string
	folders := map[string]fs.FileInfo{}
	for _, entry := range entries {
		name := entry.Name()
		if all = append(all, name); name[0] == '.' || name[0] == '_' {
			continue
		}
		if !entry.Type().IsRegular() {
			if info, err := os.Stat(filepath.Join(folder, name)); err == nil && info.IsDir() {
				folders[name] = info
			}
		}
		if folders[name] != nil || detect.IsDataName(name) {
			chosen = append(chosen, name)
		}
	}
	if chosen, err = detect.Choose(folder, all, chosen); err != nil {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	for _, name := range chosen {
		switch path, info := filepath.Join(folder, name), folders[name]; {
		case info == nil:
			paths = append(paths, path)
		case !slices.ContainsFunc(above, func(other fs.FileInfo) bool { return os.SameFile(info, other) }):
			below, err := listFolder(path, append(above, info))
			if err != nil {
				return nil, err
			}
			paths = append(paths, below...)
		}
	}
	return paths, nil
}

// withoutOperation drops the name of the system call, which tells a user nothing.
func withoutOperation(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", failure.Path, failure.Err)
	}
	return err
}
