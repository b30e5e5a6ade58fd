package pipeline

import (
	"maps"
	"slices"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
	"github.com/quasi/quasi/schemas"
)

// maxAnalyses bounds the analyses of one shard that are computing or waiting for the sink.
// It is far above the number of processors, so that many small populations share the sink's round trips.
const maxAnalyses = 128

// A core holds the populations of one shard and decides what happens next. It has no I/O, clock or goroutine.
// Its caller reports events (deliver, tick, finishAnalysis, ...) and after each calls next until that returns false.
type core struct {
	config      *Config
	populations map[string]*population
	intake
	crashCount
	changes
	commits
	spreading

	// touched wait for the next tick, and due for an analysis. Only dirty populations are in them.
	touched, due []*population
	// marked is the population whose row count calls for an analysis now. Input is held until that analysis starts.
	marked  *population
	running map[string]struct{}
	// stageLimit is maxStagedBytes outside tests. ticksOwed is the time that a full stage has cost the input.
	stageLimit, ticksOwed int

	// unsaved: something has changed since the last snapshot. saveWanted: a checkpoint is due. saving: one is under way.
	unsaved, saveWanted, saving bool
	// closing: no more input is taken. lastAnalyses: any input that no result shows now earns an analysis.
	closing, lastAnalyses bool

	rowsHeld, memory, newRows int64
	pending                   action
}

// An action is work for the caller, to be done in the order of its fields.
type action struct {
	keys []keyChange
	// rejects must be dealt with before the analysis or the snapshot, and before release.
	rejects []Message
	release func()
	// analysis ends with finishAnalysis.
	analysis *analysis
	// snapshot ends with returnSnapshot, and then finishSave or refuseChanges.
	snapshot *snapshot
}

type keyChange struct {
	key   string
	ended bool
}

// An analysis is the work for one result. It has its population's reference set on loan.
type analysis struct {
	population *population
	set        *kernel.ReferenceSet
	// suspected are rows that count as part of the set.
	suspected  []*kernel.ReferenceSet
	provenance schemas.Provenance
	lag        int64
	// lineages is the population's record: before the analysis, and once it has been computed, after it.
	lineages   lineage.Record
	nameSuffix string
}

// rows returns the set that the analysis is about.
func (a *analysis) rows() (*kernel.ReferenceSet, error) {
	if a.suspected == nil {
		return a.set, nil
	}
	return unite(a.set.Retention(), append([]*kernel.ReferenceSet{a.set}, a.suspected...)...)
}

func newCore(config *Config) *core {
	return &core{
		config:      config,
		populations: map[string]*population{},
		intake:      intake{partitions: map[int32]*partition{}},
		running:     map[string]struct{}{},
		stageLimit:  maxStagedBytes,
	}
}

// next returns the next action, or false when there is nothing to do before another event.
func (c *core) next() (action, bool) {
	c.advance()
	a := c.pending
	c.pending = action{}
	return a, a.keys != nil || a.rejects != nil || a.release != nil || a.analysis != nil || a.snapshot != nil
}

// advance works until it has started an analysis, taken a snapshot, or must wait.
func (c *core) advance() {
	for c.pending.analysis == nil {
		c.saveWanted = c.saveWanted || c.commitIsDue()
		switch {
		case c.snapshotWaits() && len(c.running) == 0:
			// No analysis is under way, so every earlier result has been acknowledged and no rows are staged.
			c.pending.snapshot = c.takeSnapshot()
			return
		case c.analyzeMarked(), c.takeInput(), c.analyzeDue():
		case c.snapshotWaits() && len(c.running) == 0: // an analysis has asked for it
		case c.closing && (c.unsaved || c.reserved) && !c.saveWanted && len(c.due) == 0 && len(c.running) == 0 && !c.saving && c.canSave():
			c.saveWanted = true
		default:
			return
		}
	}
}

// done reports whether the shard is finished. It is meaningful once next has returned false.
func (c *core) done() bool { return c.closing && len(c.running) == 0 && !c.saving }

// tick makes an analysis due for each population that has had rows since the last tick.
// For each tick at which an analysis held the input back, one is left out, so that reading has at least half of the time.
func (c *core) tick() {
	switch {
	case c.closing:
	case c.delivery != nil && c.stageIsFull():
		c.ticksOwed++
	case c.ticksOwed > 0:
		c.ticksOwed--
	default:
		for _, p := range c.touched {
			if p.place == touched {
				c.enqueue(p)
			}
		}
		c.touched = nil
	}
}

// wantCheckpoint makes a checkpoint due, if there is anything to save.
func (c *core) wantCheckpoint() { c.saveWanted = c.unsaved && c.canSave() }

