package main

import (
	"bytes"
	"context"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
)

func TestTheFrontsOfMushroomAndChess(t *testing.T) {
	for name, want := range map[string]int{"mushroom": 21, "chess": 38} {
		if points, _, err := proveFront(t.Context(), testenv.Data(t, "fimi"), name); err != nil || points != want {
			t.Errorf("%s: %d points, %v; want %d", name, points, err, want)
		}
	}
}

// The budget is in turns of the solver, so the outcome is the same on every machine. It is about a tenth of a second.
func TestTheSearchBeatsThePublishedIntersections(t *testing.T) {
	instances, err := readKMIS(testenv.Data(t, "kmis"))
	if err != nil {
		t.Fatal(err)
	}
	reached, exceeded := 0, 0
	for _, i := range instances {
		set, err := setOf(i.rows)
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithCancel(t.Context())
		turns := 0
		answer, err := set.Solve(ctx, i.problem, kernel.SolverOptions{Effort: kernel.Search, Progress: func(p kernel.Progress) {
			if turns++; turns == 30 || p.Value > i.published {
				stop()
			}
		}})
		if stop(); err != nil {
			t.Fatal(err)
		}
		if answer.Consistent >= i.published {
			reached++
		}
		if answer.Consistent > i.published {
			exceeded++
		}
	}
	if reached < 43 || exceeded < 8 {
		t.Errorf("the search reached %d published values and exceeded %d, want 43 and 8", reached, exceeded)
	}
}

func TestHiGHSSolvesBothFormatsToTheSameOptima(t *testing.T) {
	s := settings{python: testenv.Python(t), limit: time.Minute}
	set, err := setOf(planted.Uniform(1, 12, 24, 0.3))
	if err != nil {
		t.Fatal(err)
	}
	for _, problem := range []kernel.Problem{{Mode: kernel.Mode0, Alpha: 0.3}, {Size: 5}} {
		want, err := set.Solve(t.Context(), problem, kernel.SolverOptions{Effort: kernel.Exact})
		if err != nil {
			t.Fatal(err)
		}
		model, err := set.Model(problem, kernel.Strengthened)
		if err != nil {
			t.Fatal(err)
		}
		for name, sign := range map[string]int{"model.lp": 1, "model.mps": -1} {
			path, write := filepath.Join(t.TempDir(), name), model.WriteLP
			if sign < 0 {
				write = model.WriteMPS
			}
			if err := atomicfile.Write(path, write); err != nil {
				t.Fatal(err)
			}
			if got, _, err := solveWithHiGHS(t.Context(), s, path); err != nil || got != sign*want.Bound {
				t.Errorf("%+v as %s: got %d, %v; want %d", problem, name, got, err, sign*want.Bound)
			}
		}
	}
}

func TestATenthOfThePapersExperiment(t *testing.T) {
	var report bytes.Buffer
	if err := runPaper(t.Context(), &report, settings{count: 1, limit: time.Hour}); err != nil {
		t.Fatal(err)
	}
	for _, proofs := range []string{`small +0 of 180 .* 180 of 180`, `uniform +0 of 144 .* 144 of 144`, `correlated +0 of 108 .* 108 of 108`} {
		if !regexp.MustCompile(proofs).Match(report.Bytes()) {
			t.Errorf("no line matches %q in\n%s", proofs, &report)
		}
	}
}
