package solve

import (
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/greedy"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A conflictGraph joins each row to the assignments that it would break, so that a set of rows
// and its consistent variables are a block without conflicts. A column that is no assignment conflicts with all rows.
type conflictGraph struct {
	*biclique.Graph
	rows     []int32 // by vertex
	vertexOf []int32 // by row; set only for the rows of the graph
}

// seededGraph has a column for each variable, at the value of the builder's seed.
func seededGraph(b *greedy.Builder, rows []int32) *conflictGraph {
	words := bitvec.Words(b.Variables)
	unusable, alive := bitvec.Filled(make([]uint64, words), b.Variables), make([]uint64, words)
	for w := range unusable {
		unusable[w] &^= b.Fixed[w] | b.Breakable[w]
	}
	return newConflictGraph(b.Matrix, rows, b.Variables, func(row int, conflicts []uint64) {
		copy(alive, b.Breakable)
		b.BreakBy(row, alive, conflicts)
		for w := range conflicts {
			conflicts[w] |= unusable[w]
		}
	})
}

// unseededGraph has a column for each variable and each value of the mode. Each value's columns begin at a new word.
func unseededGraph(v *store.Matrix, mode greedy.Mode, rows []int32) *conflictGraph {
	words, values := bitvec.Words(v.Variables), valuesOf(mode)
	columns := 64*words*(len(values)-1) + v.Variables
	return newConflictGraph(v, rows, columns, func(row int, conflicts []uint64) {
		for i, value := range values {
			for w, word := range v.Bits(row) {
				conflicts[i*words+w] = word ^ -uint64(value)
			}
			conflicts[(i+1)*words-1] |= ^bitvec.LastWordMask(v.Variables)
		}
		conflicts[len(conflicts)-1] &= bitvec.LastWordMask(columns)
	})
}

// valuesOf lists the values at which a variable can be consistent.
func valuesOf(m greedy.Mode) []int {
	return [...][]int{greedy.Mode01: {0, 1}, greedy.Mode0: {0}, greedy.Mode1: {1}}[m]
}

func newConflictGraph(v *store.Matrix, rows []int32, columns int, fill func(row int, conflicts []uint64)) *conflictGraph {
	g, words := &conflictGraph{rows: rows, vertexOf: make([]int32, v.Count)}, bitvec.Words(columns)
	conflicts := make([]uint64, len(rows)*words)
	for vertex, row := range rows {
		g.vertexOf[row] = int32(vertex)
		fill(int(row), conflicts[vertex*words:(vertex+1)*words])
	}
	g.Graph = biclique.NewGraph(len(rows), columns, conflicts)
	return g
}

func (g *conflictGraph) vertices(rows []int32) []int {
	vertices := make([]int, len(rows))
	for i, row := range rows {
		vertices[i] = int(g.vertexOf[row])
	}
	return vertices
}

// members returns the rows of some vertices in the graph's order, but with the seed first unless that is none.
func (g *conflictGraph) members(vertices biclique.Set, seed int) []int32 {
	members := make([]int32, 0, vertices.Len())
	for vertex := range vertices.All() {
		members = append(members, g.rows[vertex])
	}
	if place := slices.Index(members, int32(seed)); place > 0 {
		copy(members[1:], members[:place])
		members[0] = int32(seed)
	}
	return members
}
