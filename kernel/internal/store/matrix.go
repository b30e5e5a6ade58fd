package store

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A Matrix is one revision of a set, with what all work on that revision shares. It never changes.
type Matrix struct {
	*Rows
	Columns  bitvec.Columns
	revision uint64

	EveryRow []uint64 // a mask of rows
	Ones     []int32  // for each variable, the rows in which it is 1
	Varying  []uint64 // the variables that take both values

	// ByRank has the rows in the order in which they win ties: the better objective, then the earlier arrival.
	ByRank   []int32
	rank     []int32
	wordRank []int32 // the lowest rank among each 64 rows
}

// Matrix returns the present revision of the set. It holds until the set next changes.
func (s *Set) Matrix() *Matrix {
	s.needRows()
	s.matrixLock.Lock()
	defer s.matrixLock.Unlock()
	if s.matrix == nil || s.matrix.revision != s.Revision {
		m := &Matrix{Rows: &s.Rows, revision: s.Revision, Columns: s.ByColumns()}
		m.countOnes()
		m.rankRows(s.order)
		s.matrix = m
	}
	return s.matrix
}

func (m *Matrix) countOnes() {
	m.EveryRow = bitvec.Filled(bitvec.Aligned(bitvec.PaddedWords(m.Count)), m.Count)
	m.Ones = make([]int32, m.Variables)
	m.Varying = make([]uint64, bitvec.Words(m.Variables))
	for j := 0; j < m.Variables && m.Count > 0; j++ {
		ones := bitvec.Count(m.Columns.Column(j)[:bitvec.Words(m.Count)])
		m.Ones[j] = int32(ones)
		if ones > 0 && ones < m.Count {
			bitvec.SetBit(m.Varying, j)
		}
	}
}

func (m *Matrix) rankRows(order Order) {
	m.ByRank = m.ArrivalOrder()
	if order.Sign != 0 {
		SortByKey(m.ByRank, func(row int32) uint64 { return ^order.merit(m.Objective(int(row))) })
	}
	m.rank = make([]int32, m.Count)
	for rank, row := range m.ByRank {
		m.rank[row] = int32(rank)
	}
	m.wordRank = make([]int32, 0, bitvec.Words(m.Count))
	for ranks := range slices.Chunk(m.rank, 64) {
		m.wordRank = append(m.wordRank, slices.Min(ranks))
	}
}

// Rank returns the place of a row in ByRank.
func (m *Matrix) Rank(row int) int { return int(m.rank[row]) }

// First returns the row of a mask that wins a tie.
func (m *Matrix) First(rows []uint64) int {
	best := int32(math.MaxInt32)
	for start := 0; start < len(rows); start += 64 {
		for words := bitvec.NonZero(rows[start:min(len(rows), start+64)]); words != 0; words &= words - 1 {
			w := start + bits.TrailingZeros64(words)
			for word := rows[w]; word != 0 && m.wordRank[w] < best; word &= word - 1 {
				best = min(best, m.rank[64*w+bits.TrailingZeros64(word)])
			}
		}
	}
	return int(m.ByRank[best])
}

// SortByRank puts rows into the order in which they win ties.
func (m *Matrix) SortByRank(rows []int32) {
	for i, row := range rows {
		rows[i] = m.rank[row]
	}
	slices.Sort(rows)
	for i, rank := range rows {
		rows[i] = m.ByRank[rank]
	}
}
