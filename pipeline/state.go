package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
	"github.com/quasi/quasi/schemas"
)

// The state of a checkpoint is a framed stream. It holds, with lists led by their length and with [ ] around what version 1 lacks:
//
//	settings     list of (name, value)
//	analysis     text
//	intake       has offsets, rows past the position, [crashes,] list of (partition, next offset, clock)
//	populations  list of (key, news, rows seen, list of (partition, rows seen), partition, next offset,
//	             longest id, [steps, step, births, list of (name, born, parent, profile, absent),]
//	             variables, list of names, [has weights,] list of rows by arrival)
//	a row        time, partition and position, each less that of the row before; id, empty for the default one;
//	             the objective if there is a goal; [the weight if there are weights;] the bits
//
// Lists are sorted, so that equal states are equal bytes.
var stateFormat = framed.Format{Magic: "quasi state\n", Version: 2}

// restoreRows is how many rows at most are added to a set at a time.
const restoreRows = 1024

// writeTo streams the state. It reads the reference sets, so their loans must not have ended.
func (s *snapshot) writeTo(destination io.Writer) error {
	w := stateFormat.NewWriter(destination)
	w.Int(int64(len(s.settings)))
	for _, name := range slices.Sorted(maps.Keys(s.settings)) {
		w.Text(name)
		w.Text(s.settings[name])
	}
	w.Text(s.analysis)

	w.Bool(s.hasOffsets)
	w.Int(s.rowsPast)
	w.Int(s.crashes)
	slices.SortFunc(s.partitions, func(a, b partition) int { return cmp.Compare(a.number, b.number) })
	w.Int(int64(len(s.partitions)))
	for _, p := range s.partitions {
		w.Int(int64(p.number))
		w.Int(p.next)
		w.Int(p.clock)
	}

	slices.SortFunc(s.populations, func(a, b savedPopulation) int { return cmp.Compare(a.key, b.key) })
	w.Int(int64(len(s.populations)))
	for _, p := range s.populations {
		if w.Err() != nil {
			break
		}
		writeLedger(w, p.ledger)
		writeSet(w, p.set)
	}
	return w.Close()
}

// readState reads a state that was made with the set settings of config, and refuses any other.
func readState(source io.Reader, config *Config) (*snapshot, error) {
	r := stateFormat.NewReader(source)
	s := &snapshot{settings: map[string]string{}}
	for range r.List() {
		name := r.Text()
		s.settings[name] = r.Text()
	}
	if r.Err() == nil {
		if err := checkSettings(s.settings, config.setSettings()); err != nil {
			return nil, err
		}
	}
	s.analysis = r.Text()

	s.hasOffsets, s.rowsPast = r.Bool(), r.Int()
	if r.Version() > 1 {
		s.crashes = r.Int()
	}
	for range r.List() {
		s.partitions = append(s.partitions, partition{number: int32(r.Int()), next: r.Int(), clock: r.Int()})
	}
	for range r.List() {
		s.populations = append(s.populations, savedPopulation{readLedger(r), readSet(r, config.Retention)})
	}

	switch err := r.Close(); {
	case errors.Is(err, framed.ErrNewer):
		return nil, fmt.Errorf("the checkpoint %w: run the newer release, or read the input again from its start with --reset", err)
	case errors.Is(err, framed.ErrDamaged):
		return nil, fmt.Errorf("the checkpoint %w: read the input again from its start with --reset", err)
	case err != nil:
		return nil, err
	}
	return s, nil
}

func writeLedger(w *framed.Writer, l ledger) {
	w.Text(l.key)
	w.Int(int64(l.news))
	w.Int(l.seen)
	w.Int(int64(len(l.seenIn)))
	for _, number := range slices.Sorted(maps.Keys(l.seenIn)) {
		w.Int(int64(number))
		w.Int(l.seenIn[number])
	}
	w.Int(int64(l.partition))
	w.Int(l.next)
	w.Int(int64(l.longestID))
	w.Int(l.steps)
	w.Text(string(l.step))
	w.Int(l.lineages.Births)
	w.Int(int64(len(l.lineages.Families)))
	for _, family := range l.lineages.Families {
		w.Text(family.Name)
		w.Text(string(family.Born))
		w.Text(family.Parent)
		w.Text(family.Profile)
		w.Int(int64(family.Absent))
	}
}

