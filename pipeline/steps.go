package pipeline

import (
	"strconv"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// takeStep takes a message of a stepwise pipeline, even one without rows. Input without offsets
// is passed over by its count of messages here, since a step is never cut.
func (c *core) takeStep(m *Message, from *partition) {
	if !c.hasOffsets {
		c.rowsPast++
		if c.rowsToSkip > 0 {
			c.rowsToSkip--
			return
		}
	}
	c.takeRows(m, &m.Rows, from)
}

// beginStep gives the population a new set of these rows alone, which has the variables of the one before.
// Whoever has borrowed that one keeps it. After an error the population is as it was.
func (c *core) beginStep(p *population, m *Message, first kernel.Arrival) error {
	set := p.set.Stage()
	if err := set.AddAt(&m.Rows, first); err != nil {
		return err
	}
	p.set, p.watermark, p.recount = set, nil, true
	p.step = schemas.Step(m.Step)
	if m.Step == "" {
		p.step = schemas.Step(strconv.FormatInt(p.steps, 10))
	}
	p.steps++
	p.nextMark = p.seen // so that the step's analysis is due at once
	return nil
}
