package delta

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

var (
	commitName = regexp.MustCompile(`^(\d{20})\.json$`)
	// checkpointName has the version, and the number of parts if there are several.
	checkpointName = regexp.MustCompile(`^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[0-9a-f-]{36}\.(?:parquet|json))$`)
)

// logFiles returns the newest checkpoint that has all its parts, and the commits after it.
func logFiles(log string) ([]string, error) {
	entries, err := os.ReadDir(log)
	if err != nil {
		return nil, err
	}
	var checkpoint []string
	var next int64
	commits, parts := map[int64]string{}, map[string][]string{}
	for _, entry := range entries { // in the order of versions
		name := entry.Name()
		if match := commitName.FindStringSubmatch(name); match != nil {
			commits[numberIn(match[1])] = name
		}
		match := checkpointName.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		found := []string{name}
		if key := match[1] + match[2]; match[2] != "" {
			parts[key] = append(parts[key], name)
			found = parts[key]
		}
		if match[2] == "" || int64(len(found)) == numberIn(match[2]) {
			checkpoint, next = found, numberIn(match[1])+1
		}
	}
	files := checkpoint
	for _, version := range slices.Sorted(maps.Keys(commits)) {
		switch {
		case version > next:
			return nil, fmt.Errorf("%s lacks version %d, so the current files of the Delta table are unknown", logFolder, next)
		case version == next:
			files, next = append(files, commits[version]), next+1
		}
	}
	if files == nil {
		return nil, fmt.Errorf("%s has no commit, so the current files of the Delta table are unknown", logFolder)
	}
	return files, nil
}

func numberIn(digits string) int64 {
	number, _ := strconv.ParseInt(digits, 10, 63) // too large gives the largest, and so a gap
	return number
}

func readActions(path string) ([]action, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if filepath.Ext(path) == ".parquet" {
		return readCheckpoint(file)
	}
	return readCommit(file)
}

func readCommit(text io.Reader) (actions []action, err error) {
	err = scan.Lines(format.NewFile("", text, nil, format.Options{}), func(_ int, line string) error {
		if line == "" {
			return nil
		}
		var a action
		if err := json.Unmarshal([]byte(line), &a); err != nil {
			return scan.Damaged(err)
		}
		actions = append(actions, a)
		return nil
	})
	if err == nil && actions == nil {
		err = scan.CutShort("the commit is empty")
	}
	return actions, err
}

// maxActions bounds the entries of a checkpoint, which compress to almost nothing.
var maxActions = 1 << 22

// readCheckpoint leaves out the files that a checkpoint calls removed, since it does not add them either.
func readCheckpoint(file *os.File) (actions []action, err error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	err = cell.Guard(func() error {
		checkpoint, err := parquet.OpenFile(file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		if err != nil {
			return scan.Damaged(err)
		}
		rows := parquet.NewGenericReader[action](checkpoint)
		defer rows.Close()
		for err == nil {
			batch := make([]action, 256)
			var count int
			count, err = rows.Read(batch)
			if actions = append(actions, batch[:count]...); len(actions) > maxActions {
				return fmt.Errorf("the checkpoint has more than the limit of %d entries", maxActions)
			}
		}
		if !errors.Is(err, io.EOF) {
			return scan.Damaged(err)
		}
		return nil
	})
	return actions, err
}
