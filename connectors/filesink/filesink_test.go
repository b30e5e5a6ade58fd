package filesink

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func sampleResult(id string) *schemas.Result {
	best, mean := 9.5, 7.25
	return &schemas.Result{
		Version: schemas.ResultVersion, ID: id, Population: "run", RowsSeen: 9, Rows: 5, Variables: 3, Mode: "01",
		Names: []string{"a", "b", "c"}, Backbone: "1##",
		Clusters: []schemas.Cluster{
			{Seed: "s", Members: []string{"s", "t"}, Size: 2, Consistent: 2, Pattern: "10#", Near: []string{"u"}, Best: &best, Mean: &mean, Family: "f1"},
			{Seed: "v", Members: []string{"v", "w"}, Size: 2, Consistent: 2, Pattern: "11#", Flipped: []string{"w"}},
		},
		Families: []schemas.Family{{
			Name: "f1", Born: "9", Size: 2, Spread: 0.5, Radius: 2, Consistent: 2, Exemplar: "s", Members: []string{"s", "t"},
			Marks: []schemas.Mark{{Variable: 1, Name: "b", Inside: 1}}, Consensus: "100", Profile: "904", Pattern: "10#",
		}},
		Determined: []schemas.Determined{{Variable: 0, Name: "a", Value: 1, Clusters: 2}},
	}
}

func lineOf(id string) string {
	documents, _ := sampleResult(id).Encode(0)
	return string(documents[0]) + "\n"
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// publish opens a sink and gives it a result for each id.
func publish(t *testing.T, open func(string) (Sink, error), path string, ids ...string) Sink {
	t.Helper()
	sink, err := open(path)
	must(t, err)
	t.Cleanup(sink.Discard)
	for _, id := range ids {
		must(t, sink.Publish(t.Context(), pipeline.Outcome{Result: sampleResult(id)}))
	}
	return sink
}

func mustHold(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Fatalf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestCreatedFilesAppearWholeOrNotAtAll(t *testing.T) {
	for _, name := range []string{"out.json", "out.parquet"} {
		path := filepath.Join(t.TempDir(), name)
		must(t, os.WriteFile(path, []byte("old"), 0o666))
		sink := publish(t, Create, path, "1")
		mustHold(t, path, "old")
		sink.Discard()
		if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
			t.Fatalf("left %v", entries)
		}
	}
	path := filepath.Join(t.TempDir(), "out.jsonl")
	must(t, publish(t, Create, path, "1", "2").Close())
	mustHold(t, path, lineOf("1")+lineOf("2"))
}

func TestAppendingCutsOnlyATornResult(t *testing.T) {
	for torn, isResult := range map[string]bool{
		"": true, `{"ver`: true, lineOf("2")[:90]: true, "\x00\x00\x00": true, `{"version":` + strings.Repeat(" ", 200_000): true,
		"someone's notes": false,
	} {
		path := filepath.Join(t.TempDir(), "out.jsonl")
		must(t, os.WriteFile(path, []byte(lineOf("1")+torn), 0o666))
		if isResult {
			publish(t, Append, path, "3")
			mustHold(t, path, lineOf("1")+lineOf("3"))
		} else if _, err := Append(path); err == nil {
			t.Errorf("appended to %q", torn)
		} else {
			mustHold(t, path, lineOf("1")+torn)
		}
	}
}

func TestTables(t *testing.T) {
	folder := t.TempDir()
	must(t, publish(t, Create, filepath.Join(folder, "out.parquet"), "id").Close())
	clusters, clustersErr := parquet.ReadFile[clusterRow](filepath.Join(folder, "out.parquet"))
	variables, variablesErr := parquet.ReadFile[variableRow](filepath.Join(folder, "out.variables.parquet"))
	must(t, errors.Join(clustersErr, variablesErr))

	best, mean, none := 9.5, 7.25, []string{}
	if want := []clusterRow{
		{"id", "run", 9, 0, "s", 2, 2, &best, &mean, "10#", []string{"s", "t"}, []string{"u"}, none, "f1", ""},
		{"id", "run", 9, 1, "v", 2, 2, nil, nil, "11#", []string{"v", "w"}, none, []string{"w"}, "", ""},
	}; !reflect.DeepEqual(clusters, want) {
		t.Errorf("the clusters are\n%+v, want\n%+v", clusters, want)
	}
	if want := []variableRow{
		{"id", "run", 9, 0, "a", 1, 2, 0, true, true, ""},
		{"id", "run", 9, 1, "b", 0, 1, 1, false, false, ""},
		{"id", "run", 9, 1, "b", 1, 1, 1, false, false, ""},
	}; !reflect.DeepEqual(variables, want) {
		t.Errorf("the variables are\n%+v, want\n%+v", variables, want)
	}
	families, err := parquet.ReadFile[familyRow](filepath.Join(folder, "out.families.parquet"))
	if want := []familyRow{{
		"id", "run", 9, "f1", "9", "", 2, 0, 0.5, 2, 2, "s", nil, "", nil, []mark{{1, "b", 0, 1, 0}}, "100", "904", "10#", []string{"s", "t"}, none, "",
	}}; err != nil || !reflect.DeepEqual(families, want) {
		t.Errorf("the families are\n%+v (%v), want\n%+v", families, err, want)
	}
}

func TestAStreamOfTablesGainsWholeFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.parquet")
	readable := func() (clusters int) {
		files, _ := filepath.Glob(filepath.Join(path, "part-*.parquet"))
		for _, file := range files {
			rows, err := parquet.ReadFile[clusterRow](file)
			must(t, err)
			clusters += len(rows)
		}
		return clusters
	}
	sink := publish(t, Append, path).(*parts)
	add := func(id string) { must(t, sink.Publish(t.Context(), pipeline.Outcome{Result: sampleResult(id)})) }

	sink.age = time.Hour
	add("1")
	add("2")
	before := readable()
	if must(t, sink.Flush(t.Context())); before != 0 || readable() != 4 {
		t.Fatalf("%d clusters can be read before a flush and %d after it", before, readable())
	}
	sink.age = time.Millisecond
	add("3")
	for deadline := time.Now().Add(time.Minute); readable() != 6; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("a part is never completed without a flush")
		}
	}
}

func TestAnUnknownSuffixIsRefused(t *testing.T) {
	for _, open := range []func(string) (Sink, error){Create, Append} {
		if _, err := open(filepath.Join(t.TempDir(), "out.csv")); err == nil || !strings.Contains(err.Error(), ".parquet") {
			t.Error(err)
		}
	}
}
