package kernel

import (
	"context"
	"errors"
	"fmt"

	"github.com/quasi/quasi/kernel/internal/solve"
)

// A Problem is G¹, the most rows for a least number of consistent variables, or G², the reverse.
type Problem struct {
	Mode Mode

	// At most one of the next three is set. With none, the problem is G¹ with the L at which the adaptive stop ends.

	// MinConsistent is L of G¹.
	MinConsistent int
	// Alpha, in (0, 1], poses G¹ with L = ⌊|N(R)| + α·(|N({h})| − |N(R)|)⌋ for the seed h.
	Alpha float64
	// Size is L of G².
	Size int

	// Seeded demands that the row Seed is in the set.
	Seeded bool
	Seed   int
	// SeedRule finds a seed where L depends on one and none is given: the first of the Master Algorithm.
	SeedRule SeedRule
	// Symmetric turns each row to the side nearer the seed. It needs a seed.
	Symmetric bool
}

// ErrNoSet is what an error wraps when no set of rows meets the bound of a problem.
var ErrNoSet = errors.New("no such set")

// Validate reports settings that are out of range or contradict each other.
func (p Problem) Validate() error {
	if p.MinConsistent < 0 || p.Size < 0 {
		return errors.New("min-consistent and size cannot be negative")
	}
	if p.Symmetric && p.isUnseeded() {
		return errors.New("symmetric turns rows toward a seed: name one")
	}
	return p.options().Validate()
}

func (p Problem) isUnseeded() bool { return !p.Seeded && (p.MinConsistent != 0 || p.Size != 0) }

func (p Problem) options() Options {
	o := Options{Mode: p.Mode, MinConsistent: p.MinConsistent, Alpha: p.Alpha, Size: p.Size, SeedRule: p.SeedRule, Symmetric: p.Symmetric}
	if p.isUnseeded() {
		o.SeedRule = SeedWidest // if the first seed yields no set, none does
	}
	return o
}

// pose settles the seed and the bound of a problem.
func (s *ReferenceSet) pose(ctx context.Context, p Problem) (*solve.Problem, error) {
	switch err := p.Validate(); {
	case err != nil:
		return nil, err
	case s.Len() == 0:
		return nil, fmt.Errorf("%w: there are no rows", ErrNoSet)
	case p.Seeded && (p.Seed < 0 || p.Seed >= s.Len()):
		return nil, fmt.Errorf("there is no row %d among %d rows", p.Seed, s.Len())
	case p.Size > s.Len():
		return nil, fmt.Errorf("%w: a size of %d is asked, and all rows together are %d", ErrNoSet, p.Size, s.Len())
	}
	plan, seedRule, err := s.plan(p.options())
	if err != nil {
		return nil, err
	}
	seeds := []int32{int32(p.Seed)}
	if !p.Seeded {
		seeds = plan.Seeds(seedRule)
	}
	posed, seedWidth := solve.Pose(ctx, plan, seeds, p.isUnseeded())
	if posed == nil {
		return nil, whyNoSet(ctx, p, seedWidth)
	}
	return posed, nil
}

// whyNoSet explains that the last seed tried, which has that many consistent variables, yielded no set.
func whyNoSet(ctx context.Context, p Problem, width int) error {
	switch {
	case p.MinConsistent != 0 && p.Seeded:
		return fmt.Errorf("%w: %d consistent variables are asked, and in mode %v the seed alone has %d", ErrNoSet, p.MinConsistent, p.Mode, width)
	case p.MinConsistent != 0:
		return fmt.Errorf("%w: %d consistent variables are asked, and in mode %v no row has more than %d", ErrNoSet, p.MinConsistent, p.Mode, width)
	case ctx.Err() != nil && !p.Seeded:
		return fmt.Errorf("looking for a seed that is no outlier: %w", ctx.Err())
	}
	return fmt.Errorf("%w: the adaptive stop finds no family around the seed; give min-consistent, alpha or size", ErrNoSet)
}
