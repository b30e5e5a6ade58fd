// Package greedy has the paper's constructions: from a seed, add the row that keeps the most consistent variables,
// until a stop rule ends the set.
//
// A row has a "mark" in each variable in which it differs from the seed. A variable is "alive" while it is consistent,
// and a row that joins the set "breaks" the alive variables in which it has a mark. Their number is the row's "loss".
// A pick is the candidate with the least loss, and its "followers" are the rows whose loss then falls to 0.
// A construction is "run out" when it goes on until the set has all rows.
package greedy

import (
	"math"
	"sync"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A Builder runs the paper's construction: from a seed, add the row that keeps the most variables, again and again.
// It reuses its memory, so a pick allocates nothing.
type Builder struct {
	frame
	// A set grows among all rows, or among those near its seed: copied into a small matrix, or else masked in place.
	all, masked pool
	near        shortlist
	known       *neighbourhoods
	sparse      sparsePicks
	// allowed is the mask of the rows that may join.
	allowed []uint64

	// Alive has the breakable variables that are still consistent.
	Alive, broken []uint64
	tied, far     []uint64 // masks of candidates

	// Members are in the order picked, except that the followers within a step are in no order.
	Members []int32
	steps   []step
	// runOutCurve is set only by the adaptive stop, which runs the construction out and so learns the whole curve.
	runOutCurve []Point
}

// A pool has the candidates from which a builder picks. Each has a lane: its place in the columns and masks.
type pool struct {
	rows    []int32 // the row of each lane, in the order of rank; nil where lanes are rows
	matrix  bitvec.Columns
	turned  []uint64
	outside []uint64        // those not yet in the set
	losses  bitvec.Counters // the alive variables that each would break
}

func (c *pool) row(lane int) int32 {
	if c.rows == nil {
		return int32(lane)
	}
	return c.rows[lane]
}

// A step is a pick that breaks variables, or the seed, with the rows that then follow at no loss.
type step struct {
	size  int // of the set after the step
	alive int // breakable variables that are still consistent
}

// Shortcuts has the limits within which a shortlist and sparse picks pay. They change no result, and tests lower them.
var Shortcuts = struct {
	// A shortlist is made only from a matrix of LeastRows, for a set that may reach LeastSize.
	LeastRows, LeastSize int
	// With fewer variables alive than LeastAlive, rows that are far from the seed come to match the set by chance.
	LeastAlive int
	// At most one row in so many is copied into a shortlist, for a set that stops early and for one that is run out.
	OneIn, OneInRunningOut int
	// Sparse picks begin at a pick that loses at most MostSparseLoss variables, in a pool of LeastSparseWords.
	MostSparseLoss, LeastSparseWords int
}{LeastRows: 4096, LeastSize: 32, LeastAlive: 48, OneIn: 8, OneInRunningOut: 3, MostSparseLoss: 2, LeastSparseWords: 32}

var builders = sync.Pool{New: func() any { return new(Builder) }}

// NewBuilder returns a builder from a pool, to which Release gives it back.
func NewBuilder() *Builder { return builders.Get().(*Builder) }

// Release ends the use of the builder.
func (b *Builder) Release() {
	b.Matrix, b.known, b.allowed = nil, nil, nil
	b.all.matrix, b.masked.matrix = bitvec.Columns{}, bitvec.Columns{}
	builders.Put(b)
}

// Begin starts a set that has only the seed.
func (b *Builder) Begin(v *store.Matrix, seed int, o *Rule) {
	b.setSeed(v, seed, o.Mode)
	b.tied, b.broken = bitvec.Zeroed(b.tied, len(v.EveryRow)), bitvec.Zeroed(b.broken, len(b.Breakable))
	if o.Symmetric {
		b.turnRows(&b.all.losses, b.tied)
	}
	b.all.matrix, b.all.turned = b.Columns, b.Turned
	b.all.outside = bitvec.Zeroed(b.all.outside, len(v.EveryRow))
	b.known, b.runOutCurve, b.allowed = nil, nil, v.EveryRow
	b.backToSeed()
}

func (b *Builder) backToSeed() {
	copy(b.all.outside, b.allowed)
	bitvec.ClearBit(b.all.outside, b.Seed)
	b.Alive = append(b.Alive[:0], b.Breakable...)
	b.Members = append(b.Members[:0], int32(b.Seed))
	b.steps = append(b.steps[:0], step{size: 1, alive: bitvec.Count(b.Alive)})
}

// Consistent counts the consistent variables of the set as it stands.
func (b *Builder) Consistent() int { return bitvec.Count(b.Fixed) + bitvec.Count(b.Alive) }

// SeedWidth counts the consistent variables of the seed alone.
func (b *Builder) SeedWidth() int { return bitvec.Count(b.Fixed) + bitvec.Count(b.Breakable) }

// Candidates returns, by rank, the rows that share at least that many breakable variables with the seed.
// No other row can be in a set that keeps as many (Remark 2 of the paper).
func (b *Builder) Candidates(leastAlive int) []int32 {
	var marks bitvec.Counters
	b.count(&marks, b.Breakable)
	marks.AtMost(bitvec.Count(b.Breakable)-leastAlive, b.allowed, b.tied)
	rows := bitvec.AppendIndexes(nil, b.tied)
	b.SortByRank(rows)
	return rows
}

func (b *Builder) lastStep() *step { return &b.steps[len(b.steps)-1] }

// grow picks rows while at least leastAlive breakable variables would stay, until the set has size rows or more.
func (b *Builder) grow(leastAlive, size int) {
	size = min(size, b.Count)
	if !b.growAmongNearRows(leastAlive, size) {
		b.growAmong(&b.all, leastAlive, size)
	}
}

func (b *Builder) countAll() {
	b.count(&b.all.losses, b.Alive)
	b.all.losses.Trim(b.EveryRow)
}

// runOut grows the set to all rows.
func (b *Builder) runOut() { b.grow(0, math.MaxInt) }

// growAmong is grow for some candidates, of which one must be left while the set is below that size.
func (b *Builder) growAmong(c *pool, leastAlive, size int) {
	tied := b.tied[:len(c.outside)]
	// Each time that sparse picks give up, the next try waits four times as many steps.
	sparseFrom, wait := 0, 8
	for len(b.Members) < size {
		switch loss := c.losses.Least(c.outside, tied); {
		case loss == 0:
			b.admit(c, tied)
		case b.lastStep().alive-loss < leastAlive:
			return
		case loss > Shortcuts.MostSparseLoss || len(c.outside) < Shortcuts.LeastSparseWords || len(b.steps) < sparseFrom:
			lane := b.winner(c, tied)
			b.take(c, lane, loss)
			b.BreakBy(int(c.row(lane)), b.Alive, b.broken)
			b.discount(c, b.broken)
		case b.growSparsely(c, leastAlive, size):
			return
		default:
			sparseFrom, wait = len(b.steps)+wait, 4*wait
		}
	}
}

// admit adds all tied candidates, which break nothing.
func (b *Builder) admit(c *pool, tied []uint64) {
	before := len(b.Members)
	b.Members = bitvec.AppendIndexes(b.Members, tied)
	for i, lane := range b.Members[before:] {
		bitvec.ClearBit(c.outside, int(lane))
		b.Members[before+i] = c.row(int(lane))
	}
	b.lastStep().size = len(b.Members)
}

// winner returns the lane of the candidate that wins a tie.
func (b *Builder) winner(c *pool, tied []uint64) int {
	if c.rows == nil {
		return b.First(tied)
	}
	return bitvec.FirstBit(tied)
}

// take adds a candidate with that loss to the set. The caller breaks the variables.
func (b *Builder) take(c *pool, lane, loss int) {
	bitvec.ClearBit(c.outside, lane)
	b.Members = append(b.Members, c.row(lane))
	b.steps = append(b.steps, step{size: len(b.Members), alive: b.lastStep().alive - loss})
}

// discount takes variables that have been broken out of the candidates' losses.
func (b *Builder) discount(c *pool, broken []uint64) {
	b.columns = bitvec.AppendIndexes(b.columns[:0], broken)
	c.losses.Shrink(c.matrix, b.columns, b.flips, c.turned)
	c.losses.Narrow(b.lastStep().alive)
}

// keepSteps takes the set back to where it stood after that many steps. It cannot grow from there.
func (b *Builder) keepSteps(n int) {
	if n == len(b.steps) {
		return
	}
	b.steps, b.Members = b.steps[:n], b.Members[:b.steps[n-1].size]
	copy(b.Alive, b.Breakable)
	for _, before := range b.steps[:n-1] {
		b.BreakBy(int(b.Members[before.size]), b.Alive, b.broken)
	}
}

// finish puts the members into the order in which one pick at a time would have taken them, and keeps at most size.
func (b *Builder) finish(size int) {
	start := 0
	for _, s := range b.steps {
		if s.size-start > 2 {
			b.SortByRank(b.Members[start+1 : s.size])
		}
		start = s.size
	}
	b.Members = b.Members[:min(size, len(b.Members))]
}

// Replace makes other rows, the seed first, the members of a finished set.
func (b *Builder) Replace(members []int32) {
	b.Members = append(b.Members[:0], members...)
	copy(b.Alive, b.Breakable)
	for _, row := range b.Members {
		b.BreakBy(int(row), b.Alive, b.broken)
	}
}
