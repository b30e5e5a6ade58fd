package files_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

// TestLayouts reads one population as pandas, Polars, pyarrow, fastparquet, DuckDB and NumPy save it.
func TestLayouts(t *testing.T) {
	folder := testenv.Data(t, "layouts")
	truth := strings.Fields(contentOf(t, filepath.Join(folder, "population.txt")))
	var ids []string
	var objective []float64
	for fields := range slices.Chunk(strings.Fields(contentOf(t, filepath.Join(folder, "objective.txt"))), 3) {
		value, _ := strconv.ParseFloat(fields[1], 64)
		ids, objective = append(ids, fields[0]), append(objective, value)
	}
	holes := strings.Fields(contentOf(t, filepath.Join(folder, "holes.txt")))

	paths, _ := filepath.Glob(filepath.Join(folder, "*_*"))
	for _, path := range append(paths, filepath.Join(folder, "population.txt")) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			var options files.Options
			for mark, layout := range map[string]schemas.Layout{"packed_big": schemas.PackedBig, "packed_little": schemas.PackedLittle, "indices": schemas.Indices} {
				if strings.Contains(name, mark) {
					wantError(t, load(t, options, path).err, "--layout")
					options.Selection = schemas.Selection{Layout: layout, Variables: len(truth[0])}
				}
			}
			bare := strings.HasPrefix(name, "numpy") || strings.Contains(name, "unnamed") || name == "population.txt"
			if !bare {
				options.Selection.Objective = "objective"
			}
			got := load(t, options, path)
			switch {
			case strings.Contains(name, "_empty"):
				if !errors.Is(got.err, files.ErrNoRows) {
					t.Errorf("got %v, want no rows", got.err)
				}
			case strings.Contains(name, "_holes"):
				wantError(t, got.err, name, fmt.Sprintf(`row %s, column "x%s": a null is not a bit`, holes[0], holes[1]))
				options.SkipBadRows = true
				want := slices.Clone(truth)
				for hole := range slices.Chunk(holes, 2) {
					row, _ := strconv.Atoi(hole[0])
					want[row] = ""
				}
				if got = load(t, options, path); !slices.Equal(got.rows, slices.DeleteFunc(want, func(row string) bool { return row == "" })) {
					t.Errorf("skipping left %d rows, error %v", len(got.rows), got.err)
				}
			case got.err != nil || !slices.Equal(got.rows, truth):
				t.Errorf("got %d rows that differ from the truth, error %v, notes %q", len(got.rows), got.err, got.notes)
			case !bare && (!slices.Equal(got.objective, objective) || strings.TrimPrefix(got.ids[299], "s") != ids[299]):
				t.Errorf("the last row has the id %q and the objective %v", got.ids[299], got.objective[299])
			default:
				options.Selection.Objective = ""
				if got = load(t, options, path); !slices.Equal(got.rows, truth) {
					t.Errorf("without an objective: error %v, notes %q", got.err, got.notes)
				}
			}
		})
	}
}

// TestOtherWriters reads files of Apache's parquet-testing. Few of them hold a population.
func TestOtherWriters(t *testing.T) {
	folder := testenv.Data(t, "parquet-testing")
	only := func(patterns ...string) files.Options { return files.Options{Selection: columns(patterns...)} }
	positions := func(column string, variables int) files.Options {
		return files.Options{SkipBadRows: true, Selection: schemas.Selection{Columns: []string{column}, Layout: schemas.Indices, Variables: variables}}
	}
	withoutNulls := strings.Split(strings.ReplaceAll("10-110011100110-1100110-11001110000110-110011100-11001110110-1100111", "-", ""), "")
	for _, c := range []struct {
		name          string
		options       files.Options
		rows, refusal string
	}{
		{name: "rle_boolean_encoding", refusal: `row 2, column "datatype_boolean": a null is not a bit`},
		{name: "rle_boolean_encoding", options: files.Options{SkipBadRows: true}, rows: strings.Join(withoutNulls, " ")},
		{name: "alltypes_plain", options: only("bool_col", "int_col"), rows: "10 01 10 01 10 01 10 01"},
		{name: "alltypes_plain", refusal: `column "bigint_col": 10 is not a bit`},
		{name: "alltypes_plain.snappy", options: only("bool_col"), rows: "1 0"},
		{name: "alltypes_dictionary", options: only("bool_col", "int_col"), rows: "10 01"},
		{name: "datapage_v2.snappy", options: only("d"), rows: "1 1 1 0 1"},
		{name: "datapage_v2.snappy", options: positions("e", 4), rows: "0111 0111 0110"},
		{name: "datapage_v2_empty_datapage.snappy", options: only("value"), refusal: "a null is not a bit"},
		{name: "page_v2_empty_compressed", refusal: "holds a null"},
		{name: "int32_with_null_pages", refusal: "found no variables"},
		{name: "nulls.snappy", refusal: "holds a null"},
		{name: "null_list", options: positions("emptylist", 2), rows: "00"},
		{name: "list_columns", refusal: "lists, but not of bits"},
		{name: "list_columns", options: positions("int64_list", 5), rows: "01110 00001"},
		{name: "nested_lists.snappy", options: only("a"), refusal: "a list of lists"},
		{name: "nested_lists.snappy", refusal: "a list of lists"},
		{name: "old_list_structure", refusal: "a list of lists"},
		{name: "repeated_primitive_no_list", options: positions("Int32_list", 9), rows: "111100000 000000000 000010000 000001111"},
		{name: "repeated_primitive_no_list", options: positions("Int32_list_in_group", 9), rows: "111100000 000000000 000010000 000001111"},
		{name: "repeated_no_annotation", refusal: "a list of lists or structs"},
		{name: "nullable.impala", options: positions("int_array", 4), rows: "0111 0000"},
		{name: "nonnullable.impala", options: only("Int_Array"), rows: "0"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := load(t, c.options, filepath.Join(folder, c.name+".parquet"))
			if c.refusal != "" {
				wantError(t, got.err, c.refusal)
			} else if rows := strings.Join(got.rows, " "); got.err != nil || rows != c.rows {
				t.Errorf("got %s, error %v; want %s", rows, got.err, c.rows)
			}
		})
	}
}

func TestItemListsOfFIMI(t *testing.T) {
	got := load(t, files.Options{}, testenv.Data(t, "fimi", "mushroom.dat.gz"))
	if got.err != nil || len(got.rows) != 8124 || len(got.names) != 119 || got.names[118] != "119" {
		t.Fatalf("got %d rows of %d variables, error %v", len(got.rows), len(got.names), got.err)
	}
	for i, row := range got.rows {
		if ones := strings.Count(row, "1"); ones != 23 {
			t.Fatalf("row %d has %d items, want 23", i, ones)
		}
	}
}
