// Package solve optimizes single sets and Pareto fronts. It starts from the paper's constructions,
// and puts the rows to the search and the branch and bound of package biclique as a graph of conflicts.
package solve

import (
	"cmp"
	"context"
	"iter"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/greedy"
)

// Effort says how hard a set is optimized. Its values are those of kernel.Effort.
type Effort uint8

// The efforts.
const (
	Greedy Effort = iota
	Search
	Exact
)

// None stands for no seed.
const None = -1

// A Problem has its seed and bound settled, and a first set that meets the bound. It must be released.
type Problem struct {
	*greedy.Plan
	// Seed is the row that every set must have, or None.
	Seed int
	// Consistent is the bound of G¹, and 0 in G².
	Consistent int

	builder    *greedy.Builder // holds the first set
	otherSeeds []int32         // those of an unseeded problem, after the first
}

// Pose takes the first of the seeds that yields a set. Unless the problem is unseeded, every set must then have it.
// If there is none, Pose returns nil and the number of consistent variables of the last seed that it tried.
func Pose(ctx context.Context, plan *greedy.Plan, seeds []int32, unseeded bool) (_ *Problem, seedWidth int) {
	b := greedy.NewBuilder()
	for i, seed := range seeds {
		leastAlive, found := plan.Construct(b, int(seed))
		switch {
		case found && unseeded:
			return &Problem{Plan: plan, builder: b, Seed: None, otherSeeds: seeds[i+1:], Consistent: plan.MinConsistent}, 0
		case found && plan.Size != 0:
			return &Problem{Plan: plan, builder: b, Seed: int(seed)}, 0
		case found:
			return &Problem{Plan: plan, builder: b, Seed: int(seed), Consistent: cmp.Or(plan.MinConsistent, bitvec.Count(b.Fixed)+leastAlive)}, 0
		}
		if plan.MinConsistent != 0 || ctx.Err() != nil {
			break
		}
	}
	defer b.Release()
	return nil, b.SeedWidth()
}

// Release ends the use of the problem.
func (p *Problem) Release() { p.builder.Release() }

// graph returns the conflicts of some rows.
func (p *Problem) graph(rows []int32) *conflictGraph {
	if p.Seed == None {
		return unseededGraph(p.Matrix, p.Mode, rows)
	}
	return seededGraph(p.builder, rows)
}

// describe returns the set of some rows, of which the first counts as the seed. The first set is then lost.
func (p *Problem) describe(members []int32) greedy.Set {
	p.builder.Begin(p.Matrix, int(members[0]), &p.Rule)
	p.builder.Replace(members)
	return p.builder.Describe(&p.Rule)
}

// An Assignment is a value of a variable, with the rows that break it.
type Assignment struct {
	Variable, Value int
	// Breakers has places in the list of rows that Assignments was given.
	Breakers biclique.Set
}

// Assignments yields the assignments that can be consistent. A seeded problem has only those of its seed.
func (p *Problem) Assignments(rows []int32) iter.Seq[Assignment] {
	return func(yield func(Assignment) bool) {
		graph := p.graph(rows)
		for i, value := range valuesOf(p.Mode) {
			for variable := range p.Variables {
				column := variable
				if p.Seed == None {
					column += i * 64 * bitvec.Words(p.Variables)
				} else if int(bitvec.Bit(p.Bits(p.Seed), variable)) != value {
					continue
				}
				if !yield(Assignment{variable, value, graph.Conflicts(biclique.Columns, column)}) {
					return
				}
			}
		}
	}
}
