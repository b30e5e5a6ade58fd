package pipeline

import (
	"cmp"
	"encoding/hex"
	"math"
	"unicode/utf8"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
	"github.com/quasi/quasi/schemas"
)

// dirtyFlags say what has happened to a population that no result shows yet. The values are stored in checkpoints.
type dirtyFlags uint8

const (
	// newInput: there was input since the last result. It earns a last analysis when the population ends.
	newInput dirtyFlags = 1 << iota
	// newSet: the reference set changed since the last result. It earns an analysis at the next tick.
	newSet
	// newSetSinceMark: it changed since the row count last reached a multiple of EveryRows, and earns an analysis at the
	// next one. Other analyses leave this bit alone, so that they cannot change which marks get a result.
	newSetSinceMark
	// atMark: the row count has just reached such a multiple, and that analysis has not started yet.
	atMark
)

// metadata is what a checkpoint stores of a population beside its rows.
type metadata struct {
	key   string
	dirty dirtyFlags
	// seen counts the rows read. seenIn divides them by partition, where all keys are one population.
	seen   int64
	seenIn map[int32]int64
	// partition and next locate the end of the population's last message.
	partition int32
	next      int64
	longestID int
	// steps counts the steps of a stepwise pipeline, and step names the last.
	steps int64
	step  schemas.Step
	// lineages has the names of the families of the last results.
	lineages lineage.Record
}

// A population is one reference set and what the core knows about it.
//
// Analyses and checkpoints borrow the set and only read it. Rows that arrive meanwhile wait in a second set,
// which is merged when the last loan returns. Both hold the top rows of one order, so the outcome is the same.
type population struct {
	metadata
	set, staged *kernel.ReferenceSet
	loans       int
	// suspects has, by partition, the messages that wait beside the set. recount says that they have changed.
	suspects suspects
	recount  bool
	// minorities have the key's rows with other variables.
	minorities []*population
	// watermark is nil while no snapshot has this set. changed says that the population is in core.changed.
	watermark *watermark
	changed   bool
	// revision and held are the set's revision and size when the core last looked.
	revision uint64
	held     int
	// nextMark is the next multiple of EveryRows.
	nextMark int64
	// namesBytes and memory are what the variables' names and the whole population count against MaxMemory.
	namesBytes, memory int64
	place              place
}

// A place says where a population stands on its way to a timed analysis.
type place uint8

const (
	idle       place = iota
	touched          // in core.touched: has had rows since the last tick
	queued           // in core.due
	parked           // due, but waiting for a loan to return
	ended            // gone, though a list may still point to it
	inMinority       // a minority, though a list may still point to it
)

// isAnalysed reports whether the population is the one that its key's results are about.
func (p *population) isAnalysed() bool { return p.place < ended }

// latest returns the set that took the last rows.
func (p *population) latest() *kernel.ReferenceSet { return cmp.Or(p.staged, p.set) }

// size returns the number of rows that an analysis would see, at most.
func (p *population) size() int {
	rows := p.set.Len()
	for _, aside := range p.suspects {
		rows += aside.rows.Len()
	}
	return min(rows, cmp.Or(p.set.Retention().Capacity, rows))
}

func (p *population) setMark(config *Config) {
	p.nextMark = math.MaxInt64
	if every := config.EveryRows; every > 0 {
		p.nextMark = (p.seen/every + 1) * every
	}
}

// reachesMark reports whether the row count has reached the next mark, which it then moves on.
func (p *population) reachesMark(config *Config) bool {
	if p.seen < p.nextMark {
		return false
	}
	p.setMark(config)
	return true
}

// add takes the rows whole or not at all.
func (p *population) add(rows *kernel.Batch, first kernel.Arrival) error {
	if p.loans == 0 {
		return p.set.AddAt(rows, first)
	}
	if p.staged == nil {
		p.staged = p.set.Stage()
	}
	return p.staged.AddAt(rows, first)
}

// giveBack ends one loan.
func (p *population) giveBack() error {
	p.loans--
	if p.loans > 0 || p.staged == nil {
		return nil
	}
	staged := p.staged
	p.staged = nil
	return p.set.Merge(staged)
}

// observe notes whether rows have entered the population's set.
func (c *core) observe(p *population) {
	revision := p.set.Revision()
	if revision == p.revision && !p.recount {
		return
	}
	before := p.held
	p.revision, p.held, p.recount = revision, p.size(), false
	p.dirty |= newSet | newSetSinceMark
	if p.isAnalysed() {
		c.rowsHeld += int64(p.held - before)
	}
}

// PopulationName returns a key as results show it: itself if it is text, and else "0x" and hexadecimal digits.
func PopulationName(key string) string {
	if utf8.ValidString(key) {
		return key
	}
	return "0x" + hex.EncodeToString([]byte(key))
}
