package kernel

import (
	"context"
	"errors"
)

// A Front has the sets that no other known set beats in both size and consistent variables.
type Front struct {
	// Points are ordered by rising size. Each is the answer to G¹ for its own count of consistent variables,
	// and is Optimal when no set is as good in both goals and better in one. If all are, they are the whole front.
	Points []Solution
	// Ideal has the best value of each goal on the front, and Nadir the worst.
	Ideal, Nadir CurvePoint
}

// Pareto returns the front of size against consistent variables, over all sets or over those with the problem's seed.
// The problem must have no bound. When the context ends, Pareto returns the front so far, and no error.
func (s *ReferenceSet) Pareto(ctx context.Context, problem Problem, o SolverOptions) (*Front, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if problem.MinConsistent != 0 || problem.Alpha != 0 || problem.Size != 0 {
		return nil, errors.New("a front covers all bounds: give no min-consistent, alpha or size")
	}
	problem.Size = max(s.Len(), 1) // so each construction runs out, and passes a set of every size
	p, err := s.pose(ctx, problem)
	if err != nil {
		return nil, err
	}
	defer p.Release()

	var found Front
	for _, point := range p.Pareto(ctx, o.settings()) {
		found.Points = append(found.Points, answerOf(point, point.Consistent))
	}
	smallest, largest := found.Points[0], found.Points[len(found.Points)-1]
	found.Ideal = CurvePoint{Size: len(largest.Members), Consistent: smallest.Consistent}
	found.Nadir = CurvePoint{Size: len(smallest.Members), Consistent: largest.Consistent}
	return &found, nil
}
