package npz

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

// array returns a .npy file of a type and a shape.
func array(kind, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, shape)
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n%s", header, data)
}

func numbers(shape string, values ...byte) string { return array("|u1", shape, string(values)) }

var (
	population = numbers("2, 3", 1, 0, 1, 0, 0, 1)
	// A csr matrix with an empty row in the middle.
	csr = []string{
		"indices.npy", numbers("3,", 2, 0, 1), "indptr.npy", numbers("4,", 0, 2, 2, 3), "format.npy", array("|S3", "", "csr"),
		"shape.npy", numbers("2,", 3, 3), "data.npy", numbers("3,", 1, 1, 1),
	}
)

func stored(entries ...string) []string { return []string{formattest.Zip(zip.Store, entries...)} }

// csrWith returns that matrix with one array replaced.
func csrWith(name, content string) []string {
	entries := append([]string(nil), csr...)
	for i := range entries {
		if entries[i] == name {
			entries[i+1] = content
		}
	}
	return stored(entries...)
}

var cases = []formattest.Case{
	{
		Name:  "objectives beside the population",
		Files: []string{formattest.Zip(zip.Deflate, "F.npy", numbers("2, 2", 5, 6, 7, 8), "X.npy", population, "age.npy", numbers("2,", 0, 1))},
		Want:  "X=[1,0,1] F_0=5 F_1=6 age=0 | X=[0,0,1] F_0=7 F_1=8 age=1",
	},
	{
		Name:  "arrays that are no columns",
		Files: stored("best.npy", numbers("3,", 1, 0, 1), "X.npy", population, "seed.npy", numbers("", 7)),
		Want:  "X=[1,0,1] | X=[0,0,1]",
		Note:  `read the array "X" and passed over "best", "seed"; --columns`,
	},
	{
		Name:    "the second of two populations",
		Files:   stored("first.npy", population, "last.npy", numbers("2, 3", 1, 1, 1, 0, 0, 0)),
		Options: format.Options{Columns: []string{"last"}},
		Want:    "last=[1,1,1] | last=[0,0,0]",
		Note:    `passed over "first"`,
	},
	{
		Name:  "a vector for each solution",
		Files: stored("arr_0.npy", numbers("3,", 1, 0, 1), "arr_1.npy", numbers("3,", 0, 1, 1)),
		Want:  "101 | 011",
		Note:  "took each vector of bits for a solution",
	},
	{
		Name:  "a history of populations",
		Files: stored("f.npy", numbers("2,", 5, 6), "X.npy", numbers("2, 1, 2", 1, 0, 0, 1)),
		Error: `"X": the array has 3 dimensions`,
	},
	{Name: "CSR", Files: stored(csr...), Want: "101 | 000 | 010"},
	{Name: "CSC", Files: csrWith("format.npy", array("|S3", "", "csc")), Want: "100 | 001 | 100"},
	{
		Name: "COO",
		Files: stored("row.npy", numbers("2,", 1, 0), "col.npy", numbers("2,", 0, 2), "format.npy", array("<U3", "", "c\x00\x00\x00o\x00\x00\x00o\x00\x00\x00"),
			"shape.npy", numbers("2,", 2, 3), "data.npy", numbers("2,", 1, 1)),
		Want: "001 | 100",
	},
	{Name: "BSR", Files: csrWith("format.npy", array("|S3", "", "bsr")), Error: "tocsr()"},
	{Name: "an index outside", Files: csrWith("indices.npy", numbers("3,", 2, 0, 3)), Error: "entry 2 of the sparse matrix: the entry lies outside"},
	{Name: "rows that end early", Files: csrWith("indptr.npy", numbers("4,", 0, 1, 1, 2)), Error: "too short"},
	{Name: "a changed byte", Files: []string{strings.Replace(stored("X.npy", population)[0], "\n\x01", "\n\x00", 1)}, Error: "checksum"},
	{Name: "cut off", Files: []string{stored("X.npy", population)[0][:150]}, Error: "cut short"},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

// FuzzRead changes the entries rather than the archive, whose checksums would stop nearly every change.
func FuzzRead(f *testing.F) {
	const separator = "<next>"
	f.Add(strings.Join(csr, separator))
	f.Add(strings.Join([]string{"F.npy", numbers("2, 2", 5, 6, 7, 8), "X.npy", population, "id.npy", array("|S1", "2,", "ab")}, separator))
	f.Add(strings.Join([]string{"a.npy", numbers("3,", 1, 0, 1), "b.npy", numbers("3,", 0, 1, 1)}, separator))
	f.Fuzz(func(t *testing.T, joined string) {
		entries := strings.Split(joined, separator)
		_, _ = formattest.Read(t, Format, formattest.Zip(zip.Store, entries[:len(entries)&^1]...))
	})
}

func TestAnArrayTooLargeForMemoryIsRead(t *testing.T) {
	const rows, columns = 17, 1 << 20
	file := formattest.Zip(zip.Deflate, "large.npy", array("|u1", fmt.Sprint(rows, ",", columns), strings.Repeat("\x00", rows*columns-1)+"\x01"))
	var c contents
	defer c.close()
	if err := c.open(format.FromBytes("", []byte(file), format.Options{})); err != nil {
		t.Fatal(err)
	}
	last, err := c.find("large").Cells(rows-1, 1)
	if err != nil || c.inMemory > 0 || last.Cell(0).Items.Cell(columns-1).Int != 1 {
		t.Errorf("the last bit is lost, or %d bytes are in memory; the error is %v", c.inMemory, err)
	}
}

func TestWhatWouldInflateIsRefused(t *testing.T) {
	for words, file := range map[string]string{
		"the limit of 1 GiB": formattest.ZipClaiming("X.npy", 1<<40),
		"times their stored size": stored("format.npy", array("|S3", "", "coo"), "shape.npy", array("<u4", "2,", "\x00\x00\x00\x70\x00\x00\x01\x00"),
			"data.npy", numbers("0,"), "row.npy", numbers("0,"), "col.npy", numbers("0,"))[0],
	} {
		formattest.Refuses(t, words, func() error { _, err := formattest.Read(t, Format, file); return err })
	}
}
