// Optima measures the solvers on the paper's classes and on public instances, and beside other solvers.
// Run it without arguments for its experiments. docs/solvers.md has their outcomes.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// settings are the flags. Each experiment has its own defaults.
type settings struct {
	count  int
	limit  time.Duration
	data   string
	python string
}

type experiment struct {
	about    string
	defaults settings
	run      func(context.Context, io.Writer, settings) error
}

var experiments = map[string]experiment{
	"paper":  {"section 7 of the paper; -count is matrices of each kind", settings{count: 10, limit: time.Minute}, runPaper},
	"highs":  {"time to proof beside HiGHS; -count is instances", settings{count: 20, limit: 30 * time.Second}, runHiGHS},
	"hard":   {"matrices with few ones; -count is matrices of each kind", settings{count: 10, limit: 10 * time.Second}, runHard},
	"kmis":   {"the search on the k-subset intersection instances in -data", settings{limit: time.Second}, runKMIS},
	"fronts": {"the fronts of mushroom and chess in -data, beside pyfim; -count is repeats", settings{count: 5, limit: time.Minute}, runFronts},
}

func main() {
	var chosen experiment
	if len(os.Args) > 1 {
		chosen = experiments[os.Args[1]]
	}
	if chosen.run == nil {
		fmt.Fprintln(os.Stderr, "usage: go run ./integration/optima EXPERIMENT [-count N] [-limit DURATION] [-data DIR] [-python PATH]")
		for _, name := range slices.Sorted(maps.Keys(experiments)) {
			fmt.Fprintf(os.Stderr, "  %-7s %s\n", name, experiments[name].about)
		}
		os.Exit(2)
	}
	s, flags := chosen.defaults, flag.NewFlagSet(os.Args[1], flag.ExitOnError)
	flags.IntVar(&s.count, "count", s.count, "how many")
	flags.DurationVar(&s.limit, "limit", s.limit, "the time limit of each solver on each instance")
	flags.StringVar(&s.data, "data", os.Getenv("QUASI_TEST_DATA"), "the folder that has the folders kmis and fimi")
	flags.StringVar(&s.python, "python", testenv.PythonPath(), "an interpreter with the packages of integration/requirements.txt")
	_ = flags.Parse(os.Args[2:]) // it exits on an error

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := chosen.run(ctx, os.Stdout, s)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "optima:", err)
		os.Exit(1)
	}
}
