package bitvec

import "math/bits"

// A Tally counts the ones in each place of many rows. It gathers a group of rows, and sums them as [Counters] does columns.
type Tally struct {
	places, stride int
	group, planes  []uint64
	// order lists the rows of a group, and flips has -1 for those that count by their complement.
	order, flips []int32
	zeros        []uint64
	gathered     int
	// summed counts the rows in the planes, which must stay below 1<<tallyPlanes.
	summed int
	counts []int32
	// drained says that the counts are those of the last Drain.
	drained bool
}

const tallyPlanes = 16

// NewTally returns an empty tally for rows of that many bits.
func NewTally(places int) *Tally {
	const mostGroupWords = 1 << 12
	stride := PaddedWords(places)
	rows := min(shortColumnsAtOnce, max(8, mostGroupWords/stride&^7))
	room := Aligned((rows + 1 + tallyPlanes) * stride)
	t := &Tally{places: places, stride: stride, zeros: room[:stride], planes: room[stride:][:tallyPlanes*stride], group: room[(1+tallyPlanes)*stride:]}
	t.order, t.flips, t.counts = make([]int32, rows), make([]int32, rows), make([]int32, 64*Words(places))
	for i := range t.order {
		t.order[i] = int32(i)
	}
	return t
}

// Add counts a row, or its complement.
func (t *Tally) Add(row []uint64, complement bool) {
	if t.drained {
		clear(t.counts)
		t.drained = false
	}
	copy(t.group[t.gathered*t.stride:], row)
	t.flips[t.gathered] = 0
	if complement {
		t.flips[t.gathered] = -1
	}
	if t.gathered++; t.gathered == len(t.order) {
		t.sumGroup()
	}
}

func (t *Tally) sumGroup() {
	if t.summed+t.gathered >= 1<<tallyPlanes {
		t.emptyPlanes()
	}
	t.summed += t.gathered
	addColumns(t.planes, t.stride, planesFor(t.summed), t.group, t.stride, t.order[:t.gathered], t.flips, t.zeros)
	t.gathered = 0
}

// emptyPlanes moves the bit-sliced sums into the counts, eight planes and eight places at a time.
func (t *Tally) emptyPlanes() {
	for low := 0; t.summed>>low > 0; low += 8 {
		depth := min(8, bits.Len(uint(t.summed>>low)))
		for w := range Words(t.places) {
			var sums [8]uint64
			for k := range depth {
				plane := t.planes[(low+k)*t.stride+w]
				for i := range sums {
					sums[i] |= bytesOfBits[byte(plane>>(8*i))] << (k & 7)
				}
			}
			counts := (*[64]int32)(t.counts[64*w:])
			for i, sum := range sums {
				for b := range 8 {
					counts[8*i+b] += int32(byte(sum>>(8*b))) << (low & 31)
				}
			}
		}
	}
	clear(t.planes[:planesFor(t.summed)*t.stride])
	t.summed = 0
}

// Drain returns the count of each place, and starts anew. The counts hold until the tally is next used.
func (t *Tally) Drain() []int32 {
	if t.drained {
		clear(t.counts)
	}
	if t.gathered > 0 {
		t.sumGroup()
	}
	t.emptyPlanes()
	t.drained = true
	return t.counts[:t.places]
}
