package pipeline

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
)

// This file moves the rows of reference sets, with their arrivals, into checkpoints and into other sets.

// batchRows is how many rows at most are added to a set at a time.
const batchRows = 1024

// A batcher gathers rows that arrived one after the other into batches.
type batcher struct {
	kernel.Batch
	first kernel.Arrival
	take  func(*kernel.Batch, kernel.Arrival)
}

// begin is called before the fields of a row are appended.
func (b *batcher) begin(arrival kernel.Arrival) {
	follower := b.first
	follower.Position += int64(len(b.IDs))
	if arrival != follower || len(b.IDs) == batchRows {
		b.flush()
		b.first = arrival
	}
}

func (b *batcher) flush() {
	if len(b.IDs) > 0 {
		b.take(&b.Batch, b.first)
	}
	b.Bits, b.IDs, b.Objective, b.Weights = b.Bits[:0], b.IDs[:0], b.Objective[:0], b.Weights[:0]
}

// batchesOf yields the rows of a set, each batch with its first arrival. A batch holds until the next.
func batchesOf(set *kernel.ReferenceSet) iter.Seq2[*kernel.Batch, kernel.Arrival] {
	return func(yield func(*kernel.Batch, kernel.Arrival) bool) {
		wanted := true
		b := batcher{Batch: kernel.Batch{Variables: set.Variables(), Names: set.Names()}}
		b.take = func(batch *kernel.Batch, first kernel.Arrival) { wanted = wanted && yield(batch, first) }
		for _, row := range set.ByArrival() {
			b.begin(set.Arrival(row))
			b.Bits, b.IDs, b.Objective = append(b.Bits, set.Row(row)...), append(b.IDs, ownID(set, row)), append(b.Objective, set.Objective(row))
			if set.Weighted() {
				b.Weights = append(b.Weights, set.Weight(row))
			}
		}
		b.flush()
	}
}

// unite returns a new set that was offered the rows of all the sets, which have the same variables.
func unite(retention kernel.Retention, sets ...*kernel.ReferenceSet) (*kernel.ReferenceSet, error) {
	united, err := emptySet(retention, sets[0].Variables(), sets[0].Names(), sets[0].Weighted())
	for _, set := range sets {
		for batch, first := range batchesOf(set) {
			if err == nil {
				err = united.AddAt(batch, first)
			}
		}
	}
	return united, err
}

// emptySet returns a set without rows whose variables are settled, unless there are 0.
func emptySet(retention kernel.Retention, variables int, names []string, weighted bool) (*kernel.ReferenceSet, error) {
	set, err := kernel.NewReferenceSet(retention)
	if err != nil || variables == 0 {
		return set, err
	}
	// Stage keeps the variables, and forgets that there were weights.
	err = set.Add(weightlessRow(variables, names))
	if !weighted {
		set = set.Stage()
	}
	return set, err
}

// weightlessRow returns a row that enters no set, but tells it the variables, and that rows have weights.
func weightlessRow(variables int, names []string) *kernel.Batch {
	return &kernel.Batch{Variables: variables, Names: names, Bits: make([]uint64, bitvec.Words(variables)), Objective: []float64{0}, Weights: []float64{0}}
}

// ownID is empty for the ids that a set makes up from an arrival, which need neither be stored nor held in memory.
func ownID(set *kernel.ReferenceSet, row int) string {
	id, arrival, madeUp := set.ID(row), set.Arrival(row), make([]byte, 0, 32)
	if arrival.Partition != 0 {
		madeUp = append(strconv.AppendInt(madeUp, int64(arrival.Partition), 10), ':')
	}
	if id == string(strconv.AppendInt(madeUp, arrival.Position, 10)) {
		return ""
	}
	return id
}

