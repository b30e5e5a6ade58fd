package greedy

import (
	"math/bits"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// In the record of a search, most rows differ from some other row in one variable or two. A pick then breaks a variable
// that only a few candidates have a mark in, and it would be a waste to go over the losses of all the others.
// A sparse pick updates only the words of 64 candidates in which one has such a mark. On the way it sees whose loss
// has fallen to 0 or 1, so that the next pick is known without a search as long as some candidate loses just 1.

// The work of a pick is estimated in tests of one word of a column.
const (
	denseWork  = 5 // for each word of the pool, in a pick that updates and searches all losses
	updateWork = 6 // for each word that a sparse pick updates
	// allowedDensePicks is how much more than dense picks some sparse ones may cost before they are given up.
	allowedDensePicks = 16
)

// sparsePicks is the memory of growSparsely.
type sparsePicks struct {
	occupied []int32  // the words of the pool that may still have candidates
	cheap    []uint64 // the ranks of the candidates that lose 1. In a shortlist, lanes serve as ranks.
	// firstCheap is a word of cheap before which all are 0.
	firstCheap int
}

// growSparsely is growAmong for as long as sparse picks are the cheaper kind. It reports whether it got to the end.
// No candidate may have a loss of 0.
func (b *Builder) growSparsely(c *pool, leastAlive, size int) (finished bool) {
	s, densePick := &b.sparse, denseWork*len(c.outside)
	s.occupied, s.cheap, s.firstCheap = s.occupied[:0], bitvec.Zeroed(s.cheap, len(c.outside)), len(c.outside)
	for w := range c.outside {
		s.occupied = append(s.occupied, int32(w))
	}
	for credit := allowedDensePicks * densePick; len(b.Members) < size; credit += densePick {
		lane, loss := b.nextSparsePick(c)
		if b.lastStep().alive-loss < leastAlive {
			break
		}
		if credit -= loss * len(s.occupied); credit < 0 {
			return false
		}
		bitvec.ClearBit(s.cheap, b.rankOf(c, lane))
		b.take(c, lane, loss)
		for variable := 0; loss > 0; loss-- {
			variable = b.nextMark(int(c.row(lane)), b.Alive, variable)
			bitvec.ClearBit(b.Alive, variable)
			credit -= updateWork * b.discountSparsely(c, variable)
		}
		b.lastStep().size = len(b.Members)
	}
	return true
}

// nextSparsePick returns the candidate to pick, with its loss. It searches all losses only if it knows of none that is 1.
func (b *Builder) nextSparsePick(c *pool) (lane, loss int) {
	s := &b.sparse
	for ; s.firstCheap < len(s.cheap); s.firstCheap++ {
		if ranks := s.cheap[s.firstCheap]; ranks != 0 {
			if lane = 64*s.firstCheap + bits.TrailingZeros64(ranks); c.rows == nil {
				lane = int(b.ByRank[lane])
			}
			return lane, 1
		}
	}
	s.occupied = slices.DeleteFunc(s.occupied, func(w int32) bool { return c.outside[w] == 0 })
	tied := b.tied[:len(c.outside)]
	if loss = c.losses.Least(c.outside, tied); loss == 1 {
		for _, w := range s.occupied {
			b.noteCheap(c, int(w), tied[w])
		}
	}
	return b.winner(c, tied), loss
}

// noteCheap records that some candidates of a word lose 1.
func (b *Builder) noteCheap(c *pool, w int, candidates uint64) {
	for ; candidates != 0; candidates &= candidates - 1 {
		rank := b.rankOf(c, 64*w+bits.TrailingZeros64(candidates))
		bitvec.SetBit(b.sparse.cheap, rank)
		b.sparse.firstCheap = min(b.sparse.firstCheap, rank/64)
	}
}

func (b *Builder) rankOf(c *pool, lane int) int {
	if c.rows == nil {
		return b.Rank(lane)
	}
	return lane
}

// discountSparsely takes one broken variable out of the candidates' losses, and admits those that then lose nothing.
// It returns how many words it updated.
func (b *Builder) discountSparsely(c *pool, variable int) (updated int) {
	column, flip := c.matrix.Column(variable), uint64(b.flips[variable])
	words := min(len(column), len(c.outside))
	column, outside, turned := column[:words], c.outside[:words], c.turned[:words]
	// The words are listed first, and without a branch, so that the processor can fetch many of them at once.
	b.columns = slices.Grow(b.columns[:0], len(b.sparse.occupied))
	marked := b.columns[:len(b.sparse.occupied)]
	for _, w := range b.sparse.occupied {
		marked[updated] = w
		if (column[w]^flip^turned[w])&outside[w] != 0 {
			updated++
		}
	}
	for _, w := range marked[:updated] {
		zero, one := c.losses.ShrinkWord(int(w), (column[w]^flip^turned[w])&outside[w])
		b.noteCheap(c, int(w), one)
		for outside[w] &^= zero; zero != 0; zero &= zero - 1 {
			lane := 64*int(w) + bits.TrailingZeros64(zero)
			bitvec.ClearBit(b.sparse.cheap, b.rankOf(c, lane))
			b.Members = append(b.Members, c.row(lane))
		}
	}
	return updated
}
