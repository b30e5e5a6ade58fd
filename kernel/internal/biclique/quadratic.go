package biclique

import (
	"math/bits"
	"slices"
)

// A quadratic bounds from above how many open vertices across are spared by a choice among the open vertices of a side.
// With x[i] = 1 for the chosen ones and 0 for the others, its value is
//
//	(open vertices across) + Σ linear[i]·x[i] + 2·Σ row(i)[k]·x[i]·x[k], over all i and all k < i.
//
// It is a sum of one term for each vertex across. A term is 1 when none of the vertex's conflicts is chosen, and is
// never negative. It is made to be about 0 for the number of chosen conflicts that a vertex which is not spared
// usually has: its root.
type quadratic struct {
	size          int
	linear, pairs []float64
	work          int64

	place         []int32 // by vertex: its place in the open list
	across        []vertex
	conflicts     []int32 // the places that each vertex of across conflicts with, one vertex after another
	weights, load []float64
}

func (u *quadratic) row(i int) []float64 { return u.pairs[i*(i-1)/2:][:i] }

// describe sets the quadratic up for a question about a frame.
func (u *quadratic) describe(f *frame, q question) {
	u.size, u.work = q.open, 0
	u.linear, u.pairs = zeroed(u.linear, q.open), zeroed(u.pairs, q.open*(q.open-1)/2)
	// The root rises with the degree. It lies above the mean number of chosen conflicts, since the spared have none.
	share, meanDegree := q.takenShare(), float64(q.conflicts)/float64(q.across)
	r := roots{slope: share, offset: float64(0.9 * share * q.sparedOdds() * meanDegree)}
	u.listConflicts(f, q.side)
	// Whole roots cannot be combined with weights, so they pay only where the side's degrees are high, and so about even.
	const smallRoot, highDegree = 3.5, 25
	if r.of(meanDegree) < smallRoot && q.conflicts >= highDegree*q.open {
		u.addWholeRoots(r)
	} else {
		u.addWeightedSquares(f.open[q.side], r)
	}
}

// roots gives the root of a term from the degree of its vertex.
type roots struct{ slope, offset float64 }

func (r roots) of(degree float64) float64 { return float64(r.slope*degree) + r.offset }

// addWholeRoots gives a vertex with t chosen conflicts the term (t−a)·(t−a−1) / (a·(a+1)), for a whole number a.
// That is negative only between a and a+1, where t cannot be. Where roots are small, this makes a much lower bound.
func (u *quadratic) addWholeRoots(r roots) {
	rest := u.conflicts
	for _, v := range u.across {
		conflicts := rest[:v.degree]
		rest = rest[v.degree:]
		a := float64(max(1, min(int32(r.of(float64(v.degree))), v.degree-1)))
		linear, pair := -2/(a+1), 1/(a*(a+1))
		for at, i := range conflicts {
			u.linear[i] += linear
			row := u.row(int(i))
			for _, k := range conflicts[:at] {
				row[k] += pair
			}
		}
	}
}

// addWeightedSquares gives a vertex the term (1 − y)², where y sums the weights of its chosen conflicts, scaled so that
// y is 1 at the root. Any weights would be valid. They are chosen so that no vertex is cheaper to take than another.
func (u *quadratic) addWeightedSquares(open []vertex, r roots) {
	u.weights = u.weights[:0]
	for _, v := range open {
		u.weights = append(u.weights, 1/float64(v.degree))
	}
	const balancingRounds = 2
	for range balancingRounds {
		u.balance(r)
	}
	rest := u.conflicts
	for _, v := range u.across {
		conflicts := rest[:v.degree]
		if rest = rest[v.degree:]; v.degree == 1 {
			u.linear[conflicts[0]]-- // the term 1 − x is exact
			continue
		}
		scale := float64(v.degree) / (r.of(float64(v.degree)) * u.weightOf(conflicts))
		for at, i := range conflicts {
			y := float64(scale * u.weights[i])
			u.linear[i] += float64(y * (y - 2))
			row, factor := u.row(int(i)), y*scale
			for _, k := range conflicts[:at] {
				row[k] += float64(factor * u.weights[k])
			}
		}
	}
	u.work += int64(balancingRounds * len(u.conflicts))
}

// listConflicts fills in the lists, each in rising order.
func (u *quadratic) listConflicts(f *frame, side int) {
	u.place = slices.Grow(u.place[:0], f.size[side])[:f.size[side]]
	for i, v := range f.open[side] {
		u.place[v.id] = int32(i)
	}
	u.sortByDegree(f.open[1-side])
	u.conflicts = u.conflicts[:0]
	for _, v := range u.across {
		u.work += int64(v.degree) * int64(v.degree+8) / 6
		for w, word := range f.Conflicts(1-side, int(v.id)) {
			for word &= f.live[side][w]; word != 0; word &= word - 1 {
				u.conflicts = append(u.conflicts, u.place[64*w+bits.TrailingZeros64(word)])
			}
		}
	}
}

// sortByDegree sets u.across to some vertices in the order of their degrees, which lets the processor foresee
// the length of each loop over a vertex's conflicts.
func (u *quadratic) sortByDegree(vertices []vertex) {
	var starts [mostFactored + 2]int32
	for _, v := range vertices {
		starts[v.degree+1]++
	}
	for degree := range u.size {
		starts[degree+1] += starts[degree]
	}
	u.across = slices.Grow(u.across[:0], len(vertices))[:len(vertices)]
	for _, v := range vertices {
		u.across[starts[v.degree]] = v
		starts[v.degree]++
	}
	u.work += int64(vertexWork * len(vertices))
}

// balance is a round of Sinkhorn's scaling: each weight becomes the reciprocal of how steeply the terms fall with it.
func (u *quadratic) balance(r roots) {
	u.load = zeroed(u.load, u.size)
	rest := u.conflicts
	for _, v := range u.across {
		conflicts := rest[:v.degree]
		rest = rest[v.degree:]
		root := r.of(float64(v.degree))
		fall := float64(v.degree) / (root * root * u.weightOf(conflicts)) // up to a factor that all vertices share
		for _, i := range conflicts {
			u.load[i] += fall
		}
	}
	for i, load := range u.load {
		u.weights[i] = 1 / load
	}
}

func (u *quadratic) weightOf(places []int32) (sum float64) {
	for _, i := range places {
		sum += u.weights[i]
	}
	return sum
}
