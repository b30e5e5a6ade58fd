package main

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// outputOf runs a program to its end and returns its standard output.
func outputOf(t *testing.T, input, program string, args ...string) []byte {
	t.Helper()
	var notes strings.Builder
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &notes
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &notes)
	}
	return output
}

func analyzed(t *testing.T, input string, args ...string) *schemas.Result {
	t.Helper()
	result, err := schemas.DecodeResult(outputOf(t, input, "quasi", append([]string{"analyze"}, args...)...))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func bitLines(rows *kernel.Batch) string {
	var text strings.Builder
	for i := range rows.Len() {
		for j := range rows.Variables {
			text.WriteByte('0' + byte(rows.Row(i)[j/64]>>(j%64)&1))
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// mustBeFamilies checks that the clusters, with their near rows, are exactly the families, which are lists of ids.
func mustBeFamilies(t *testing.T, result *schemas.Result, families map[string][]string, uncovered int) {
	t.Helper()
	name := func(ids []string) string { return strings.Join(slices.Sorted(slices.Values(ids)), " ") }
	var got, want []string
	for _, cluster := range result.Clusters {
		got = append(got, name(slices.Concat(cluster.Members, cluster.Near)))
	}
	for family := range maps.Values(families) {
		want = append(want, name(family))
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) || result.Uncovered != uncovered {
		t.Fatalf("%d clusters leave %d rows uncovered, want %d and %d:\n%s", len(got), result.Uncovered, len(want), uncovered, strings.Join(got, "\n"))
	}
}

func plantedFamilies(rows, count int) map[string][]string {
	families := map[string][]string{}
	for row := range rows {
		founder := strconv.Itoa(row % count)
		families[founder] = append(families[founder], strconv.Itoa(row))
	}
	return families
}

func TestAnalyzeFindsTheFamiliesOfAParquetFileWithoutFlags(t *testing.T) {
	path := testenv.Data(t, "layouts", "pandas_wide_bool.parquet")
	truth, err := os.ReadFile(testenv.Data(t, "layouts", "objective.txt"))
	if err != nil {
		t.Fatal(err)
	}
	families := map[string][]string{}
	for line := range strings.Lines(string(truth)) {
		fields := strings.Fields(line)
		families[fields[2]] = append(families[fields[2]], fields[0])
	}
	mustBeFamilies(t, analyzed(t, "", path), families, 0)
	for _, outliers := range []int{1, 10, 60} {
		mustBeFamilies(t, analyzed(t, bitLines(planted.Uniform(7, outliers, 203, 0.5)), path, "-"), families, outliers)
	}
}

func TestAnalyzeLeavesOutliersUncovered(t *testing.T) {
	input := bitLines(planted.Families(1, 300, 203, 5, 0.02)) + bitLines(planted.Uniform(2, 20, 203, 0.5))
	mustBeFamilies(t, analyzed(t, input, "-"), plantedFamilies(300, 5), 20)
}

func TestAnalyzeFindsLargeNoisyFamiliesWithATolerance(t *testing.T) {
	input := bitLines(planted.Families(3, 2000, 2000, 4, 0.01))
	mustBeFamilies(t, analyzed(t, input, "-", "--tolerance", "0.05"), plantedFamilies(2000, 4), 0)
}

func TestOtherReadersFindTheDeclaredTablesInParquetResults(t *testing.T) {
	python, folder := testenv.Python(t), t.TempDir()
	clusters, variables := filepath.Join(folder, "out.parquet"), filepath.Join(folder, "out.variables.parquet")
	result := analyzed(t, "", filepath.Join(testenv.Root(), "examples", "warehouses.csv"), "--minimize", "cost", "--out", clusters, "--format", "json")

	const printSchema = `import sys, pyarrow.parquet as pq; sys.stdout.buffer.write(pq.read_schema(sys.argv[1]).serialize())`
	for path, want := range map[string]*arrow.Schema{
		clusters: schemas.ClusterTable(), variables: schemas.VariableTable(), filepath.Join(folder, "out.families.parquet"): schemas.FamilyTable(),
	} {
		reader, err := ipc.NewReader(bytes.NewReader(outputOf(t, "", python, "-c", printSchema, path)))
		if err != nil {
			t.Fatal(err)
		}
		if got := reader.Schema(); !got.Equal(want) || !got.Metadata().Equal(want.Metadata()) {
			t.Errorf("PyArrow reads %v\nwant %v", got, want)
		}
	}

	const query = `import sys, duckdb
for row in duckdb.execute("select result, members[1], len(members), pattern, best from read_parquet(?) order by cluster", [sys.argv[1]]).fetchall():
    print(*row[:4], "%g" % row[4])
print(*duckdb.execute("select count(*) from read_parquet(?) where determined", [sys.argv[2]]).fetchone())`
	var want strings.Builder
	for _, cluster := range result.Clusters {
		fmt.Fprintf(&want, "%s %s %d %s %.6g\n", result.ID, cluster.Seed, cluster.Size, cluster.Pattern, *cluster.Best)
	}
	fmt.Fprintln(&want, len(result.Determined))
	if got := strings.ReplaceAll(string(outputOf(t, "", python, "-c", query, clusters, variables)), "\r", ""); got != want.String() {
		t.Errorf("DuckDB reads\n%swant\n%s", got, &want)
	}
}

func TestLabelsInParquetAreThoseInJSON(t *testing.T) {
	path := filepath.Join(t.TempDir(), "labels.parquet")
	call := []string{"label", filepath.Join(testenv.Root(), "examples", "search.csv.gz"), "--minimize", "cost", "--by", "generation", "--bits"}
	outputOf(t, "", "quasi", append(call, "--out", path)...)
	const compare = `import json, sys, pyarrow.parquet as pq
lines = [json.loads(line) for line in sys.stdin]
print(len(lines), pq.read_table(sys.argv[1]).to_pylist() == [line | {"step": str(line["step"])} for line in lines], end="")`
	if got := outputOf(t, string(outputOf(t, "", "quasi", call...)), testenv.Python(t), "-c", compare, path); string(got) != "7500 True" {
		t.Errorf("got %s", got)
	}
}
