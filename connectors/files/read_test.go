package files_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A matrix has a number for each cell, so that it can have strays.
type matrix [][]int32

func randomMatrix(seed uint64, rows, variables int, density float64) matrix {
	batch, m := planted.Uniform(seed, rows, variables, density), make(matrix, rows)
	for i := range m {
		for j := range variables {
			m[i] = append(m[i], int32(batch.Row(i)[j/64]>>(j%64)&1))
		}
	}
	return m
}

// expected returns the rows without a stray, and their positions.
func (m matrix) expected() (rows, positions []string) {
	for i, row := range m {
		if !slices.Contains(row, 2) {
			rows, positions = append(rows, spell(row, "0", "1", "")), append(positions, strconv.Itoa(i))
		}
	}
	return rows, positions
}

func spell(row []int32, zero, one, separator string) string {
	fields := make([]string, len(row))
	for j, value := range row {
		fields[j] = []string{zero, one, "2"}[value]
	}
	return strings.Join(fields, separator)
}

func (m matrix) text(format, zero, one, separator string) string {
	var text strings.Builder
	for _, row := range m {
		fmt.Fprintf(&text, format, spell(row, zero, one, separator))
	}
	return text.String()
}

// parquet writes a column for each variable, or a list for each row.
func (m matrix) parquet(leaf parquet.Node, asList bool, options ...parquet.WriterOption) string {
	group := parquet.Group{"solution": parquet.List(leaf)}
	if !asList {
		group = parquet.Group{}
		for j := range m[0] {
			group[fmt.Sprintf("x%04d", j)] = parquet.Optional(leaf)
		}
	}
	var file bytes.Buffer
	writer := parquet.NewWriter(&file, append(options, parquet.NewSchema("population", group))...)
	for _, numbers := range m {
		var row parquet.Row
		for j, number := range numbers {
			value := parquet.Int32Value(number)
			if leaf.Type().Kind() == parquet.Boolean {
				value = parquet.BooleanValue(number == 1)
			}
			if asList {
				row = append(row, value.Level(min(j, 1), 1, 0))
			} else {
				row = append(row, value.Level(0, 1, j))
			}
		}
		if _, err := writer.WriteRows([]parquet.Row{row}); err != nil {
			panic(err)
		}
	}
	writer.Close()
	return file.String()
}

// checkMatrix reads a file of the matrix twice: it must stop at the first stray, or skip all of them.
func checkMatrix(t *testing.T, fail func(string, ...any), m matrix, open func() (files.Options, string)) {
	rows, positions := m.expected()
	options, input := open()
	got := load(t, options, input)
	if first := slices.IndexFunc(m, func(row []int32) bool { return slices.Contains(row, 2) }); first >= 0 {
		if got.err == nil || !strings.Contains(got.err.Error(), fmt.Sprintf("row %d", first)) || !slices.Equal(got.rows, rows[:first]) {
			fail("row %d has a stray, but %d rows came, and the error %v", first, len(got.rows), got.err)
		}
		options, input = open()
		options.SkipBadRows = true
		got = load(t, options, input)
	}
	if got.err != nil || !slices.Equal(got.rows, rows) {
		fail("got %d rows that differ from the %d written; error %v, notes %q", len(got.rows), len(rows), got.err, got.notes)
	}
	for i, id := range got.ids {
		if id != positions[i] && (id != "" || positions[i] != strconv.Itoa(i)) {
			fail("the row at %s has the id %q", positions[i], id)
		}
	}
}

func drawMatrix(t *rapid.T, strays bool) matrix {
	edges := rapid.OneOf(rapid.IntRange(5, 140), rapid.SampledFrom([]int{16, 17, 63, 64, 65, 128, 129}))
	m := randomMatrix(rapid.Uint64().Draw(t, "seed"), edges.Draw(t, "rows"), edges.Draw(t, "variables"),
		rapid.SampledFrom([]float64{0, 0.02, 0.5, 0.98}).Draw(t, "density"))
	for i := rapid.IntRange(0, 2).Draw(t, "strays"); strays && i > 0; i-- {
		m[rapid.IntRange(0, len(m)-1).Draw(t, "row")][rapid.IntRange(0, len(m[0])-1).Draw(t, "column")] = 2
	}
	return m
}

