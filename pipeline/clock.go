package pipeline

import (
	"maps"
	"slices"
	"time"

	"github.com/quasi/quasi/kernel"
)

// clockTolerance is how far apart, in milliseconds, two timestamps may be without one being suspect.
const clockTolerance = 60_000

// warnEvery keeps a lasting fault from flooding the log.
const warnEvery = 30 * time.Second

// A suspect is a message whose timestamp leaps ahead of its partition's clock.
//
// Rows arrive at the highest timestamp so far in their partition, so one stamp from the future would put all later rows
// of that partition ahead of all others. Such a message therefore waits beside the set for the next one of its partition.
// If that is stamped much earlier, the message takes its time. Meanwhile analyses believe the timestamp, as they must
// after a pause in the input. So R still depends only on the records read.
type suspect struct {
	// rows and first never change.
	rows  *kernel.ReferenceSet
	first kernel.Arrival
	// stored says that the last snapshot had it.
	stored bool
}

// suspects has at most one for each partition. It is nil in most populations.
type suspects map[int32]*suspect

func (s *suspects) put(aside *suspect) {
	if *s == nil {
		*s = suspects{}
	}
	(*s)[aside.first.Partition] = aside
}

// timeMatters reports whether timestamps decide which rows a set holds.
func (c *core) timeMatters() bool {
	retention := c.config.Retention
	return (len(c.partitions) > 1 || c.passesOn) && !c.config.PerKey && !c.config.Stepwise && retention.Keep == kernel.KeepRecent && retention.Capacity > 0
}

// addInTime offers the rows, which are stamped with first's time, or holds them aside as suspect. After an error nothing has changed.
func (c *core) addInTime(p *population, rows *kernel.Batch, first kernel.Arrival, from *partition) error {
	stamp, clock := first.Time, from.clock
	var earlier *suspect
	if len(p.suspects) > 0 {
		if earlier = p.suspects[from.number]; earlier != nil && stamp >= earlier.first.Time-clockTolerance {
			clock = max(clock, earlier.first.Time)
		}
	}
	first.Time = max(clock, stamp)

	// Rows that bring the first names are believed, because the set must know its names when other rows come.
	var suspected *kernel.ReferenceSet
	if set := p.latest(); stamp-clock > clockTolerance && c.timeMatters() && (rows.Names == nil || set.Names() != nil || set.Variables() == 0) {
		suspected = set.Stage()
		if err := suspected.AddAt(rows, first); err != nil {
			return err
		}
		if set.Variables() == 0 && suspected.Variables() != 0 {
			p.set, p.staged = suspected.Stage(), nil
		}
	} else if err := p.add(rows, first); err != nil {
		return err
	} else {
		from.clock = first.Time
	}

	if earlier != nil {
		delete(p.suspects, from.number)
		settled := min(earlier.first.Time, first.Time)
		from.clock, p.recount = max(from.clock, settled), true
		for batch, at := range batchesOf(earlier.rows) {
			at.Time = settled
			_ = p.add(batch, at) // the set's variables have been checked against these rows
		}
	}
	if suspected != nil {
		p.suspects.put(&suspect{rows: suspected, first: first})
		p.recount = true
	}
	return nil
}

// suspectRows returns the sets of the population's suspects, by partition.
func (p *population) suspectRows() (sets []*kernel.ReferenceSet) {
	for _, partition := range slices.Sorted(maps.Keys(p.suspects)) {
		sets = append(sets, p.suspects[partition].rows)
	}
	return sets
}

// A clockWatch notices producers whose clocks are wrong. It only warns, so it may use this machine's clock.
type clockWatch struct {
	// newest is the latest timestamp that was not from the future. caughtUp says that the last delivery left no lag.
	newest   int64
	caughtUp bool
	warned   time.Time
	skewed   int64
}

// watchClocks counts messages from the future. Where time matters it also counts those that were just written,
// and yet are stamped long before others.
func (l *loop) watchClocks(d *Delivery) {
	w, now := &l.clocks, time.Now()
	from, to := int64(-1<<63), now.UnixMilli()+clockTolerance
	if w.caughtUp && l.core.timeMatters() {
		from = w.newest - clockTolerance
	}
	var wrong *Message
	for i := range d.Messages {
		if m := &d.Messages[i]; m.Time < from || m.Time > to {
			wrong = m
			w.skewed++
		} else {
			w.newest = max(w.newest, m.Time)
		}
	}
	if w.caughtUp = d.Lag == 0; wrong != nil && now.Sub(w.warned) >= warnEvery {
		w.warned = now
		l.log.Warn("a record's timestamp is wrong. If its producer's clock stays wrong, --keep recent prefers the partitions that are ahead: "+
			"set that clock, or give the topic message.timestamp.type=LogAppendTime",
			"partition", wrong.Partition, "offset", wrong.Offset, "timestamp", time.UnixMilli(wrong.Time).UTC().Format(time.DateTime))
	}
}
