package pipeline

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
)

// An excerpt is a framed stream. It holds, with lists led by their length and with rows as in a checkpoint:
//
//	settings  list of (name, value)
//	from      the offset at which the excerpt before it ended, or 0
//	shares    list of (rows seen, variables, list of names, has weights, list of rows,
//	          has a suspect, and then its time, its position and its set)
//
// It has the version of checkpoints, which says how rows are stored. The first is 2.
var excerptFormat = framed.Format{Magic: "quasi excerpt\n", Version: stateFormat.Version}

// An excerpt is what the records of one partition, from one offset up to another, add to a population.
type excerpt struct {
	from int64
	// shares has one for each set of variables. The first is the one that the partition has most rows of.
	shares []*share
}

// A share is a partition's part in one population, or in one minority.
type share struct {
	// seen counts all its rows in the partition so far, whether they were passed on or not.
	// uncounted is how many of those the merging stage had not heard of.
	seen, uncounted int64
	// rows are those that have entered the partition's own reference set since the excerpt before, and are still there.
	rows     kernel.Batch
	arrivals []kernel.Arrival
	// empty has their variables, and no rows.
	empty   *kernel.ReferenceSet
	suspect *suspect
}

// excerpt reads the snapshot's reference sets, so their loans must not have ended. The snapshot is of one partition.
func (s *snapshot) excerpt(from int64) []byte {
	var out bytes.Buffer
	w := excerptFormat.NewWriter(&out)
	writeSettings(w, s.settings)
	w.Int(from)
	var all []*savedPopulation
	for _, majority := range s.populations {
		all = append(append(all, majority), majority.minorities...)
	}
	w.Int(int64(len(all)))
	for _, p := range all {
		w.Int(p.seen)
		writeVariables(w, p.set)
		writeRows(w, p.set, p.before)
		w.Bool(len(p.suspects) > 0)
		for _, aside := range p.suspects {
			w.Int(aside.first.Time)
			w.Int(aside.first.Position)
			writeSet(w, aside.rows, nil)
		}
	}
	_ = w.Close() // a buffer takes all
	return out.Bytes()
}

// readExcerpt refuses an excerpt that was made with other set settings than those of config.
func readExcerpt(m *Message, config *Config) (*excerpt, error) {
	r := excerptFormat.NewReader(bytes.NewReader(m.Value))
	if settings := readSettings(r); r.Err() == nil {
		if err := checkSettings(settings, config.setSettings()); err != nil {
			return nil, fmt.Errorf("it comes from an instance with other settings: %w", err)
		}
	}
	e := &excerpt{from: r.Int()}
	for range r.List() {
		s := &share{seen: r.Int()}
		if s.empty = readVariables(r, config.Retention); s.empty == nil {
			break
		}
		s.rows.Variables, s.rows.Names = s.empty.Variables(), s.empty.Names()
		if len(e.shares) == 0 && s.rows.Variables > 0 {
			s.reserve(len(m.Value) / rowBytes(s.rows.Variables))
		}
		readRows(r, s.empty, s.take)
		if r.Bool() {
			first := kernel.Arrival{Time: r.Int(), Partition: m.Partition, Position: r.Int()}
			s.suspect = &suspect{first: first, rows: readSet(r, config.Retention, nil)}
		}
		e.shares = append(e.shares, s)
	}
	return e, r.Close()
}

// reserve makes room for so many rows, since growing by steps would be a third of the cost of merging.
func (s *share) reserve(rows int) {
	s.rows.Bits = make([]uint64, 0, rows*bitvec.Words(s.rows.Variables))
	s.rows.IDs, s.arrivals = make([]string, 0, rows), make([]kernel.Arrival, 0, rows)
}

func (s *share) take(batch *kernel.Batch, arrival kernel.Arrival) {
	rows := &s.rows
	rows.Bits, rows.IDs = append(rows.Bits, batch.Bits...), append(rows.IDs, batch.IDs...)
	rows.Objective, rows.Weights = append(rows.Objective, batch.Objective...), append(rows.Weights, batch.Weights...)
	for range batch.Len() {
		s.arrivals = append(s.arrivals, arrival)
		arrival.Position++
	}
}

// batchesFrom yields the bounds of each stretch of rows that arrived one after the other, from that position on.
func (s *share) batchesFrom(position int64) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		// Within a partition, the order of arrival is that of the positions.
		from, _ := slices.BinarySearchFunc(s.arrivals, position, func(a kernel.Arrival, position int64) int { return cmp.Compare(a.Position, position) })
		for to := from; from < len(s.arrivals); from = to {
			for next := s.arrivals[from]; to < len(s.arrivals) && s.arrivals[to] == next; next.Position++ {
				to++
			}
			if !yield(from, to) {
				return
			}
		}
	}
}
