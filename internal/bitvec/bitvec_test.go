package bitvec

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

var edges = []int{0, 1, 7, 8, 63, 64, 65, 255, 256, 257, 511, 512, 513, 1023, 1025, 2049}

func eachBackend(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	defer func(before backend) { active = before }(active)
	for _, name := range Backends() {
		if err := Use(name); err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// mixedWords returns empty, full, sparse and random words.
func mixedWords(random *rand.Rand, count int) []uint64 {
	words := make([]uint64, count)
	for w := range words {
		words[w] = []uint64{0, ^uint64(0), 1 << random.IntN(64), random.Uint64(), random.Uint64() & random.Uint64()}[random.IntN(5)]
	}
	return words
}

func bit(words []uint64, i int) int { return int(words[i/64] >> (i % 64) & 1) }

func TestCountAndIndexes(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for _, size := range edges {
			words := mixedWords(random, size)
			want := []int32{-1}
			for i := range 64 * size {
				if bit(words, i) == 1 {
					want = append(want, int32(i))
				}
			}
			if got := Count(words); got != len(want)-1 {
				t.Errorf("%d words: counted %d, want %d", size, got, len(want)-1)
			}
			if !slices.Equal(AppendIndexes([]int32{-1}, words), want) {
				t.Errorf("%d words: wrong indexes", size)
			}
		}
	})
}

func TestNonZero(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for size := 0; size <= 64; size += BlockWords {
			words := mixedWords(random, size)
			var want uint64
			for w, word := range words {
				want |= min(word, 1) << w
			}
			if got := NonZero(words); got != want {
				t.Errorf("%d words: got %x, want %x", size, got, want)
			}
		}
	})
}

func TestPack(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for _, size := range edges {
			text, noise := make([]byte, size), make([]byte, size)
			want := make([]uint64, (size+63)/64)
			value := byte(random.IntN(256))
			for i := range text {
				text[i], noise[i] = '0', value^byte(1+random.IntN(255))
				if random.IntN(2) == 1 {
					text[i], noise[i] = '1', value
					want[i/64] |= 1 << (i % 64)
				}
			}
			got := mixedWords(random, len(want))
			if !PackText(got, text) || !slices.Equal(got, want) {
				t.Errorf("PackText of %d bytes is wrong", size)
			}
			got = mixedWords(random, len(want))
			if PackEqual(got, noise, value); !slices.Equal(got, want) {
				t.Errorf("PackEqual of %d bytes is wrong", size)
			}
			for stray := 0; stray < 256 && size > 0; stray++ {
				damaged := slices.Clone(text)
				damaged[random.IntN(size)] = byte(stray)
				if PackText(got, damaged) != (stray == '0' || stray == '1') {
					t.Errorf("PackText of %d bytes misjudges the byte %#x", size, stray)
				}
			}
		}
	})
}

func TestTranspose(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for _, rows := range edges[:15] {
			for _, cols := range edges[:15] {
				srcStride, dstStride := (cols+63)/64+random.IntN(2), (rows+63)/64+random.IntN(2)
				src, got := mixedWords(random, rows*srcStride), mixedWords(random, cols*dstStride)
				want := slices.Clone(got)
				for j := range cols {
					clear(want[j*dstStride:][:(rows+63)/64])
					for i := range rows {
						want[j*dstStride+i/64] |= uint64(bit(src[i*srcStride:], j)) << (i % 64)
					}
				}
				if Transpose(got, dstStride, src, srcStride, rows, cols); !slices.Equal(got, want) {
					t.Fatalf("%d × %d is wrong", rows, cols)
				}
			}
		}
	})
}

func TestCountersEqualPlainIntegers(t *testing.T) {
	eachBackend(t, func(t *testing.T, random *rand.Rand) {
		for _, rows := range edges[1:] {
			for _, width := range []int{1, 7, 8, 9, 64, 65, 127, 128, 300} {
				t.Run(fmt.Sprint(rows, "x", width), func(t *testing.T) { checkCounters(t, random, rows, width) })
			}
		}
		t.Run("long columns", func(t *testing.T) { checkCounters(t, random, 64*longColumnWords+1, longColumnsAtOnce+3) })
	})
}

func checkCounters(t *testing.T, random *rand.Rand, rows, width int) {
	m := NewColumns(rows, width)
	copy(m.Words, mixedWords(random, len(m.Words)))
	turn := mixedWords(random, PaddedWords(rows))
	flips, columns := make([]int32, width), make([]int32, width)
	for i, j := range random.Perm(width) {
		flips[i], columns[i] = -random.Int32N(2), int32(j)
	}
	var c Counters
	c.Reset(rows, width)
	c.Widen(m, columns, flips, turn)
	for {
		among, gaps := make([]uint64, len(turn)), map[int]int{}
		least, limit := width, random.IntN(len(columns)+200*random.IntN(2)+1)
		for i := range rows {
			if i == 0 || random.IntN(2) == 0 {
				among[i/64] |= 1 << (i % 64)
				gaps[i] = 0
				for _, j := range columns {
					gaps[i] += bit(m.Column(int(j)), i) ^ bit(turn, i) ^ int(-flips[j])
				}
				least = min(least, gaps[i])
			}
		}
		tied, found := mixedWords(random, len(turn)), mixedWords(random, len(turn))
		if got := c.Least(among, tied); got != least {
			t.Fatalf("least gap %d, want %d", got, least)
		}
		c.AtMost(limit, among, found)
		for i := range 64 * len(turn) {
			gap, counts := gaps[i]
			if (bit(tied, i) == 1) != (counts && gap == least) || (bit(found, i) == 1) != (counts && gap <= limit) {
				t.Fatalf("row %d with gap %d is misplaced (least %d, limit %d)", i, gap, least, limit)
			}
		}
		if len(columns) == 0 {
			return
		}
		broken := 1 + random.IntN(len(columns))
		c.Shrink(m, columns[:broken], flips, turn)
		columns = columns[broken:]
		c.Narrow(len(columns))
	}
}

func TestShrinkingByWordsEqualsShrinkingByColumns(t *testing.T) {
	const rows = 130
	random := rand.New(rand.NewPCG(1, 2))
	for _, width := range []int{1, 2, 127, 300} {
		m, turn := NewColumns(rows, width), make([]uint64, PaddedWords(rows))
		copy(m.Words, mixedWords(random, len(m.Words)))
		columns, flips := AppendIndexes(nil, Filled(make([]uint64, Words(width)), width)), make([]int32, width)
		var got, want Counters
		want.Reset(rows, width)
		want.Widen(m, columns, flips, turn)
		got.CopyFrom(&want)
		marked, atZero, upToOne := slices.Clone(turn), slices.Clone(turn), slices.Clone(turn)
		for j := range width {
			copy(marked, m.Column(j))
			want.Shrink(m, columns[j:j+1], flips, turn)
			want.AtMost(0, marked, atZero)
			want.AtMost(1, marked, upToOne)
			for w := range Words(rows) {
				if zero, one := got.ShrinkWord(w, marked[w]); zero != atZero[w] || one != upToOne[w]&^zero {
					t.Fatalf("column %d of %d, word %d: got the gaps 0 at %x and 1 at %x", j, width, w, zero, one)
				}
			}
		}
	}
}

func TestUseRefusesAnUnknownBackend(t *testing.T) {
	before := Backend()
	if err := Use("abacus"); err == nil || Backend() != before {
		t.Errorf("got error %v and back end %s", err, Backend())
	}
}
