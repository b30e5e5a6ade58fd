package blocks

import (
	"cmp"
	"slices"
)

// This file defines the blocks cell by cell, with one pick at a time.

type plainSet struct {
	variables []int
	opposite  map[int]bool
	gap       int
}

func plainFind(rows [][]bool, symmetric bool, most limits) []Block {
	var seen [][]bool
	for _, i := range stratified(firstRows(len(rows)), most.rows) {
		seen = append(seen, rows[i])
	}
	if symmetric {
		seen = plainTurned(seen)
	}
	rarer := func(j int) int {
		return min(count(seen, func(row []bool) bool { return row[j] }), count(seen, func(row []bool) bool { return !row[j] }))
	}
	var varying []int
	for j := 0; len(rows) > 0 && j < len(rows[0]); j++ {
		if rarer(j) >= 2 {
			varying = append(varying, j)
		}
	}

	var sets []plainSet
	words := 0
	for _, seed := range slices.SortedStableFunc(slices.Values(varying), func(a, b int) int { return rarer(b) - rarer(a) }) {
		if words >= most.words || slices.ContainsFunc(sets, func(s plainSet) bool { return slices.Contains(s.variables, seed) }) {
			continue
		}
		s, passes := plainBuild(seen, varying, seed)
		words += passes * len(varying) * ((len(seen) + 63) / 64)
		if s.variables != nil {
			sets = append(sets, s)
		}
	}
	slices.SortStableFunc(sets, func(a, b plainSet) int { return cmp.Compare(b.gap, a.gap) })

	blocks := []Block{}
	for _, s := range sets {
		fresh := count(s.variables, func(j int) bool {
			return !slices.ContainsFunc(blocks, func(b Block) bool { return slices.Contains(b.Variables, j) })
		})
		if 3*fresh >= len(s.variables) && len(blocks) < most.blocks {
			blocks = append(blocks, s.block(rows))
		}
	}
	return blocks
}

func plainBuild(rows [][]bool, varying []int, seed int) (best plainSet, passes int) {
	opposite := map[int]bool{}
	for _, j := range varying {
		opposite[j] = 2*count(rows, func(row []bool) bool { return row[j] != row[seed] }) > len(rows)
	}
	members, agreeing, steepest := []int{seed}, rows, 0
	for {
		pick, kept, fall := -1, [][]bool(nil), unrelatedFall
		for _, j := range varying {
			with := slices.DeleteFunc(slices.Clone(agreeing), func(row []bool) bool { return row[j] != row[seed] != opposite[j] })
			if !slices.Contains(members, j) && (pick < 0 || len(with) > len(kept)) {
				pick, kept, fall = j, with, (len(agreeing)-len(with))*allRows/len(agreeing)
			}
		}
		if fall > 0 {
			passes++
			if len(members) > 1 && (best.variables == nil || fall-steepest >= best.gap) {
				best = plainSet{slices.Sorted(slices.Values(members)), opposite, fall - steepest}
			}
		}
		for _, value := range []bool{false, true} {
			has := func(row []bool) bool { return row[seed] == value }
			if fall > steepestFall || count(kept, has) < 2 || 2*count(kept, has) < count(rows, has) {
				return best, passes
			}
		}
		members, agreeing, steepest = append(members, pick), kept, max(steepest, fall)
	}
}

func (s plainSet) block(rows [][]bool) Block {
	first, b := s.variables[0], Block{Variables: s.variables}
	for _, j := range s.variables {
		if s.opposite[j] != s.opposite[first] {
			b.Opposite = append(b.Opposite, j)
		}
	}
	b.Agreeing = count(rows, func(row []bool) bool {
		return !slices.ContainsFunc(s.variables, func(j int) bool { return row[j] != row[first] != slices.Contains(b.Opposite, j) })
	})
	return b
}

func plainTurned(rows [][]bool) (turned [][]bool) {
	for _, row := range rows {
		distance := count(firstRows(len(row)), func(j int32) bool { return row[j] != rows[0][j] })
		if 2*distance > len(row) || 2*distance == len(row) && row[0] != rows[0][0] {
			row = complement(row)
		}
		turned = append(turned, row)
	}
	return turned
}

func complement(row []bool) (other []bool) {
	for _, bit := range row {
		other = append(other, !bit)
	}
	return other
}

func count[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}

func firstRows(n int) (rows []int32) {
	for i := range int32(n) {
		rows = append(rows, i)
	}
	return rows
}
