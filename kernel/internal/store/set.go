// Package store holds the rows of a reference set: by rows and by columns, and only the highest of one total order.
package store

import (
	"sync"
	"sync/atomic"
)

// A Set holds the highest of the rows that it is offered. Methods that only read may run at the same time.
type Set struct {
	Rows
	// Revision changes whenever the set does.
	Revision uint64

	order Order
	queue *evictionQueue // nil without a capacity
	index *rowIndex      // nil where equal rows may stay

	// onlyColumns says that the set has adopted columns, and that its chunks have no bits yet.
	onlyColumns atomic.Bool

	matrixLock sync.Mutex
	matrix     *Matrix
}

// NewSet returns an empty set. A capacity of 0 sets no limit. A distinct set holds only the highest of equal rows.
func NewSet(order Order, capacity int, distinct bool) *Set {
	s := &Set{Rows: Rows{mostRows: capacity}, order: order}
	if capacity > 0 {
		s.queue = newEvictionQueue(&s.Rows, order)
	}
	if distinct {
		s.index = newRowIndex(&s.Rows)
	}
	return s
}

// SetVariables settles the width, before the first row is offered.
func (s *Set) SetVariables(variables int) { s.Variables = variables }

// IDBytes returns the total length of the ids that are held.
func (s *Set) IDBytes() int { return s.idBytes }

func (s *Set) isFull() bool { return s.queue != nil && s.Count == s.mostRows }

// Slides reports whether rows that arrive after all earlier ones just push out the oldest, with nothing to compare.
func (s *Set) Slides() bool {
	return s.order.Keep == Recent && s.index == nil && s.isFull() && len(s.queue.heap) == 0
}

// Slide is a faster Offer, for the latest row so far of a set that Slides.
func (s *Set) Slide(e *Entry) {
	row, _ := s.queue.rotate(1)
	s.put(row, e)
	s.Revision++
}

// Offer lets a copy of the row in if there is room, or if it outranks its duplicate or else the lowest row.
func (s *Set) Offer(e *Entry) {
	s.needRows()
	row, duplicate := none, none
	if s.isFull() {
		if row = s.queue.lowest(); !s.order.outranks(e, &s.Rows, row) {
			return
		}
	}
	var hash uint32
	if s.index != nil {
		hash = hashOf(e.Bits)
		if duplicate = s.index.find(hash, e.Bits); duplicate != none {
			if row = duplicate; !s.order.outranks(e, &s.Rows, duplicate) {
				return
			}
		}
	}

	if row == none {
		row = s.grow(1)
	} else {
		s.release(row, duplicate == none)
	}
	s.put(row, e)
	if s.queue != nil {
		s.queue.insert(int32(row))
	}
	if s.index != nil && duplicate == none {
		s.index.insert(hash, row)
	}
	s.Revision++
}

// release prepares a row for being overwritten.
func (s *Set) release(row int, bitsChange bool) {
	if s.queue != nil {
		s.queue.remove(int32(row))
	}
	if s.index != nil && bitsChange {
		s.index.remove(row)
	}
}
