package kernel

import (
	"errors"
	"fmt"
)

// Options are the settings of one analysis. The zero value asks for mode 01,
// no families, the adaptive stop, sets of any size and no limit on their number; DefaultOptions has the command's defaults.
type Options struct {
	Mode Mode

	// Families says whether to look for families, and for how many. Each family then gets one cluster, its exact core,
	// unless a stop rule, Tolerance, Restart, StopAtSmall or a mode other than 01 asks for the paper's sets.
	Families FamilyCount
	// Agreement, in (0.5, 1], is the share of a family that must agree on a variable of its pattern. 0 stands for 0.9.
	Agreement float64
	// Blocks asks for the groups of variables that move together.
	Blocks bool

	// At most one of the next three is set. With none, the adaptive stop ends each construction.

	// MinConsistent is L of Algorithm 1: a set grows while it keeps this many consistent variables.
	MinConsistent int
	// Alpha, in (0, 1], sets L for each seed h to ⌊|N(R)| + α·(|N({h})| − |N(R)|)⌋.
	Alpha float64
	// Size is L of Algorithm 2: a set grows to this many rows.
	Size int

	SeedRule SeedRule
	// MinSize is the size below which a set is not published and covers nothing.
	MinSize int
	// StopAtSmall ends the Master Algorithm at the first set below MinSize, as the paper does.
	StopAtSmall bool
	// MaxClusters ends it after that many sets. 0 sets no limit.
	MaxClusters int
	// Restart builds each set again from the row that joined last, until a set repeats.
	Restart bool
	// Tolerance is the share of a cluster's pattern that another row may break and still be near it.
	Tolerance float64
	// Symmetric takes a row and its complement as one solution: each row is turned to the side nearer the seed.
	Symmetric bool
	// DeterminedShare is the share of the clusters that an assignment must exceed to be strongly determined.
	DeterminedShare float64
	// Effort improves each constructed set, within a budget of moves, so that the outcome repeats exactly.
	Effort Effort
	// Workers limits the goroutines of an analysis. 0 means GOMAXPROCS. It never changes the result.
	Workers int
}

const defaultAgreement = 0.9

// DefaultOptions returns the settings that the quasi command uses when it is given no flags.
func DefaultOptions() Options {
	return Options{Families: FamiliesAuto, Agreement: defaultAgreement, MinSize: 2, MaxClusters: 100, DeterminedShare: 0.5}
}

// Validate reports settings that are out of range or contradict each other.
func (o Options) Validate() error {
	stopRules := 0
	for _, set := range []bool{o.MinConsistent != 0, o.Alpha != 0, o.Size != 0} {
		if set {
			stopRules++
		}
	}
	switch {
	case int(o.Mode) >= len(modeNames), int(o.SeedRule) >= len(seedRuleNames), int(o.Effort) >= len(effortNames):
		return fmt.Errorf("mode %v, seed rule %v and effort %v are not all known", o.Mode, o.SeedRule, o.Effort)
	case stopRules > 1:
		return errors.New("min-consistent, alpha and size exclude each other: give at most one")
	case min(o.MinConsistent, o.Size, o.MinSize, o.MaxClusters, o.Workers) < 0:
		return errors.New("min-consistent, size, min-size, max-clusters and workers cannot be negative")
	case o.Families < FamiliesAuto || o.Families > maxAskedFamilies:
		return fmt.Errorf("families must be auto, off or a number from 1 to %d, not %d", maxAskedFamilies, o.Families)
	case o.Agreement != 0 && !(o.Agreement > 0.5 && o.Agreement <= 1):
		return fmt.Errorf("agreement must be above 0.5 and at most 1, not %v", o.Agreement)
	case !(o.Alpha >= 0 && o.Alpha <= 1):
		return fmt.Errorf("alpha must be above 0 and at most 1, not %v", o.Alpha)
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fmt.Errorf("tolerance must be at least 0 and below 1, not %v", o.Tolerance)
	case !(o.DeterminedShare >= 0 && o.DeterminedShare < 1):
		return fmt.Errorf("the determined share must be at least 0 and below 1, not %v", o.DeterminedShare)
	case o.Size != 0 && o.Size < o.MinSize:
		return fmt.Errorf("size %d is below min-size %d, so no set could be published", o.Size, o.MinSize)
	case o.Symmetric && o.Mode != Mode01:
		return fmt.Errorf("symmetric needs mode 01: a complement has no meaning in mode %v", o.Mode)
	}
	return nil
}

// BuildsCores reports whether each family gets one cluster, its exact core, provided that there is a family.
// Otherwise the clusters are the paper's sets.
func (o Options) BuildsCores() bool {
	return o.Families != FamiliesOff && o.Mode == Mode01 && o.MinConsistent == 0 && o.Alpha == 0 && o.Size == 0 &&
		o.Tolerance == 0 && !o.Restart && !o.StopAtSmall
}

// Retention says which rows a reference set holds. The zero value holds them all.
type Retention struct {
	// Capacity is the most rows held. 0 sets no limit.
	Capacity int
	Keep     Keep
	// Distinct holds only the highest of equal rows. KeepBest implies it.
	Distinct bool
	// Goal, when set, demands an objective value with every row.
	Goal Goal
}

// Validate reports settings that are out of range or contradict each other.
func (r Retention) Validate() error {
	switch {
	case int(r.Keep) >= len(keepNames), int(r.Goal) >= len(goalNames):
		return fmt.Errorf("keep %v and goal %v are not both known", r.Keep, r.Goal)
	case r.Capacity < 0:
		return fmt.Errorf("capacity cannot be negative, but is %d", r.Capacity)
	case r.Keep == KeepBest && r.Goal == NoObjective:
		return errors.New("keeping the best rows needs an objective to maximize or minimize")
	}
	return nil
}
