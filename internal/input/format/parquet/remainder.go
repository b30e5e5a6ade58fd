package parquet

import (
	"cmp"
	"encoding/binary"

	"github.com/quasi/quasi/internal/input/cell"
)

var errShortPage = cell.Damaged("a page is shorter than its content")

// A remainder is the part of a page that has not been decoded. Once a read has gone past its end, it has
// an error and gives nothing more, so that a decoder need only check at the end.
type remainder struct {
	data []byte
	err  error
}

func (r *remainder) take(size int) []byte {
	if r.err != nil || size < 0 || size > len(r.data) {
		r.data, r.err = nil, cmp.Or(r.err, errShortPage)
		return nil
	}
	head := r.data[:size:size]
	r.data = r.data[size:]
	return head
}

// takeSized takes a piece that has its length before it.
func (r *remainder) takeSized() []byte {
	if length := r.take(4); length != nil {
		return r.take(int(binary.LittleEndian.Uint32(length)))
	}
	return nil
}

func (r *remainder) varint() int {
	value, size := binary.Uvarint(r.data)
	if size == 0 {
		size = -1
	}
	r.take(size)
	return int(value)
}
