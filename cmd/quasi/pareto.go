package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

type paretoFlags struct {
	problemFlags
	solver solverFlags
	report string
}

func newParetoCommand() *cobra.Command {
	var p paretoFlags
	cmd := &cobra.Command{
		Use:   "pareto INPUT...",
		Short: "Find every best trade-off between size and consistent variables",
		Long: `Pareto finds the sets that no other set beats in both rows and consistent variables.
At the time limit or on Ctrl-C it prints the front so far. Each point says whether it is
proved, and if all are, they are the whole front.`,
		Example: `  quasi pareto examples/warehouses.csv --report front.html
  quasi pareto population.parquet --mode 1 --time-limit 1m --out front.json`,
		Args: needsInputs,
		RunE: p.run,
	}
	p.add(cmd.Flags())
	p.solver.add(cmd.Flags())
	addReportFlag(cmd.Flags(), &p.report)
	return cmd
}

func (p *paretoFlags) run(cmd *cobra.Command, inputs []string) error {
	if err := cmp.Or(p.check(cmd), p.solver.check(inputs), checkReportPath(p.report)); err != nil {
		return err
	}
	set, err := p.read(cmd, inputs)
	if err != nil {
		return err
	}
	var front *kernel.Front
	describeProgress := func(p kernel.Progress) string { return fmt.Sprintf("%d points, %d proved", p.Points, p.Proved) }
	err = p.solver.work(cmd, describeProgress, func(ctx context.Context, options kernel.SolverOptions) (proved bool, err error) {
		front, err = set.Pareto(ctx, p.problem, options)
		return err == nil && !slices.ContainsFunc(front.Points, func(point kernel.Solution) bool { return !point.Optimal }), err
	})
	if err != nil {
		return err
	}
	answer := &schemas.Front{Ideal: schemas.Point(front.Ideal), Nadir: schemas.Point(front.Nadir), Names: set.Names()}
	for _, point := range front.Points {
		answer.Points = append(answer.Points, describeAnswer(set, point))
	}
	if err := p.solver.write(cmd, answer, func(w io.Writer) error { return terminal.WriteFront(w, answer) }); err != nil || p.report == "" {
		return err
	}
	return pageSubject(inputs, &p.input, "").WriteFrontReport(p.report, set, p.problem.Mode, front)
}
