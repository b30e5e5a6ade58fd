package pipeline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// maxMinorities bounds the other variables that one key remembers. A further one replaces the smallest.
const maxMinorities = 3

// offerToMinority takes a message whose variables are not those of its population, which cause says. It returns nil if
// that makes its variables the majority's.
//
// The first message of a population may be a stray, and over several partitions chance decides which is first. So rows
// with other variables are rejected, but also kept in a minority population, and the one with the most rows is analysed.
func (c *core) offerToMinority(majority *population, m *Message, from *partition, cause error) error {
	cause = fmt.Errorf("%w; the variables that most rows have are analysed, unless --variables N fixes their number", cause)
	i := slices.IndexFunc(majority.minorities, func(p *population) bool { return p.hasVariablesOf(&m.Rows) })
	var minority *population
	if i >= 0 {
		minority = majority.minorities[i]
	} else {
		minority = c.emptyPopulation(majority.key, &m.Rows)
		minority.place = inMinority
	}
	limit := c.config.MaxMemory
	if minority.seen+m.count(&m.Rows) <= majority.seen {
		limit -= limit / 2 // rows that are rejected must not crowd out those that are not
	}
	if c.admitRows(minority, m, &m.Rows, from, limit) != nil {
		return cause
	}
	if i < 0 {
		i = c.addMinority(majority, minority)
	}
	c.noteChange(majority)
	if minority.seen <= majority.seen {
		minority.reachesMark(c.config)
		return cause
	}
	c.promoteMinority(majority, i)
	c.noteRows(minority, minority.seen)
	return nil
}

func (c *core) addMinority(majority, minority *population) (index int) {
	if len(majority.minorities) < maxMinorities {
		majority.minorities = append(majority.minorities, minority)
		return len(majority.minorities) - 1
	}
	smallest := slices.MinFunc(majority.minorities, func(a, b *population) int { return cmp.Compare(a.seen, b.seen) })
	index = slices.Index(majority.minorities, smallest)
	c.memory -= smallest.memory
	majority.minorities[index] = minority
	return index
}

// promoteMinority makes the majority and one of its minorities change places. The key keeps its record of names.
func (c *core) promoteMinority(loser *population, minority int) {
	winner := loser.minorities[minority]
	loser.minorities[minority] = loser
	winner.minorities, loser.minorities = loser.minorities, nil
	winner.place, loser.place = idle, inMinority
	winner.lineages, loser.lineages = loser.lineages, winner.lineages
	winner.watermark, loser.watermark = nil, nil
	winner.dirty |= newSet | newSetSinceMark
	c.populations[winner.key], c.lastPopulation = winner, winner
	c.rowsHeld += int64(winner.held - loser.held)

	last := Message{Partition: loser.partition, Offset: loser.next - 1}
	if c.config.PerKey {
		last.Key = []byte(loser.key)
	}
	c.reject(&last, fmt.Errorf("the %d rows up to this record, with %d variables, are dropped: more rows have %d other ones; --variables N fixes their number",
		loser.seen, loser.set.Variables(), winner.set.Variables()))
}

// hasVariablesOf reports whether the rows have the population's variables, in any order.
func (p *population) hasVariablesOf(rows *kernel.Batch) bool {
	set := p.latest()
	names := set.Names()
	if set.Variables() != 0 && rows.Variables != set.Variables() {
		return false
	}
	return names == nil || rows.Names == nil || slices.Equal(names, rows.Names) ||
		slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(rows.Names)))
}
