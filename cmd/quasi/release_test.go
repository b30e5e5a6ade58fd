package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// Each line of released-flags.txt has a command, a flag and, where it had one, its default.
func TestReleasedFlagsKeepTheirNamesAndDefaults(t *testing.T) {
	released, err := os.ReadFile("testdata/released-flags.txt")
	if err != nil {
		t.Fatal(err)
	}
	root := newRootCommand()
	for line := range strings.Lines(string(released)) {
		words := strings.Fields(line)
		cmd, _, err := root.Find(words[:1])
		if err != nil {
			t.Fatal(err)
		}
		switch flag := cmd.Flags().Lookup(strings.TrimPrefix(words[1], "--")); {
		case flag == nil:
			t.Errorf("%s has lost %s", words[0], words[1])
		case len(words) > 2 && flag.DefValue != strings.Join(words[2:], " "):
			t.Errorf("the default of %s %s is %s, and was %s", words[0], words[1], flag.DefValue, words[2:])
		case flag.Name == "out" && flag.Shorthand != "o":
			t.Errorf("%s has lost -o", words[0])
		}
	}
}

// The golden tables are what the first release wrote for the same call, without --families off.
func TestReleasedParquetTablesKeepTheirColumns(t *testing.T) {
	folder := t.TempDir()
	outputOf(t, "", "quasi", "analyze", filepath.Join(testenv.Root(), "examples", "warehouses.csv"), "--minimize", "cost",
		"--families", "off", "--out", filepath.Join(folder, "result-v1.parquet"))
	const compare = `import sys, pyarrow.parquet as pq
old, new = map(pq.read_table, sys.argv[1:])
print(old.num_rows > 0 and old.equals(new.select(range(old.num_columns)), check_metadata=True), end="")`
	for _, name := range []string{"result-v1.parquet", "result-v1.variables.parquet"} {
		if same := outputOf(t, "", testenv.Python(t), "-c", compare, filepath.Join("testdata", name), filepath.Join(folder, name)); string(same) != "True" {
			t.Errorf("%s has other columns or values than it had", name)
		}
	}
}
