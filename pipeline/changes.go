package pipeline

import (
	"maps"

	"github.com/quasi/quasi/kernel"
)

// changeOverhead is what each set of changes counts for beside its bytes, since a restore pays for their number too.
const changeOverhead = 4096

// changes is what has happened since the last snapshot, for an [IncrementalShard].
//
// R is the top of one order, so its changes are just the rows that entered it: offering them to the set before
// pushes out the rows that left. A whole checkpoint is saved again once the changes weigh as much as the last one.
// A restore therefore reads about twice the state at most, and saving writes about twice what has changed.
type changes struct {
	incremental bool
	changed     []*population
	endedKeys   []string
	// wholeBytes is the size of the last whole checkpoint, or 0 if changes cannot follow it. changeBytes is what followed.
	wholeBytes, changeBytes int64
}

// A watermark divides the rows of a population into those that the last snapshot had and later ones.
type watermark struct {
	seen   int64
	seenIn map[int32]int64
	// A set that gains names or weights is stored whole again.
	named, weighted bool
}

func (w *watermark) covers(row kernel.Arrival) bool {
	if w.seenIn == nil {
		return row.Position < w.seen
	}
	return row.Position < w.seenIn[row.Partition]
}

// advanceWatermark returns the watermark from which changes can be stored, or nil, and moves it past the set's rows.
func (p *population) advanceWatermark() *watermark {
	before := p.watermark
	p.watermark = &watermark{seen: p.seen, seenIn: maps.Clone(p.seenIn), named: p.set.Names() != nil, weighted: p.set.Weighted()}
	for partition, aside := range p.suspects {
		p.watermark.seenIn[partition] = aside.first.Position // these rows have yet to be offered
	}
	if before == nil || before.named != p.watermark.named || before.weighted != p.watermark.weighted {
		return nil
	}
	return before
}

// noteChange is called whenever the metadata or the rows of a population, or of its minorities, change.
func (c *core) noteChange(p *population) {
	if c.incremental && !p.changed {
		p.changed = true
		c.changed = append(c.changed, p)
	}
}

// noteEnd is called when a population is dropped.
func (c *core) noteEnd(p *population) {
	if c.incremental {
		c.endedKeys = append(c.endedKeys, p.key)
	}
}

func (c *core) savesChanges() bool {
	return c.incremental && c.changeBytes+changeOverhead < c.wholeBytes
}

// takeChanges returns the populations that have changed and the keys that have ended, and begins anew.
func (c *core) takeChanges() (changed []*population, ended []string) {
	for _, p := range c.changed {
		if p.changed = false; c.populations[p.key] == p {
			changed = append(changed, p)
		}
	}
	ended, c.changed, c.endedKeys = c.endedKeys, nil, nil
	return changed, ended
}

// countSaved notes the size of a snapshot that has been stored.
func (c *changes) countSaved(whole bool, bytes int64) {
	if whole {
		c.wholeBytes, c.changeBytes = bytes, 0
	} else {
		c.changeBytes += bytes + changeOverhead
	}
}
