package bitvec

import (
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"
)

// Words returns the number of words that hold that many bits.
func Words(bits int) int { return (bits + 63) / 64 }

// Bit returns bit i.
func Bit(words []uint64, i int) uint64 { return words[uint(i)/64] >> (uint(i) % 64) & 1 }

// LastWordMask has a 1 for each bit in use in the last word of a vector of that many bits.
func LastWordMask(bits int) uint64 { return ^uint64(0) >> (-bits & 63) }

// SetBit makes bit i 1.
func SetBit(words []uint64, i int) { words[uint(i)/64] |= 1 << (uint(i) % 64) }

// ClearBit makes bit i 0.
func ClearBit(words []uint64, i int) { words[uint(i)/64] &^= 1 << (uint(i) % 64) }

// FirstBit returns the place of the first 1, of which there must be one.
func FirstBit(words []uint64) int {
	w := slices.IndexFunc(words, func(word uint64) bool { return word != 0 })
	return 64*w + bits.TrailingZeros64(words[w])
}

// Filled sets the first n bits of Zeroed words, and returns the words.
func Filled(words []uint64, n int) []uint64 {
	for w := range Words(n) {
		words[w] = ^uint64(0)
	}
	if n > 0 {
		words[Words(n)-1] = LastWordMask(n)
	}
	return words
}

// Zeroed returns n aligned words of 0, in the given memory if it is large enough.
func Zeroed(words []uint64, n int) []uint64 {
	if cap(words) < n {
		return Aligned(n)
	}
	clear(words[:n])
	return words[:n]
}

// Complement sets dst to the complement of a vector of that many bits.
func Complement(dst, words []uint64, bits int) {
	for w, word := range words {
		dst[w] = ^word
	}
	dst[len(words)-1] &= LastWordMask(bits)
}

// Hash returns a hash of the words that is the same in every process.
func Hash(words []uint64) uint64 { return xxh3.Hash(Bytes(words)) }
