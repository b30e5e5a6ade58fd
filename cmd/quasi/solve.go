package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/kernel"
)

type solveFlags struct {
	problemFlags
	solver solverFlags
}

func newSolveCommand() *cobra.Command {
	var s solveFlags
	cmd := &cobra.Command{
		Use:   "solve INPUT...",
		Short: "Find the one best set of rows, and prove it",
		Long: `Solve finds the most rows that keep --min-consistent variables, or the --size rows that
keep the most. --alpha takes the least number of variables from a seed, which is
--seed-row or else the first seed of analyze. With none of the three, that number is
where the seed's cluster would stop by itself.

At the time limit or on Ctrl-C it prints the best set so far, with a bound that no set
exceeds. It calls a set optimal only when that is proved.`,
		Example: `  quasi solve examples/warehouses.csv --min-consistent 25
  quasi solve population.parquet --mode 1 --size 20 --effort search --time-limit 1s
  quasi solve population.parquet --alpha 0.4 --seed-row 17`,
		Args: needsInputs,
		RunE: s.run,
	}
	s.add(cmd.Flags())
	s.addBounds(cmd.Flags())
	s.solver.add(cmd.Flags())
	return cmd
}

func (s *solveFlags) run(cmd *cobra.Command, inputs []string) error {
	if err := cmp.Or(s.check(cmd), s.solver.check(inputs)); err != nil {
		return err
	}
	set, err := s.read(cmd, inputs)
	if err != nil {
		return err
	}
	var found *kernel.Solution
	err = s.solver.work(cmd, s.describeProgress, func(ctx context.Context, options kernel.SolverOptions) (proved bool, err error) {
		found, err = set.Solve(ctx, s.problem, options)
		return err == nil && found.Optimal, err
	})
	if err != nil {
		return err
	}
	answer := describeAnswer(set, *found)
	answer.Names = set.Names()
	if s.problem.MinConsistent == 0 && s.problem.Size == 0 {
		notef(cmd, "this is the problem --seed-row %q --min-consistent %d", answer.Seed, found.MinConsistent)
	}
	return s.solver.write(cmd, answer, func(w io.Writer) error { return terminal.WriteSolution(w, &answer) })
}

func (s *solveFlags) describeProgress(p kernel.Progress) string {
	goal := "size"
	if s.problem.Size != 0 {
		goal = "consistent"
	}
	return fmt.Sprintf("%s %d, at most %d", goal, p.Value, p.Bound)
}
