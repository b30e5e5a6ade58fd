package kernel

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/varnames"
	"github.com/quasi/quasi/kernel/internal/store"
)

// MaxVariables is the most variables that a reference set can have.
const MaxVariables = 1 << 24

const maxRows = math.MaxInt32 / 2

// An Arrival says when a row came. Arrivals are ordered by their fields in turn, and no two rows may share one.
type Arrival struct {
	Time      int64
	Partition int32
	// Position counts the rows of the partition from 0.
	Position int64
}

// A ReferenceSet holds the highest of the rows that it was given, under the order that its Retention names.
// What it holds depends on those rows and their arrivals, and not on the order of the calls that brought them.
//
// Rows are addressed by an index below Len. A row that enters a full set takes the index of the row that leaves.
// Methods that only read may run at the same time; those that add, merge or load must run alone.
type ReferenceSet struct {
	retention Retention
	names     []string
	weighted  bool
	rows      *store.Set
	// start is the arrival from which Add began to count, and next is after every arrival so far.
	start, next store.Arrival
	// hasOwnArrivals says that the caller chose arrivals, with AddAt.
	hasOwnArrivals bool
}

// NewReferenceSet returns an empty set. Its first rows settle its variables.
func NewReferenceSet(retention Retention) (*ReferenceSet, error) {
	if err := retention.Validate(); err != nil {
		return nil, err
	}
	return newReferenceSet(retention), nil
}

func newReferenceSet(retention Retention) *ReferenceSet {
	order := store.Order{Keep: store.Keep(retention.Keep), Sign: [...]int{Maximize: 1, Minimize: -1}[retention.Goal]}
	return &ReferenceSet{retention: retention, rows: store.NewSet(order, retention.Capacity, retention.Distinct || retention.Keep == KeepBest)}
}

// Add offers rows that arrive after all earlier ones. See AddAt.
func (s *ReferenceSet) Add(batch *Batch) error { return s.add(batch, s.next) }

// AddAt offers rows of which the first has the given arrival, and each further one the next position.
// It copies the rows that it keeps, and after an error the set is as it was.
// Variables are matched by name where both the set and the batch have names, and otherwise by position.
func (s *ReferenceSet) AddAt(batch *Batch, first Arrival) error {
	err := s.add(batch, store.Arrival(first))
	s.hasOwnArrivals = s.hasOwnArrivals || err == nil
	return err
}

func (s *ReferenceSet) add(batch *Batch, first store.Arrival) error {
	if len(batch.Bits) == 0 && batch.Len() == 0 && len(batch.IDs) == 0 && len(batch.Objective) == 0 {
		return nil
	}
	if err := batch.validate(); err != nil {
		return err
	}
	if s.retention.Goal != NoObjective && batch.Objective == nil {
		return fmt.Errorf("the rows have no objective value to %v", s.retention.Goal)
	}
	if err := s.fit(batch.Variables, batch.Len()); err != nil {
		return err
	}
	if batch.Columns != nil && !s.canAdopt(batch) {
		batch = batch.ByRows()
	}
	if batch.Names != nil && s.names != nil {
		var err error
		if batch, err = batch.Select(s.names); err != nil {
			return err
		}
	}

	s.adopt(batch.Variables, batch.Names, batch.Weights != nil)
	s.offer(batch, first)
	first.Position += int64(batch.Len())
	s.advance(first)
	return nil
}

// canAdopt reports whether the columns of a batch are just those that the set will have after it.
func (s *ReferenceSet) canAdopt(batch *Batch) bool {
	return s.Len() == 0 && s.names == nil && s.rows.KeepsAll() && !slices.Contains(batch.Weights, 0)
}

// offer gives the store the rows of a batch that fits, by the fastest way that applies.
func (s *ReferenceSet) offer(batch *Batch, first store.Arrival) {
	objective := batch.Objective
	if s.retention.Goal == NoObjective {
		objective = nil
	}
	isSpan, sliding := batch.IDs == nil && batch.Weights == nil, s.rows.Slides() && !first.Before(s.next)
	describe := func(i int, e *store.Entry) {
		e.Arrival, e.Weight = first, 1
		if e.Arrival.Position += int64(i); objective != nil {
			e.Objective = objective[i]
		}
		if batch.IDs != nil {
			e.ID = batch.IDs[i]
		}
		if batch.Weights != nil {
			e.Weight = batch.Weights[i]
		}
	}
	switch {
	case batch.Columns != nil:
		s.rows.AdoptColumns(batch.Columns.matrix, batch.Len(), describe)
	case isSpan && sliding:
		s.rows.SlideSpan(store.Span{Bits: batch.Bits, Objective: objective, First: first})
	case isSpan && s.rows.KeepsAll():
		s.rows.AppendSpan(store.Span{Bits: batch.Bits, Objective: objective, First: first})
	default:
		var e store.Entry
		for i := range batch.Len() {
			e.Bits = batch.Row(i)
			switch describe(i, &e); {
			case e.Weight == 0:
			case sliding:
				s.rows.Slide(&e)
			default:
				s.rows.Offer(&e)
			}
		}
	}
}

