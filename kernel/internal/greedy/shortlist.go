package greedy

import (
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// A shortlist is a pool of the rows near the seed, copied into a small matrix.
//
// A pick costs time in proportion to the number of candidates, and most picks come from the seed's own family.
// So the set first grows among the near rows alone. Two lower bounds on the losses of the far rows then prove that
// none of them could have won a pick. Where that proof fails, the work is thrown away.
type shortlist struct {
	pool
	gathered []uint64 // rows on their way into the matrix
}

// growAmongNearRows does as much of grow as the near rows allow, for a set that is the seed alone.
// It reports whether that was all. If not, it leaves the losses of all rows counted.
func (b *Builder) growAmongNearRows(leastAlive, size int) (finished bool) {
	if b.Count < Shortcuts.LeastRows || size < Shortcuts.LeastSize || b.lastStep().alive <= Shortcuts.LeastAlive {
		b.countAll()
		return false
	}
	near := &b.near.pool
	rows, farLoss := b.known.around(b.Matrix, b.Seed)
	counted := rows == nil
	if counted {
		b.countAll()
		if near, farLoss = b.findNearRows(leastAlive); near == nil {
			return false
		}
	} else {
		b.list(rows)
		b.far = append(b.far[:0], b.EveryRow...)
		for _, row := range rows {
			bitvec.ClearBit(b.far, int(row))
		}
	}

	// A pick loses more in a wider matrix, so there it takes more variables to tell a far row from a near one.
	floor := max(Shortcuts.LeastAlive, b.lastStep().alive/40)
	b.growAmong(near, max(leastAlive, floor), min(size, 1+bitvec.Count(near.outside)))
	farLoss, proved := farRowsLose(b.steps, farLoss, b.sampleFarLoss(2*floor))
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

// findNearRows returns a pool of the rows that would break at most a quarter of the seed's variables, or nil if that
// would not pay. It leaves the other rows in b.far, and returns their least loss. All losses must have been counted.
func (b *Builder) findNearRows(leastAlive int) (near *pool, farLoss int) {
	most := b.Count / Shortcuts.OneIn
	if leastAlive == 0 {
		most = b.Count / Shortcuts.OneInRunningOut
	}
	b.all.losses.AtMost(b.lastStep().alive/4, b.EveryRow, b.tied)
	count := bitvec.Count(b.tied)
	if count == 1 || count == b.Count {
		return nil, 0
	}
	b.far = append(b.far[:0], b.EveryRow...)
	for w, rows := range b.tied {
		b.far[w] &^= rows
	}
	if count > most {
		return b.maskNearRows()
	}
	rows := bitvec.AppendIndexes(nil, b.tied)
	b.SortByRank(rows)
	b.list(rows)
	farLoss = b.all.losses.Least(b.far, b.tied)
	b.known.add(neighbourhood{b.Seed, rows, farLoss}, b.Count)
	return &b.near.pool, farLoss
}

// maskNearRows is findNearRows for rows that are too many to copy, so that the pool is the whole matrix with the far
// rows masked out. That speeds up only sparse picks, which are to be expected if some row is nearly the seed.
func (b *Builder) maskNearRows() (near *pool, farLoss int) {
	if b.all.losses.Least(b.all.outside, b.tied) > 4*Shortcuts.MostSparseLoss {
		return nil, 0
	}
	near = &b.masked
	near.matrix, near.turned = b.all.matrix, b.all.turned
	near.outside = append(near.outside[:0], b.all.outside...)
	for w, rows := range b.far {
		near.outside[w] &^= rows
	}
	near.losses.CopyFrom(&b.all.losses)
	near.losses.Trim(near.outside)
	return near, b.all.losses.Least(b.far, b.tied)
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

// sampleFarLoss returns the least loss of the far rows in a sample of the alive variables, which their whole loss
// cannot be below. It overwrites the shortlist's counters.
func (b *Builder) sampleFarLoss(sampleSize int) int {
	alive := bitvec.AppendIndexes(b.columns[:0], b.Alive)
	b.columns = alive[:min(len(alive), sampleSize)]
	for i := range b.columns {
		b.columns[i] = alive[i*len(alive)/len(b.columns)]
	}
	b.near.losses.Reset(b.Count, len(b.columns))
	b.near.losses.Widen(b.Columns, b.columns, b.flips, b.Turned)
	return b.near.losses.Least(b.far, b.tied)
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