func TestTextDoesNotDependOnSpellingOrReads(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		m := drawMatrix(rt, true)
		spelling := rapid.SampledFrom([][2]string{{"0", "1"}, {"-1", "1"}, {"false", "true"}, {"0.0", "1.0"}, {"0.00000000", "0.99999999"}}).Draw(rt, "spelling")
		form := rapid.SampledFrom([][2]string{{"%s\n", ","}, {"%s \r\n", " "}, {"%s;\n", ";"}, {"[%s]\n", ", "}, {`{"x":[%s]}`, ","}, {"%s\n", ""}}).Draw(rt, "form")
		if form[1] == "" {
			spelling = [2]string{"0", "1"}
		}
		text, live := m.text(form[0], spelling[0], spelling[1], form[1]), rapid.Bool().Draw(rt, "live")
		checkMatrix(t, rt.Fatalf, m, func() (files.Options, string) {
			return files.Options{Stdin: iotest.HalfReader(iotest.DataErrReader(strings.NewReader(text))), Live: live}, "-"
		})
	})
}

func TestParquetDoesNotDependOnPagesOrRowGroups(t *testing.T) {
	leaves := []parquet.Node{
		parquet.Leaf(parquet.BooleanType), parquet.Encoded(parquet.Leaf(parquet.BooleanType), &parquet.RLE),
		parquet.Int(32), parquet.Encoded(parquet.Int(32), &parquet.RLEDictionary), parquet.Encoded(parquet.Int(32), &parquet.DeltaBinaryPacked),
	}
	folder := t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		leaf := leaves[rapid.IntRange(0, len(leaves)-1).Draw(rt, "leaf")]
		m := drawMatrix(rt, leaf.Type().Kind() != parquet.Boolean)
		path := writeIn(t, folder, "m.parquet", m.parquet(leaf, rapid.Bool().Draw(rt, "list"),
			parquet.PageBufferSize(rapid.IntRange(10, 2000).Draw(rt, "page")), parquet.DataPageVersion(rapid.IntRange(1, 2).Draw(rt, "version")),
			parquet.MaxRowsPerRowGroup(rapid.Int64Range(20, 200).Draw(rt, "group"))))
		checkMatrix(t, rt.Fatalf, m, func() (files.Options, string) { return files.Options{}, path })
	})
}

// These files are large enough for several batches, for columns in parallel and for pages that are read ahead.
func TestLargeFiles(t *testing.T) {
	m := randomMatrix(1, 70_000, 65, 0.5)
	m[66_000][64], m[66_001][0], m[69_999][3] = 2, 2, 2
	coded := parquet.Encoded(parquet.Int(32), &parquet.RLEDictionary)
	for name, content := range map[string]string{
		"wide.parquet": m.parquet(coded, false, parquet.PageBufferSize(30_000)),
		"list.parquet": m.parquet(parquet.Int(32), true),
		"table.csv":    m.text("%s\n", "0", "1", ","),
		"lists.json":   "[" + strings.TrimSuffix(m.text("[%s],", "0", "1", ","), ",") + "]",
	} {
		t.Run(name, func(t *testing.T) {
			path := write(t, name, content)
			checkMatrix(t, t.Fatalf, m, func() (files.Options, string) { return files.Options{}, path })
		})
	}
}

func TestAMillionVariables(t *testing.T) {
	m := randomMatrix(1, 3, 1_000_000, 0.5)
	for name, content := range map[string]string{
		"list.parquet": m.parquet(parquet.Leaf(parquet.BooleanType), true),
		"lists.jsonl":  m.text(`{"bits": [%s]}`+"\n", "0", "1", ", "),
		"lines.txt":    m.text("%s\n", "0", "1", ""),
	} {
		t.Run(name, func(t *testing.T) {
			path := write(t, name, content)
			checkMatrix(t, t.Fatalf, m, func() (files.Options, string) { return files.Options{}, path })
		})
	}
}

