package blocks

import (
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// leastRows is the number of rows that must show each of the two settings of a block.
// Two variables that differ from the rest in one row were most likely mutated together by chance.
const leastRows = 2

// A sample is the part of a matrix that the constructions see.
type sample struct {
	rows     int
	everyRow []uint64
	// columns are those of the variables that have each value in leastRows rows or more, in rising order.
	columns []column
}

type column struct {
	variable int
	bits     []uint64
	rarer    int // the rows that have the less common value
}

func newSample(m Matrix, mostRows int) *sample {
	rows := stratified(m.Order, mostRows)
	s := &sample{rows: len(rows), everyRow: everyRow(len(rows))}
	if s.rows == 0 {
		return s
	}
	words := len(s.everyRow)
	cells := make([]uint64, m.Variables*words)
	for j := range m.Variables {
		from, to := m.Columns.Column(j), cells[j*words:]
		for i, row := range rows {
			to[i/64] |= bitvec.Bit(from, int(row)) << (i % 64)
		}
	}
	columns := slices.Collect(slices.Chunk(cells, words))
	if m.Symmetric {
		s.turnRows(columns)
	}
	for j, words := range columns {
		ones := bitvec.Count(words)
		if rarer := min(ones, s.rows-ones); rarer >= leastRows {
			s.columns = append(s.columns, column{variable: j, bits: words, rarer: rarer})
		}
	}
	return s
}

// stratified cuts the rows into that many stretches, and takes one from each.
// Its place in the stretch varies, so that rows from sources that take turns are all seen.
func stratified(rows []int32, count int) []int32 {
	if len(rows) <= count {
		return rows
	}
	const goldenRatio = 0x9e3779b97f4a7c15 // its fractional part, in units of 2⁻⁶⁴
	taken := make([]int32, count)
	for i := range uint64(count) {
		start, end := i*uint64(len(rows))/uint64(count), (i+1)*uint64(len(rows))/uint64(count)
		place, _ := bits.Mul64(i*goldenRatio, end-start)
		taken[i] = rows[start+place]
	}
	return taken
}

// turnRows turns each row to the side nearer the first row. A row at half the greatest distance takes the side that
// has the first row's first bit, so that a row and its complement always end alike.
func (s *sample) turnRows(columns [][]uint64) {
	differs := func(column []uint64, row int) int { return int(bitvec.Bit(column, row) ^ bitvec.Bit(column, 0)) }
	distances := make([]int, s.rows)
	for _, column := range columns {
		for row := range distances {
			distances[row] += differs(column, row)
		}
	}
	turned := make([]uint64, len(s.everyRow))
	for row, distance := range distances {
		if 2*distance > len(columns) || 2*distance == len(columns) && differs(columns[0], row) == 1 {
			bitvec.SetBit(turned, row)
		}
	}
	for _, column := range columns {
		for w := range column {
			column[w] ^= turned[w]
		}
	}
}

// everyRow returns a mask of that many rows.
func everyRow(rows int) []uint64 { return bitvec.Filled(make([]uint64, bitvec.Words(rows)), rows) }
