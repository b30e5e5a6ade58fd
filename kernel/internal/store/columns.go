package store

import (
	"runtime"
	"slices"
	"sync"

	"github.com/quasi/quasi/internal/bitvec"
)

// ByColumns returns the columns, up to date.
func (s *Rows) ByColumns() bitvec.Columns {
	s.transposing.Lock()
	defer s.transposing.Unlock()
	if s.Count > s.columnRoom {
		s.columnRoom = max(s.Count, s.columnRoom*3/2)
		if s.mostRows > 0 && s.columnRoom > s.mostRows/4 { // the old and the new columns are never both large
			s.columnRoom = s.mostRows
		}
		s.columns, s.stale = bitvec.NewColumns(s.columnRoom, s.Variables), s.allChunks()
	}
	s.eachChunk(s.stale, func(c *chunk, columns []uint64) {
		bitvec.Transpose(columns, s.columns.Stride, c.bits, bitvec.Words(s.Variables), len(c.arrivals), s.Variables)
		c.stale = false
	})
	s.stale = s.stale[:0]
	return s.columns
}

// AdoptColumns is Offer for so many rows, in an empty set that KeepsAll. entry gives all of a row but its bits.
// The set never writes to the columns: they have no room for another row, and none of their rows can leave.
func (s *Set) AdoptColumns(columns bitvec.Columns, count int, entry func(row int, e *Entry)) {
	arrivals, objective := make([]Arrival, count), make([]float64, count)
	for from := 0; from < count; from += chunkRows {
		to := min(from+chunkRows, count)
		s.chunks = append(s.chunks, chunk{arrivals: arrivals[from:to:to], objective: objective[from:to:to]})
	}
	var e Entry
	for row := range count {
		entry(row, &e)
		s.describe(row, &e)
	}
	s.Count, s.columns, s.columnRoom = count, columns, count
	s.Revision += uint64(count)
	s.onlyColumns.Store(true)
}

// Bits is that of Rows, for a set that may have only columns so far.
func (s *Set) Bits(row int) []uint64 {
	s.needRows()
	return s.Rows.Bits(row)
}

func (s *Set) needRows() {
	if s.onlyColumns.Load() {
		s.makeRows()
	}
}

func (s *Set) makeRows() {
	s.transposing.Lock()
	defer s.transposing.Unlock()
	if !s.onlyColumns.Load() {
		return
	}
	words := bitvec.Words(s.Variables)
	bits := bitvec.Aligned(s.Count * words)
	for i := range s.chunks {
		size := len(s.chunks[i].arrivals) * words
		s.chunks[i].bits, bits = bits[:size:size], bits[size:]
	}
	s.eachChunk(s.allChunks(), func(c *chunk, columns []uint64) {
		bitvec.Transpose(c.bits, words, columns, s.columns.Stride, s.Variables, len(c.arrivals))
	})
	s.onlyColumns.Store(false)
}

func (s *Rows) allChunks() []int {
	all := make([]int, len(s.chunks))
	for i := range all {
		all[i] = i
	}
	return all
}

// eachChunk calls work, on all cores if that pays, for some chunks and the columns from their first rows on.
func (s *Rows) eachChunk(chunks []int, work func(c *chunk, columns []uint64)) {
	const leastShareWords = 1 << 18 // for which another core is worth waking
	share := max(len(chunks)/runtime.GOMAXPROCS(0), leastShareWords/(chunkRows*max(1, bitvec.Words(s.Variables)))) + 1
	inTurn := func(some []int) {
		for _, i := range some {
			work(&s.chunks[i], s.columns.Words[i*chunkRows/64:])
		}
	}
	own := min(share, len(chunks))
	var others sync.WaitGroup
	for some := range slices.Chunk(chunks[own:], share) {
		others.Go(func() { inTurn(some) })
	}
	inTurn(chunks[:own])
	others.Wait()
}
