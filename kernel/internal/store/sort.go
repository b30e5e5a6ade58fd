package store

import (
	"cmp"
	"slices"
)

// ArrivalOrder returns the rows from the earliest to the latest.
func (s *Rows) ArrivalOrder() []int32 {
	// A file's rows are in order already, and those of a sliding window are in order from some row on.
	start, descents := 0, 0
	for row := range s.Count {
		if s.Arrival(row).Before(s.Arrival((row + s.Count - 1) % s.Count)) {
			start, descents = row, descents+1
		}
	}
	order := make([]int32, s.Count)
	for i := range order {
		order[i] = int32((start + i) % s.Count)
	}
	if descents > 1 {
		s.SortByArrival(order)
	}
	return order
}

func (s *Rows) SortByArrival(rows []int32) {
	SortByKey(rows, func(row int32) uint64 { return signless(s.Arrival(int(row)).Position) })
	SortByKey(rows, func(row int32) uint64 { return signless(int64(s.Arrival(int(row)).Partition)) })
	SortByKey(rows, func(row int32) uint64 { return signless(s.Arrival(int(row)).Time) })
}

// signless maps signed numbers to unsigned ones of the same order.
func signless(n int64) uint64 { return uint64(n) ^ 1<<63 }

// SortByKey sorts rows by rising key, and keeps the order of equal ones.
// It is a radix sort that skips the bytes in which all keys agree.
func SortByKey(rows []int32, key func(row int32) uint64) {
	const radixFrom = 64
	if len(rows) < radixFrom {
		slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(key(a), key(b)) })
		return
	}
	from, to := make([]standing, len(rows)), make([]standing, len(rows))
	var differing uint64
	for i, row := range rows {
		from[i] = standing{key(row), row}
		differing |= from[i].key ^ from[0].key
	}
	for shift := 0; shift < 64; shift += 8 {
		if byte(differing>>shift) == 0 {
			continue
		}
		var next [256]int
		for _, s := range from {
			next[byte(s.key>>shift)]++
		}
		start := 0
		for digit, count := range next {
			next[digit], start = start, start+count
		}
		for _, s := range from {
			digit := byte(s.key >> shift)
			to[next[digit]] = s
			next[digit]++
		}
		from, to = to, from
	}
	for i, s := range from {
		rows[i] = s.row
	}
}
