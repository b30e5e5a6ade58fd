package parquet

import (
	"cmp"
	"encoding/binary"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// Levels, dictionary codes and some booleans are in Parquet's hybrid encoding: a series of runs, each of
// one repeated value or of bit-packed values.

// A run is count values from the place at on. They are in packed or, if that is nil, all equal to value.
type run struct {
	at, count int
	value     uint32
	packed    []byte
}

// runs reads total values of width bits each.
type runs struct {
	data         []byte
	width, total int
	run
	// err says why next stopped early.
	err error
}

var (
	errShortRun = cell.Damaged("a run of values is cut short")
	errBadCode  = cell.Damaged("a code lies outside its dictionary")
)

func (r *runs) next() bool {
	if r.at += r.count; r.at == r.total {
		return false
	}
	header, size := binary.Uvarint(r.data)
	if size <= 0 || header>>1 > 1<<31 || r.width > 32 {
		r.err = cell.Damaged("a run of values is missing")
		return false
	}
	data, length := r.data[size:], int64(header>>1)
	r.value, r.packed = 0, nil
	if header&1 == 0 {
		r.count, size = int(min(length, int64(r.total-r.at))), (r.width+7)/8
		if size > len(data) {
			r.err = errShortRun
			return false
		}
		for i := range size {
			r.value |= uint32(data[i]) << (8 * i)
		}
	} else {
		// Some writers leave out the padding of the last group.
		r.count, size = int(min(8*length, int64(r.total-r.at))), int(min(length*int64(r.width), int64(len(data))))
		if int64(r.count)*int64(r.width) > 8*int64(size) {
			r.err = errShortRun
			return false
		}
		if r.width > 0 {
			r.packed = data
		}
	}
	r.data = data[size:]
	return true
}

// unpack returns value i of a packed run.
func (r *runs) unpack(i int) uint32 {
	return uint32(loadBytes(r.packed, i*r.width/8) >> (i * r.width % 8) & (1<<r.width - 1))
}

// loadBytes returns eight bytes, padded with zeros.
func loadBytes(data []byte, from int) uint64 {
	if from+8 <= len(data) {
		return binary.LittleEndian.Uint64(data[from:])
	}
	var padded [8]byte
	copy(padded[:], data[from:])
	return binary.LittleEndian.Uint64(padded[:])
}

// eachOther visits the levels that differ from the usual one, until visit returns an error.
func eachOther(data []byte, width, total int, usual uint32, visit func(entry int, level uint32) error) (err error) {
	var usualGroup uint64 // eight of them, packed
	for i := range 8 {
		usualGroup |= uint64(usual) << (i * width)
	}
	r := runs{data: data, width: width, total: total}
	for err == nil && r.next() {
		if r.packed == nil {
			for i := 0; i < r.count && r.value != usual && err == nil; i++ {
				err = visit(r.at+i, r.value)
			}
			continue
		}
		for group := 0; group < r.count; group += 8 {
			differences := (loadBytes(r.packed, group/8*width) ^ usualGroup) & (1<<(8*width) - 1)
			for i := group; differences != 0 && i < r.count; i, differences = i+1, differences>>width {
				if difference := uint32(differences) & (1<<width - 1); difference != 0 {
					if err := visit(r.at+i, difference^usual); err != nil {
						return err
					}
				}
			}
		}
	}
	return cmp.Or(err, r.err)
}

// decodeBits ORs values that must be 0 or 1 into words of zeros.
func decodeBits(words []uint64, data []byte, width, total int) error {
	var seen uint32
	r := runs{data: data, width: width, total: total}
	for r.next() {
		switch {
		case r.packed == nil:
			if seen |= r.value; r.value != 0 {
				setRange(words, r.at, r.at+r.count)
			}
		case width == 1:
			bitmap.Copy(words, r.at, r.packed, 0, r.count)
		default:
			for i := range r.count {
				value := r.unpack(i)
				seen |= value
				words[(r.at+i)/64] |= uint64(value&1) << ((r.at + i) % 64)
			}
		}
	}
	if seen > 1 {
		return errBadCode
	}
	return r.err
}

func setRange(words []uint64, from, to int) {
	for ; from < to; from = from&^63 + 64 {
		words[from/64] |= (1<<uint(to-from) - 1) << (from % 64)
	}
}

// decodeCodes reads places in a dictionary of so many values.
func decodeCodes(codes []int32, data []byte, width, values int) error {
	var largest uint32
	r := runs{data: data, width: width, total: len(codes)}
	for r.next() {
		for i := range r.count {
			if r.packed != nil {
				r.value = r.unpack(i)
			}
			codes[r.at+i], largest = int32(r.value), max(largest, r.value)
		}
	}
	if int64(largest) >= int64(values) {
		return errBadCode
	}
	return r.err
}
