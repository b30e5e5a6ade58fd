package arrow

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
)

var errMetadata = cell.Damaged("the metadata of a frame points outside itself, or lacks a part")

// A flatBuffer is the metadata of a frame. A read outside it gives zeros and sets err, so that a walk need only check at its end.
type flatBuffer struct {
	data []byte
	err  error
}

// zeros stand in for the bytes of a number that is out of bounds.
var zeros [8]byte

// number returns the bytes of a number of up to 8 of them.
func (b *flatBuffer) number(place, size int) []byte {
	if place < 0 || place > len(b.data)-size {
		b.err = errMetadata
		return zeros[:]
	}
	return b.data[place:]
}

func (b *flatBuffer) uint16At(place int) int {
	return int(binary.LittleEndian.Uint16(b.number(place, 2)))
}

func (b *flatBuffer) int32At(place int) int {
	return int(int32(binary.LittleEndian.Uint32(b.number(place, 4))))
}

func (b *flatBuffer) root() flatTable { return b.follow(0) }

// follow goes where the offset at a place points, which is always forward.
func (b *flatBuffer) follow(place int) flatTable {
	offset := b.int32At(place)
	if offset < 0 {
		b.err = errMetadata
	}
	return flatTable{b, place + offset}
}

// A flatTable is a table of a flatbuffer. Its numbers are 0 where it lacks them.
type flatTable struct {
	*flatBuffer
	start int
}

// place returns where the value of a slot is, or 0 if it is absent.
func (t flatTable) place(slot int) int {
	slots := t.start - t.int32At(t.start)
	if entry := 4 + 2*slot; entry < t.uint16At(slots) && t.err == nil {
		if offset := t.uint16At(slots + entry); offset != 0 {
			return t.start + offset
		}
	}
	return 0
}

func (t flatTable) has(slot int) bool { return t.place(slot) != 0 }

func (t flatTable) scalar(slot, size int) []byte {
	if place := t.place(slot); place != 0 {
		return t.number(place, size)
	}
	return zeros[:]
}

func (t flatTable) byte(slot int) byte { return t.scalar(slot, 1)[0] }

func (t flatTable) short(slot int) uint16 { return binary.LittleEndian.Uint16(t.scalar(slot, 2)) }

func (t flatTable) int32(slot int) int32 { return int32(binary.LittleEndian.Uint32(t.scalar(slot, 4))) }

func (t flatTable) int64(slot int) int64 { return int64At(t.scalar(slot, 8), 0) }

func (t flatTable) table(slot int) flatTable {
	place := t.place(slot)
	if place == 0 {
		t.err = errMetadata
	}
	return t.follow(place)
}

// vector returns the bytes of a vector whose elements have the given size.
func (t flatTable) vector(slot, size int) []byte {
	place := t.place(slot)
	if place == 0 {
		return nil
	}
	start := t.follow(place).start
	count := t.int32At(start)
	if t.err != nil || count < 0 || count > (len(t.data)-start-4)/size {
		t.err = errMetadata
		return nil
	}
	return t.data[start+4:][:count*size]
}

func (t flatTable) structs(slot, size int) iter.Seq[[]byte] {
	return slices.Chunk(t.vector(slot, size), size)
}

func (t flatTable) tables(slot int) iter.Seq[flatTable] {
	return func(yield func(flatTable) bool) {
		for i := range len(t.vector(slot, 4)) / 4 {
			if t.err != nil || !yield(t.follow(t.table(slot).start+4+4*i)) {
				return
			}
		}
	}
}

func int64At(data []byte, offset int) int64 { return int64(binary.LittleEndian.Uint64(data[offset:])) }
