package files_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

// A loaded is all that a load gave. Its rows are strings of 0 and 1.
type loaded struct {
	rows, names, ids, steps, notes []string
	objective, weights             []float64
	err                            error
}

// load reads Parquet by columns too, which must make no difference.
func load(t testing.TB, options files.Options, inputs ...string) loaded {
	t.Helper()
	byRows := loadOnce(t, options, inputs)
	if options.ByColumns = true; filepath.Ext(inputs[0]) == ".parquet" {
		got, want := loadOnce(t, options, inputs), byRows
		sameError := fmt.Sprint(got.err) == fmt.Sprint(want.err)
		if got.err, want.err = nil, nil; !sameError || !reflect.DeepEqual(got, want) {
			t.Errorf("by columns, %s gives %.300v", inputs[0], fmt.Sprint(got))
		}
	}
	return byRows
}

func loadOnce(t testing.TB, options files.Options, inputs []string) (l loaded) {
	t.Helper()
	paths, err := files.List(inputs)
	if err != nil {
		return loaded{err: err}
	}
	options.Note = func(note string) { l.notes = append(l.notes, note) }
	l.err = files.Read(t.Context(), paths, options, func(_ string, batch *kernel.Batch) error {
		batch = batch.ByRows()
		for i := range batch.Len() {
			digits := make([]byte, 64*len(batch.Row(i)))
			for j := range digits {
				digits[j] = '0' + byte(batch.Row(i)[j/64]>>(j%64)&1)
			}
			if padding := string(digits[batch.Variables:]); strings.Contains(padding, "1") {
				t.Errorf("row %d has the padding %s", len(l.rows), padding)
			}
			l.rows, l.ids = append(l.rows, string(digits[:batch.Variables])), append(l.ids, "")
			if batch.IDs != nil {
				l.ids[len(l.ids)-1] = batch.IDs[i]
			}
		}
		l.names, l.objective = batch.Names, append(l.objective, batch.Objective...)
		l.weights, l.steps = append(l.weights, batch.Weights...), append(l.steps, batch.Steps...)
		return nil
	})
	return l
}

func write(t testing.TB, name, content string) string {
	t.Helper()
	return writeIn(t, t.TempDir(), name, content)
}

func writeIn(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func contentOf(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}
