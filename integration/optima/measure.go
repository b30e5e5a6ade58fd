package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/quasi/quasi/integration/internal/cputime"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
)

// A trial is one call of Solve on one thread, with its processor time.
type trial struct {
	*kernel.Solution
	time    time.Duration
	foundIn time.Duration // the time until it had its final value
}

// noTarget lets a trial run until its solver stops.
const noTarget = math.MaxInt

// try solves a problem from scratch, until it has had the limit of processor time or has reached the target value.
func try(ctx context.Context, rows *kernel.Batch, problem kernel.Problem, effort kernel.Effort, limit time.Duration, target int) (trial, error) {
	set, err := setOf(rows)
	if err != nil {
		return trial{}, err
	}
	solving, stop := context.WithCancel(ctx)
	defer stop()
	var t trial
	began, value := cputime.Used(), -1
	t.Solution, err = set.Solve(solving, problem, kernel.SolverOptions{Effort: effort, Workers: 1, Progress: func(p kernel.Progress) {
		elapsed := cputime.Used() - began
		if p.Value > value {
			value, t.foundIn = p.Value, elapsed
		}
		if p.Value >= target || elapsed >= limit {
			stop()
		}
	}})
	t.time = cputime.Used() - began
	return t, cmp.Or(err, ctx.Err())
}

func setOf(rows *kernel.Batch) (*kernel.ReferenceSet, error) {
	set, err := kernel.NewReferenceSet(kernel.Retention{})
	if err != nil {
		return nil, err
	}
	return set, set.Add(rows)
}

// askPeer runs peers.py, and returns its answer and the processor time that it took.
func askPeer(ctx context.Context, s settings, args ...string) (answer int, took time.Duration, err error) {
	script := filepath.Join(testenv.Root(), "integration", "optima", "peers.py")
	call := exec.CommandContext(ctx, s.python, append([]string{script}, args...)...)
	call.Stderr = os.Stderr
	output, err := call.Output()
	if err == nil {
		_, err = fmt.Sscan(string(output), &answer, &took)
	}
	return answer, took, err
}

// A table lines its cells up once it is flushed.
type table struct{ *tabwriter.Writer }

func newTable(w io.Writer, headings ...any) table {
	t := table{tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)}
	t.add(headings...)
	return t
}

func (t table) add(cells ...any) {
	var line strings.Builder
	for _, cell := range cells {
		switch cell := cell.(type) {
		case float64:
			fmt.Fprintf(&line, "%.1f\t", cell)
		case time.Duration:
			fmt.Fprintf(&line, "%.2f ms\t", cell.Seconds()*1000)
		default:
			fmt.Fprint(&line, cell, "\t")
		}
	}
	fmt.Fprintln(t, line.String())
}
