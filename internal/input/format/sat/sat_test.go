package sat

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "models over several lines",
		Files: []string{"c solving\ns SATISFIABLE\nv 1 -2\nv 3\nv 0\ns SATISFIABLE\nv -1 -2 3 0\ns UNSATISFIABLE\n"},
		Want:  "1 2 3 | 101 | 001",
	},
	{
		Name:  "only models",
		Files: []string{"v -2 1 0 -1 2 0\n"},
		Want:  "2 1 | 01 | 10",
	},
	{
		Name:  "MiniSat",
		Files: []string{"SAT\n-1 2 0\n", "UNSAT\n", "SAT\n1 2 0\n"},
		Want:  "1 2 | 01 | 11",
		Note:  "no feasible solution",
	},
	{
		Name:  "pseudo-Boolean",
		Files: []string{"o 2\no 1\ns OPTIMUM FOUND\nv x1 -x2\nv x3\n"},
		Want:  "x1 x2 x3 | 101 objective=1",
	},
	{
		Name:  "the cost after each model",
		Files: []string{"c Answer: 1\nv x1 x2\no 3\nc Answer: 2\nv x1 -x2\no 1\ns OPTIMUM FOUND\n"},
		Want:  "x1 x2 | 11 objective=3 | 10 objective=1",
	},
	{
		Name:  "MaxSAT",
		Files: []string{"o 4\ns OPTIMUM FOUND\nv 011\n", "o 5\ns SATISFIABLE\nv 1 -2 3\n"},
		Want:  "1 2 3 | 011 objective=4 | 101 objective=5",
	},
	{
		Name:  "a partial model",
		Files: []string{"v 1 -2 3 0\nv -1 3 0\n"},
		Want:  "1 2 3 | 101 | 001",
		Note:  "took missing variables for 0",
	},
	{
		Name:  "cut off",
		Files: []string{"s SATISFIABLE\nv 1 -2\n"},
		Error: "does not end with 0",
	},
	{
		Name:  "a damaged literal",
		Files: []string{"v 1 -2 e 0\n"},
		Error: `line 1: expected a literal, but found "e"`,
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"v 1 0 1 0\nc 0 1 1 0\n",
		"v -1 1 -1\n",
		"s x y\n",
	)
}

func TestAMarkAfterALongValueIsFound(t *testing.T) {
	formattest.Detects(t, Format, "v"+strings.Repeat(" -25", 100_000)+" 0\n")
}
