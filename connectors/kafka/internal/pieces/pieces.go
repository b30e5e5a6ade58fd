// Package pieces cuts the excerpts of a spread population to fit a topic, and puts them together again.
//
// All writers share one partition of that topic, so their pieces interleave, and a writer may die between two.
package pieces

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
)

const (
	version = 1
	// maxReserved bounds the memory that is set aside on the word of a first piece.
	maxReserved = 16 << 20
)

// A header leads each piece, in big-endian order.
type header struct {
	Version uint8
	// Writing tells this writing of an excerpt from any other.
	Writing uint64
	// The excerpt covers the records of the input's Partition below Next.
	Partition    int32
	Next         int64
	Index, Count uint32
}

var headerBytes = binary.Size(header{})

// An Excerpt covers the records of a partition of the input below Next.
type Excerpt struct {
	Partition int32
	Next      int64
	Bytes     []byte
}

// Cut returns the pieces, each of at most room bytes if that is more than a header takes. The excerpt is not empty.
func (e Excerpt) Cut(room int) (pieces [][]byte) {
	size := max(room-headerBytes, 1)
	h := header{Version: version, Writing: rand.Uint64(), Partition: e.Partition, Next: e.Next, Count: uint32((len(e.Bytes) + size - 1) / size)}
	for content := range slices.Chunk(e.Bytes, size) {
		piece, _ := binary.Append(make([]byte, 0, headerBytes+len(content)), binary.BigEndian, h) // its size is fixed
		pieces, h.Index = append(pieces, append(piece, content...)), h.Index+1
	}
	return pieces
}

// A Joiner takes pieces in the order of their topic. The zero value is ready for use.
type Joiner struct {
	unfinished map[uint64]*unfinished
	// reached has, by partition, the furthest Next of the excerpts that were whole.
	reached map[int32]int64
}

type unfinished struct {
	Excerpt
	// began is the offset of its first piece, and count the number that have come.
	began int64
	count uint32
}

// Take returns the excerpt that the piece at that offset completes, or nil. It passes over excerpts that reach
// no further than an earlier one, and those whose first piece it was not given.
func (j *Joiner) Take(offset int64, piece []byte) (*Excerpt, error) {
	var h header
	if _, err := binary.Decode(piece, binary.BigEndian, &h); err != nil || h.Index >= h.Count {
		return nil, errors.New("is not a piece of an excerpt")
	}
	if h.Version != version {
		return nil, fmt.Errorf("has the format version %d, but this release reads version %d", h.Version, version)
	}
	if j.unfinished == nil {
		j.unfinished, j.reached = map[uint64]*unfinished{}, map[int32]int64{}
	}
	if reached, known := j.reached[h.Partition]; known && h.Next <= reached {
		return nil, nil
	}
	u := j.unfinished[h.Writing]
	if u == nil && h.Index == 0 {
		u = &unfinished{Excerpt: Excerpt{Partition: h.Partition, Next: h.Next}, began: offset}
		u.Bytes = make([]byte, 0, min(int64(h.Count)*int64(len(piece)), maxReserved))
		j.unfinished[h.Writing] = u
	}
	if u == nil || h.Index != u.count { // without idempotence, a piece may stand twice
		return nil, nil
	}
	if u.Bytes, u.count = append(u.Bytes, piece[headerBytes:]...), u.count+1; u.count < h.Count {
		return nil, nil
	}
	j.reached[h.Partition] = h.Next
	maps.DeleteFunc(j.unfinished, func(_ uint64, other *unfinished) bool { return other.Partition == h.Partition && other.Next <= h.Next })
	return &u.Excerpt, nil
}

// ResumeAt returns the offset from which a new joiner would miss nothing, given that of the next piece.
func (j *Joiner) ResumeAt(next int64) int64 {
	for _, u := range j.unfinished {
		next = min(next, u.began)
	}
	return next
}
