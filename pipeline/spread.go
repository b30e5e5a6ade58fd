package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// A SpreadShard is one partition of a population that is spread over several processes, in two stages:
//
//	partition 0 ─▶ its own R ─┐
//	partition 1 ─▶ its own R ─┼─ excerpts ─▶ R ─▶ results
//	partition 2 ─▶ its own R ─┘
//
// R is the top of one order, and a row's place in that order depends on its own partition alone. So a row that is not
// among the top rows of its partition cannot be among those of all, and need not be passed on.
//
// The pipeline makes no analysis of a SpreadShard. With each of its checkpoints it passes on an excerpt: the rows that have
// entered the partition's R since the one before. With [Config].Spread, any other shard is the merging stage. Each of its
// messages has an excerpt as its Value, and the Partition and Offset of the last record that the excerpt covers.
//
// An excerpt is stored before the checkpoint that accounts for it, so none is lost. After a crash the next one overlaps
// those before. The merging stage knows how many rows of each partition it has counted, and passes over the repeats.
type SpreadShard interface {
	Shard
	// PassOn stores an excerpt, which covers the partition's records below next. The merging shard must get the
	// excerpts of a partition in the order in which they were stored.
	PassOn(ctx context.Context, excerpt []byte, next int64) error
}

// spreading is the core's part in a spread population.
type spreading struct {
	// passesOn marks the core of a [SpreadShard].
	passesOn bool
	// unmergeable says why an excerpt could not be taken. No later result would be right, so it ends the pipeline.
	unmergeable error
}

func (c *Config) checkSpread() error {
	switch {
	case !c.Spread:
	case c.PerKey:
		return errors.New("--spread is for one population: with --per key, the members of a group share the partitions anyway")
	case c.EveryRows != 0 || c.Stepwise:
		return errors.New("--spread excludes --every-rows and --by, because no member sees all rows in one order")
	case c.CheckpointEvery == 0:
		return errors.New("--spread passes rows on with its checkpoints, so --checkpoint-every cannot be 0")
	}
	return nil
}

// stageOf returns the process with the settings of the shard's stage. The first stage passes rows on at the interval
// at which results are due. It reports the rows read, and leaves the population to the merging stage.
func (p *process) stageOf(shard Shard) *process {
	if !p.config.Spread {
		return p
	}
	config := *p.config
	_, isFirst := shard.(SpreadShard)
	if isFirst {
		config.Every, config.CheckpointEvery = 0, cmp.Or(config.Every, config.CheckpointEvery)
	}
	if report := config.Hooks.Progress; report != nil {
		config.Hooks.Progress = func(progress Progress) {
			if isFirst {
				progress.Populations = 0
			} else {
				progress.NewRows = 0
			}
			report(progress)
		}
	}
	return &process{config: &config, sink: p.sink, stopped: p.stopped, processors: p.processors, largeCopy: p.largeCopy}
}

// prepareExcerpt returns a call that passes on the snapshot's excerpt, and that may be made after its loans have ended.
func (l *loop) prepareExcerpt(s *snapshot) (passOn func() error) {
	shard, isFirst := l.shard.(SpreadShard)
	if !isFirst {
		return func() error { return nil }
	}
	if len(s.partitions) != 1 {
		return func() error { return errors.New("a spread shard must have exactly one partition") }
	}
	only := s.partitions[0]
	excerpt := s.excerpt(max(l.passed, only.restored))
	l.passed = only.next
	return func() error { return shard.PassOn(l.work, excerpt, only.next) }
}

// takeExcerpt takes all shares at once, so that no analysis falls between them. It returns false if it cannot.
func (c *core) takeExcerpt(m *Message, from *partition) bool {
	if c.unmergeable == nil && m.Offset >= from.next {
		if err := c.merge(m, from); err != nil {
			c.unmergeable = fmt.Errorf("the excerpt of partition %d up to offset %d: %w", m.Partition, m.Offset, err)
		}
	}
	return c.unmergeable == nil
}

func (c *core) merge(m *Message, from *partition) error {
	e, err := readExcerpt(m, c.config)
	if err != nil {
		return err
	}
	if e.from > from.next {
		return fmt.Errorf("those for the offsets %d to %d before it are missing; --reset reads the input again", from.next, e.from-1)
	}
	for i, s := range e.shares {
		if s.uncounted = s.seen - c.counted(&s.rows, m.Partition); s.uncounted <= 0 {
			continue
		}
		part := Message{Partition: m.Partition, Offset: m.Offset, Rows: s.rows, share: s}
		switch err, majority := c.addRows(&part, &part.Rows, from), c.find(nil); {
		case err == nil:
		case majority == nil || majority.hasVariablesOf(&s.rows):
			return err
		case i == 0: // the records of the other shares have been rejected in their partition, one by one
			c.reject(&part, fmt.Errorf("%d rows of the partition up to this record are left out: %w", s.uncounted, err))
		}
	}
	return nil
}

// counted returns how many rows of a partition, with the variables of these, have been counted.
func (c *core) counted(rows *kernel.Batch, partition int32) int64 {
	if majority := c.find(nil); majority != nil {
		for _, p := range append([]*population{majority}, majority.minorities...) {
			if p.hasVariablesOf(rows) {
				return p.seenIn[partition]
			}
		}
	}
	return 0
}

// count returns how many rows of the input these rows of the message stand for.
func (m *Message) count(rows *kernel.Batch) int64 {
	if m.share != nil {
		return m.share.uncounted
	}
	return int64(rows.Len())
}

// addShare offers the rows that the population has not been offered before. After an error nothing has changed.
func (p *population) addShare(s *share, partition int32) error {
	if !p.hasVariablesOf(&s.rows) {
		return fmt.Errorf("they have %d variables, which are not the %d of other partitions' rows", s.rows.Variables, p.latest().Variables())
	}
	if p.latest().Variables() == 0 {
		p.set = s.empty
	} else if s.empty.Weighted() {
		if err := p.add(weightlessRow(s.rows.Variables, s.rows.Names), kernel.Arrival{}); err != nil {
			return err
		}
	}

	// The partition has settled its earlier suspect, so those rows are among the share's if they still matter.
	offered := p.seenIn[partition]
	if earlier := p.suspects[partition]; earlier != nil {
		offered, p.recount = earlier.first.Position, true
		delete(p.suspects, partition)
	}
	if s.suspect != nil {
		p.suspects.put(s.suspect)
		p.recount = true
	}

	rows := s.rows
	if slices.Equal(rows.Names, p.latest().Names()) {
		rows.Names = nil // or they would be compared again for each batch
	}
	for from, to := range s.batchesFrom(offered) {
		batch := rows.Slice(from, to)
		if err := p.add(&batch, s.arrivals[from]); err != nil {
			return err
		}
	}
	return nil
}
