// Package delta finds the current files of a Delta Lake table. The folder also keeps those of earlier versions.
package delta

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/natural"
)

// Format reads no file itself: those that it chooses are Parquet.
var Format = format.Format{Name: "delta", Choose: choose}

const logFolder = "_delta_log"

// An action is a line of a commit, or a row of a checkpoint.
type action struct {
	Add      *dataFile `json:"add" parquet:"add,optional"`
	Remove   *dataFile `json:"remove" parquet:"-"`
	Sidecar  *sidecar  `json:"sidecar" parquet:"sidecar,optional"`
	Protocol *protocol `json:"protocol" parquet:"protocol,optional"`
	MetaData *metaData `json:"metaData" parquet:"metaData,optional"`
}

type dataFile struct {
	Path           string `json:"path" parquet:"path,optional"`
	DeletionVector *struct {
		Cardinality int64 `json:"cardinality" parquet:"cardinality,optional"`
	} `json:"deletionVector" parquet:"deletionVector,optional"`
}

type sidecar struct {
	Path string `json:"path" parquet:"path,optional"`
}

type protocol struct {
	MinReaderVersion int32    `json:"minReaderVersion" parquet:"minReaderVersion,optional"`
	ReaderFeatures   []string `json:"readerFeatures" parquet:"readerFeatures,optional,list"`
}

type metaData struct {
	Configuration map[string]string `json:"configuration" parquet:"configuration,optional"`
}

// A table is the state that the actions so far lead to.
type table struct {
	log string
	// files says of each current file whether some of its rows were deleted.
	files    map[string]bool
	protocol protocol
	metaData metaData
}

func choose(folder string, entries, chosen []string) ([]string, error) {
	if !slices.Contains(entries, logFolder) {
		return chosen, nil
	}
	t := &table{log: filepath.Join(folder, logFolder), files: map[string]bool{}}
	names, err := logFiles(t.log)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if err := t.replay(name); err != nil {
			return nil, err
		}
	}
	if err := t.checkFeatures(); err != nil {
		return nil, err
	}
	return t.currentFiles(folder)
}

// replay applies a file of the log. The order within it means nothing, and a file that it both removes and adds stays.
func (t *table) replay(name string) error {
	actions, err := readActions(filepath.Join(t.log, name))
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Join(logFolder, name), err)
	}
	for _, a := range actions {
		if a.Remove != nil {
			delete(t.files, a.Remove.Path)
		}
	}
	for _, a := range actions {
		switch {
		case a.Add != nil:
			t.files[a.Add.Path] = a.Add.DeletionVector != nil
		case a.Protocol != nil:
			t.protocol = *a.Protocol
		case a.MetaData != nil:
			t.metaData = *a.MetaData
		case a.Sidecar != nil && filepath.Dir(name) == ".":
			if err := t.replay(filepath.Join("_sidecars", path.Base(a.Sidecar.Path))); err != nil {
				return err
			}
		}
	}
	return nil
}

// wayOut is the advice for a table whose Parquet files do not say all.
const wayOut = "read the table with a Delta library, and save it as Parquet"

// harmless are the reader features that change nothing in how a file is read. Deletion vectors and column mapping
// are refused only where they are in use.
var harmless = []string{
	"deletionVectors", "columnMapping", "timestampNtz", "v2Checkpoint", "vacuumProtocolCheck",
	"typeWidening", "typeWidening-preview", "variantType", "variantType-preview", "variantShredding", "variantShredding-preview",
}

func (t *table) checkFeatures() error {
	const newest = 3
	if version := t.protocol.MinReaderVersion; version > newest {
		return fmt.Errorf("the Delta table needs a reader of version %d, and this one has %d: %s", version, newest, wayOut)
	}
	for _, feature := range t.protocol.ReaderFeatures {
		if !slices.Contains(harmless, feature) {
			return fmt.Errorf("the Delta table uses the feature %.60q, which is not supported: %s", feature, wayOut)
		}
	}
	if mode := t.metaData.Configuration["delta.columnMapping.mode"]; mode != "" && mode != "none" {
		return fmt.Errorf("the Delta table uses column mapping, so its files do not have the names of its columns: %s", wayOut)
	}
	return nil
}

// currentFiles returns their paths within the folder.
func (t *table) currentFiles(folder string) (paths []string, err error) {
	for _, address := range slices.Sorted(maps.Keys(t.files)) {
		name, err := url.PathUnescape(address)
		switch {
		case t.files[address]:
			return nil, fmt.Errorf("rows of %.200s were deleted by a deletion vector, which is not supported: "+
				"run REORG TABLE ... APPLY (PURGE), or %s", address, wayOut)
		case err != nil, strings.Contains(address, ":/"), !filepath.IsLocal(name):
			return nil, fmt.Errorf("the Delta table has the file %.200q, which is outside its folder: %s", address, wayOut)
		}
		if info, err := os.Stat(filepath.Join(folder, name)); err != nil || info.IsDir() {
			return nil, fmt.Errorf("the Delta table has the file %.200q, which is missing from its folder", name)
		}
		paths = append(paths, filepath.FromSlash(name))
	}
	if paths == nil {
		return nil, errors.New("the current version of the Delta table has no rows")
	}
	slices.SortStableFunc(paths, natural.Compare)
	return paths, nil
}
