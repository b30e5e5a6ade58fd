package filesource

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// newSearchSite follows a search with an objective, and keeps fewer rows than its three generations have.
func newSearchSite(t *testing.T) *site {
	s := newSite(t)
	s.options.Files.Selection.Objective = "cost"
	s.config.Retention = kernel.Retention{Capacity: 70, Goal: kernel.Minimize}
	return s
}

// readGeneration adds a file, which brings two families at first and then one more each time. It returns the result.
func (s *site) readGeneration(generation int) (result *schemas.Result) {
	rows := planted.Families(uint64(generation), []int{40, 20, 20}[generation], 128, max(2-generation, 1), 0.01)
	for i := range rows.Len() {
		rows.IDs, rows.Objective = append(rows.IDs, fmt.Sprint(generation, "/", i)), append(rows.Objective, float64(100-i))
	}
	text, err := schemas.EncodeJSON(rows, "cost")
	s.must(err)
	s.put(fmt.Sprint("gen", generation, ".jsonl"), string(text))
	s.must(s.run(s.Context(), pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		result = outcome.Result
		return nil
	})))
	return result
}

// The folder is never rewritten: every later release must go on from it. Its state has version 2, which names families.
func TestGoldenFolderVersion2(t *testing.T) {
	const path = "testdata/folder-v2"
	unbroken, resumed := newSearchSite(t), newSearchSite(t)
	unbroken.readGeneration(0)
	unbroken.readGeneration(1)
	if _, err := os.Stat(path); err != nil && *update {
		unbroken.must(os.CopyFS(path, os.DirFS(unbroken.options.State)))
	}
	resumed.must(os.CopyFS(resumed.options.State, os.DirFS(path)))

	resumed.put("gen1.jsonl", "{}\n")
	resumed.mustFail("gen1.jsonl has changed")
	// The first file is gone and the second is known, so their rows can come only from the checkpoint.
	known, err := os.ReadFile(filepath.Join(unbroken.input, "gen1.jsonl"))
	resumed.must(errors.Join(err, os.WriteFile(filepath.Join(resumed.input, "gen1.jsonl"), known, 0o666)))

	got, want := resumed.readGeneration(2), unbroken.readGeneration(2)
	if resumed.mustHaveSeen(80); got.ID != want.ID {
		t.Fatalf("going on from the golden folder gives %+v, want %+v", got, want)
	}
	var born []string
	for _, family := range got.Families {
		born = append(born, family.Name+" at "+string(family.Born))
	}
	if slices.Sort(born); strings.Join(born, ", ") != "f1 at 40, f2 at 40, f3 at 60, f4 at 80" {
		t.Errorf("the families are %q", born)
	}
}
