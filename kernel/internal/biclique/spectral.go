package biclique

import (
	"math"
	"slices"
)

// A spectralBound cuts nodes by a bound in the manner of Hoffman's and Haemers' eigenvalue bounds on independent sets.
//
// The flow bound knows only that each vertex taken on one side costs its share of the other side. In a graph whose
// conflicts are well mixed it costs far more. To show that, the count of vertices that a choice spares is bounded by a
// quadratic function of the choice (see [quadratic]), and a Cholesky factorization then proves that this function stays
// below the need for every choice.
//
// The estimates and tuned factors here decide only how often such a proof succeeds. One that does is valid whatever they were.
type spectralBound struct {
	quadratic
	diagonal, rowSums, pivots []float64
}

// A question asks whether taking some of the open vertices of one side can spare enough of those across.
type question struct {
	side           int
	open, taken    int
	across, spared int
	conflicts      int
}

// mostFactored is the largest matrix that is factored, at a cost that grows with the cube of its side.
const mostFactored = 256

// refutes reports whether a settled frame cannot meet the need. It adds what that cost to work.
func (s *spectralBound) refutes(f *frame, need [2]int, work *int64) bool {
	q := questionOf(f, need)
	if q.open > mostFactored || !q.isPromising() {
		return false
	}
	s.describe(f, q)
	refuted := s.staysBelow(float64(q.spared), q)
	*work += s.work
	return refuted
}

// questionOf puts the need of a settled frame as a question about its shorter side.
func questionOf(f *frame, need [2]int) question {
	side := Rows
	if len(f.open[Columns]) < len(f.open[Rows]) {
		side = Columns
	}
	q := question{side: side, open: len(f.open[side]), across: len(f.open[1-side])}
	q.taken, q.spared = q.open-(f.count[side]-need[side]), q.across-(f.count[1-side]-need[1-side])
	for _, v := range f.open[side] {
		q.conflicts += int(v.degree)
	}
	return q
}

func (q question) takenShare() float64 { return float64(q.taken) / float64(q.open) }

func (q question) sparedOdds() float64 { return float64(q.spared) / float64(q.across-q.spared) }

// isPromising reports whether the bound would about suffice in a random graph of this size. It does when the odds of
// being taken, times those of being spared, exceed the square of the graph's second singular value.
func (q question) isPromising() bool {
	// In a dense graph, a few branches end a path, and cost less than this bound does.
	const sparseOneIn = 4
	if q.taken >= q.open || q.spared >= q.across || sparseOneIn*q.conflicts > q.open*q.across {
		return false
	}
	open, across, conflicts := float64(q.open), float64(q.across), float64(q.conflicts)
	singular := math.Sqrt(open/conflicts) + math.Sqrt(across/conflicts)
	takenOdds := float64(q.taken) / float64(q.open-q.taken)
	safety := 0.83 + across/conflicts // low degrees are uneven, which weakens the bound
	return takenOdds*q.sparedOdds() >= safety*singular*singular*(1-conflicts/(open*across))
}

// staysBelow reports whether it can prove the quadratic to be below the limit for every choice. It overwrites it.
//
// Write a choice x as μ + z, where μ is the share taken. Then z sums to 0, and each z² is μ² + (1−2μ)·x, which is linear.
// So for any diagonal matrix D and any number c, the quadratic is a constant plus g·z − z·H·z, where H is D + c less the
// matrix of pairs. If H is positive definite, no z at all brings that above the constant plus g·H⁻¹·g/4.
func (s *spectralBound) staysBelow(limit float64, q question) bool {
	n, share := float64(q.open), q.takenShare()
	allPairs, spread := s.chooseDiagonal()

	constant := float64(q.across) - float64(share*share*allPairs)
	var meanSlope, squaredSlopes float64
	for i, d := range s.diagonal {
		s.linear[i] += float64(2*share*s.rowSums[i]) + float64((1-float64(2*share))*d)
		constant += float64(share * share * d)
		meanSlope += s.linear[i] / n
	}
	constant += float64(meanSlope * float64(q.taken))
	for i := range s.linear {
		s.linear[i] -= meanSlope
		squaredSlopes += float64(s.linear[i] * s.linear[i])
	}

	// The room below the limit is split. A reserve is kept for g·H⁻¹·g/4, and the rest pays for raising the whole diagonal.
	const roundingError = 1e-6 // far above that of the sums and the factorization, as a share of the vertices across
	room := limit - constant - float64(roundingError*float64(q.across+1000))
	squaredLength := n * share * (1 - share) // of every z
	raise := (room - 0.9*squaredSlopes/(4*spread)) / squaredLength
	if raise < spread*(0.25-12/n) {
		return false // too little for H to be definite, by experience
	}
	if ample := float64(0.4 * spread); raise > ample {
		raise -= float64((raise - ample) / 4)
	}
	return s.factor(raise, 8*allPairs/(n*n), room-float64(raise*squaredLength))
}