func readLedger(r *framed.Reader) ledger {
	l := ledger{key: r.Text(), news: news(r.Int()), seen: r.Int()}
	for range r.List() {
		if l.seenIn == nil {
			l.seenIn = map[int32]int64{}
		}
		number := int32(r.Int())
		l.seenIn[number] = r.Int()
	}
	l.partition, l.next, l.longestID = int32(r.Int()), r.Int(), int(r.Int())
	if r.Version() == 1 {
		return l
	}
	l.steps, l.step, l.lineages.Births = r.Int(), schemas.Step(r.Text()), r.Int()
	for range r.List() {
		known := schemas.Lineage{Name: r.Text(), Born: schemas.Step(r.Text()), Parent: r.Text()}
		l.lineages.Families = append(l.lineages.Families, lineage.Family{Lineage: known, Profile: r.Text(), Absent: int(r.Int())})
	}
	return l
}

func writeSet(w *framed.Writer, set *kernel.ReferenceSet) {
	w.Int(int64(set.Variables()))
	w.Int(int64(len(set.Names())))
	for _, name := range set.Names() {
		w.Text(name)
	}
	w.Bool(set.Weighted())
	w.Int(int64(set.Len()))
	hasObjective := set.Retention().Goal != kernel.NoObjective
	var last kernel.Arrival
	for _, row := range set.ByArrival() {
		arrival := set.Arrival(row)
		w.Int(arrival.Time - last.Time)
		w.Int(int64(arrival.Partition - last.Partition))
		w.Int(arrival.Position - last.Position)
		last = arrival
		if id := set.ID(row); isDefaultID(id, arrival) {
			w.Text("")
		} else {
			w.Text(id)
		}
		if hasObjective {
			w.Words([]uint64{math.Float64bits(set.Objective(row))})
		}
		if set.Weighted() {
			w.Words([]uint64{math.Float64bits(set.Weight(row))})
		}
		w.Words(set.Row(row))
	}
}

// isDefaultID tells the ids that a set makes up from an arrival, and need neither be stored nor held in memory.
func isDefaultID(id string, arrival kernel.Arrival) bool {
	text := make([]byte, 0, 32)
	if arrival.Partition != 0 {
		text = append(strconv.AppendInt(text, int64(arrival.Partition), 10), ':')
	}
	return id == string(strconv.AppendInt(text, arrival.Position, 10))
}

// readSet adds the stored rows to a new set, those that arrived together in one batch. A fault is left in r.
func readSet(r *framed.Reader, retention kernel.Retention) *kernel.ReferenceSet {
	set, err := kernel.NewReferenceSet(retention)
	variables := r.Int()
	if err != nil || variables < 0 || variables > kernel.MaxVariables {
		r.Refuse(cmp.Or(err, fmt.Errorf("a population has %d variables", variables)))
		return nil
	}
	batch := kernel.Batch{Variables: int(variables)}
	for range r.List() {
		batch.Names = append(batch.Names, r.Text())
	}

	weighted := r.Version() > 1 && r.Bool()

	var first, arrival kernel.Arrival
	addBatch := func() {
		if len(batch.IDs) > 0 && r.Err() == nil {
			r.Refuse(set.AddAt(&batch, first))
		}
		batch.Bits, batch.IDs, batch.Objective, batch.Weights = batch.Bits[:0], batch.IDs[:0], batch.Objective[:0], batch.Weights[:0]
	}
	for range r.List() {
		arrival = kernel.Arrival{Time: arrival.Time + r.Int(), Partition: arrival.Partition + int32(r.Int()), Position: arrival.Position + r.Int()}
		follower := first
		follower.Position += int64(len(batch.IDs))
		if arrival != follower || len(batch.IDs) == restoreRows {
			addBatch()
			first = arrival
		}
		batch.IDs = append(batch.IDs, r.Text())
		if retention.Goal != kernel.NoObjective {
			batch.Objective = append(batch.Objective, readFloat(r))
		}
		if weighted {
			batch.Weights = append(batch.Weights, readFloat(r))
		}
		batch.Bits = r.AppendWords(batch.Bits, (batch.Variables+63)/64)
	}
	addBatch()
	if set.Len() == 0 && variables > 0 && r.Err() == nil { // a row of weight 0 settles the variables and stays out
		batch.Bits, batch.IDs, batch.Objective, batch.Weights = make([]uint64, (variables+63)/64), nil, []float64{0}, []float64{0}
		r.Refuse(set.AddAt(&batch, first))
	}
	return set
}

func readFloat(r *framed.Reader) float64 {
	return math.Float64frombits(r.AppendWords(make([]uint64, 0, 1), 1)[0])
}

// sizeHint returns about how many bytes writeTo writes.
func (s *snapshot) sizeHint() int {
	size := 1024
	for _, p := range s.populations {
		size += 64 + len(p.key) + int(namesBytes(p.set.Names())) + p.set.Len()*(rowBytes(p.set.Variables())+p.longestID+16)
	}
	return size
}
