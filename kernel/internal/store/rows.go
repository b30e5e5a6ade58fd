package store

import (
	"slices"
	"strings"
	"sync"

	"github.com/quasi/quasi/internal/bitvec"
)

// chunkRows is the unit in which the store grows, and in which its columns catch up with its rows.
const chunkRows = bitvec.BlockBits

// An Entry is a row with all that is known about it.
type Entry struct {
	Bits      []uint64
	Arrival   Arrival
	Objective float64
	Weight    float64
	ID        string // empty for none
}

// Rows holds a matrix twice: by rows, in chunks so that growing never copies it, and by columns.
// A row that enters is only copied. The columns of the chunks that changed are transposed when they are next read.
type Rows struct {
	// Variables and Count give the size of the matrix. Only this package changes them.
	Variables, Count int
	mostRows         int // 0 for no limit
	chunks           []chunk
	slab             []uint64 // room for the bits of the next chunks
	idBytes          int

	// transposing is held while either form of the matrix is made from the other.
	transposing sync.Mutex
	columns     bitvec.Columns
	columnRoom  int   // rows that the columns have room for
	stale       []int // chunks that the columns do not reflect
}

type chunk struct {
	bits      []uint64
	arrivals  []Arrival
	objective []float64
	weights   []float64 // nil until a row brings a weight other than 1
	ids       []string  // nil until a row brings an id
	stale     bool
}

// locate returns the chunk of a row, and its place there.
func (s *Rows) locate(row int) (*chunk, int) {
	return &s.chunks[uint(row)/chunkRows], int(uint(row) % chunkRows)
}

// Bits returns the words of a row, without a copy.
func (s *Rows) Bits(row int) []uint64 {
	c, i := s.locate(row)
	words := bitvec.Words(s.Variables)
	return c.bits[i*words : (i+1)*words : (i+1)*words]
}

func (s *Rows) Arrival(row int) Arrival {
	c, i := s.locate(row)
	return c.arrivals[i]
}

func (s *Rows) Objective(row int) float64 {
	c, i := s.locate(row)
	return c.objective[i]
}

func (s *Rows) Weight(row int) float64 {
	if c, i := s.locate(row); i < len(c.weights) {
		return c.weights[i]
	}
	return 1
}

func (s *Rows) ID(row int) string {
	if c, i := s.locate(row); i < len(c.ids) {
		return c.ids[i]
	}
	return ""
}

// Entry returns a row without a copy of its bits.
func (s *Set) Entry(row int) Entry {
	return Entry{Bits: s.Bits(row), Arrival: s.Arrival(row), Objective: s.Objective(row), Weight: s.Weight(row), ID: s.ID(row)}
}

// grow adds rows that fit into one chunk, and returns the first. They must then be overwritten.
func (s *Rows) grow(count int) int {
	words := bitvec.Words(s.Variables)
	if s.Count%chunkRows == 0 {
		s.chunks = append(s.chunks, s.newChunk())
	}
	c, i := s.locate(s.Count)
	c.bits = slices.Grow(c.bits, count*words)[:(i+count)*words]
	c.arrivals = slices.Grow(c.arrivals, count)[:i+count]
	c.objective = slices.Grow(c.objective, count)[:i+count]
	s.Count += count
	return s.Count - count
}

// newChunk cuts the room for its bits from a slab. Large slabs get huge pages, which are far cheaper to touch first.
func (s *Rows) newChunk() chunk {
	const largestSlabWords = 2 << 20
	words := chunkRows * bitvec.Words(s.Variables)
	if s.Count == 0 || words > largestSlabWords {
		return chunk{} // it grows with its rows, so that a small set stays small
	}
	if len(s.slab) == 0 {
		chunks := min(len(s.chunks), largestSlabWords/words)
		if s.mostRows > 0 {
			chunks = min(chunks, (s.mostRows-s.Count+chunkRows-1)/chunkRows)
		}
		s.slab = bitvec.Aligned(chunks * words)
	}
	bits := s.slab[:0:words]
	s.slab = s.slab[words:]
	return chunk{bits: bits, arrivals: make([]Arrival, 0, chunkRows), objective: make([]float64, 0, chunkRows)}
}

// put overwrites a row with a copy of the entry.
func (s *Rows) put(row int, e *Entry) {
	c, i := s.locate(row)
	copy(c.bits[i*len(e.Bits):], e.Bits)
	s.describe(row, e)
	s.markStale(row)
}

// describe is put for all but the bits.
func (s *Rows) describe(row int, e *Entry) {
	c, i := s.locate(row)
	c.arrivals[i], c.objective[i] = e.Arrival, e.Objective
	if e.Weight != 1 || i < len(c.weights) {
		for len(c.weights) <= i {
			c.weights = append(c.weights, 1)
		}
		c.weights[i] = e.Weight
	}
	if e.ID != "" || i < len(c.ids) {
		c.ids = append(c.ids, make([]string, max(0, i+1-len(c.ids)))...)
		s.idBytes += len(e.ID) - len(c.ids[i])
		c.ids[i] = strings.Clone(e.ID) // an id may be a slice of a whole message
	}
}

func (s *Rows) markStale(row int) {
	if c, _ := s.locate(row); !c.stale {
		c.stale = true
		s.stale = append(s.stale, row/chunkRows)
	}
}
