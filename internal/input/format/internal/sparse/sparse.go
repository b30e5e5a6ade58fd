// Package sparse turns the entries of a sparse matrix, in any order, into rows of bits.
package sparse

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/pool"
)

// MaxEntries bounds the entries of a matrix, all of which are held until the last has come.
const MaxEntries = 1 << 26

// A Matrix has a solution in each row. Rows and columns count from 0.
type Matrix struct {
	rows, columns int
	// ones has the place of each 1, counted row by row.
	ones []int64
	// zeros and minusOnes count the other entries. A matrix of spins has only the second kind.
	zeros, minusOnes int
}

// New returns a matrix of zeros, if one of that shape with so many entries is within the limits.
func New(rows, columns, entries int) (*Matrix, error) {
	const bytesForEntry = 4
	switch {
	case rows < 0 || columns < 0 || entries < 0:
		return nil, cell.Damaged("a size is negative")
	case columns > cell.MaxVariables:
		return nil, fmt.Errorf("the matrix has %d columns, and the limit is %d variables", columns, cell.MaxVariables)
	case entries > MaxEntries:
		return nil, fmt.Errorf("the matrix has %d entries, and the limit is %d: save it as Parquet or with numpy.save", entries, MaxEntries)
	}
	return &Matrix{rows: rows, columns: columns}, pool.CheckInflation(rows, columns, bytesForEntry*int64(entries))
}

// Set takes an entry.
func (m *Matrix) Set(row, column int, value *cell.Cell) error {
	if row < 0 || row >= m.rows || column < 0 || column >= m.columns {
		return fmt.Errorf("the entry lies outside the %d rows and %d columns", m.rows, m.columns)
	}
	switch value.Symbol() {
	case cell.One, cell.True:
		m.ones = append(m.ones, int64(row)*int64(m.columns)+int64(column))
	case cell.Zero, cell.False:
		m.zeros++
	case cell.MinusOne:
		m.minusOnes++
	default:
		return fmt.Errorf("%v is not a bit", *value)
	}
	return nil
}

// Write hands the rows to a sink.
func (m *Matrix) Write(sink cell.TableSink) error {
	if m.minusOnes > 0 && (m.zeros > 0 || int64(m.minusOnes+len(m.ones)) != int64(m.rows)*int64(m.columns)) {
		return errors.New("the matrix holds -1 beside 0, so it has neither bits nor spins")
	}
	if m.columns == 0 {
		return nil
	}
	slices.Sort(m.ones)
	writer := cell.NewWriter(sink, cell.OnlySolutions())
	zeros, digits := slices.Repeat([]byte("0"), m.columns), make([]byte, m.columns)
	ones := m.ones
	for row := range int64(m.rows) {
		var fault error
		copy(digits, zeros)
		for start := row * int64(m.columns); len(ones) > 0 && ones[0] < start+int64(m.columns); ones = ones[1:] {
			if column := ones[0] - start; digits[column] == '1' {
				fault = fmt.Errorf("variable %d has two entries, whose sum is not a bit", column)
			} else {
				digits[column] = '1'
			}
		}
		if err := writer.Write(cell.Row{Cells: []cell.Cell{{Kind: cell.Text, Text: digits}}, Fault: fault}); err != nil {
			return err
		}
	}
	return writer.Flush()
}
