package bitvec

import "math/bits"

// shortRowWords is the longest row for which plain counting beats a block of vector instructions.
const shortRowWords = 2

// A Table holds rows of one width side by side, padded so that one row can be compared with all of them quickly.
type Table struct {
	words, query  []uint64
	width, stride int
}

// NewTable returns an empty table for rows of that many words, with room for so many of them.
func NewTable(width, rows int) *Table {
	stride := width
	if width > shortRowWords {
		stride = PaddedWords(64 * width)
	}
	room := Aligned((rows + 1) * stride)
	return &Table{query: room[:stride], words: room[stride:stride], width: width, stride: stride}
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.words) / t.stride }

// Row returns the words of row i, without a copy.
func (t *Table) Row(i int) []uint64 { return t.words[i*t.stride:][:t.width] }

// Append adds a copy of a row.
func (t *Table) Append(row []uint64) {
	copy(t.query, row)
	t.words = append(t.words, t.query...)
}

// Distances sets each dst[i] to the number of bits in which row i differs from the given row.
// The table must have that many rows. It serves one call at a time.
func (t *Table) Distances(dst []int32, row []uint64) {
	if len(dst) == 0 {
		return
	}
	rows := t.words[:len(dst)*t.stride]
	if t.width <= shortRowWords {
		distancesPlain(dst, row, rows)
		return
	}
	if t.width < t.stride {
		copy(t.query, row)
		row = t.query
	}
	distances(dst, row[:t.stride], rows)
}

func distancesPlain(dst []int32, row, rows []uint64) {
	for i := range dst {
		dst[i] = int32(Distance(row, rows[i*len(row):]))
	}
}

// Distance returns the number of bits in which a differs from the start of b.
func Distance(a, b []uint64) (differing int) {
	b = b[:len(a)]
	for w, word := range a {
		differing += bits.OnesCount64(word ^ b[w])
	}
	return differing
}
