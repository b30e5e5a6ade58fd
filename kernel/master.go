package kernel

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/quasi/quasi/kernel/internal/greedy"
	"github.com/quasi/quasi/kernel/internal/master"
	"github.com/quasi/quasi/kernel/internal/solve"
)

// Master finds the families of the set, unless they are off, and runs the Master Algorithm. That builds the core of
// each family, or else the paper's sets: one from the first uncovered seed, again and again. Those may overlap.
// Master returns the context's error if that ends first.
func (s *ReferenceSet) Master(ctx context.Context, o Options) (*Analysis, error) {
	plan, seedRule, err := s.plan(o)
	if err != nil {
		return nil, err
	}
	a := new(Analysis)
	if o.Families != FamiliesOff {
		a.Families = []Family{}
	}
	if s.Len() == 0 {
		a.Backbone = strings.Repeat("#", s.Variables())
		return a, nil
	}
	var families []master.Family
	if o.Families != FamiliesOff {
		families = a.addFamilies(ctx, plan.Matrix, o)
	}
	var cover master.Cover
	if settings := o.masterSettings(seedRule); len(families) > 0 && o.BuildsCores() {
		cover = master.Cores(ctx, plan, settings, families)
	} else {
		cover = master.PaperSets(ctx, plan, settings)
	}
	a.Blocks = s.findBlocks(ctx, o)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	a.Uncovered, a.Limited = cover.Uncovered, cover.Limited
	for _, set := range cover.Sets {
		a.Clusters = append(a.Clusters, clusterOf(set))
	}
	var determined []master.Assignment
	a.Backbone, determined = master.Summarize(plan, cover.Sets, o.DeterminedShare)
	a.Determined = converted(determined, func(d master.Assignment) Assignment { return Assignment{d.Variable, d.Value, d.For, d.Against} })
	return a, nil
}

// Construct builds the one set that grows from a seed row, as the paper does, whatever o says of families. It reports
// false if the seed yields none: it has too few consistent variables, its set is below MinSize, or the adaptive stop
// finds it an outlier.
func (s *ReferenceSet) Construct(seed int, o Options) (Cluster, bool, error) {
	if seed < 0 || seed >= s.Len() {
		return Cluster{}, false, fmt.Errorf("there is no row %d among %d rows", seed, s.Len())
	}
	plan, seedRule, err := s.plan(o)
	if err != nil {
		return Cluster{}, false, err
	}
	set, found := master.Build(context.Background(), plan, o.masterSettings(seedRule), seed)
	return clusterOf(set), found, nil
}

// Curve runs the construction from a seed row out to all rows, whatever the stop rule. It returns each count of
// consistent variables on the way, with the largest size that has it, or nil if there is no such row.
func (s *ReferenceSet) Curve(seed int, o Options) []CurvePoint {
	if seed < 0 || seed >= s.Len() {
		return nil
	}
	return curveOf(greedy.NewPlan(s.rows.Matrix(), o.rule()).Curve(seed))
}

// plan checks the options against the set, and settles their seed rule.
func (s *ReferenceSet) plan(o Options) (*greedy.Plan, greedy.SeedRule, error) {
	if err := o.Validate(); err != nil {
		return nil, 0, err
	}
	seedRule, hasGoal := greedy.SeedWidest, s.retention.Goal != NoObjective
	switch {
	case o.SeedRule == SeedBest && !hasGoal:
		return nil, 0, errors.New("the seed rule best needs an objective to maximize or minimize")
	case o.SeedRule == SeedBest, o.SeedRule == SeedAuto && hasGoal:
		seedRule = greedy.SeedBest
	case o.SeedRule == SeedBalanced:
		seedRule = greedy.SeedBalanced
	}
	return greedy.NewPlan(s.rows.Matrix(), o.rule()), seedRule, nil
}

func (o Options) rule() greedy.Rule {
	return greedy.Rule{
		Mode: greedy.Mode(o.Mode), MinConsistent: o.MinConsistent, Alpha: o.Alpha, Size: o.Size,
		Tolerance: o.Tolerance, Symmetric: o.Symmetric,
	}
}

func (o Options) masterSettings(seedRule greedy.SeedRule) master.Settings {
	return master.Settings{
		SeedRule: seedRule, MinSize: o.MinSize, MaxClusters: o.MaxClusters, StopAtSmall: o.StopAtSmall, Restart: o.Restart,
		Effort: solve.Effort(o.Effort), Workers: o.Workers, Budgeted: o.Families != FamiliesOff,
	}
}

func clusterOf(set greedy.Set) Cluster {
	return Cluster{
		Members: widened(set.Members), Near: widened(set.Near), Flipped: widened(set.Flipped),
		Pattern: set.Pattern, Consistent: set.Consistent, Curve: curveOf(set.Curve),
	}
}

func curveOf(points []greedy.Point) []CurvePoint {
	return converted(points, func(p greedy.Point) CurvePoint { return CurvePoint(p) })
}

func widened(numbers []int32) []int { return converted(numbers, func(n int32) int { return int(n) }) }

// converted returns nil for nil.
func converted[From, To any](list []From, convert func(From) To) []To {
	if list == nil {
		return nil
	}
	to := make([]To, len(list))
	for i, item := range list {
		to[i] = convert(item)
	}
	return to
}
