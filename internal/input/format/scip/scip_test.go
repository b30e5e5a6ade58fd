package scip

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name: "zeros are left out",
		Files: []string{
			"solution status: optimal solution found\nobjective value:   7\nx#2   1 \t(obj:7)\n",
			"objective value:  0\n",
			"objective value: 3\nx#1  0.999999999999 \t(obj:3)\nflow  +infinity \t(obj:0)\n",
		},
		Want: "x#1 x#2 | 01 objective=7 | 00 objective=0 | 10 objective=3",
		Note: `"flow" is +Inf`,
	},
	{
		Name:  "several in one file",
		Files: []string{"objective value: 1\na 1 \t(obj:1)\n\nobjective value: 2\nb c 1 \t(obj:2)\n"},
		Want:  "a b c | 10 objective=1 | 01 objective=2",
	},
	{
		Name:  "all solutions",
		Files: []string{"#, a, b, objval\n1(1), 1, 0, 3\n2(2), 1, 1, 5\n"},
		Want:  "a b | 10 objective=3 | 11 objective=5",
	},
	{
		Name:  "no solution",
		Files: []string{"solution status: infeasible\nno solution available\n"},
		Note:  "no feasible solution",
	},
	{
		Name:  "a line without a value",
		Files: []string{"objective value: 1\na 1 \t(obj:1)\nb\n"},
		Error: "line 3: expected a name and a value",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"objective value: 3\nx = 1\n",
	)
}
