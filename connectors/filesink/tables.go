package filesink

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// rowGroupBytes is about the most that a table holds in memory, however many results it takes.
const rowGroupBytes = 16 << 20

// tablePaths returns the paths of the tables of clusters, variables and families.
func tablePaths(path string) [3]string {
	path = filepath.Clean(path)
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	return [...]string{path, stem + ".variables.parquet", stem + ".families.parquet"}
}

// tables are three Parquet files that appear at Close.
type tables struct {
	mutex     sync.Mutex
	files     []*atomicfile.File
	clusters  *table[clusterRow]
	variables *table[variableRow]
	families  *table[familyRow]
}

func createTables(paths [3]string) (Sink, error) {
	t := new(tables)
	for _, path := range paths {
		file, err := atomicfile.Create(path)
		if err != nil {
			t.Discard()
			return nil, err
		}
		t.files = append(t.files, file)
	}
	t.clusters, t.variables, t.families = newTable[clusterRow](t.files[0]), newTable[variableRow](t.files[1]), newTable[familyRow](t.files[2])
	return t, nil
}

func (t *tables) Publish(_ context.Context, outcome pipeline.Outcome) error {
	clusters, variables, families := clusterRows(outcome.Result), variableRows(outcome.Result), familyRows(outcome.Result)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return errors.Join(t.clusters.write(clusters), t.variables.write(variables), t.families.write(families))
}

// Close writes all files out before it gives any its name, so that a full disk leaves the old ones.
// The table of clusters, whose name the user gave, appears last.
func (t *tables) Close() error {
	defer t.Discard()
	if err := errors.Join(t.families.finish(), t.variables.finish(), t.clusters.finish()); err != nil {
		return err
	}
	for _, file := range slices.Backward(t.files) {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (t *tables) Discard() {
	for _, file := range t.files {
		file.Discard()
	}
}

type table[Row any] struct {
	file   *atomicfile.File
	writer *parquet.GenericWriter[Row]
	// flushed is the size of the row groups that have left memory.
	flushed int64
}

// parquetOptions are those of every Parquet file that we write.
var parquetOptions = []parquet.WriterOption{
	parquet.Compression(&parquet.Zstd),
	parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.Plain), // old readers lack the library's default
	// Bounds would copy whole patterns into the footer.
	parquet.SkipPageBounds("pattern"), parquet.SkipPageBounds("consensus"), parquet.SkipPageBounds("profile"), parquet.SkipPageBounds("bits"),
}

func newTable[Row any](file *atomicfile.File) *table[Row] {
	version := parquet.KeyValueMetadata(schemas.TableVersionKey, strconv.Itoa(schemas.ResultVersion))
	return &table[Row]{file: file, writer: parquet.NewGenericWriter[Row](file, append(slices.Clip(parquetOptions), version)...)}
}

func (t *table[Row]) write(rows []Row) error {
	if _, err := t.writer.Write(rows); err != nil || t.writer.Size()-t.flushed < rowGroupBytes {
		return err
	}
	err := t.writer.Flush()
	t.flushed = t.writer.Size()
	return err
}

func (t *table[Row]) finish() error {
	if err := t.writer.Close(); err != nil {
		return err
	}
	return t.file.Flush()
}
