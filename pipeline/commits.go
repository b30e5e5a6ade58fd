package pipeline

import "time"

// While input waits, a commit is followed by a pause of some times its own length, so that commits take a small share of the time.
const (
	pausePerCommit     = 5
	minPause, maxPause = 50 * time.Millisecond, time.Second
)

// commits is what the core knows of a [TransactionalShard], whose output shows only with a checkpoint.
type commits struct {
	transactional bool
	// uncommitted: there are results or rejects since the last snapshot. pausing: the last commit was a moment ago.
	uncommitted, pausing bool
}

// commitIsDue reports whether output waits for a checkpoint, and would gain nothing by waiting for more.
func (c *core) commitIsDue() bool {
	if !c.transactional || !c.uncommitted || c.saving || !c.canSave() {
		return false
	}
	return !c.pausing || c.delivery == nil && c.lag == 0 && c.marked == nil && len(c.due) == 0 && len(c.running) == 0
}

func pauseAfter(commit time.Duration) time.Duration {
	return min(max(pausePerCommit*commit, minPause), maxPause)
}