// chooseDiagonal sets D to what would just make H definite if the pairs were independent and random.
// It returns the sum of the symmetric matrix of pairs, and the typical length of its rows less their mean.
func (s *spectralBound) chooseDiagonal() (allPairs, spread float64) {
	n := float64(s.size)
	s.rowSums, s.diagonal = zeroed(s.rowSums, s.size), zeroed(s.diagonal, s.size)
	for i := range s.size {
		var sum, squares float64
		row := s.row(i)
		rowSums, diagonal := s.rowSums[:len(row)], s.diagonal[:len(row)]
		for k, pair := range row {
			square := float64(pair * pair)
			sum, squares = sum+pair, squares+square
			rowSums[k], diagonal[k] = rowSums[k]+pair, diagonal[k]+square
		}
		s.rowSums[i], s.diagonal[i] = sum, squares
	}
	var variance float64
	for i, sum := range s.rowSums {
		s.diagonal[i] = max(0, s.diagonal[i]-sum*sum/(n-1))
		allPairs, variance = allPairs+sum, variance+s.diagonal[i]/n
	}
	spread = max(math.Sqrt(variance), 1e-3)
	for i, squares := range s.diagonal {
		s.diagonal[i] = squares/spread + spread - allPairs/(n*n)
	}
	s.work += int64(s.size * s.size / 2)
	return allPairs, spread
}

// factor reports whether H, with its diagonal raised, is positive definite and g·H⁻¹·g/4 is below the reserve.
// Row by row, it replaces the pairs by the Cholesky factor L of H, and g by L⁻¹·g, whose squared length is g·H⁻¹·g.
func (s *spectralBound) factor(raise, c, reserve float64) bool {
	s.pivots = zeroed(s.pivots, s.size) // the reciprocals of L's diagonal
	for i := range s.size {
		row := s.row(i)
		for k := range row {
			row[k] = (c - row[k] - dot(s.row(k), row)) * s.pivots[k]
		}
		s.work += int64(i*i/8 + 3*i)
		square := s.diagonal[i] + raise + c - dot(row, row)
		s.pivots[i] = 1 / math.Sqrt(square)
		s.linear[i] = (s.linear[i] - dot(row, s.linear)) * s.pivots[i]
		reserve -= float64(s.linear[i] * s.linear[i] / 4)
		if holds := square > 0 && reserve > 0; !holds { // NaN fails too
			return false
		}
	}
	return true
}

// dot multiplies a by the start of b. Four sums run side by side, and the conversions keep every processor from
// fusing the operations, so that all of them round alike.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	i := 0
	for ; i < len(a)-3; i += 4 {
		s0, s1 = s0+float64(a[i]*b[i]), s1+float64(a[i+1]*b[i+1])
		s2, s3 = s2+float64(a[i+2]*b[i+2]), s3+float64(a[i+3]*b[i+3])
	}
	for ; i < len(a); i++ {
		s0 += float64(a[i] * b[i])
	}
	return s0 + s1 + (s2 + s3)
}

func zeroed(numbers []float64, n int) []float64 {
	numbers = slices.Grow(numbers[:0], n)[:n]
	clear(numbers)
	return numbers
}
