package bitvec

import "math/bits"

const (
	// registerPlanes is how many planes of a partial sum the vector forms hold in registers.
	registerPlanes = 7
	// Columns are summed in groups. A large group, below 1<<registerPlanes, touches the planes less often.
	// Long columns come from main memory, which serves only a few streams well.
	shortColumnsAtOnce, longColumnsAtOnce = 120, 16
	longColumnWords                       = 1024
)

// Columns is a bit matrix stored column after column.
type Columns struct {
	// Words has a spare block at its end, because columns are read in whole blocks.
	Words  []uint64
	Stride int
}

// NewColumns returns a zeroed, aligned matrix with room for that many rows.
func NewColumns(rows, columns int) (m Columns) {
	m.Resize(rows, columns)
	return m
}

// Resize makes room for a matrix of another shape, in the same memory if it fits. What it then holds is arbitrary.
func (m *Columns) Resize(rows, columns int) {
	m.Stride = Words(rows)
	if m.Stride > BlockWords/2 {
		m.Stride = oddBlocks(rows)
	}
	if words := m.Stride*columns + BlockWords; words > len(m.Words) {
		m.Words = Aligned(words)
	}
}

// Column returns the words of column j, without a copy.
func (m Columns) Column(j int) []uint64 { return m.Words[j*m.Stride:][:m.Stride] }

// PaddedWords returns the words in the fewest whole blocks that hold that many bits.
func PaddedWords(bits int) int { return (bits + BlockBits - 1) / BlockBits * BlockWords }

// oddBlocks returns a stride in words whose multiples fall into different cache sets.
func oddBlocks(bits int) int { return PaddedWords(bits) | BlockWords }

// Counters holds one count for each row, bit-sliced: plane k has bit k of every count, so one instruction works
// on a register's worth of rows. A count starts at its limit, all ones, and is read as its gap below that limit.
// Masks of rows have PaddedWords(rows) words. Lanes past the last row hold arbitrary counts.
type Counters struct {
	planes, scratch      []uint64
	words, stride, depth int
}

// Reset makes room for that many rows and for gaps up to maxGap, and sets every gap to 0.
func (c *Counters) Reset(rows, maxGap int) {
	c.resize(PaddedWords(rows), oddBlocks(rows), planesFor(maxGap))
	for i := range c.planes {
		c.planes[i] = ^uint64(0)
	}
}

// CopyFrom makes c equal to other.
func (c *Counters) CopyFrom(other *Counters) {
	c.resize(other.words, other.stride, other.depth)
	copy(c.planes, other.planes)
}

func (c *Counters) resize(words, stride, depth int) {
	c.words, c.stride, c.depth = words, stride, depth
	if cap(c.planes) < (depth+1)*stride {
		c.planes = Aligned((depth + 1) * stride)
	}
	c.planes, c.scratch = c.planes[:depth*stride], c.planes[depth*stride:depth*stride+words]
}

func planesFor(maxGap int) int { return max(registerPlanes, bits.Len(uint(maxGap))) }

// Narrow promises that no gap exceeds maxGap from now on, which saves work on the higher planes.
func (c *Counters) Narrow(maxGap int) { c.depth = min(c.depth, planesFor(maxGap)) }

// Trim narrows the counters to the widest gap among some rows. The counts of all others become arbitrary.
func (c *Counters) Trim(among []uint64) {
	for ; c.depth > registerPlanes; c.depth-- {
		for w, top := range c.planes[(c.depth-1)*c.stride:][:c.words] {
			if among[w]&^top != 0 {
				return
			}
		}
	}
}

// Shrink takes 1 from a row's gap for each of the columns in which the row has a mark.
// Row i has a mark in column j when its bit there, flips[j] (0 or -1) and bit i of turn have odd parity.
// The columns must lie within the matrix and flips, and no gap may fall below 0.
func (c *Counters) Shrink(m Columns, columns, flips []int32, turn []uint64) {
	atOnce := shortColumnsAtOnce
	if c.words >= longColumnWords {
		atOnce = longColumnsAtOnce
	}
	for len(columns) > 0 {
		some := columns[:min(len(columns), atOnce)]
		addColumns(c.planes, c.stride, c.depth, m.Words, m.Stride, some, flips, turn[:c.words])
		columns = columns[len(some):]
	}
}

