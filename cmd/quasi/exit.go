package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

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
