package files_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

// Pages and row groups end at any bit, and a column may be longer than what is read ahead of it.
func TestAParquetFileComesAsOneBatchOfColumns(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(r *rapid.T) {
		const variables = 3
		rows := rapid.SampledFrom([]int{1, 64, 700, 700, 9000}).Draw(r, "rows")
		hole := rapid.SampledFrom([]int{-1, -1, rows - 1}).Draw(r, "row with a null")
		firstID := rapid.SampledFrom([]int{0, rows / 2}).Draw(r, "first row with an id")
		type row struct {
			ID   *string `parquet:"id"`
			Cost float64 `parquet:"cost"`
			A    bool    `parquet:"a"`
			B    *bool   `parquet:"b"`
			C    int64   `parquet:"c,plain"`
		}
		var file bytes.Buffer
		writer := parquet.NewGenericWriter[row](&file, parquet.PageBufferSize(rapid.SampledFrom([]int{30, 2000}).Draw(r, "page")),
			parquet.MaxRowsPerRowGroup(rapid.SampledFrom([]int64{101, 1 << 20}).Draw(r, "group")))
		var want []string
		for i, bits := range randomMatrix(rapid.Uint64().Draw(r, "seed"), rows, variables, 0.5) {
			next := row{Cost: float64(i), A: bits[0] == 1, C: int64(bits[2])}
			if i != hole {
				next.B, want = new(bits[1] == 1), append(want, fmt.Sprintf("%d%d%d", bits[0], bits[1], bits[2]))
			}
			if i >= firstID {
				next.ID = new(fmt.Sprint("s", i))
			}
			if _, err := writer.Write([]row{next}); err != nil {
				r.Fatal(err)
			}
		}
		if err := writer.Close(); err != nil {
			r.Fatal(err)
		}
		path, options := writeIn(t, folder, "wide.parquet", file.String()), files.Options{Selection: columns("a", "b", "c"), SkipBadRows: true}
		options.Selection.Objective = "cost"
		if got := load(t, options, path); t.Failed() || !slices.Equal(got.rows, want) {
			r.Fatalf("the rows differ; the error is %v", got.err)
		}
		options.ByColumns = true
		_ = files.Read(t.Context(), []string{path}, options, func(_ string, batch *kernel.Batch) error {
			if whole := batch.Columns != nil && batch.Len() == rows; whole != (hole < 0) {
				r.Errorf("a batch has %d rows, and columns: %t", batch.Len(), batch.Columns != nil)
			}
			return nil
		})
	})
}
