package pipeline

import (
	"maps"
	"slices"
	"strconv"

	"github.com/quasi/quasi/kernel"
)

// A snapshot is the state of a shard at one moment, or its changes. Its reference sets are on loan, and the rest is a copy.
type snapshot struct {
	// position is the shard's to store. The fields up to populations are the state.
	position Position
	// settings decide what the reference sets hold, and analysis how they are analysed.
	settings    map[string]string
	analysis    string
	hasOffsets  bool
	rowsPast    int64
	crashes     int64
	partitions  []partition
	ended       []string
	populations []*savedPopulation

	// onlyChanges says that the snapshot adds to the one before. bytes is its size, once it has been written.
	onlyChanges bool
	bytes       int64
	// lenders are the core's populations, to which the sets go back.
	lenders []*population

	// A snapshot that was read has the sizes of what was stored, and says whether the sets had another capacity there.
	stored  changes
	resized bool
}

type savedPopulation struct {
	metadata
	set *kernel.ReferenceSet
	// since, if set, covers the rows that are stored already.
	since *watermark
	// before, if set, covers the rows that the snapshot before had, whether or not this one builds on it.
	before     *watermark
	suspects   suspects
	minorities []*savedPopulation
}

func (c *core) canSave() bool { return c.config.CheckpointEvery > 0 && c.position != nil }

// snapshotWaits reports whether only analyses under way stand between the core and its next snapshot.
func (c *core) snapshotWaits() bool { return c.saveWanted && !c.saving }

func (c *core) takeSnapshot() *snapshot {
	s := &snapshot{
		position:    *c.position,
		settings:    c.config.setSettings(),
		analysis:    c.config.analysisSettings(),
		hasOffsets:  c.hasOffsets,
		rowsPast:    c.rowsPast + c.rowsToSkip,
		crashes:     c.crashesToSave(),
		onlyChanges: c.savesChanges(),
	}
	for _, partition := range c.partitions {
		s.partitions = append(s.partitions, *partition)
	}
	populations, ended := c.takeChanges()
	if s.onlyChanges {
		s.ended = ended
	} else {
		populations = slices.Collect(maps.Values(c.populations))
	}
	for _, p := range populations {
		s.populations = append(s.populations, s.borrow(p))
	}
	c.unsaved, c.uncommitted, c.saveWanted, c.saving = false, false, false, true
	return s
}

func (s *snapshot) borrow(p *population) *savedPopulation {
	p.loans++
	s.lenders = append(s.lenders, p)
	saved := &savedPopulation{metadata: p.metadata, set: p.set}
	saved.seenIn = maps.Clone(p.seenIn)
	if saved.before = p.advanceWatermark(); s.onlyChanges {
		saved.since = saved.before
	}
	for _, aside := range p.suspects {
		saved.suspects.put(&suspect{rows: aside.rows, first: aside.first, stored: aside.stored && saved.since != nil})
		aside.stored = true
	}
	for _, minority := range p.minorities {
		saved.minorities = append(saved.minorities, s.borrow(minority))
	}
	return saved
}

// returnSnapshot ends the snapshot's loans. Its bytes may still be on their way to the store.
func (c *core) returnSnapshot(s *snapshot) error {
	for _, p := range s.lenders {
		if err := c.takeBack(p); err != nil {
			return err
		}
	}
	return nil
}

// finishSave reports that the checkpoint is stored.
func (c *core) finishSave(s *snapshot) {
	c.saving, c.reserved = false, c.reserving
	c.countSaved(!s.onlyChanges, s.bytes)
}

// refuseChanges reports that the shard could not store a snapshot of changes. A whole one follows at once.
func (c *core) refuseChanges() {
	c.saving, c.unsaved, c.saveWanted, c.wholeBytes = false, true, true, 0
}

// resize moves the rows that were read into sets of another capacity, if need be. A smaller set keeps the highest of them.
func (s *snapshot) resize(retention kernel.Retention) (err error) {
	if s.resized = s.settings[capacitySetting] != strconv.Itoa(retention.Capacity); !s.resized {
		return nil
	}
	for _, majority := range s.populations {
		for _, p := range append([]*savedPopulation{majority}, majority.minorities...) {
			if p.set, err = unite(retention, p.set); err != nil {
				return err
			}
		}
	}
	return nil
}

// restore makes a new core go on from a snapshot that was read with its settings.
func (c *core) restore(s *snapshot) {
	c.hasOffsets, c.rowsToSkip, c.crashes = s.hasOffsets, s.rowsPast, s.crashes
	for _, saved := range s.partitions {
		saved.restored = saved.next
		c.partitions[saved.number] = &saved
	}
	reanalyze := s.resized || s.analysis != c.config.analysisSettings()
	if !reanalyze {
		c.wholeBytes, c.changeBytes = s.stored.wholeBytes, s.stored.changeBytes
	}
	for _, saved := range s.populations {
		p := c.restorePopulation(saved)
		for _, saved := range saved.minorities {
			minority := c.restorePopulation(saved)
			minority.place, p.minorities = inMinority, append(p.minorities, minority)
		}
		c.rowsHeld += int64(p.held)
		c.admit(p)
		if reanalyze && !c.config.Stepwise { // a step is answered once
			p.dirty |= newInput | newSet | newSetSinceMark
		}
		if p.dirty&newSet != 0 {
			c.touch(p)
		}
		if p.dirty&atMark != 0 {
			c.marked = p
		}
	}
}

func (c *core) restorePopulation(saved *savedPopulation) *population {
	set := saved.set
	p := &population{metadata: saved.metadata, set: set, suspects: saved.suspects, revision: set.Revision(), namesBytes: namesBytes(set.Names())}
	if p.seenIn == nil && !c.config.PerKey {
		p.seenIn = map[int32]int64{}
	}
	p.held = p.size()
	offered := p.seen
	if c.config.Stepwise {
		offered = int64(p.held)
	}
	p.memory = c.reckon(p, offered, set.Variables(), p.longestID)
	c.memory += p.memory
	p.setMark(c.config)
	p.advanceWatermark()
	return p
}
