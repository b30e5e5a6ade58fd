package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

// problemFlags are what solve, pareto and model share: the rows, and the problem to pose on them.
type problemFlags struct {
	input     inputFlags
	retention kernel.Retention
	problem   kernel.Problem
	seedRow   string
}

func (f *problemFlags) add(flags *pflag.FlagSet) {
	f.input.add(flags)
	addRetentionFlags(flags, &f.retention)
	flags.Var(choiceValue(&f.problem.Mode), "mode", "which values count as consistent: `0|1|01`")
	flags.StringVar(&f.seedRow, "seed-row", "", "take only sets that have the row with this `ID`")
	flags.BoolVar(&f.problem.Symmetric, "symmetric", false, "turn each row to the side nearer the seed")
}

func (f *problemFlags) addBounds(flags *pflag.FlagSet) {
	flags.IntVar(&f.problem.MinConsistent, "min-consistent", 0, "seek the most rows that keep `L` consistent variables")
	flags.Float64Var(&f.problem.Alpha, "alpha", 0, "seek the most rows that keep the share `A` of the seed's variables outside the backbone")
	flags.IntVar(&f.problem.Size, "size", 0, "seek the `K` rows with the most consistent variables")
	flags.Var(choiceValue(&f.problem.SeedRule), "seed-rule",
		"the seed, where one is needed and not given: `auto|widest|balanced|best`; auto is best with an objective, else widest")
}

// check reports a wrong call. It must come before read.
func (f *problemFlags) check(cmd *cobra.Command) error {
	p := &f.problem
	p.Seeded, f.retention.Goal = cmd.Flags().Changed("seed-row"), f.input.goal()
	// Without a bound that is a plain number, solve and model pick a seed by --seed-rule. pareto has no such rule.
	picksSeed := cmd.Flags().Lookup("seed-rule") != nil && p.MinConsistent == 0 && p.Size == 0
	if p.Symmetric && !p.Seeded && !picksSeed {
		return usageError(errors.New("--symmetric turns rows toward a seed: name one with --seed-row"))
	}
	return usageError(cmp.Or(checkZeros(cmd.Flags()), checkObjective(f.retention, p.SeedRule), f.retention.Validate(), p.Validate()))
}

// read returns the rows of the inputs, and settles the problem's seed.
func (f *problemFlags) read(cmd *cobra.Command, inputs []string) (*kernel.ReferenceSet, error) {
	set, err := kernel.NewReferenceSet(f.retention)
	if err != nil {
		return nil, err
	}
	err = f.input.read(cmd, inputs, func(_ string, rows *kernel.Batch) error { return set.Add(rows) })
	if err == nil && f.problem.Seeded {
		f.problem.Seed, err = findRow(set, f.seedRow)
	}
	return set, err
}

func findRow(set *kernel.ReferenceSet, id string) (int, error) {
	var rows []int
	for row := range set.Len() {
		if set.ID(row) == id {
			rows = append(rows, row)
		}
	}
	switch {
	case len(rows) == 1:
		return rows[0], nil
	case len(rows) > 1:
		return 0, usageError(fmt.Errorf("--seed-row: %d rows have the id %q; name a column of unique ids with --id", len(rows), id))
	case set.Len() == 0:
		return 0, files.ErrNoRows
	}
	held := set.ByArrival()
	return 0, usageError(fmt.Errorf("--seed-row: no row has the id %q; the first row held is %q and the last is %q",
		id, set.ID(held[0]), set.ID(held[len(held)-1])))
}