// end closes the shard with a last analysis for each population that has had input since its last result.
func (c *core) end() {
	if c.passesOn {
		c.leave()
		return
	}
	c.closing, c.lastAnalyses = true, true
	for _, key := range slices.Sorted(maps.Keys(c.populations)) {
		if p := c.populations[key]; p.dirty&newInput != 0 && p.place < queued {
			c.enqueue(p)
		}
	}
}

// leave closes the shard without starting another analysis. The checkpoint tells the next owner which are due.
func (c *core) leave() {
	c.closing, c.lastAnalyses = true, false
	c.due = nil
}

// finishAnalysis reports that the result has been published.
func (c *core) finishAnalysis(a *analysis) error {
	key := a.population.key
	delete(c.running, key)
	c.uncommitted = true
	if promoted := c.populations[key]; a.population.place == inMinority && promoted != nil {
		promoted.lineages = a.lineages
	} else {
		a.population.lineages = a.lineages
	}
	if err := c.takeBack(a.population); err != nil {
		return err
	}
	if successor := c.populations[key]; successor != nil {
		c.unpark(successor) // it may have begun after a tombstone, and waited for its key
	}
	return nil
}

func (c *core) takeBack(p *population) error {
	err := p.giveBack()
	c.observe(p)
	c.unpark(p)
	return err
}

func (c *core) enqueue(p *population) {
	p.place = queued
	c.due = append(c.due, p)
}

func (c *core) unpark(p *population) {
	if p.place == parked && (c.lastAnalyses || !c.closing) {
		c.enqueue(p)
	}
}

// touch notes that the population may be dirty at the next tick.
func (c *core) touch(p *population) {
	if p.place == idle && c.config.Every > 0 {
		p.place = touched
		c.touched = append(c.touched, p)
	}
}

// mayAnalyze is asked when an analysis is due. It is false while a checkpoint waits for the analyses under way, lest it wait
// for ever, and until the checkpoint that guards the families' names is stored, which it then calls for.
func (c *core) mayAnalyze() bool {
	if len(c.running) >= maxAnalyses || c.snapshotWaits() || c.closing && !c.lastAnalyses {
		return false
	}
	if c.namesAreAtRisk() {
		c.saveWanted = c.saveWanted || !c.saving
		return false
	}
	return true
}

// isBusy reports whether an analysis over the population would miss staged rows, or could overtake an earlier result.
func (c *core) isBusy(p *population) bool {
	_, running := c.running[p.key]
	return running || p.staged != nil
}

// analyzeMarked settles the analysis that a row count calls for. It reports whether it did.
func (c *core) analyzeMarked() bool {
	p := c.marked
	if p == nil || c.isBusy(p) || !c.mayAnalyze() {
		return false
	}
	if p.dirty&newSetSinceMark != 0 {
		c.startAnalysis(p)
	}
	p.dirty &^= atMark | newSetSinceMark
	c.marked, c.unsaved = nil, true
	c.noteChange(p)
	return true
}

// analyzeDue settles the first of the due populations. It reports whether it did.
func (c *core) analyzeDue() bool {
	if len(c.due) == 0 || !c.mayAnalyze() {
		return false
	}
	p := c.due[0]
	c.due[0], c.due = nil, c.due[1:]
	switch {
	case !p.isAnalysed():
	case c.isBusy(p):
		p.place = parked
	default:
		p.place = idle
		if p.dirty&newSet != 0 || c.lastAnalyses && p.dirty&newInput != 0 {
			c.startAnalysis(p)
		}
	}
	return true
}

func (c *core) startAnalysis(p *population) {
	p.loans++
	p.dirty &^= newInput | newSet
	c.running[p.key] = struct{}{}
	c.unsaved = true
	c.noteChange(p)
	c.pending.analysis = &analysis{
		population: p,
		set:        p.set,
		suspected:  p.suspectRows(),
		provenance: schemas.Provenance{Population: PopulationName(p.key), Step: p.step, RowsSeen: p.seen, Offsets: c.offsetsOf(p)},
		lag:        c.lag,
		lineages:   p.lineages,
		nameSuffix: lineage.Suffix(c.crashes),
	}
}

// offsetsOf returns the offsets that a result names. For a key that is the end of its own last message,
// so that other keys' messages do not show in its results.
func (c *core) offsetsOf(p *population) map[int32]int64 {
	if !c.hasOffsets {
		return nil
	}
	if c.config.PerKey {
		return map[int32]int64{p.partition: p.next}
	}
	offsets := make(map[int32]int64, len(c.partitions))
	for number, partition := range c.partitions {
		offsets[number] = partition.next
	}
	return offsets
}
