package pipeline

import (
	"bytes"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// intake is the core's place in the input.
//
// A source can only go on from the end of a delivery, yet a checkpoint must not wait for that: with EveryRows one
// delivery can call for thousands of analyses. So a checkpoint pairs the end of the last whole delivery with state that
// may be further on, and after a restore the core passes over what that state already holds.
type intake struct {
	// delivery is being taken in. Its messages before index, and cut rows of that one, are done.
	delivery   *Delivery
	index, cut int

	// position is the end of the last whole delivery, if there has been one.
	position   *Position
	hasOffsets bool
	partitions map[int32]*partition
	// Input without offsets is passed over by count: rowsPast rows follow position, and rowsToSkip more are known.
	rowsPast, rowsToSkip int64
	lag                  int64

	// The partition and the population of the last message, which most often are those of the next.
	lastPartition  *partition
	lastPopulation *population
}

type partition struct {
	number int32
	// next is the offset after the last record taken. Records below restored were taken before the restore.
	next, restored int64
	// clock is the highest timestamp among the messages that were accepted.
	clock int64
}

// wantsInput reports whether deliver, or end at the end of the input, may be called.
func (c *core) wantsInput() bool { return c.delivery == nil && c.marked == nil && !c.closing }

func (c *core) deliver(d *Delivery) {
	c.delivery, c.index, c.cut = d, 0, 0
	c.lag, c.hasOffsets = d.Lag, d.After.Offsets != nil
	for number, after := range d.After.Offsets {
		if c.partitions[number] != nil {
			continue
		}
		// A result in the middle of this delivery names an offset for every partition.
		first := slices.IndexFunc(d.Messages, func(m Message) bool { return m.Partition == number })
		if first >= 0 {
			after = d.Messages[first].Offset
		}
		c.partition(number).next = after
	}
}

// takeInput applies messages until one calls for an analysis or has to wait. It reports whether it got anywhere.
func (c *core) takeInput() (progress bool) {
	if c.delivery == nil || c.closing {
		return false
	}
	for c.marked == nil && c.pending.analysis == nil && !c.stageIsFull() {
		if c.index == len(c.delivery.Messages) {
			c.finishDelivery()
			return true
		}
		if !c.takeMessage(&c.delivery.Messages[c.index]) {
			break
		}
		progress, c.unsaved = true, true
	}
	return progress
}

func (c *core) finishDelivery() {
	after := c.delivery.After
	for number, next := range after.Offsets {
		c.moveOffset(c.partition(number), next)
	}
	if c.position == nil || !bytes.Equal(c.position.Bookmark, after.Bookmark) || len(c.delivery.Messages) > 0 {
		c.unsaved = true
	}
	c.pending.release = c.delivery.Release
	c.delivery, c.position, c.rowsPast = nil, &after, 0
}

// takeMessage takes the message, or its rows up to a mark. It returns false if the message has to wait.
func (c *core) takeMessage(m *Message) bool {
	from := c.partition(m.Partition)
	if m.Rows.Columns != nil && !c.takesMessagesWhole() {
		m.Rows = *m.Rows.ByRows()
	}
	switch {
	case c.hasOffsets && m.Offset < from.restored:
	case c.rowsToSkip > 0 && (m.Err != nil || m.Tombstone):
	case c.config.Spread && !c.passesOn:
		if !c.takeExcerpt(m, from) {
			return false
		}
	case m.Err != nil:
		c.reject(m, m.Err)
	case m.Tombstone:
		if c.config.PerKey && !c.endPopulation(string(m.Key)) {
			return false
		}
	case c.config.Stepwise:
		c.takeStep(m, from)
	case m.Rows.Len() == 0:
	case c.hasOffsets:
		c.takeRows(m, &m.Rows, from)
	case m.Rows.Columns != nil:
		c.takeRows(m, &m.Rows, from)
		c.rowsPast += int64(m.Rows.Len())
	case m.Rows.CheckLengths() != nil: // such rows cannot be cut at a mark
		c.reject(m, m.Rows.CheckLengths())
	default:
		if c.takeSome(m, from); c.cut < m.Rows.Len() {
			return true
		}
	}
	if c.hasOffsets {
		c.moveOffset(from, m.Offset+1)
	}
	c.index, c.cut = c.index+1, 0
	return true
}

// takesMessagesWhole reports whether the next message will not be cut, so that its rows may come by columns.
func (c *core) takesMessagesWhole() bool {
	return c.rowsToSkip == 0 && c.config.EveryRows == 0
}

// takeSome takes rows of a message without an offset, up to the next mark, so that batch sizes cannot show in results.
func (c *core) takeSome(m *Message, from *partition) {
	count := int64(m.Rows.Len() - c.cut)
	if c.rowsToSkip > 0 {
		count = min(count, c.rowsToSkip)
		c.rowsToSkip -= count
	} else {
		if p := c.find(m.Key); p != nil {
			count = min(count, p.nextMark-p.seen)
		} else if c.config.EveryRows > 0 {
			count = min(count, c.config.EveryRows)
		}
		if rows := m.Rows.Slice(c.cut, c.cut+int(count)); !c.takeRows(m, &rows, from) {
			count = int64(m.Rows.Len() - c.cut)
		}
	}
	c.cut += int(count)
	c.rowsPast += count
}

// takeRows adds the rows to their population, or else rejects the message, changes nothing and returns false.
func (c *core) takeRows(m *Message, rows *kernel.Batch, from *partition) bool {
	err := c.addRows(m, rows, from)
	if err != nil {
		c.reject(m, err)
	}
	return err == nil
}

func (c *core) addRows(m *Message, rows *kernel.Batch, from *partition) (err error) {
	p := c.find(m.Key)
	isNew := p == nil
	if isNew {
		if p, err = c.newPopulation(c.keyOf(m.Key), rows); err != nil {
			return err
		}
	}
	if err := c.admitRows(p, m, rows, from, c.config.MaxMemory); err != nil {
		if c.hasOffsets && m.count(rows) > 0 && !p.hasVariablesOf(rows) {
			return c.offerToMinority(p, m, from, err)
		}
		return err
	}
	if isNew {
		c.admit(p)
	}
	c.noteRows(p, int64(rows.Len()))
	return nil
}

// admitRows offers the rows to a population, or a minority, within a limit of memory. After an error nothing has changed.
func (c *core) admitRows(p *population, m *Message, rows *kernel.Batch, from *partition, limit int64) (err error) {
	count := m.count(rows)
	idBytes := max(p.longestID, longestID(rows.IDs))
	memory := p.memory
	if variables := p.set.Variables(); variables == 0 || variables == rows.Variables { // another width is the set's to refuse, with a better reason
		offered := p.seen + count
		if c.config.Stepwise {
			offered = count
		}
		memory = c.reckon(p, offered, rows.Variables, idBytes)
	}
	if err := c.checkMemory(p, memory, limit); err != nil {
		return err
	}
	first := kernel.Arrival{Time: m.Time, Position: p.seen}
	if !c.config.PerKey {
		first.Partition, first.Position = from.number, p.seenIn[from.number]
	}
	switch {
	case c.config.Stepwise:
		err = c.beginStep(p, m, first)
	case m.share != nil:
		err = p.addShare(m.share, from.number)
	default:
		err = c.addInTime(p, rows, first, from)
	}
	if err != nil {
		return err
	}

	if !c.config.PerKey {
		p.seenIn[from.number] = first.Position + count
	}
	p.seen, p.longestID, p.partition, p.next = p.seen+count, idBytes, m.Partition, m.Offset+1
	p.dirty |= newInput
	c.memory, p.memory = c.memory+memory-p.memory, memory
	c.observe(p)
	return nil
}

// noteRows follows the admission of rows to a population that is analysed.
func (c *core) noteRows(p *population, count int64) {
	c.newRows += count
	c.noteChange(p)
	c.touch(p)
	if p.reachesMark(c.config) {
		p.dirty |= atMark
		c.marked = p
	}
}

func (c *core) reject(m *Message, cause error) {
	bad := *m
	bad.Err = cause
	c.pending.rejects = append(c.pending.rejects, bad)
	c.uncommitted = true
}

func (c *core) admit(p *population) {
	c.populations[p.key] = p
	if c.config.PerKey {
		c.pending.keys = append(c.pending.keys, keyChange{key: p.key})
	}
}

// endPopulation gives a key its last result and forgets it. It returns false if that analysis has to wait.
func (c *core) endPopulation(key string) bool {
	p := c.populations[key]
	if p == nil {
		return true
	}
	if p.dirty&newInput != 0 {
		if c.isBusy(p) || !c.mayAnalyze() {
			return false
		}
		c.startAnalysis(p)
	}
	delete(c.populations, key)
	p.place, c.lastPopulation = ended, nil
	c.rowsHeld -= int64(p.held)
	c.memory -= p.memory
	for _, minority := range p.minorities {
		c.memory -= minority.memory
	}
	c.noteEnd(p)
	c.pending.keys = append(c.pending.keys, keyChange{key: key, ended: true})
	return true
}

// moveOffset moves a partition forward. Where results name the shard's offsets, that is new input even without rows.
func (c *core) moveOffset(of *partition, next int64) {
	if next <= of.next {
		return
	}
	of.next, c.unsaved = next, true
	if !c.config.PerKey {
		if p := c.find(nil); p != nil {
			p.dirty |= newInput
			c.noteChange(p)
		}
	}
}

func (c *core) keyOf(messageKey []byte) []byte {
	if c.config.PerKey {
		return messageKey
	}
	return nil
}

// find returns the population of a message key, or nil.
func (c *core) find(messageKey []byte) *population {
	key := c.keyOf(messageKey)
	if c.lastPopulation == nil || c.lastPopulation.key != string(key) {
		c.lastPopulation = c.populations[string(key)]
	}
	return c.lastPopulation
}

func (c *core) partition(number int32) *partition {
	if c.lastPartition == nil || c.lastPartition.number != number {
		if c.partitions[number] == nil {
			c.partitions[number] = &partition{number: number}
		}
		c.lastPartition = c.partitions[number]
	}
	return c.lastPartition
}
