// Package master has the paper's Master Algorithm, which covers the rows with sets from one seed after another.
package master

import (
	"context"
	"crypto/sha256"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/progress"
	"github.com/quasi/quasi/kernel/internal/greedy"
	"github.com/quasi/quasi/kernel/internal/solve"
)

// FruitlessSeeds is the budget for seeds that yield no set. Each costs a pass over all rows,
// so without it a matrix that has no sets would take quadratic time.
const FruitlessSeeds = 1000

// Settings say how the rows are covered. Most are fields of kernel.Options.
type Settings struct {
	SeedRule             greedy.SeedRule
	MinSize, MaxClusters int
	StopAtSmall, Restart bool
	Effort               solve.Effort
	Workers              int
	// Budgeted ends the algorithm after FruitlessSeeds.
	Budgeted bool
}

// A Cover is the outcome of the Master Algorithm.
type Cover struct {
	Sets      []greedy.Set
	Uncovered int
	// Limited says that a limit ended the algorithm while seeds were left.
	Limited bool
}

// A covering is the state of the Master Algorithm while it builds a cover.
type covering struct {
	*greedy.Plan
	Settings
	Cover
	covered []uint64
	seen    map[[sha256.Size]byte]bool // the sets so far, if there are restarts
}

func newCovering(plan *greedy.Plan, settings Settings) *covering {
	return &covering{Plan: plan, Settings: settings, covered: make([]uint64, bitvec.Words(plan.Count)), seen: map[[sha256.Size]byte]bool{}}
}

// PaperSets builds a set from the first uncovered seed, covers that set's rows, and repeats.
// If the context ends, the cover is incomplete.
func PaperSets(ctx context.Context, plan *greedy.Plan, settings Settings) Cover {
	s, b := newCovering(plan, settings), greedy.NewBuilder()
	defer b.Release()
	ahead := s.buildAhead(ctx)
	defer ahead.stop()

	seeds, fruitless := plan.Seeds(s.SeedRule), 0
	for i, seed := range seeds {
		if s.isCovered(seed) {
			continue
		}
		if s.Limited = s.isFull() || s.Budgeted && fruitless == FruitlessSeeds; s.Limited || ctx.Err() != nil {
			break
		}
		progress.Report(ctx, progress.Clusters, len(s.Sets), s.MaxClusters)
		set, found := ahead.build(b, seeds, i)
		if !found && s.StopAtSmall {
			break
		}
		if !found {
			fruitless++
		}
		for found && s.publish(set) && s.Restart && !s.isFull() && ctx.Err() == nil {
			set, found = s.build(ctx, b, int(set.Members[len(set.Members)-1]))
		}
	}
	return s.finish()
}

// Build returns the set that grows from one seed, if the seed yields one.
func Build(ctx context.Context, plan *greedy.Plan, settings Settings, seed int) (greedy.Set, bool) {
	b := greedy.NewBuilder()
	defer b.Release()
	return (&covering{Plan: plan, Settings: settings}).build(ctx, b, seed)
}

func (s *covering) build(ctx context.Context, b *greedy.Builder, seed int) (greedy.Set, bool) {
	leastAlive, found := s.Construct(b, seed)
	if found && s.Effort != solve.Greedy {
		solve.Improve(ctx, b, s.Effort, s.Size, leastAlive)
	}
	if !found || len(b.Members) < s.MinSize {
		return greedy.Set{}, false
	}
	return b.Describe(&s.Rule), true
}

func (s *covering) isCovered(row int32) bool { return bitvec.Bit(s.covered, int(row)) != 0 }

func (s *covering) isFull() bool { return s.MaxClusters > 0 && len(s.Sets) >= s.MaxClusters }

// publish adds a set and covers its rows, unless a restart has come back to a known set.
func (s *covering) publish(set greedy.Set) bool {
	if s.Restart {
		members := make([]uint64, len(s.covered))
		for _, row := range set.Members {
			bitvec.SetBit(members, int(row))
		}
		digest := sha256.Sum256(bitvec.Bytes(members))
		if s.seen[digest] {
			return false
		}
		s.seen[digest] = true
	}
	s.Sets = append(s.Sets, set)
	for _, rows := range [][]int32{set.Members, set.Near} {
		for _, row := range rows {
			bitvec.SetBit(s.covered, int(row))
		}
	}
	return true
}

func (s *covering) finish() Cover {
	s.Uncovered = s.Count - bitvec.Count(s.covered)
	return s.Cover
}