// fit reports why that many rows of that width cannot be offered.
func (s *ReferenceSet) fit(variables, rows int) error {
	bounded := s.retention.Capacity > 0 && s.retention.Capacity <= maxRows
	switch {
	case variables > MaxVariables:
		return fmt.Errorf("the rows have %d variables, and the limit is %d", variables, MaxVariables)
	case s.Variables() != 0 && variables != s.Variables():
		return varnames.OtherCount(variables, s.Variables())
	case !bounded && s.Len()+rows > maxRows:
		return fmt.Errorf("a reference set holds at most %d rows: set a capacity", maxRows)
	}
	return nil
}

// adopt takes the width of the first rows, the first names that come, and the fact that rows have weights.
func (s *ReferenceSet) adopt(variables int, names []string, weighted bool) {
	s.rows.SetVariables(variables)
	if weighted && !s.weighted {
		s.weighted = true
		s.rows.Revision++
	}
	if s.names == nil && names != nil {
		s.names = slices.Clone(names)
		s.rows.Revision++
	}
}

func (s *ReferenceSet) advance(next store.Arrival) {
	if s.next.Before(next) {
		s.next = next
	}
}

// Retention returns the settings that the set was made with.
func (s *ReferenceSet) Retention() Retention { return s.retention }

// Revision returns a number that changes whenever the set does, and only then.
func (s *ReferenceSet) Revision() uint64 { return s.rows.Revision }

// Len returns the number of rows.
func (s *ReferenceSet) Len() int { return s.rows.Count }

// Variables returns the number of variables, which is 0 until the first row comes.
func (s *ReferenceSet) Variables() int { return s.rows.Variables }

// Names returns the names of the variables without a copy, or nil if no rows came with any.
func (s *ReferenceSet) Names() []string { return s.names }

// Name returns the name of a variable. Unnamed variables are called x0, x1, ...
func (s *ReferenceSet) Name(variable int) string {
	if s.names == nil {
		return varnames.Default(variable)
	}
	return s.names[variable]
}

// Row returns the bits of a row, laid out as in a Batch, without a copy. They must not be changed.
func (s *ReferenceSet) Row(row int) []uint64 { return s.rows.Bits(row) }

// Arrival returns when a row came.
func (s *ReferenceSet) Arrival(row int) Arrival { return Arrival(s.rows.Arrival(row)) }

// Objective returns the objective value of a row, or 0 in a set without a goal.
func (s *ReferenceSet) Objective(row int) float64 { return s.rows.Objective(row) }

// Weighted reports whether any rows came with weights.
func (s *ReferenceSet) Weighted() bool { return s.weighted }

// Weight returns the number of copies for which a row stands, which is 1 for a row that came without a weight.
func (s *ReferenceSet) Weight(row int) float64 { return s.rows.Weight(row) }

// ID returns the id of a row. One that came without is called "position", or outside partition 0 "partition:position".
func (s *ReferenceSet) ID(row int) string {
	if id := s.rows.ID(row); id != "" {
		return id
	}
	arrival := s.rows.Arrival(row)
	position := strconv.FormatInt(arrival.Position, 10)
	if arrival.Partition == 0 {
		return position
	}
	return strconv.Itoa(int(arrival.Partition)) + ":" + position
}

// ByArrival returns the rows from the earliest to the latest.
func (s *ReferenceSet) ByArrival() []int { return widened(s.rows.ArrivalOrder()) }

// Frequencies returns, for each variable, the number of rows in which it is 1.
func (s *ReferenceSet) Frequencies() []int { return widened(s.rows.Matrix().Ones) }

// Bytes estimates the memory that the set needs, its columns included.
func (s *ReferenceSet) Bytes() int {
	const perRow, perID, perVariable = 80, 16, 4
	bytes := s.Len()*(8*bitvec.Words(s.Variables())+perRow) + s.Variables()*(8*bitvec.Words(s.Len())+perVariable)
	if s.rows.IDBytes() > 0 {
		bytes += s.rows.IDBytes() + perID*s.Len()
	}
	return bytes
}
