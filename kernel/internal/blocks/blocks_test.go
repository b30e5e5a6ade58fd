package blocks

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quasi/quasi/internal/bitvec"
)

// stored puts the rows into random places of a matrix whose spare bits are random too.
func stored(random *rand.Rand, rows [][]bool, variables int) Matrix {
	m := Matrix{Columns: bitvec.NewColumns(len(rows), variables), Variables: variables}
	for w := range m.Columns.Words {
		m.Columns.Words[w] = random.Uint64()
	}
	for i, place := range random.Perm(len(rows)) {
		m.Order = append(m.Order, int32(place))
		for j, bit := range rows[i] {
			word := &m.Columns.Column(j)[place/64]
			if *word &^= 1 << (place % 64); bit {
				*word |= 1 << (place % 64)
			}
		}
	}
	return m
}

// planted returns rows in which shuffled groups of variables take one of two settings, with a share of noise.
// A group is in its second setting with the given chance.
func planted(random *rand.Rand, rows, groups, size int, chance, noise float64) (cells [][]bool, blocks []Block) {
	variables, setting := random.Perm(groups*size), make([]bool, groups*size)
	for j := range setting {
		setting[j] = random.IntN(2) == 0
	}
	for group := range slices.Chunk(variables, size) {
		slices.Sort(group)
		block := Block{Variables: group}
		for _, j := range group {
			if setting[j] != setting[group[0]] {
				block.Opposite = append(block.Opposite, j)
			}
		}
		blocks = append(blocks, block)
	}
	for range rows {
		row := make([]bool, len(variables))
		for _, block := range blocks {
			second := random.Float64() < chance
			for _, j := range block.Variables {
				row[j] = setting[j] != second != (random.Float64() < noise)
			}
		}
		cells = append(cells, row)
	}
	return cells, blocks
}

func TestFindEqualsThePlainVersion(t *testing.T) {
	found := 0
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		count := []int{0, 1, 3, 4, 9, 20, 50, 63, 64, 65, 130}[random.IntN(11)]
		groups, size := 1+random.IntN(6), 1+random.IntN(5)
		rows, _ := planted(random, count, groups, size, random.Float64(), 0.06*float64(random.IntN(4)))
		m, most := stored(random, rows, groups*size), defaultLimits
		m.Symmetric = random.IntN(3) == 0
		if random.IntN(2) == 0 {
			most = limits{rows: 1 + random.IntN(100), words: random.IntN(500), blocks: random.IntN(6)}
		}
		got, want := find(t.Context(), m, most), plainFind(rows, m.Symmetric, most)
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
		}
		found += len(got)
	}
	if found < 300 {
		t.Errorf("only %d blocks were compared", found)
	}
}

func TestFindsExactlyThePlantedGroups(t *testing.T) {
	for _, c := range []struct {
		rows, groups, size int
		chance, noise      float64
	}{
		{50, 16, 5, 0.5, 0},
		{200, 16, 5, 0.3, 0.02},
		{5000, 100, 4, 0.2, 0.03},
		{100, 1, 40, 0.5, 0.005},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 0))
			rows, want := planted(random, c.rows, c.groups, c.size, c.chance, c.noise)
			got := Find(t.Context(), stored(random, rows, c.groups*c.size))
			for i := range got {
				got[i].Agreeing = 0
			}
			for _, blocks := range [][]Block{got, want} {
				slices.SortFunc(blocks, func(a, b Block) int { return slices.Compare(a.Variables, b.Variables) })
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %v\nwant %v", got, want)
			}
		})
	}
}

func TestIndependentVariablesMakeNoBlock(t *testing.T) {
	for _, chance := range []float64{0.5, 0.2, 0.05, 0} {
		random := rand.New(rand.NewPCG(1, 0))
		rows, _ := planted(random, 1000, 200, 1, chance, 0)
		if got := Find(t.Context(), stored(random, rows, 200)); got == nil || len(got) > 0 {
			t.Errorf("with a chance of %v: got %#v, want an empty list", chance, got)
		}
	}
}

func TestASymmetricSearchIgnoresTheSideOfEachRow(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		rows, _ := planted(random, 60, 6, 3, 0.25, 0.02)
		var got [2][]Block
		for i := range got {
			m := stored(random, rows, 18)
			m.Symmetric = true
			got[i] = Find(t.Context(), m)
			for _, row := range random.Perm(len(rows))[:30] {
				rows[row] = complement(rows[row])
			}
		}
		if len(got[0]) == 0 || !reflect.DeepEqual(got[0], got[1]) {
			t.Fatalf("seed %d: got %v, then %v", seed, got[0], got[1])
		}
	}
}

func TestASampleSeesSourcesThatTakeTurns(t *testing.T) {
	for _, sources := range []int32{2, 3, 4} {
		taken := stratified(firstRows(512*int(sources)), 512)
		first := count(taken, func(row int32) bool { return row%sources == 0 })
		if fair := 512 / int(sources); first < fair-5 || first > fair+5 || len(slices.Compact(taken)) != 512 {
			t.Errorf("%d of the rows are from the first of %d sources", first, sources)
		}
	}
}

func TestAnEndedContextStopsTheSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	rows, _ := planted(random, 50, 4, 5, 0.5, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := Find(ctx, stored(random, rows, 20)); len(got) > 0 {
		t.Errorf("got %v", got)
	}
}

func BenchmarkFind(b *testing.B) {
	for _, c := range []struct{ rows, variables int }{{50, 100}, {1000, 1000}, {1000, 50_000}} {
		b.Run(fmt.Sprintf("%dx%d", c.rows, c.variables), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 0))
			rows, _ := planted(random, c.rows, c.variables/5, 5, 0.5, 0.01)
			m := stored(random, rows, c.variables)
			for b.Loop() {
				if blocks := Find(b.Context(), m); len(blocks[0].Variables) != 5 {
					b.Fatalf("the first block is %v", blocks[0])
				}
			}
		})
	}
}
