package files_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

func benchmarkRead(b *testing.B, input string) {
	paths, err := files.List([]string{input})
	for b.ReportAllocs(); err == nil && b.Loop(); {
		err = files.Read(b.Context(), paths, files.Options{Note: func(string) {}}, func(string, *kernel.Batch) error { return nil })
	}
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkTinyFiles shows what each file costs before its first row: chiefly telling its format.
func BenchmarkTinyFiles(b *testing.B) {
	folder := b.TempDir()
	for i := range 200 {
		text := "id"
		for j := range 20 {
			text += fmt.Sprint(",x", j)
		}
		for id, row := range randomMatrix(uint64(i), 4, 20, 0.5) {
			text += fmt.Sprint("\n", id, ",", strings.ReplaceAll(strings.Trim(fmt.Sprint(row), "[]"), " ", ","))
		}
		writeIn(b, folder, fmt.Sprint(i, ".csv"), text+"\n")
	}
	benchmarkRead(b, folder)
}

func BenchmarkItemLists(b *testing.B) {
	var text []byte
	for _, row := range randomMatrix(1, 20_000, 1000, 0.03) {
		for j, bit := range row {
			if bit == 1 {
				text = fmt.Append(text, j, " ")
			}
		}
		text = append(text, '\n')
	}
	benchmarkRead(b, write(b, "items.dat", string(text)))
}
