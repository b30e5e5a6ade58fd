package master

import (
	"context"

	"github.com/quasi/quasi/internal/progress"
	"github.com/quasi/quasi/kernel/internal/greedy"
	"github.com/quasi/quasi/kernel/internal/solve"
)

// A Family is a group of rows, with the variables on which most of them agree as a mask.
type Family struct {
	Members []int32
	Pattern []uint64
}

// Cores builds one set inside each family, from the family's first seed. A row counts by its weight toward MinSize.
// If the context ends, the cover is incomplete.
func Cores(ctx context.Context, plan *greedy.Plan, settings Settings, families []Family) Cover {
	familyOf := make([]int32, plan.Count) // for each row, 1 more than the index of its family
	for i, family := range families {
		for _, row := range family.Members {
			familyOf[row] = int32(i + 1)
		}
	}
	s, b, tried := newCovering(plan, settings), greedy.NewBuilder(), make([]bool, len(families))
	defer b.Release()
	for _, seed := range plan.Seeds(s.SeedRule) {
		i := familyOf[seed] - 1
		if i < 0 || tried[i] {
			continue
		}
		if s.Limited = s.isFull(); s.Limited || ctx.Err() != nil {
			break
		}
		progress.Report(ctx, progress.Clusters, len(s.Sets), len(families))
		tried[i] = true
		leastAlive := plan.ConstructCore(b, int(seed), families[i].Members, families[i].Pattern)
		if s.Effort != solve.Greedy {
			solve.Improve(ctx, b, s.Effort, 0, leastAlive)
		}
		if s.isLargeEnough(b.Members) {
			s.publish(b.Describe(&s.Rule))
		}
	}
	return s.finish()
}

func (s *covering) isLargeEnough(members []int32) bool {
	if len(members) >= s.MinSize {
		return true
	}
	var copies float64
	for _, row := range members {
		copies += s.Weight(int(row))
	}
	return copies >= float64(s.MinSize)
}
