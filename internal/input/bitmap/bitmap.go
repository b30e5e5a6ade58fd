// Package bitmap moves runs of bits between bitmaps of Arrow's bit order and rows of 64-bit words.
package bitmap

import (
	"encoding/binary"

	"github.com/quasi/quasi/internal/bitvec"
)

// Copy ORs count bits of the bitmap src, starting at bit from, into dst, starting at bit at.
// The bits of dst that it covers must be 0. src must have them all.
func Copy(dst []uint64, at int, src []byte, from, count int) {
	src = src[:len(src):len(src)][:(from+count+7)/8]
	if head := min(-at&63, count); head > 0 {
		dst[at/64] |= Load(src, from) & Mask(head) << (at % 64)
		at, from, count = at+head, from+head, count-head
	}
	whole := dst[at/64:][:count/64]
	if rest, shift := src[from/8:], uint(from%8); shift == 0 {
		copy(bitvec.Bytes(whole), rest)
	} else {
		for i := range whole {
			window := rest[8*i : 8*i+9]
			whole[i] = binary.LittleEndian.Uint64(window)>>shift | uint64(window[8])<<((64-shift)&63)
		}
	}
	if tail := count % 64; tail > 0 {
		dst[(at+count-tail)/64] |= Load(src, from+count-tail) & Mask(tail)
	}
}

// Load returns the 64 bits of a bitmap that start at bit from. Those past its end are 0.
func Load(bitmap []byte, from int) uint64 {
	window, shift := bitmap[from/8:], uint(from%8)
	if len(window) < 9 {
		var padded [9]byte
		copy(padded[:], window)
		window = padded[:]
	}
	return binary.LittleEndian.Uint64(window)>>shift | uint64(window[8])<<1<<(63-shift)
}

// Or ORs 64 bits into dst, starting at bit at. Zeros may hang over the end of dst.
func Or(dst []uint64, at int, word uint64) {
	index, shift := uint(at)/64, uint(at)%64
	dst[index] |= word << shift
	if over := word >> 1 >> (63 - shift); over != 0 {
		dst[index+1] |= over
	}
}

// Has reports whether a bit is set. Those past the end are not.
func Has(words []uint64, at int) bool { return at/64 < len(words) && words[at/64]>>(at%64)&1 != 0 }

// Mask has its lowest count bits set, or all of them.
func Mask(count int) uint64 { return 1<<uint(count) - 1 }

// Bit returns 1 for true.
func Bit(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
