package main

import (
	"context"
	"fmt"
	"io"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// runHard solves matrices in which each row loses few variables, so that the reductions do little.
// After the paper's hardest kind come one matrix each of larger shapes, to show where proofs end.
func runHard(ctx context.Context, w io.Writer, s settings) error {
	fmt.Fprintf(w, "Seeded G1 at alpha 0.2 with 10%% ones, for at most %v of processor time on one thread.\n", s.limit)
	results := newTable(w, "shape", "mode", "proved", "Alg. 1 size", "exact size", "bound", "mean time", "longest")
	for _, kind := range []struct {
		rows, variables, count int
		mode                   kernel.Mode
	}{
		{62, 125, s.count, kernel.Mode0}, {62, 125, s.count, kernel.Mode01},
		{80, 125, 1, kernel.Mode0}, {125, 125, 1, kernel.Mode0}, {50, 2000, 1, kernel.Mode0},
	} {
		var t tally
		bounds := 0
		for seed := range kind.count {
			m := matrix{Batch: planted.Uniform(uint64(seed), kind.rows, kind.variables, 0.1)}
			o, err := solveAtEachEffort(ctx, instance{m, kernel.Problem{Mode: kind.mode, Alpha: 0.2}}, s.limit)
			if err != nil {
				return err
			}
			t.add(o)
			bounds += o[kernel.Exact].Bound
		}
		results.add(fmt.Sprint(kind.rows, "x", kind.variables), kind.mode, fmt.Sprint(t.proved, "/", t.instances),
			t.mean(t.size[kernel.Greedy]), t.mean(t.size[kernel.Exact]), t.mean(bounds), t.meanTime(kernel.Exact), t.longest[kernel.Exact])
	}
	return results.Flush()
}