// Widen is the reverse of Shrink.
func (c *Counters) Widen(m Columns, columns, flips []int32, turn []uint64) {
	c.invert()
	c.Shrink(m, columns, flips, turn)
	c.invert()
}

func (c *Counters) invert() {
	planes := c.planes[:c.depth*c.stride]
	for ; len(planes) >= 4; planes = planes[4:] {
		planes[0], planes[1], planes[2], planes[3] = ^planes[0], ^planes[1], ^planes[2], ^planes[3]
	}
}

// Least returns the least gap among some rows, of which there must be one, and sets tied to those that have it.
func (c *Counters) Least(among, tied []uint64) int {
	return 1<<c.depth - 1 - highest(c.planes, c.stride, c.depth, among[:c.words], tied[:c.words], c.scratch)
}

// ShrinkWord takes 1 from the gaps of some of the 64 rows of word w, and returns those whose gap is then 0 and 1.
func (c *Counters) ShrinkWord(w int, rows uint64) (zero, one uint64) {
	planes, stride := c.planes[:c.depth*c.stride], c.stride
	lowest := planes[w] ^ rows
	planes[w] = lowest
	carry, small := rows&^lowest, rows
	for at := w + stride; uint(at) < uint(len(planes)); at += stride {
		plane := planes[at] ^ carry
		planes[at], carry, small = plane, carry&^plane, small&plane
	}
	return small & lowest, small &^ lowest
}

// AtMost sets found to those among some rows whose gap is at most limit, which is not negative.
func (c *Counters) AtMost(limit int, among, found []uint64) {
	found = found[:c.words]
	copy(found, among)
	if limit >= 1<<c.depth {
		return
	}
	// From the lowest plane up, found says whether the gap's bits so far are at most those of the limit.
	for k := range c.depth {
		plane := c.planes[k*c.stride:][:len(found)]
		if limit>>k&1 == 0 {
			for w := range found {
				found[w] &= plane[w]
			}
		} else {
			for w := range found {
				found[w] |= plane[w] & among[w]
			}
		}
	}
}

func addColumnsPlain(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64) {
	// Eight columns at a time are summed by carry-save adders, and the sum is rippled into the planes.
	for ; len(columns) >= 8; columns = columns[8:] {
		var from [8][]uint64
		var flip [8]uint64
		for i, j := range columns[:8] {
			from[i], flip[i] = matrix[int(j)*stride:][:len(turn)], uint64(flips[j])
		}
		for w, t := range turn {
			ones, twosA := addThree(planes[w], from[0][w]^flip[0]^t, from[1][w]^flip[1]^t)
			ones, twosB := addThree(ones, from[2][w]^flip[2]^t, from[3][w]^flip[3]^t)
			twos, foursA := addThree(planes[planeStride+w], twosA, twosB)
			ones, twosA = addThree(ones, from[4][w]^flip[4]^t, from[5][w]^flip[5]^t)
			ones, twosB = addThree(ones, from[6][w]^flip[6]^t, from[7][w]^flip[7]^t)
			twos, foursB := addThree(twos, twosA, twosB)
			fours, eights := addThree(planes[2*planeStride+w], foursA, foursB)
			planes[w], planes[planeStride+w], planes[2*planeStride+w] = ones, twos, fours
			ripple(planes[:depth*planeStride], 3*planeStride+w, planeStride, eights)
		}
	}
	for _, j := range columns {
		from, flip := matrix[int(j)*stride:][:len(turn)], uint64(flips[j])
		for w, t := range turn {
			ripple(planes[:depth*planeStride], w, planeStride, from[w]^flip^t)
		}
	}
}

func addThree(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }

func ripple(planes []uint64, at, planeStride int, carry uint64) {
	for ; uint(at) < uint(len(planes)); at += planeStride {
		planes[at], carry = planes[at]^carry, planes[at]&carry
	}
}

// highestPlain walks the planes from the top, and keeps the rows with a 1 whenever there are any.
func highestPlain(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int {
	value := 0
	current, next, spare := among, tied, scratch
	for k := depth - 1; k >= 0; k-- {
		plane := planes[k*planeStride:][:len(current)]
		next = next[:len(current)]
		var left uint64
		for w, rows := range current {
			next[w] = rows & plane[w]
			left |= next[w]
		}
		if left != 0 {
			value |= 1 << k
			current, next, spare = next, spare, next
		}
	}
	copy(tied, current)
	return value
}
