// Package biclique finds large blocks in a matrix of conflicts: sets of rows and columns with no conflict between them.
//
// Every problem of the paper has this form. A row conflicts with the variables that it would make inconsistent,
// so a block is a set of rows with its consistent variables, and a biclique of the complementary graph.
// A [Solver] finds the most rows for a least number of columns, which is G¹, and G² on the transposed graph.
// A [Front] finds all the best trade-offs.
//
// The code treats both sides alike. For a vertex of one side, the other side is "across". A choice of vertices
// "spares" those across that conflict with none of them. A "need" is the least count of rows and of columns that a block
// must have to be of interest. A vertex is "live" until a branch or a reduction drops it, and "open" while it is live
// and still conflicts with a live vertex.
//
// Budgets are in units of work, each about one operation on a word. Equal calls give equal results,
// whatever the number of workers, unless a context ends them.
package biclique

import "github.com/quasi/quasi/internal/bitvec"

// The two sides of a graph, as indexes. The side across from s is 1-s.
const (
	Rows    = 0
	Columns = 1
)

// A Graph holds the conflicts between rows and columns, as seen from either side. It never changes.
type Graph struct {
	size      [2]int
	conflicts [2][]uint64 // for each vertex of a side, a Set of the side across
}

// A Block is a set of rows and a set of columns with no conflict between them.
type Block [2]Set

// NewGraph takes over conflicts, which holds a Set of columns for one row after another.
func NewGraph(rows, columns int, conflicts []uint64) *Graph {
	return &Graph{size: [2]int{rows, columns}, conflicts: [2][]uint64{conflicts, transpose(conflicts, rows, columns)}}
}

// Transposed returns the graph with its sides exchanged, without a copy.
func (g *Graph) Transposed() *Graph {
	return &Graph{
		size:      [2]int{g.size[Columns], g.size[Rows]},
		conflicts: [2][]uint64{g.conflicts[Columns], g.conflicts[Rows]},
	}
}

// Size counts the vertices of a side.
func (g *Graph) Size(side int) int { return g.size[side] }

// Conflicts returns the vertices across that conflict with vertex v of a side. The caller must not change them.
func (g *Graph) Conflicts(side, v int) Set {
	words := wordsFor(g.size[1-side])
	return g.conflicts[side][v*words : (v+1)*words]
}

// Close returns the maximal block with the chosen vertices of a side and all that they leave across.
func (g *Graph) Close(side int, chosen Set) Block {
	var block Block
	block[1-side] = g.spared(side, chosen)
	block[side] = g.spared(1-side, block[1-side])
	return block
}

// Pass returns the work of reading the graph once from each side.
func (g *Graph) Pass() int64 { return pass(g.size[Rows], g.size[Columns]) }

// spared returns the vertices across that conflict with none of the chosen ones.
func (g *Graph) spared(side int, chosen Set) Set {
	spared := fullSet(g.size[1-side])
	for v := range chosen.All() {
		spared.subtract(g.Conflicts(side, v))
	}
	return spared
}

// induced returns the graph of the listed vertices, numbered by their places in the lists.
func (g *Graph) induced(keep [2][]vertex) *Graph {
	rows, columns := len(keep[Rows]), len(keep[Columns])
	shorter := Graph{size: [2]int{rows, g.size[Columns]}}
	shorter.conflicts[Columns] = transpose(g.gather(Rows, keep[Rows]), rows, g.size[Columns])
	return NewGraph(columns, rows, shorter.gather(Columns, keep[Columns])).Transposed()
}

func (g *Graph) gather(side int, vertices []vertex) []uint64 {
	gathered := make([]uint64, 0, len(vertices)*wordsFor(g.size[1-side]))
	for _, v := range vertices {
		gathered = append(gathered, g.Conflicts(side, int(v.id))...)
	}
	return gathered
}

func transpose(matrix []uint64, rows, columns int) []uint64 {
	transposed := make([]uint64, columns*wordsFor(rows))
	if len(transposed) > 0 {
		bitvec.Transpose(transposed, wordsFor(rows), matrix, wordsFor(columns), rows, columns)
	}
	return transposed
}

func pass(rows, columns int) int64 {
	return int64(rows)*int64(wordsFor(columns)+vertexWork) + int64(columns)*int64(wordsFor(rows)+vertexWork)
}

// vertexWork is what a visit to a vertex costs, beside its words.
const vertexWork = 3
