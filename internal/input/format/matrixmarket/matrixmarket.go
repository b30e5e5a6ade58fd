// Package matrixmarket reads Matrix Market files, with a solution in each row.
package matrixmarket

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
	"github.com/quasi/quasi/internal/input/format/internal/sparse"
)

// Format has both forms: coordinates, and an array that goes column by column.
var Format = format.Format{Name: "mtx", Suffixes: []string{".mtx"}, Detect: detect, Read: read}

const banner = "%%matrixmarket"

// detect lets one % do, as some writers of graphs have it.
func detect(file *format.File) bool {
	first := scan.Top(file)[0]
	return strings.HasPrefix(first, "%") && strings.HasPrefix("%%"+strings.TrimLeft(strings.ToLower(first[:min(len(first), len(banner))]), "%"), banner)
}

// A reader follows the banner, the line of sizes and the entries.
type reader struct {
	hasBanner, isArray, isPattern, isSymmetric bool

	matrix *sparse.Matrix
	rows   int
	// left counts the entries that are still to come.
	left int
	// row and column are the place of an array's next entry.
	row, column int
}

func read(file *format.File, sink cell.Sink) error {
	var r reader
	err := scan.Lines(file, func(_ int, line string) error {
		const most = 6
		var fields []string
		for field := range strings.FieldsSeq(line) {
			if fields = append(fields, field); len(fields) == most {
				break
			}
		}
		switch {
		case line == "":
			return nil
		case !r.hasBanner:
			return r.banner(fields, line)
		case line[0] == '%':
			return nil
		case r.matrix == nil:
			return r.sizes(fields, line)
		}
		return r.entry(fields, line)
	})
	switch {
	case err != nil:
		return err
	case r.matrix == nil:
		return scan.CutShort("the line with the sizes is missing")
	case r.left > 0:
		return scan.CutShort("the last %d entries are missing", r.left)
	}
	return r.matrix.Write(sink)
}

func (r *reader) banner(fields []string, line string) error {
	if len(fields) != 5 || line[0] != '%' || !strings.EqualFold(fields[1], "matrix") {
		return scan.Expected("%%MatrixMarket matrix, and then its form, type and symmetry", line)
	}
	form, kind, symmetry := strings.ToLower(fields[2]), strings.ToLower(fields[3]), strings.ToLower(fields[4])
	r.hasBanner, r.isArray, r.isPattern, r.isSymmetric = true, form == "array", kind == "pattern", symmetry == "symmetric"
	switch {
	case !r.isArray && form != "coordinate", r.isArray && r.isPattern:
		return scan.Expected("coordinate, or an array of numbers", line)
	case kind == "complex", !r.isSymmetric && symmetry != "general":
		return fmt.Errorf("a matrix that is %.20s and %.20s does not hold bits", kind, symmetry)
	}
	return nil
}

func (r *reader) sizes(fields []string, line string) (err error) {
	sizes, ok := integers(fields)
	switch {
	case r.isArray && (!ok || len(sizes) != 2):
		return scan.Expected("the numbers of rows and columns", line)
	case !r.isArray && (!ok || len(sizes) != 3):
		return scan.Expected("the numbers of rows, columns and entries", line)
	case r.isSymmetric && sizes[0] != sizes[1]:
		return errors.New("a symmetric matrix must be square")
	case !r.isArray:
		r.left = sizes[2]
	case r.isSymmetric:
		r.left = int(min(int64(sizes[0])*(int64(sizes[0])+1)/2, math.MaxInt))
	default:
		r.left = int(min(int64(sizes[0])*int64(sizes[1]), math.MaxInt))
	}
	r.rows = sizes[0]
	r.matrix, err = sparse.New(sizes[0], sizes[1], r.left)
	return err
}

func integers(fields []string) ([]int, bool) {
	numbers := make([]int, len(fields))
	for i, field := range fields {
		number, err := strconv.ParseUint(field, 10, 31)
		if err != nil {
			return nil, false
		}
		numbers[i] = int(number)
	}
	return numbers, true
}

func (r *reader) entry(fields []string, line string) error {
	if r.left--; r.left < 0 {
		return errors.New("there are more entries than the line of sizes says")
	}
	if r.isPattern {
		fields = append(fields, "1")
	}
	row, column := r.row, r.column
	if r.isArray {
		if len(fields) != 1 {
			return scan.Expected("one value", line)
		}
		r.advance()
	} else {
		place, ok := integers(fields[:min(2, len(fields))])
		if !ok || len(fields) != 3 {
			return scan.Expected("a row, a column and, unless the matrix is a pattern, a value", line)
		}
		row, column = place[0]-1, place[1]-1
	}
	value := cell.OfText(fields[len(fields)-1])
	if err := r.matrix.Set(row, column, &value); err != nil || !r.isSymmetric || row == column {
		return err
	}
	return r.matrix.Set(column, row, &value)
}

// advance moves down a column. Those of a symmetric array start at the diagonal.
func (r *reader) advance() {
	if r.row++; r.row < r.rows {
		return
	}
	if r.row, r.column = 0, r.column+1; r.isSymmetric {
		r.row = r.column
	}
}
