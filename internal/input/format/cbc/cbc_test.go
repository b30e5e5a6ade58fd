package cbc

import (
	"testing"

	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "a comment above",
		Files: []string{"# seed 3\nOptimal - objective value 2\n 0 a 1 0\n"},
		Want:  "a | 1 objective=2",
	},
	{
		Name:  "stopped before the first solution",
		Files: []string{"Stopped on iterations - objective value 1e+50\n 0 a 1 0\n"},
		Note:  "no feasible solution",
	},
	{
		Name: "the reduced cost is no value",
		Files: []string{
			"Optimal - objective value 5.00000000\n 1 b 1 0\n 2 c 0 1\n",
			"Stopped on time - objective value -2.00000000\n** 0 a 1.0000001 0\n",
		},
		Want: "a b c | 010 objective=5 | 100 objective=-2",
	},
	{
		Name:  "constraints come first",
		Files: []string{"Optimal - objective value 5\n 0 cap 1 -0\n 1 one 1 0\n 0 a 1 3\n 1 b 0 2\n"},
		Want:  "a b | 10 objective=5",
	},
	{
		Name: "constraints that only another file shows",
		Files: []string{
			"Optimal - objective value 5\n 0 pick 1 0\n 1 a 1 0\n 70 z 1 5\n",
			"Optimal - objective value 3\n 0 pick 1 0\n 1 b 1 0\n 0 b 1 3\n",
		},
		Want: "a b z | 101 objective=5 | 010 objective=3",
	},
	{
		Name: "constraints that no file shows",
		Files: []string{
			"Optimal - objective value 5\n 0 cap 20 -0\n 1 pick1 1 -0\n 70 x70 1 5\n",
			"Optimal - objective value 0\n 0 cap 18 -0\n 1 pick1 1 -0\n 9 x9 1 0\n",
		},
		Want: "pick1 x9 x70 | 101 objective=5 | 110 objective=0",
		Note: `up to "pick1"`,
	},
	{
		Name: "a first variable without a cost",
		Files: []string{
			"Optimal - objective value 5\n 0 a 1 0\n 70 z 1 5\n",
			"Optimal - objective value 5\n 70 z 1 5\n",
		},
		Want: "a z | 11 objective=5 | 01 objective=5",
	},
	{
		Name:  "joined files",
		Files: []string{"Optimal - objective value 5\n 3 a 1 3\nOptimal - objective value 0\nOptimal - objective value 2\n 0 b 1\n"},
		Want:  "a b | 10 objective=5 | 00 objective=0 | 01 objective=2",
	},
	{
		Name: "no solution",
		Files: []string{`Infeasible - objective value 5
 0 a 1 3
Stopped on time (no integer solution - continuous used) - objective value 1
 0 a 0.5 1
`},
		Note: "no feasible solution",
	},
	{
		Name:  "a damaged line",
		Files: []string{"Optimal - objective value 5\n a 1 3\n"},
		Error: "line 2: expected an index",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }
