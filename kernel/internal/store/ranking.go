package store

import "math"

// An Arrival says when a row came. Arrivals are ordered by their fields in turn.
type Arrival struct {
	Time      int64
	Partition int32
	Position  int64
}

// Before reports whether a is the earlier arrival.
func (a Arrival) Before(b Arrival) bool {
	if a.Time != b.Time {
		return a.Time < b.Time
	}
	if a.Partition != b.Partition {
		return a.Partition < b.Partition
	}
	return a.Position < b.Position
}

// An Order is the total order of which a full set holds the highest rows.
type Order struct {
	Keep Keep
	// Sign is 1 where a higher objective value is better, -1 where a lower one is, and 0 where there is none.
	Sign int
}

// Keep says what an order goes by. Its values are those of kernel.Keep.
type Keep uint8

// The things that an order can go by.
const (
	Recent Keep = iota
	Best
	Sample
)

// keyOf returns a number that rises with the order. Equal keys are settled by winsTie.
func (o Order) keyOf(arrival Arrival, objective float64) uint64 {
	switch o.Keep {
	case Best:
		return o.merit(objective)
	case Sample:
		return scramble(scramble(uint64(arrival.Partition)) + uint64(arrival.Position))
	default:
		return signless(arrival.Time)
	}
}

func (o Order) winsTie(a, b Arrival) bool {
	if o.Keep == Recent {
		return b.Before(a)
	}
	return a.Before(b)
}

// outranks says whether the entry stands above a stored row.
func (o Order) outranks(e *Entry, s *Rows, row int) bool {
	arrival := s.Arrival(row)
	if a, b := o.keyOf(e.Arrival, e.Objective), o.keyOf(arrival, s.Objective(row)); a != b {
		return a > b
	}
	return o.winsTie(e.Arrival, arrival)
}

// merit returns a number that is higher for a better objective value.
func (o Order) merit(objective float64) uint64 {
	if o.Sign < 0 {
		objective = -objective
	}
	if objective == 0 {
		return 1 << 63 // for -0 too
	}
	if objective < 0 {
		return ^math.Float64bits(objective)
	}
	return math.Float64bits(objective) | 1<<63
}

// scramble is the output function of Steele, Lea and Flood's SplitMix64.
// Stored samples depend on it, so it can never change.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
