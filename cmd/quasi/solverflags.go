package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// solverFlags are what solve and pareto share: how hard to work, and where the answer goes.
type solverFlags struct {
	options     kernel.SolverOptions
	timeLimit   time.Duration
	format, out string
}

func (f *solverFlags) add(flags *pflag.FlagSet) {
	f.options.Effort = kernel.Exact
	flags.Var(choiceValue(&f.options.Effort), "effort", "construct, also search, or also prove: `greedy|search|exact`")
	flags.DurationVar(&f.timeLimit, "time-limit", 10*time.Second, "answer with the best so far after this `DURATION` of solving; 0 for no limit")
	flags.IntVar(&f.options.Workers, "workers", 0, "use at most `N` threads (default: one for each processor)")
	addFormatFlag(flags, &f.format)
	flags.StringVarP(&f.out, "out", "o", "", "write the answer to `FILE.json`")
}

// check reports a wrong call, or a file that cannot be written, before any work is done.
func (f *solverFlags) check(inputs []string) error {
	if f.timeLimit < 0 || f.options.Workers < 0 {
		return usageError(errors.New("--time-limit and --workers cannot be negative"))
	}
	return checkOut(f.out, inputs, "a .json or .jsonl", ".json", ".jsonl")
}

// work calls solve under the time limit. If that ends without a proof, a note says why, and what could give one.
// On a terminal it shows the progress, in the words of describe.
func (f *solverFlags) work(cmd *cobra.Command, describe func(kernel.Progress) string,
	solve func(context.Context, kernel.SolverOptions) (proved bool, err error)) error {
	ctx, options := cmd.Context(), f.options
	if f.timeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.timeLimit)
		defer cancel()
	}
	status := statusLine{screen: cmd.ErrOrStderr(), began: time.Now()}
	if isTerminal(status.screen) {
		options.Progress = func(p kernel.Progress) { status.show(describe(p)) }
	}
	proved, err := solve(ctx, options)
	status.clear()
	switch {
	case proved || err != nil:
	case cmd.Context().Err() != nil:
		notef(cmd, "interrupted: this is the best answer so far")
	case ctx.Err() != nil:
		notef(cmd, "the time limit of %v ended the work: this is the best answer so far. %s", f.timeLimit, f.advice(true))
	default:
		notef(cmd, "--effort %v ended without a proof. %s", f.options.Effort, f.advice(false))
	}
	return err
}

// advice names the flags that could lead to a proof, and none that is already set as it should be.
func (f *solverFlags) advice(timedOut bool) string {
	switch {
	case f.options.Effort == kernel.Exact:
		return "A longer --time-limit may give a proof."
	case timedOut:
		return "--effort exact with a longer --time-limit may give a proof."
	}
	return "--effort exact may give one."
}

// write puts an answer into the file of --out, on standard output, or both.
func (f *solverFlags) write(cmd *cobra.Command, answer any, writeTable func(io.Writer) error) error {
	writeJSON := func(w io.Writer) error { return json.NewEncoder(w).Encode(answer) }
	if namesFile(f.out) {
		if err := atomicfile.Write(f.out, writeJSON); err != nil || !wantsStandard(cmd, f.out, f.format) {
			return err
		}
	}
	if wantsTable(cmd, f.format) {
		return writeTable(cmd.OutOrStdout())
	}
	return writeJSON(cmd.OutOrStdout())
}

func describeAnswer(set *kernel.ReferenceSet, found kernel.Solution) schemas.Solution {
	return schemas.Solution{Cluster: schemas.NewCluster(set, found.Cluster), Optimal: found.Optimal, Bound: found.Bound}
}
