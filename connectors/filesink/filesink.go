// Package filesink writes a pipeline's results as JSON lines or as three Parquet tables, and labels as JSON lines, CSV or Parquet.
package filesink

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/quasi/quasi/pipeline"
)

// A Sink writes results to files. It must end with Close or Discard.
type Sink interface {
	pipeline.Sink
	// Close completes the files.
	Close() error
	// Discard drops whatever is not yet complete. After Close it does nothing.
	Discard()
}

// Create returns a sink for a job that ends. Its files appear at Close, whole, and replace any of their names.
//
// A path that ends in .json, .jsonl or .ndjson gets one line for each result. One such as out.parquet gets the table of
// [schemas.ClusterTable], and beside it out.variables.parquet that of [schemas.VariableTable] and
// out.families.parquet that of [schemas.FamilyTable].
func Create(path string) (Sink, error) {
	if err := CheckPath(path); err != nil {
		return nil, err
	}
	if isParquet(path) {
		return createTables(tablePaths(path))
	}
	return createLines(path)
}

// Append returns a sink for a job that may never end, or that goes on from an earlier one. It keeps what is there,
// and its results can be read as they come. It is a [pipeline.Flusher].
//
// JSON is appended in whole lines. Each of the three Parquet paths is a folder, which gains a whole file
// at each Flush, and at the latest some seconds after a result.
func Append(path string) (Sink, error) {
	if err := CheckPath(path); err != nil {
		return nil, err
	}
	if isParquet(path) {
		return openParts(tablePaths(path))
	}
	return appendLines(path)
}

// CheckPath reports a path whose suffix names no result format. Pipes and devices get JSON.
func CheckPath(path string) error {
	switch suffix(path) {
	case ".json", ".jsonl", ".ndjson", ".parquet":
		return nil
	}
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil
	}
	return fmt.Errorf("cannot tell the format of %s: end its name in .json, .jsonl or .parquet", path)
}

func suffix(path string) string  { return strings.ToLower(filepath.Ext(filepath.Clean(path))) }
func isParquet(path string) bool { return suffix(path) == ".parquet" }
