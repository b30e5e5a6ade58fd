package greedy

import (
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A pick costs time in proportion to the number of candidates, and most picks come from the seed's own family.
// So the rows near the seed are copied into a small matrix and the set grows there. Two lower bounds on the losses
// of the far rows then prove that none of them could have won a pick. Where that fails, the work is thrown away.
type shortlist struct {
	pool
	gathered []uint64 // rows on their way into the matrix
}

// Shortlisting has the limits within which a shortlist pays. They change no result, and tests lower them.
var Shortlisting = struct {
	LeastRows, LeastSize int
	// With fewer variables alive than this, strangers come to match the set by chance.
	LeastAlive int
	// At most one row in so many may be near, in a set that stops early and in one that is run out.
	OneIn, OneInRunningOut int
}{LeastRows: 4096, LeastSize: 32, LeastAlive: 48, OneIn: 8, OneInRunningOut: 3}

// growAmongNearRows does as much of grow as a shortlist allows, for a set that is the seed alone.
// It reports whether that was all. If not, it leaves the losses of all rows counted.
func (b *Builder) growAmongNearRows(leastAlive, size int) (finished bool) {
	pays := b.Count >= Shortlisting.LeastRows && size >= Shortlisting.LeastSize && b.lastStep().alive > Shortlisting.LeastAlive
	near, farLoss := b.known.around(b.Matrix, b.Seed)
	counted := !pays || near == nil
	if counted {
		b.countAll()
		if !pays {
			return false
		}
		if near, farLoss = b.findNearRows(leastAlive); near == nil {
			return false
		}
		b.known.add(neighbourhood{b.Seed, near, farLoss}, b.Count)
	}

	// A pick loses more in a wider matrix, so there it takes more variables to tell a stranger.
	floor := max(Shortlisting.LeastAlive, b.lastStep().alive/40)
	b.list(near)
	b.growAmong(&b.near.pool, max(leastAlive, floor), min(size, len(near)))
	farLoss, proved := farRowsLose(b.steps, farLoss, b.witnessedLoss(near, 2*floor))
	if !proved {
		b.backToSeed()
		b.countAll()
		return false
	}
	if len(b.Members) >= size || leastAlive >= floor && b.lastStep().alive-farLoss < leastAlive {
		return true
	}
	for _, row := range b.Members {
		bitvec.ClearBit(b.all.outside, int(row))
	}
	if counted && 2*b.lastStep().alive > b.steps[0].alive {
		for w := range b.broken {
			b.broken[w] = b.Breakable[w] &^ b.Alive[w]
		}
		b.discount(&b.all, b.broken)
	} else {
		b.countAll()
	}
	return false
}

// findNearRows returns the seed and the rows that would break at most a quarter of its variables, by rank,
// and the least loss of the others. It returns nil if the near rows are too many for a shortlist.
func (b *Builder) findNearRows(leastAlive int) (near []int32, farLoss int) {
	most := b.Count / Shortlisting.OneIn
	if leastAlive == 0 {
		most = b.Count / Shortlisting.OneInRunningOut
	}
	b.all.losses.AtMost(b.lastStep().alive/4, b.EveryRow, b.tied)
	if count := bitvec.Count(b.tied); count == 1 || count > min(most, b.Count-1) {
		return nil, 0
	}
	near = bitvec.AppendIndexes(nil, b.tied)
	b.SortByRank(near)
	return near, b.all.losses.Least(b.farRows(near), b.tied)
}

func (b *Builder) farRows(near []int32) []uint64 {
	b.far = append(b.far[:0], b.EveryRow...)
	for _, row := range near {
		bitvec.ClearBit(b.far, int(row))
	}
	return b.far
}

// list makes the shortlist from rows that include the seed.
func (b *Builder) list(near []int32) {
	s := &b.near
	s.rows = near
	s.turned = bitvec.Zeroed(s.turned, bitvec.PaddedWords(len(near)))
	s.outside = bitvec.Filled(bitvec.Zeroed(s.outside, len(s.turned)), len(near))
	bitvec.ClearBit(s.outside, slices.Index(near, int32(b.Seed)))
	s.matrix.Resize(len(near), b.Variables)
	for first := 0; first < len(near); first += bitvec.BlockBits {
		rows := near[first:min(len(near), first+bitvec.BlockBits)]
		s.gathered = s.gathered[:0]
		for i, row := range rows {
			s.gathered = append(s.gathered, b.Bits(int(row))...)
			if bitvec.Bit(b.Turned, int(row)) != 0 {
				bitvec.SetBit(s.turned, first+i)
			}
		}
		bitvec.Transpose(s.matrix.Words[first/64:], s.matrix.Stride, s.gathered, bitvec.Words(b.Variables), len(rows), b.Variables)
	}
	b.columns = bitvec.AppendIndexes(b.columns[:0], b.Alive)
	s.losses.Reset(len(near), len(b.columns))
	s.losses.Widen(s.matrix, b.columns, b.flips, s.turned)
	s.losses.Trim(s.outside)
}

// witnessedLoss returns the least loss of the far rows in some alive variables, spread over all of them.
// It uses up the shortlist's counters.
func (b *Builder) witnessedLoss(near []int32, witnesses int) int {
	alive := bitvec.AppendIndexes(b.columns[:0], b.Alive)
	b.columns = alive[:min(len(alive), witnesses)]
	for i := range b.columns {
		b.columns[i] = alive[i*len(alive)/len(b.columns)]
	}
	b.near.losses.Reset(b.Count, len(b.columns))
	b.near.losses.Widen(b.Columns, b.columns, b.flips, b.Turned)
	return b.near.losses.Least(b.farRows(near), b.tied)
}

// farRowsLose says whether rows that lose at least so much before the steps, and after them, lose every pick.
// It also returns what they lose at least by now. A loss never rises, and falls by at most the variables broken.
func farRowsLose(steps []step, before, after int) (now int, lose bool) {
	for i, s := range steps {
		now = max(after, before-(steps[0].alive-s.alive))
		if now == 0 || i+1 < len(steps) && now <= breakageOf(steps, i+1).lost {
			return now, false
		}
	}
	return now, true
}
