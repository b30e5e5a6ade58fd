package delta

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/internal/input/formattest"
)

func commit(version int) string { return fmt.Sprintf("%020d.json", version) }

func add(path string) string {
	return `{"add": {"path": "` + path + `", "deletionVector": null}}` + "\n"
}

func remove(path string) string { return `{"remove": {"path": "` + path + `"}}` + "\n" }

func checkpoint(t testing.TB, actions ...action) string {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, actions); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// tableWith returns a folder that has the given log, and the data files a, b, c and "run=x y/d".
func tableWith(t testing.TB, log map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	files := map[string]string{"a": "", "b": "", "c": "", "run=x y/d": ""}
	for name, content := range log {
		files[filepath.Join(logFolder, name)] = content
	}
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestTheCurrentFilesAreChosen(t *testing.T) {
	const first = "00000000000000000001.checkpoint"
	hasA, hasB := checkpoint(t, action{Add: &dataFile{Path: "a"}}), checkpoint(t, action{Add: &dataFile{Path: "b"}})
	for name, c := range map[string]struct {
		log         map[string]string
		want, fault string
	}{
		"overwritten":       {log: map[string]string{commit(0): add("a") + add("b"), commit(1): add("c") + remove("a")}, want: "b c"},
		"added again":       {log: map[string]string{commit(0): add("a"), commit(1): add("a") + remove("a")}, want: "a"},
		"a partition":       {log: map[string]string{commit(0): add("run=x%20y/d")}, want: "run=x y/d"},
		"a checkpoint":      {log: map[string]string{commit(1): add("b"), first + ".parquet": hasA, commit(2): add("c")}, want: "a c"},
		"one in parts":      {log: map[string]string{first + ".0000000001.0000000002.parquet": hasA, first + ".0000000002.0000000002.parquet": hasB}, want: "a b"},
		"an unfinished one": {log: map[string]string{commit(0): add("b"), commit(1): add("c"), first + ".0000000001.0000000002.parquet": hasA}, want: "b c"},
		"a sidecar": {log: map[string]string{
			first + ".01234567-89ab-cdef-0123-456789abcdef.json": `{"sidecar": {"path": "s.parquet"}}`, "_sidecars/s.parquet": hasB,
		}, want: "b"},

		"a gap":                {log: map[string]string{commit(0): add("a"), commit(2): add("b")}, fault: "lacks version 1"},
		"a commit cut off":     {log: map[string]string{commit(0): add("a") + `{"remo`}, fault: "line 2: the data is damaged"},
		"a damaged checkpoint": {log: map[string]string{first + ".parquet": hasA[:40]}, fault: "damaged"},
		"a missing file":       {log: map[string]string{commit(0): add("e")}, fault: "missing from its folder"},
		"a file elsewhere":     {log: map[string]string{commit(0): add("../a")}, fault: "outside its folder"},
		"all deleted":          {log: map[string]string{commit(0): add("a"), commit(1): remove("a")}, fault: "no rows"},
		"deleted rows":         {log: map[string]string{commit(0): `{"add": {"path": "a", "deletionVector": {"cardinality": 2}}}`}, fault: "deletion vector"},
		"renamed columns":      {log: map[string]string{commit(0): add("a") + `{"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}`}, fault: "column mapping"},
		"an unknown feature":   {log: map[string]string{commit(0): add("a") + `{"protocol": {"minReaderVersion": 3, "readerFeatures": ["new"]}}`}, fault: `"new"`},
	} {
		t.Run(name, func(t *testing.T) {
			paths, err := choose(tableWith(t, c.log), []string{logFolder}, nil)
			if got := filepath.ToSlash(strings.Join(paths, " ")); got != c.want || !strings.Contains(fmt.Sprint(err), cmp.Or(c.fault, "<nil>")) {
				t.Errorf("chose %q with the error %v, want %q and %q", got, err, c.want, c.fault)
			}
		})
	}
}

func TestACheckpointHasALimitOnItsEntries(t *testing.T) {
	defer func(usual int) { maxActions = usual }(maxActions)
	maxActions = 1000
	read := func(entries int) func() error {
		actions := slices.Repeat([]action{{Add: &dataFile{Path: "a"}}}, entries)
		folder := tableWith(t, map[string]string{"00000000000000000001.checkpoint.parquet": checkpoint(t, actions...)})
		return func() error { _, err := choose(folder, []string{logFolder}, nil); return err }
	}
	if err := read(maxActions)(); err != nil {
		t.Error(err)
	}
	formattest.Refuses(t, "limit of 1000 entries", read(maxActions+1))
}

func FuzzLog(f *testing.F) {
	f.Add(add("a") + add("run=x%20y/d") + remove("b") + `{"protocol": {"minReaderVersion": 3, "readerFeatures": ["v2Checkpoint"]}}`)
	f.Add(`{"sidecar": {"path": "s.json"}}` + "\n" + `{"metaData": {"configuration": {"delta.columnMapping.mode": "none"}}}`)
	folder := tableWith(f, map[string]string{commit(0): add("b"), "_sidecars/s.json": add("c")})
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(filepath.Join(folder, logFolder, commit(1)), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		paths, _ := choose(folder, []string{logFolder}, nil)
		for _, path := range paths {
			if !filepath.IsLocal(path) {
				t.Errorf("chose %q, which is outside the folder", path)
			}
		}
	})
}
