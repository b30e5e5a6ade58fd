package biclique

import (
	"context"
	"slices"
)

// A tree is a branch and bound search that can be put down and taken up again.
//
// It runs in rounds. The dives of a round share nothing and are merged in a fixed order,
// so the workers decide how soon a round ends but not what it finds.
type tree struct {
	need [2]int
	open []node // a stack; the search is over when it is empty
	// spectral allows the spectral bound.
	spectral bool
}

const (
	divesPerRound = 256
	// A dive is long enough to repay the loading of its node, and short enough to keep all workers busy.
	leastQuota, mostQuota = 20_000, 1_000_000
)

// grow searches for about that much work. It returns the columns of the best block that it found, or nil.
func (t *tree) grow(ctx context.Context, workers *Workers, work int64) (columns Set, spent int64) {
	for len(t.open) > 0 && spent < work && ctx.Err() == nil {
		least := max(leastQuota, 4*t.open[len(t.open)-1].Pass())
		dives := int(min(int64(len(t.open)), divesPerRound, 1+(work-spent)/least))
		quota := max(least, min(mostQuota, (work-spent)/int64(dives)))
		nodes := t.open[len(t.open)-dives:]
		outcomes := make([]outcome, dives)
		workers.each(dives, quota, func(e *explorer, i int) {
			if ctx.Err() != nil {
				outcomes[i].unfinished = []node{nodes[i]}
				return
			}
			outcomes[i] = e.dive(nodes[i], t.need, quota, t.spectral)
		})
		clear(nodes)
		t.open = t.open[:len(t.open)-dives]
		for _, o := range outcomes {
			spent += o.work
			slices.Reverse(o.unfinished)
			t.open = append(t.open, o.unfinished...)
			if o.columns != nil && o.rows >= t.need[Rows] {
				columns, t.need[Rows] = o.columns, o.rows+1
			}
		}
	}
	return columns, spent
}
