package store

import "github.com/quasi/quasi/internal/bitvec"

// A Span is rows without ids and weights that arrive one after another. Where no row has to be compared,
// they enter a set with one copy for each chunk.
type Span struct {
	Bits []uint64
	// Objective is nil for zeros.
	Objective []float64
	First     Arrival
}

// KeepsAll reports whether every row that is offered enters, and none leaves.
func (s *Set) KeepsAll() bool { return s.queue == nil && s.index == nil }

// AppendSpan is Offer for each row, in a set that KeepsAll.
func (s *Set) AppendSpan(span Span) {
	s.needRows()
	for left := len(span.Bits) / bitvec.Words(s.Variables); left > 0; {
		count := min(left, chunkRows-s.Count%chunkRows)
		s.putFirst(s.grow(count), count, &span)
		left -= count
	}
}

// SlideSpan is Slide for each row.
func (s *Set) SlideSpan(span Span) {
	for left := len(span.Bits) / bitvec.Words(s.Variables); left > 0; {
		row, count := s.queue.rotate(min(left, chunkRows-s.queue.lowest()%chunkRows))
		s.putFirst(row, count, &span)
		left -= count
	}
}

// putFirst moves the first rows of a span over as many rows of one chunk.
func (s *Set) putFirst(row, count int, span *Span) {
	c, place := s.locate(row)
	words := bitvec.Words(s.Variables)
	span.Bits = span.Bits[copy(c.bits[place*words:][:count*words], span.Bits):]
	arrival, arrivals := span.First, c.arrivals[place:][:count]
	for i := range arrivals {
		arrivals[i] = arrival
		arrival.Position++
	}
	span.First = arrival
	if objective := c.objective[place:][:count]; span.Objective == nil {
		clear(objective)
	} else {
		span.Objective = span.Objective[copy(objective, span.Objective):]
	}
	for i := place; i < min(place+count, len(c.weights)); i++ {
		c.weights[i] = 1
	}
	for i := place; i < min(place+count, len(c.ids)); i++ {
		s.idBytes, c.ids[i] = s.idBytes-len(c.ids[i]), ""
	}
	s.markStale(row)
	s.Revision += uint64(count)
}
