package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/internal/bitvec"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "quasi",
		Short: "Find families of similar solutions in the output of a search",
		Long: `Quasi reads binary solutions from files or Kafka. It finds their families, what marks
each one out and what all share, and the quasi-clusters that agree exactly on many variables.

Each flag can also be set by a variable (--max-clusters is QUASI_MAX_CLUSTERS) or by a
key in the YAML file of --config. A flag wins over a variable, and a variable over the file.`,
		Example: `  quasi demo
  quasi analyze population.parquet --maximize fitness
  quasi stream --from kafka://localhost:9092/solutions --to kafka://localhost:9092/clusters`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := bitvec.Check(); err != nil {
				return err
			}
			return applySettings(cmd)
		},
	}
	root.PersistentFlags().String(configFlag, "", "read settings from this YAML `FILE`, whose keys are flag names")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newDemoCommand(),
		newAnalyzeCommand(),
		newLabelCommand(),
		newStreamCommand(),
		newSolveCommand(),
		newParetoCommand(),
		newModelCommand(),
		newSendCommand(),
		newVersionCommand(),
	)
	addCompletions(root)
	arrangeHelp(root)
	return root
}

// needsInputs is the argument check of a command that reads files.
func needsInputs(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("there is no input: name files, folders, or - for standard input")
	}
	return nil
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	err := fmt.Errorf("%s takes only flags, but was given %q", cmd.Name(), args[0])
	if from := cmd.Flags().Lookup("from"); from != nil && !from.Changed {
		err = fmt.Errorf("%w; did you mean --from %s?", err, args[0])
	}
	return err
}

func forEachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		forEachCommand(child, visit)
	}
}