type repeated byte

func (r repeated) Read(buffer []byte) (int, error) {
	for i := range buffer {
		buffer[i] = byte(r)
	}
	return len(buffer), nil
}

func TestLimits(t *testing.T) {
	wantError(t, load(t, files.Options{Stdin: repeated('1')}, "-").err, "longer than the limit of 256 MiB")
	wantError(t, load(t, files.Options{Stdin: io.LimitReader(repeated('1'), kernel.MaxVariables+1)}, "-").err, "the limit is 16777216")
	wantError(t, load(t, files.Options{Stdin: strings.NewReader(strings.Repeat("0,", 1<<20+1))}, "-").err, "limit of 1048576 columns")
}

func TestSeveralFilesAreMatchedByName(t *testing.T) {
	for _, c := range []struct{ name, first, second, rows, refusal string }{
		{name: "another order", first: "a,b,c\n0,1,1\n", second: `{"c": 0, "run": 1, "a": 1, "b": 0}`, rows: "011 100"},
		{name: "a header first", first: "a,b,c\n0,1,1\n", second: "100\n", rows: "011 100"},
		{name: "a header later", first: "011\n", second: "x2,x0,x1\n0,1,0\n", rows: "011 100"},
		{name: "an empty file", first: "a,b,c\n", second: "a,b\n0,1\n", rows: "01"},
		{name: "spins and bits", first: "a,b\n-1,1\n", second: "a,b\n1,0\n", rows: "01 10"},
		{name: "ignored once, ignored for good", first: "a,b,age\n0,1,40\n", second: "a,b,age\n1,0,1\n", rows: "01 10"},
		{name: "different items", first: "3 5\n5 7\n", second: "9 3\n7 9\n", rows: "1100 0110 1001 0011"},
		{name: "a variable for good", first: "a,b,c\n0,1,1\n", second: "a,b,c\n1,0,77\n", refusal: `2: row 0 (line 2), column "c"`},
		{name: "one missing", first: "a,b,c\n0,1,1\n", second: "a,b,d\n1,0,0\n", refusal: `the variable "c" of the earlier files is missing`},
		{name: "one more", first: "a,b\n0,1\n", second: "a,b,c\n1,0,0\n", refusal: `the earlier files have no variable "c"`},
		{name: "another width", first: "011\n", second: "0110\n", refusal: "found 4 variables, but the earlier files have 3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := load(t, files.Options{}, write(t, "1", c.first), write(t, "2", c.second))
			if c.refusal != "" {
				wantError(t, got.err, c.refusal)
			} else if rows := strings.Join(got.rows, " "); rows != c.rows || got.err != nil {
				t.Errorf("got %s, error %v; want %s", rows, got.err, c.rows)
			}
		})
	}
}