// rowsSince returns the rows of a set that the watermark, which may be nil, does not cover, by arrival.
func rowsSince(set *kernel.ReferenceSet, since *watermark) (rows []int) {
	if since == nil {
		return set.ByArrival()
	}
	for row := range set.Len() {
		if !since.covers(set.Arrival(row)) {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, func(a, b int) int {
		x, y := set.Arrival(a), set.Arrival(b)
		if x.Time != y.Time {
			return cmp.Compare(x.Time, y.Time)
		}
		return cmp.Or(cmp.Compare(x.Partition, y.Partition), cmp.Compare(x.Position, y.Position))
	})
	return rows
}

// writeSet writes the whole set, or with a watermark only its later rows.
func writeSet(w *framed.Writer, set *kernel.ReferenceSet, since *watermark) {
	if w.Bool(since != nil); since == nil {
		writeVariables(w, set)
	}
	writeRows(w, set, since)
}

func writeVariables(w *framed.Writer, set *kernel.ReferenceSet) {
	w.Int(int64(set.Variables()))
	w.Int(int64(len(set.Names())))
	for _, name := range set.Names() {
		w.Text(name)
	}
	w.Bool(set.Weighted())
}

func writeRows(w *framed.Writer, set *kernel.ReferenceSet, since *watermark) {
	rows := rowsSince(set, since)
	w.Int(int64(len(rows)))
	hasObjective := set.Retention().Goal != kernel.NoObjective
	var last kernel.Arrival
	for _, row := range rows {
		arrival := set.Arrival(row)
		w.Int(arrival.Time - last.Time)
		w.Int(int64(arrival.Partition - last.Partition))
		w.Int(arrival.Position - last.Position)
		last = arrival
		w.Text(ownID(set, row))
		if hasObjective {
			w.Words([]uint64{math.Float64bits(set.Objective(row))})
		}
		if set.Weighted() {
			w.Words([]uint64{math.Float64bits(set.Weight(row))})
		}
		w.Words(set.Row(row))
	}
}

// readSet returns a new set of the stored rows, or adds them to the set before if they are changes. A fault is left in r.
func readSet(r *framed.Reader, retention kernel.Retention, before *kernel.ReferenceSet) *kernel.ReferenceSet {
	set := before
	if r.Version() == 1 || !r.Bool() {
		set = readVariables(r, retention)
	}
	if set == nil {
		r.Refuse(errNothingToChange)
		return nil
	}
	readRows(r, set, func(batch *kernel.Batch, first kernel.Arrival) {
		if r.Err() == nil {
			r.Refuse(set.AddAt(batch, first))
		}
	})
	return set
}

// readRows gives take the stored rows of a set like this one. A batch holds until the next.
func readRows(r *framed.Reader, set *kernel.ReferenceSet, take func(*kernel.Batch, kernel.Arrival)) {
	b := batcher{Batch: kernel.Batch{Variables: set.Variables()}, take: take}
	var arrival kernel.Arrival
	for range r.List() {
		arrival = kernel.Arrival{Time: arrival.Time + r.Int(), Partition: arrival.Partition + int32(r.Int()), Position: arrival.Position + r.Int()}
		b.begin(arrival)
		b.IDs = append(b.IDs, r.Text())
		if set.Retention().Goal != kernel.NoObjective {
			b.Objective = append(b.Objective, readFloat(r))
		}
		if set.Weighted() {
			b.Weights = append(b.Weights, readFloat(r))
		}
		b.Bits = r.AppendWords(b.Bits, bitvec.Words(b.Variables))
	}
	b.flush()
}

// readVariables returns an empty set, or nil after a fault.
func readVariables(r *framed.Reader, retention kernel.Retention) *kernel.ReferenceSet {
	variables := r.Int()
	if variables < 0 || variables > kernel.MaxVariables {
		r.Refuse(fmt.Errorf("a population has %d variables", variables))
		return nil
	}
	var names []string
	for range r.List() {
		names = append(names, r.Text())
	}
	set, err := emptySet(retention, int(variables), names, r.Version() > 1 && r.Bool())
	if r.Refuse(err); r.Err() != nil {
		return nil
	}
	return set
}

func readFloat(r *framed.Reader) float64 {
	return math.Float64frombits(r.AppendWords(make([]uint64, 0, 1), 1)[0])
}
