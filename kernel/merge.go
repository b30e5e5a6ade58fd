package kernel

import (
	"errors"
	"slices"
)

// Stage returns an empty set with the same retention and variables.
// It can take rows while other goroutines read s, and Merge then moves them over.
func (s *ReferenceSet) Stage() *ReferenceSet {
	staged := newReferenceSet(s.retention)
	staged.rows.SetVariables(s.Variables())
	staged.names, staged.start, staged.next = s.names, s.next, s.next
	return staged
}

// Merge offers the rows of another set with the same retention and variables, such as one from Stage.
// The outcome is as if they had been added to s now: rows that came by AddAt keep their arrivals,
// and those of a set that was filled by Add alone arrive after all rows of s.
func (s *ReferenceSet) Merge(other *ReferenceSet) error {
	if other.Len() == 0 && !other.weighted {
		return nil
	}
	if other == s || other.retention != s.retention || s.names != nil && !slices.Equal(s.names, other.names) {
		return errors.New("the set to merge is this one, or has another retention or other variables")
	}
	// Two sets that both counted from one start would give two rows one arrival, and so one id.
	renumbers, offered := !other.hasOwnArrivals && other.start.Before(s.next), other.next.Position-other.start.Position
	if renumbers && s.retention.Keep == KeepSample && other.Len() == s.retention.Capacity && offered > int64(other.Len()) {
		return errors.New("both samples were drawn by the same positions, so their union is no fair sample: give each set a partition of its own, with AddAt")
	}
	if err := s.fit(other.Variables(), other.Len()); err != nil {
		return err
	}

	s.adopt(other.Variables(), other.names, other.weighted)
	first, next := s.next, other.next
	for _, row := range other.rows.ArrivalOrder() {
		e := other.rows.Entry(int(row))
		if renumbers {
			place := e.Arrival.Position - other.start.Position
			e.Arrival = first
			e.Arrival.Position += place
		}
		s.rows.Offer(&e)
	}
	if renumbers {
		next = first
		next.Position += offered
	}
	s.advance(next)
	s.hasOwnArrivals = s.hasOwnArrivals || other.hasOwnArrivals
	return nil
}
