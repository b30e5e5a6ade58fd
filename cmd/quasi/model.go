package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/kernel"
)

type modelFlags struct {
	problemFlags
	formulation kernel.Formulation
	out         string
}

func newModelCommand() *cobra.Command {
	var m modelFlags
	cmd := &cobra.Command{
		Use:   "model INPUT...",
		Short: "Write the problem of solve as an integer program",
		Long: `Model writes the problem that solve would pose with the same flags, for a solver such as
HiGHS or CBC. An LP file maximizes the goal. An MPS file minimizes its negative, because
solvers do not agree on how that format says "maximize".`,
		Example: `  quasi model population.parquet --alpha 0.4 --out problem.lp
  quasi model population.parquet --mode 1 --size 20 --formulation plain --out problem.mps`,
		Args: needsInputs,
		RunE: m.run,
	}
	flags := cmd.Flags()
	m.add(flags)
	m.addBounds(flags)
	flags.Var(choiceValue(&m.formulation), "formulation", "whether each link counts the rows that break it or all rows: `strengthened|plain`")
	flags.StringVarP(&m.out, "out", "o", "", "write the model to `PATH`, an .lp or .mps file (default: LP on standard output)")
	return cmd
}

func (m *modelFlags) run(cmd *cobra.Command, inputs []string) error {
	if err := cmp.Or(m.check(cmd), checkOut(m.out, inputs, "an .lp or .mps", ".lp", ".mps")); err != nil {
		return err
	}
	set, err := m.read(cmd, inputs)
	if err != nil {
		return err
	}
	switch model, err := set.Model(m.problem, m.formulation); {
	case err != nil:
		return err
	case !namesFile(m.out):
		return model.WriteLP(cmd.OutOrStdout())
	case hasSuffix(m.out, ".lp"):
		return atomicfile.Write(m.out, model.WriteLP)
	default:
		return atomicfile.Write(m.out, model.WriteMPS)
	}
}
