package main

import (
	"math/bits"

	"github.com/quasi/quasi/kernel"
)

// plainConstruction is Algorithm 1 in mode 01, as fast as we can make it in plain Go on rows packed into words.
// It has both accelerations of the paper's section 4.2.3: it looks only at variables that are still consistent, and drops
// for good each row that would fall below the bound. Beyond those, it keeps each row's loss from pick to pick, reads only
// the words in which a pick broke a variable, and takes all rows that lose nothing in one sweep.
func plainConstruction(rows *kernel.Batch, seed, leastConsistent int) (members []int) {
	type candidate struct{ row, loss int32 }
	type piece struct {
		place        int
		mask, values uint64
	}
	pattern, words := rows.Row(seed), len(rows.Row(seed))
	candidates := make([]candidate, 0, rows.Len())
	for i := range rows.Len() {
		loss := 0
		for w, word := range rows.Bits[i*words:][:len(pattern)] {
			loss += bits.OnesCount64(word ^ pattern[w])
		}
		if i != seed {
			candidates = append(candidates, candidate{int32(i), int32(loss)})
		}
	}

	lost, spare := make([]uint64, words), int32(rows.Variables-leastConsistent)
	var broken []piece // by the last pick
	for members = []int{seed}; ; {
		picked, best, left := int32(members[len(members)-1]), candidate{row: -1, loss: spare + 1}, candidates[:0]
		for _, c := range candidates {
			row := rows.Bits[int(c.row)*words:][:words]
			for _, p := range broken {
				c.loss -= int32(bits.OnesCount64((row[p.place] ^ p.values) & p.mask))
			}
			switch {
			case c.loss > spare || c.row == picked:
			case c.loss == 0:
				members = append(members, int(c.row))
			default:
				if left = append(left, c); c.loss < best.loss {
					best = c
				}
			}
		}
		if best.row < 0 {
			return members
		}
		members, candidates, spare, broken = append(members, int(best.row)), left, spare-best.loss, broken[:0]
		for w, word := range rows.Row(int(best.row)) {
			if mask := (word ^ pattern[w]) &^ lost[w]; mask != 0 {
				lost[w], broken = lost[w]|mask, append(broken, piece{w, mask, pattern[w]})
			}
		}
	}
}
