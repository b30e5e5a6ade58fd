package greedy

import (
	"slices"

	"github.com/quasi/quasi/kernel/internal/portable"
	"github.com/quasi/quasi/kernel/internal/store"
)

const none = -1

// The adaptive stop ends a set before the pick at which the loss of variables jumps. docs/method.md explains it.
const (
	recentPicks   = 8   // a pick is compared with this many before it
	steepFactor   = 3   // a steep pick loses over this many times their share
	leastEvidence = 12  // and its log-likelihood ratio is above this
	fallbackAlpha = 0.5 // for a construction without a steep pick
	probeRows     = 16  // rows that tell what a first pick usually loses
)

// A breakage is the variables that some picks broke, out of those that they could have broken.
type breakage struct{ lost, exposed int }

func (b breakage) share() float64 { return float64(b.lost) / float64(b.exposed) }

// estimate is the share, smoothed so that it is never 0 or 1.
func (b breakage) estimate() float64 { return (float64(b.lost) + 0.5) / float64(b.exposed+1) }

// steepness returns the binomial log-likelihood ratio of the breakage against a usual share, or 0 if it is not steep.
func (b breakage) steepness(usual float64) float64 {
	share := b.share()
	if share <= steepFactor*usual {
		return 0
	}
	evidence := float64(float64(b.lost) * portable.Log(share/usual)) // the conversions forbid fused operations
	if kept := b.exposed - b.lost; kept > 0 {
		evidence += float64(float64(kept) * portable.Log((1-share)/(1-usual)))
	}
	if evidence <= leastEvidence {
		return 0
	}
	return evidence
}

// breakageOf returns the breakage of the pick that opens step i, which is not the seed's.
func breakageOf(steps []step, i int) breakage {
	return breakage{lost: steps[i-1].alive - steps[i].alive, exposed: steps[i-1].alive}
}

// breakageBefore pools the recent picks before step i. It goes back no further than the followers of step oldest.
func breakageBefore(steps []step, i, oldest int) (pooled breakage) {
	for k, left := i-1, recentPicks; left > 0; k, left = k-1, left-1 {
		followers := steps[k].size - 1
		if k > 0 {
			followers -= steps[k-1].size
		}
		followers = min(followers, left)
		pooled.exposed += followers * steps[k].alive
		if left -= followers; left == 0 || k == oldest {
			break
		}
		pick := breakageOf(steps, k)
		pooled.lost, pooled.exposed = pooled.lost+pick.lost, pooled.exposed+pick.exposed
	}
	return pooled
}

// steepestStep returns the step that opens with the steepest pick, or none.
func steepestStep(steps []step) int {
	steepest, highest := none, 0.0
	for i := 1; i < len(steps); i++ {
		if recent := breakageBefore(steps, i, 0); recent.exposed > 0 {
			if steepness := breakageOf(steps, i).steepness(recent.estimate()); steepness > highest {
				steepest, highest = i, steepness
			}
		}
	}
	return steepest
}

// adaptiveStop returns how many steps of a construction that was run out make the set, or 0 if the seed is an outlier.
// The set keeps at least leastAlive breakable variables where it has no steep pick.
func adaptiveStop(steps []step, leastAlive int, usualFirstShare func() float64) int {
	jump := steepestStep(steps)
	if steps[0].size == 1 && len(steps) > 1 && isOutlier(steps, jump, usualFirstShare) {
		return 0
	}
	if jump != none {
		return jump
	}
	if i := slices.IndexFunc(steps, func(s step) bool { return s.alive < leastAlive }); i >= 0 {
		return i
	}
	return len(steps)
}

// isOutlier says whether the seed lies far from even its nearest row. That is so if the first pick is steep compared
// with the picks within a family, and loses a good part of what the pick that leaves the family does.
func isOutlier(steps []step, jump int, usualFirstShare func() float64) bool {
	const unrelatedShare = 0.5 // of the variables differ between unrelated rows
	first := breakageOf(steps, 1)
	if jump != none {
		if first.share() <= breakageOf(steps, jump).share()/steepFactor {
			return false
		}
		if within := breakageBefore(steps, jump, 1); within.exposed > 0 && first.steepness(within.estimate()) > 0 {
			return true
		}
	}
	// Small families hide behind the first pick's own loss, so other rows have to tell what is usual.
	return first.share() > unrelatedShare/steepFactor && first.steepness(usualFirstShare()) > 0
}

// usualFirstShare returns the lower quartile of what the first pick loses, over rows spread evenly by rank.
func usualFirstShare(v *store.Matrix, o *Rule) float64 {
	b := NewBuilder()
	defer b.Release()
	shares := make([]float64, min(probeRows, v.Count))
	for i := range shares {
		b.Begin(v, int(v.ByRank[(2*i+1)*v.Count/(2*len(shares))]), o)
		b.grow(0, 2)
		first := breakage{exposed: b.steps[0].alive}
		if len(b.steps) > 1 {
			first = breakageOf(b.steps, 1)
		}
		shares[i] = first.estimate()
	}
	slices.Sort(shares)
	return shares[len(shares)/4]
}
