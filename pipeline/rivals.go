package pipeline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// maxRivals bounds the other variables that one key remembers. A further one replaces the smallest.
const maxRivals = 3

// offerToRivals takes a message whose variables are not those of its population, which cause says. It returns nil if
// the message has won.
//
// The first message of a population may be a stray, and over several partitions chance decides which is first. So rows
// with other variables are rejected, but also kept in a rival population, and the one with the most rows is analysed.
func (c *core) offerToRivals(leader *population, m *Message, from *partition, cause error) error {
	cause = fmt.Errorf("%w; the variables that most rows have are analysed, unless --variables N fixes their number", cause)
	i := slices.IndexFunc(leader.rivals, func(p *population) bool { return p.hasVariablesOf(&m.Rows) })
	var rival *population
	if i >= 0 {
		rival = leader.rivals[i]
	} else {
		rival = c.emptyPopulation(leader.key, &m.Rows)
		rival.place = outvoted
	}
	limit := c.config.MaxMemory
	if rival.seen+m.count(&m.Rows) <= leader.seen {
		limit -= limit / 2 // rows that are rejected must not crowd out those that are not
	}
	if c.admitRows(rival, m, &m.Rows, from, limit) != nil {
		return cause
	}
	if i < 0 {
		i = c.addRival(leader, rival)
	}
	c.noteChange(leader)
	if rival.seen <= leader.seen {
		rival.reachesMark(c.config)
		return cause
	}
	c.outvote(leader, i)
	c.noteRows(rival, rival.seen)
	return nil
}

func (c *core) addRival(leader, rival *population) (index int) {
	if len(leader.rivals) < maxRivals {
		leader.rivals = append(leader.rivals, rival)
		return len(leader.rivals) - 1
	}
	smallest := slices.MinFunc(leader.rivals, func(a, b *population) int { return cmp.Compare(a.seen, b.seen) })
	index = slices.Index(leader.rivals, smallest)
	c.memory -= smallest.memory
	leader.rivals[index] = rival
	return index
}

// outvote makes the leader and one of its rivals change places. The key keeps its record of names.
func (c *core) outvote(loser *population, rival int) {
	winner := loser.rivals[rival]
	loser.rivals[rival] = loser
	winner.rivals, loser.rivals = loser.rivals, nil
	winner.place, loser.place = idle, outvoted
	winner.lineages, loser.lineages = loser.lineages, winner.lineages
	winner.watermark, loser.watermark = nil, nil
	winner.news |= newSet | newSetSinceMark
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
