package inputs_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const (
	optima = "01001001 =42.25 | 01000101 =52.25"
	// sparseOptima lack the variables that are 0 in both, and have the others in the order of their names.
	sparseOptima = "1110 =42.25 | 1101 =52.25"
	population   = "011100110 | 010010011 | 001111100 | 100001000 | 101001000 | 001110101"
	minimize     = "--minimize objective"
)

// A sample is a file or folder of testdata. Its rows are bits, then any weight after ×, and any objective after =.
type sample struct {
	path, flags, rows string
	isBinary          bool
}

var samples = []sample{
	{path: "gurobi.sol", flags: minimize, rows: "01001001 =42.25"},
	{path: "gurobi_pool.json", flags: minimize, rows: "01001001 =42.25 | 01011000 =41.25 | 01000101 =41.25 | 01010100 =40.25 | 10011000 =40.25"},
	{path: "cplex_pool.sol", rows: "01001001 | 01101000 | 01011000 | 00000000 | 00000000"},
	{path: "scip", flags: minimize, rows: sparseOptima},
	{path: "highs_raw", flags: minimize, rows: optima},
	{path: "highs_pretty", flags: minimize, rows: optima},
	{path: "highs_sparse", flags: minimize, rows: sparseOptima},
	{path: "highs_improving", flags: minimize, rows: "00000000 =1.25 | 01001001 =42.25 | 00000000 =1.25 | 01000101 =52.25"},
	{path: "cbc_all", flags: minimize, rows: optima},
	{path: "cbc_csv", rows: "01001001 | 01000101"},
	{path: "glpk_print", flags: minimize, rows: optima},
	{path: "glpk_write", flags: minimize, rows: optima},
	{path: "marxan", rows: "101 | 001"},
	{path: "vectors", rows: "101 | 001"},
	{path: "jmetal", flags: "--minimize -1", rows: "0110 =4.5 | 1011 =2.5"},
	{path: "dimod.json", flags: "--minimize energy", rows: "101 ×1 =1 | 011 ×1 =2"},
	{path: "qiskit.json", rows: "0110 ×7 | 0001 ×2"},
	{path: "picosat.txt", rows: "00100 | 00101 | 00110 | 11010 | 11000 | 11001"},
	{path: "minizinc.txt", flags: "--columns y* --columns s*", rows: "00001111 | 10001110 | 11001100 | 11101000 | 11110000"},
	{path: "minizinc_stream.txt", flags: "--columns y* --columns s*", rows: "00001111 | 10001110 | 11001100 | 11101000 | 11110000"},
	{path: "scipy.mtx", rows: population},
	{path: "scipy.npz", rows: population, isBinary: true},
	{path: "pymoo.npz", rows: population, isBinary: true},
	{path: "sheets.xlsx", rows: population, isBinary: true},
	{path: "delta", rows: "100001000 | 101001000 | 001110101 | 011100110 | 010010011 | 001111100", isBinary: true},
}

func (s sample) check(t *testing.T, folder, input, path string) {
	t.Helper()
	var rows []string
	for _, r := range decode[row](t, quasi(t, folder, input, slices.Concat([]string{"label", "--bits", path}, strings.Fields(s.flags))...)) {
		text := r.Bits
		if r.Weight != nil {
			text += fmt.Sprint(" ×", *r.Weight)
		}
		if r.Objective != nil {
			text += fmt.Sprint(" =", *r.Objective)
		}
		rows = append(rows, text)
	}
	if got := strings.Join(rows, " | "); got != s.rows {
		t.Errorf("read\n%s\nwant\n%s", got, s.rows)
	}
}

func TestTheFilesOfEachToolAreRecognised(t *testing.T) {
	for _, s := range samples {
		t.Run(s.path, func(t *testing.T) {
			t.Parallel()
			s.check(t, "testdata", "", s.path)
			if content, err := os.ReadFile(filepath.Join("testdata", s.path)); err == nil { // it is no folder
				s.check(t, "testdata", string(content), "-")
			}
		})
	}
}

// resavings are ways in which editors, shells and archives change a text.
var resavings = map[string]func(text string) string{
	"Notepad": func(text string) string { return "\uFEFF" + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\r\n") },
	"PowerShell": func(text string) string {
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return text
	},
	"old Mac": func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
	"pasted":  func(text string) string { return strings.ReplaceAll(text, "\n", "  \n") + "\n\n" },
}

func TestTextsThatWereSavedAgainReadTheSame(t *testing.T) {
	for way, resave := range resavings {
		folder := copyOfTestdata(t, "", resave)
		for _, s := range samples {
			if !s.isBinary {
				t.Run(way+"/"+s.path, func(t *testing.T) {
					t.Parallel()
					s.check(t, folder, "", s.path)
				})
			}
		}
	}
}

func TestGzippedFilesReadTheSame(t *testing.T) {
	folder := copyOfTestdata(t, ".gz", func(text string) string {
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		_, _ = writer.Write([]byte(text)) // a buffer does not fail
		_ = writer.Close()
		return packed.String()
	})
	for _, s := range samples {
		path := s.path
		if filepath.Ext(path) != "" {
			path += ".gz"
		} else if s.isBinary {
			continue // the log of a Delta table names its files
		}
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			s.check(t, folder, "", path)
		})
	}
}

// copyOfTestdata returns a folder in which each file is changed, and has a further suffix.
func copyOfTestdata(t *testing.T, suffix string, change func(string) string) string {
	t.Helper()
	folder, original := t.TempDir(), os.DirFS("testdata")
	err := fs.WalkDir(original, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return cmp.Or(err, os.MkdirAll(filepath.Join(folder, path), 0o700))
		}
		content, err := fs.ReadFile(original, path)
		return cmp.Or(err, os.WriteFile(filepath.Join(folder, path+suffix), []byte(change(string(content))), 0o600))
	})
	if err != nil {
		t.Fatal(err)
	}
	return folder
}
