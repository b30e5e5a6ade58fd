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
	for name, text := range map[string]string{
		"columns.csv": "id,x0,x1,x2,x3,x4,x5,x6,x7\n" + strings.Repeat("p,0,1,1,0,1,0,0,1\n", 4),
		"strings.csv": "id,bits\n" + strings.Repeat("p,0110100110010110\n", 4),
		"lines.txt":   strings.Repeat("0110100110010110\n", 4),
		"rows.jsonl":  strings.Repeat(`{"id":"p","bits":"0110100110010110"}`+"\n", 4),
	} {
		b.Run(name, func(b *testing.B) {
			folder := b.TempDir()
			for i := range 200 {
				writeIn(b, folder, fmt.Sprint(i, name), text)
			}
			benchmarkRead(b, folder)
		})
	}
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
