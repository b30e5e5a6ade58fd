package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/internal/bitvec"
)

const (
	exitFailure = 1
	exitUsage   = 2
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

// A wrongCall is an error in the command line or the settings, as opposed to a failure of the work.
type wrongCall struct{ error }

func (w wrongCall) Unwrap() error { return w.error }

// usageError marks err as a wrong call, which exits with status 2. It returns nil for nil.
func usageError(err error) error {
	if err == nil {
		return nil
	}
	return wrongCall{err}
}

// A loggedError has been written to the log already, and only decides the exit status.
type loggedError struct{ error }

func (l loggedError) Unwrap() error { return l.error }

// execute runs the command line, reports any error, and returns the exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	// Cobra's own errors have no type. They all come before a command's work begins.
	begun := false
	forEachCommand(root, func(cmd *cobra.Command) {
		if work := cmd.RunE; work != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				begun = true
				return work(cmd, args)
			}
		}
	})

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !begun, errors.As(err, new(wrongCall)):
		root.PrintErrf("quasi: %s\nRun '%s --help' for usage.\n", printable(err.Error()), cmd.CommandPath())
		return exitUsage
	case errors.As(err, new(loggedError)):
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		root.PrintErrln("quasi: interrupted")
	default:
		root.PrintErrln("quasi:", printable(err.Error()))
	}
	return exitFailure
}

func forEachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		forEachCommand(child, visit)
	}
}

// notef writes one line for the user to standard error.
func notef(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(printable(fmt.Sprintf(format, args...)))
}
