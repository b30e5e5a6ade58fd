package jmetal

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

// joined reads a text that has the lines of VAR, then a line of dashes, and then those of FUN.
var joined = format.Format{
	Detect: func(*format.File) bool { return true },
	Read: func(file *format.File, sink cell.Sink) error {
		text, err := file.AllText()
		if err != nil {
			return err
		}
		variables, values, _ := strings.Cut(string(text), "---")
		stated, err := readObjectives(format.FromBytes("", []byte(values), file.Options))
		if err != nil {
			return err
		}
		return readPair(format.FromBytes("", []byte(variables), file.Options), stated, sink)
	},
}

var cases = []formattest.Case{
	{Name: "jMetalPy", Files: []string{"True False \nFalse False \n---\n-4.5 \n2 \n"}, Want: "[True False] objective=-4.5 | [False False] objective=2"},
	{Name: "lists of older jMetalPy", Files: []string{"[True, False] [True] \n---\n1.0 0.0 \n"}, Want: "[True False True] objective_0=1 objective_1=0"},
	{Name: "jMetal with commas", Files: []string{"011,10\n100,01\n---\n1.0,2.5\n3.0,1.0E2\n"}, Want: "01110 objective_0=1 objective_1=2.5 | 10001 objective_0=3 objective_1=100"},
	{Name: "decimal commas", Files: []string{"0;1;1\n---\n1,5;2\n"}, Want: "011 objective_0=1.5 objective_1=2"},
	{Name: "FUN is short", Files: []string{"01\n10\n---\n1\n"}, Error: "line 2: the data is cut short: the FUN file has no line"},
	{Name: "FUN is empty", Files: []string{"01\n10\n---\n"}, Want: "01 | 10"},
	{Name: "VAR is short", Files: []string{"01\n---\n1\n2\n"}, Error: "the FUN file has 1 more lines"},
	{Name: "an objective is missing", Files: []string{"01\n10\n---\n1 2\n3\n"}, Error: "there are 1 objectives, but the lines above have 2"},
}

func TestRead(t *testing.T) { formattest.Run(t, joined, cases) }

func FuzzRead(f *testing.F) { formattest.FuzzTables(f, joined, cases) }

func folderWith(t *testing.T, names ...string) string {
	t.Helper()
	folder := t.TempDir()
	for _, name := range names {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("7\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestEachFileOfAPairFindsTheOther(t *testing.T) {
	folder := folderWith(t, "VAR.GA.Knapsack", "FUN.GA.Knapsack", "VAR2.tsv", "VARIANTS.csv", "FUNIANTS.csv")
	formattest.Run(t, Format, []formattest.Case{
		{Name: "VAR", Path: filepath.Join(folder, "VAR.GA.Knapsack"), Files: []string{"0110\n"}, Want: "0110 objective=7"},
		{Name: "FUN", Path: filepath.Join(folder, "FUN.GA.Knapsack"), Files: []string{"7\n"}, Note: "read with its VAR file"},
	})
	for _, name := range []string{"VAR2.tsv", "VARIANTS.csv"} {
		if detect(format.FromBytes(filepath.Join(folder, name), nil, format.Options{})) {
			t.Errorf("%s is taken for one of a pair", name)
		}
	}
}

func TestAFolderGivesEachSearchOnce(t *testing.T) {
	entries := []string{"BEST_HV_FUN.csv", "BEST_HV_VAR.csv", "FUN2.csv", "FUN10.csv", "TIME.2.csv", "VAR2.csv", "VAR10.csv", "other.csv"}
	got, err := choose(folderWith(t, entries...), entries, slices.Clone(entries))
	if want := []string{"VAR2.csv", "VAR10.csv", "other.csv"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("chose %q with the error %v, want %q", got, err, want)
	}
}
