package kernel

import (
	"context"
	"fmt"

	"github.com/quasi/quasi/kernel/internal/solve"
)

// SolverOptions say how Solve and Pareto work. Their time limit is that of the context.
type SolverOptions struct {
	// Effort Greedy constructs a set from each possible seed. Search goes on until it has long found nothing better,
	// and Exact until it has a proof.
	Effort Effort
	// Workers limits the goroutines. 0 means GOMAXPROCS. It changes no result that the context does not cut short.
	Workers int
	// Progress, if set, is called many times a second on the caller's goroutine. The calls depend on the problem and
	// not on time, so a context that is cancelled from one gives a result that can be repeated.
	Progress func(Progress) `json:"-"`
}

// Progress is the state of a solver at work.
type Progress struct {
	// Value is that of the best set so far, and Bound one that no set exceeds. Solve sets them.
	Value, Bound int
	// Points counts the points of the front so far, and Proved those that are proved. Pareto sets them.
	Points, Proved int
}

// A Solution is a solver's answer: a set of rows, with what is known of its quality. (Everywhere else, a solution
// is one row.) It has no near rows and no curve.
// A set that was improved has its members in the order in which they win ties, after any seed.
type Solution struct {
	Cluster
	// MinConsistent is L of G¹, however the problem gave it. It is 0 for G².
	MinConsistent int
	// Bound is a value that no set exceeds: a size for G¹, a count of consistent variables for G².
	Bound int
	// Optimal is true only when the set is proved to be the best.
	Optimal bool
}

// Solve returns the best set that the effort finds for a problem. A set for G² has exactly Size rows.
// When the context ends, Solve returns the best set so far with a true bound, and no error.
func (s *ReferenceSet) Solve(ctx context.Context, problem Problem, o SolverOptions) (*Solution, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	p, err := s.pose(ctx, problem)
	if err != nil {
		return nil, err
	}
	defer p.Release()
	return new(answerOf(p.Solve(ctx, o.settings()), p.Consistent)), nil
}

func answerOf(s solve.Answer, minConsistent int) Solution {
	return Solution{Cluster: clusterOf(s.Set), MinConsistent: minConsistent, Bound: s.Bound, Optimal: s.Optimal}
}

func (o SolverOptions) settings() solve.Settings {
	settings := solve.Settings{Effort: solve.Effort(o.Effort), Workers: o.Workers}
	if o.Progress != nil {
		settings.Progress = func(p solve.Progress) { o.Progress(Progress(p)) }
	}
	return settings
}

func (o SolverOptions) validate() error {
	if o.Effort > Exact || o.Workers < 0 {
		return fmt.Errorf("a solver cannot work at effort %v with %d workers", o.Effort, o.Workers)
	}
	return nil
}
