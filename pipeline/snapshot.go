package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/quasi/quasi/kernel"
)

// A snapshot is the state of a shard at one moment. Its reference sets are on loan, and the rest is a copy.
type snapshot struct {
	// position is the shard's to store. The rest is the state.
	position Position
	// settings decide what the reference sets hold, and analysis what runs make of them.
	settings    map[string]string
	analysis    string
	hasOffsets  bool
	rowsPast    int64
	crashes     int64
	partitions  []partition
	populations []savedPopulation

	// lenders are the core's populations, to which the sets go back.
	lenders []*population
}

type savedPopulation struct {
	ledger
	set *kernel.ReferenceSet
}

func (c *core) canSave() bool { return c.config.CheckpointEvery > 0 && c.position != nil }

// snapshotWaits reports whether only runs under way stand between the core and its next snapshot.
func (c *core) snapshotWaits() bool { return c.saveWanted && !c.saving }

func (c *core) takeSnapshot() *snapshot {
	s := &snapshot{
		position:    *c.position,
		settings:    c.config.setSettings(),
		analysis:    c.config.analysisSettings(),
		hasOffsets:  c.hasOffsets,
		rowsPast:    c.rowsPast + c.rowsToSkip,
		crashes:     c.crashesToSave(),
		populations: make([]savedPopulation, 0, len(c.populations)),
		lenders:     slices.Collect(maps.Values(c.populations)),
	}
	for _, partition := range c.partitions {
		s.partitions = append(s.partitions, *partition)
	}
	for _, p := range s.lenders {
		p.loans++
		saved := savedPopulation{p.ledger, p.set}
		saved.seenIn = maps.Clone(p.seenIn)
		s.populations = append(s.populations, saved)
	}
	c.unsaved, c.saveWanted, c.saving = false, false, true
	return s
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
func (c *core) finishSave() { c.saving, c.reserved = false, c.reserving }

// restore makes a new core go on from a snapshot that was made with the same set settings.
func (c *core) restore(s *snapshot) {
	c.hasOffsets, c.rowsToSkip, c.crashes = s.hasOffsets, s.rowsPast, s.crashes
	for _, saved := range s.partitions {
		saved.restored = saved.next
		c.partitions[saved.number] = &saved
	}
	reanalyze := s.analysis != c.config.analysisSettings()
	for _, saved := range s.populations {
		set := saved.set
		p := &population{ledger: saved.ledger, set: set, revision: set.Revision(), held: set.Len(), namesBytes: namesBytes(set.Names())}
		offered := p.seen
		if c.config.Stepwise {
			offered = int64(p.held)
		}
		p.memory = c.reckon(p, offered, set.Variables(), p.longestID)
		c.memory += p.memory
		c.rowsHeld += int64(p.held)
		c.setMark(p)
		c.admit(p)
		if reanalyze && !c.config.Stepwise { // a step is answered once
			p.news |= newInput | newSet | newSetSinceMark
		}
		if p.news&newSet != 0 {
			c.touch(p)
		}
		if p.news&atMark != 0 {
			c.marked = p
		}
	}
}

// setSettings returns the settings that decide which rows a reference set holds, by flag name.
func (c *Config) setSettings() map[string]string {
	retention := c.Retention
	settings := map[string]string{
		"capacity": strconv.Itoa(retention.Capacity),
		"keep":     retention.Keep.String(),
		"distinct": strconv.FormatBool(retention.Distinct || retention.Keep == kernel.KeepBest),
		"per":      "topic",
	}
	if c.PerKey {
		settings["per"] = "key"
	}
	if c.Stepwise {
		settings["by"] = "batch"
	}
	if retention.Goal != kernel.NoObjective {
		settings[retention.Goal.String()] = "an objective"
	}
	maps.Copy(settings, c.InputSettings)
	return settings
}

// analysisSettings is equal for options that give equal results.
func (c *Config) analysisSettings() string {
	options := c.Options
	options.Workers = 0
	return fmt.Sprint(options)
}

// checkSettings refuses a checkpoint whose reference sets these settings would not have built.
func checkSettings(saved, current map[string]string) error {
	names := slices.AppendSeq(slices.Collect(maps.Keys(saved)), maps.Keys(current))
	slices.Sort(names)
	for _, name := range names {
		if saved[name] != current[name] {
			return fmt.Errorf("--%s was %s when the checkpoint was made and is %s now, which changes the reference set: "+
				"go back to the old setting, or read the input again from its start with --reset",
				name, cmp.Or(saved[name], "not set"), cmp.Or(current[name], "not set"))
		}
	}
	return nil
}
