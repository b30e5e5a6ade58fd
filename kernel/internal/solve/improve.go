package solve

import (
	"context"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/greedy"
)

// setBudgets has the work that each effort may spend on one set of the Master Algorithm:
// a fixed amount, and some passes over the rows that could join the set.
var setBudgets = [...]struct{ work, passes int64 }{
	Search: {4_000_000, 40},
	Exact:  {100_000_000, 200},
}

// Improve tries to better the builder's finished set, within the effort's budget, and gives any better one to b.Replace.
// With a size it seeks more consistent variables at the same size; otherwise more rows that keep at least
// leastAlive of b.Breakable. The seed stays first. The outcome may depend on ranks, and never on row indexes or time.
func Improve(ctx context.Context, b *greedy.Builder, effort Effort, size, leastAlive int) {
	if size != 0 {
		leastAlive = bitvec.Count(b.Alive)
	}
	rows := b.Candidates(leastAlive)
	if len(rows) == len(b.Members) {
		return
	}
	graph := seededGraph(b, rows)
	// The Master Algorithm keeps the other cores busy with other seeds.
	c := newSingleGoal(graph, size, bitvec.Count(b.Fixed)+leastAlive, b.Members, effort.methods(), biclique.NewWorkers(1))
	left := setBudgets[effort].work + setBudgets[effort].passes*graph.Pass()
	for work := range turns(ctx, graph.Graph) {
		if left -= c.Advance(ctx, min(work, left)); left <= 0 || c.Done() {
			break
		}
	}
	b.Replace(c.members(b.Seed))
}