func TestListFindsDataFilesInNaturalOrder(t *testing.T) {
	folder := t.TempDir()
	want := []string{"VAR.GA", "gen=2/part-9.parquet", "gen=2/part-10.CSV.gz", "gen=10/a.jsonl"}
	for _, name := range append([]string{"_SUCCESS", ".a.parquet", "_temporary/a.parquet", "FUN.csv", "README.txt", "plot.png", "a.parquet.tmp"}, want...) {
		writeIn(t, folder, name, "")
	}
	for i, name := range want {
		want[i] = filepath.Join(folder, name)
	}
	if got, err := files.List([]string{folder}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, err := files.List([]string{t.TempDir()}); !errors.Is(err, files.ErrNoFiles) {
		t.Errorf("an empty folder gave %v", err)
	}
}

func TestPartitionFoldersAreNoted(t *testing.T) {
	folder, content := t.TempDir(), contentOf(t, "testdata/samples/bool.parquet")
	writeIn(t, folder, "open=0/a.parquet", content)
	writeIn(t, folder, "open=1/a.parquet", content)
	if got := load(t, files.Options{}, folder); got.err != nil || len(got.notes) != 2 || !strings.Contains(got.notes[1], `the values of "open"`) {
		t.Errorf("got the notes %q, and the error %v", got.notes, got.err)
	}
}

func TestALivePipeIsNotHeldBack(t *testing.T) {
	for _, lines := range [][]string{{"a,b\n0,1\n", "1,1\n"}, {"01\n", "11\n"}, {`{"bits": "01"}`, `{"bits": "11"}`}, {`{"bits": [0, 1]}` + "\n", `{"bits": [1, 1]}`}} {
		t.Run(lines[0], func(t *testing.T) {
			t.Parallel()
			reader, writer := io.Pipe()
			taken := make(chan uint64)
			go func() {
				defer close(taken)
				if err := files.Read(t.Context(), []string{"-"}, files.Options{Stdin: reader, Live: true}, func(_ string, rows *kernel.Batch) error {
					taken <- rows.Bits[0]
					return nil
				}); err != nil {
					t.Error(err)
				}
			}()
			for i, line := range lines {
				fmt.Fprint(writer, line)
				if got := <-taken; got != uint64(2+i) {
					t.Errorf("row %d is %b", i, got)
				}
			}
			writer.Close()
			<-taken
		})
	}
}

func TestReadStopsForItsCaller(t *testing.T) {
	path, refusal := write(t, "rows.txt", strings.Repeat("01\n", 500_000)), errors.New("no more")
	calls := 0
	if err := files.Read(t.Context(), []string{path}, files.Options{}, func(string, *kernel.Batch) error { calls++; return refusal }); err != refusal || calls != 1 { //nolint:errorlint // it must come back unwrapped
		t.Errorf("got %v after %d calls", err, calls)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := files.Read(ctx, []string{path}, files.Options{}, func(string, *kernel.Batch) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	wantError(t, load(t, files.Options{Selection: schemas.Selection{Layout: schemas.Indices}}, path).err, "needs --variables")
}

func TestProgressEndsAtTheTotal(t *testing.T) {
	path := write(t, "rows.txt", strings.Repeat("01\n", 500_000))
	var reports []int64
	load(t, files.Options{Progress: func(done, total int64) { reports = append(reports, 100*done/total) }}, path, path)
	if len(reports) < 4 || !slices.IsSorted(reports) || reports[len(reports)-1] != 100 {
		t.Errorf("the percentages were %v", reports)
	}
}

// Packed bytes alone are copied a page at a time. Beside an id they are read cell by cell.
func TestPackedBytesDoNotDependOnTheShortCut(t *testing.T) {
	type row struct {
		ID     int    `parquet:"n"`
		Packed []byte `parquet:"packed,plain"`
	}
	folder := t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		m, layout := drawMatrix(rt, true), rapid.SampledFrom([]schemas.Layout{schemas.PackedBig, schemas.PackedLittle}).Draw(rt, "layout")
		variables, rows := len(m[0]), make([]row, len(m))
		for i := range rows {
			packed := make([]byte, (variables+7)/8)
			set := func(j int) {
				packed[j/8] |= map[schemas.Layout]byte{schemas.PackedBig: 0x80 >> (j % 8), schemas.PackedLittle: 1 << (j % 8)}[layout]
			}
			for j, value := range m[i] {
				if value == 1 {
					set(j)
				}
			}
			if stray := slices.Contains(m[i], 2); stray && variables%8 != 0 {
				set(variables)
			} else if stray {
				packed = packed[1:]
			}
			rows[i] = row{i, packed}
		}
		var file bytes.Buffer
		if err := parquet.Write(&file, rows, parquet.PageBufferSize(rapid.IntRange(10, 2000).Draw(rt, "page"))); err != nil {
			rt.Fatal(err)
		}
		path := writeIn(t, folder, "m.parquet", file.String())
		for _, id := range []string{"", "n"} {
			checkMatrix(t, rt.Fatalf, m, func() (files.Options, string) {
				return files.Options{Selection: schemas.Selection{ID: id, Layout: layout, Variables: variables}}, path
			})
		}
	})
}
