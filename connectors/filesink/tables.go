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
	version := parquet.KeyValueMetadata(schemas.TableVersionKey, strconv.Itoa(schemas.ResultVersion))
	t.clusters, t.variables, t.families =
		newTable[clusterRow](t.files[0], version), newTable[variableRow](t.files[1], version), newTable[familyRow](t.files[2], version)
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
