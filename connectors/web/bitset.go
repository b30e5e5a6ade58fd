package web

import (
	"iter"
	"math/bits"

	"github.com/quasi/quasi/internal/bitvec"
)

// A bitset is a set of rows or of variables. Nil is empty; other operands have equal lengths.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, bitvec.Words(size)) }

func bitsetOf(size int, elements []int) bitset {
	if len(elements) == 0 {
		return nil
	}
	set := newBitset(size)
	for _, i := range elements {
		set.add(i)
	}
	return set
}

// where returns the places at which a text has a character.
func where(text string, character byte) bitset {
	set := newBitset(len(text))
	bitvec.PackEqual(set, []byte(text), character)
	return set
}

func (b bitset) add(i int) { b[i/64] |= 1 << (i % 64) }

func (b bitset) has(i int) bool { return b != nil && b[i/64]>>(i%64)&1 == 1 }

func (b bitset) count() int { return b.shared(b) }

// shared counts the elements that are in both sets.
func (b bitset) shared(other bitset) int {
	n := 0
	for w := range min(len(b), len(other)) {
		n += bits.OnesCount64(b[w] & other[w])
	}
	return n
}

// distance counts the elements that are in one of the sets only.
func (b bitset) distance(other bitset) int {
	n := 0
	for w, word := range b {
		n += bits.OnesCount64(word ^ other[w])
	}
	return n
}

// complement returns the numbers below size that are not in b.
func (b bitset) complement(size int) bitset {
	rest := newBitset(size)
	for w := range rest {
		rest[w] = ^b[w]
	}
	if size%64 != 0 {
		rest[len(rest)-1] &= 1<<(size%64) - 1
	}
	return rest
}

// claim moves the elements of from that are not yet taken into b, and marks them taken.
func (b bitset) claim(from, taken bitset) {
	for w, word := range from {
		b[w] |= word &^ taken[w]
		taken[w] |= word
	}
}

// spread yields n evenly spaced elements in rising order. The set must have at least n.
func (b bitset) spread(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		total, w, before := b.count(), 0, 0
		for i := range n {
			rank := i * total / n
			for before+bits.OnesCount64(b[w]) <= rank {
				before += bits.OnesCount64(b[w])
				w++
			}
			word := b[w]
			for range rank - before {
				word &= word - 1
			}
			if !yield(w*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// quotas shares out a sample of at most limit elements among groups. Half of it goes in equal parts,
// so that small groups stay visible, and the rest by size.
func quotas(groups []bitset, limit int) []int {
	floor := max(limit/2/len(groups), 1)
	shares, excess := make([]int, len(groups)), make([]int, len(groups))
	totalExcess := 0
	for g, group := range groups {
		size := group.count()
		shares[g] = min(size, floor)
		excess[g] = size - shares[g]
		limit -= shares[g]
		totalExcess += excess[g]
	}
	for g := range groups {
		if excess[g] > 0 {
			more := min(excess[g], excess[g]*limit/totalExcess)
			shares[g] += more
			limit -= more
			totalExcess -= excess[g]
		}
	}
	return shares
}
