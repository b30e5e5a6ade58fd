package bitvec

import (
	"math/rand/v2"
	"testing"
)

func TestDistancesEqualCountingBitByBit(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for _, width := range []int{1, 2, 3, 7, 8, 9, 16, 33, 300} {
			table, query, got := NewTable(width, 2), mixedWords(random, width), make([]int32, 5)
			var rows [][]uint64
			for range 6 {
				rows = append(rows, mixedWords(random, width))
				table.Append(rows[len(rows)-1])
			}
			table.Distances(got, query)
			for i, distance := range got {
				want := 0
				for j := range 64 * width {
					want += bit(query, j) ^ bit(rows[i], j)
				}
				if int(distance) != want || Distance(query, table.Row(i)) != want {
					t.Fatalf("%d words, row %d: got %d, want %d", width, i, distance, want)
				}
			}
		}
	})
}

func TestTallyEqualsCountingBitByBit(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for places, sizes := range map[int][]int{3: {0, 1, 140_000, 0, 2}, 64: {119, 120, 121}, 513: {255, 256, 700}, 40_000: {9, 17}} {
			tally := NewTally(places)
			for _, rows := range sizes {
				want := make([]int32, places)
				for range rows {
					row, side := mixedWords(random, Words(places)), random.IntN(2)
					row[0] |= 1
					tally.Add(row, side == 1)
					for j := range want {
						want[j] += int32(bit(row, j) ^ side)
					}
				}
				for j, count := range tally.Drain() {
					if count != want[j] {
						t.Fatalf("%d rows of %d bits, place %d: got %d, want %d", rows, places, j, count, want[j])
					}
				}
			}
		}
	})
}
