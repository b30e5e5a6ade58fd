package gurobi

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "a name or a comment",
		Files: []string{"# MIP start\na 1\n#b 1\n"},
		Want:  "a | 1",
		Note:  "--comment none",
	},
	{
		Name:    "a name that starts with a hash",
		Files:   []string{"# MIP start\na 1\n#b 1\n"},
		Options: format.Options{Comment: "none"},
		Want:    "a #b | 11",
	},
	{
		Name: "a variable is judged after the last file",
		Files: []string{
			"# Solution for model m\n# Objective value = 5\nx[a,1] 0\nx[b#c,2] 1\nflow 0\n",
			"# Objective value = -1.5e+03\nx[a,1] 9.9999999e-01\nx[b#c,2] -0\nflow 3.25\n",
		},
		Want: "x[a,1] x[b#c,2] | 01 objective=5 | 10 objective=-1500",
		Note: `"flow" is 3.25 in file1`,
	},
	{
		Name:  "joined files",
		Files: []string{"# Solution for model m\n# Objective value = 1\na 1\nb 0\n# Solution for model m\n# Objective value = 2\na 0\nb 1\n"},
		Want:  "a b | 10 objective=1 | 01 objective=2",
	},
	{
		Name:  "a MIP start, with a space in a name",
		Files: []string{"# MIP start\nopen north 1\nb 0\n"},
		Want:  "open north b | 10",
	},
	{
		Name:  "a file that is cut off",
		Files: []string{"# Objective value = 1\na 0\nb 1\n", "# Objective value = 2\na 0\n"},
		Want:  "a b | 01 objective=1 | 00 objective=2",
		Note:  "may be cut off",
	},
	{
		Name:  "a name twice",
		Files: []string{"# MIP start\na 1\na 0\n"},
		Error: `"a" is listed twice`,
	},
	{
		Name:  "a damaged value",
		Files: []string{"# MIP start\na 1\nb l\n"},
		Error: `line 3: the value of "b": "l" is not a number`,
	},
	{
		Name:  "only the first comment",
		Files: []string{"# Solution for model m\n"},
		Error: "cut short",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

var jsonCases = []formattest.Case{
	{
		Name:  "a comment above a fault",
		Files: []string{"// saved by me\n{\"SolutionInfo\": {},\n\"Vars\" []}"},
		Error: "line 3: invalid character",
	},
	{
		Name:  "a pool",
		Files: []string{`{"SolutionInfo": {"ObjVal": 7, "SolCount": 2, "PoolNObjVal": [7, 6]}, "Vars": [{"VarName": "a", "X": 1, "PoolNX": [1, 0]}, {"VarName": "b", "X": 0, "PoolNX": [0, 1]}]}`},
		Want:  "a b | 10 objective=7 | 01 objective=6",
	},
	{
		Name:  "an older pool, with tags and numbers in quotes",
		Files: []string{`{"SolutionInfo": {"SolCount": 2, "PoolObjVal": ["7", "6"]}, "Vars": [{"VTag": ["a"], "X": "1", "Xn": ["1", "0"]}, {"VTag": ["b"], "X": "1", "Xn": ["1", "1"]}]}`},
		Want:  "a b | 11 objective=7 | 01 objective=6",
	},
	{
		Name: "zeros and the pool are left out",
		Files: []string{
			`{"SolutionInfo": {"ObjVal": 7, "SolCount": 2, "PoolNObjVal": [7, 6]}, "Vars": [{"VarName": "x10", "X": 1}]}`,
			`{"SolutionInfo": {"ObjVal": 0, "SolCount": 1}, "Vars": []}`,
			`{"SolutionInfo": {"ObjVal": 2, "SolCount": 1}, "Vars": [{"VarName": "x2", "X": 1}]}`,
		},
		Want: "x2 x10 | 01 objective=7 | 00 objective=0 | 10 objective=2",
		Note: "JSONSolDetail=1",
	},
	{
		Name:  "several objectives",
		Files: []string{`{"SolutionInfo": {"ObjNVal": [2, 3], "SolCount": 1}, "Vars": [{"VarName": "a", "X": 1}]}`},
		Want:  "a | 1 objective_0=2 objective_1=3 objective=2",
	},
	{
		Name:  "scenarios",
		Files: []string{`{"SolutionInfo": {"SolCount": 1, "ScenNObjVal": [4, 1e+100, 5]}, "Vars": [{"VarName": "a", "ScenNX": [1, 1e+101, 0]}]}`},
		Want:  "a | 1 objective=4 | 0 objective=5",
		Note:  "no feasible solution",
	},
	{
		Name:  "an infeasible model",
		Files: []string{`{"SolutionInfo": {"Status": 3, "SolCount": 0}}`},
		Note:  "no feasible solution",
	},
	{
		Name:  "lists of two lengths",
		Files: []string{`{"SolutionInfo": {}, "Vars": [{"VarName": "a", "PoolNX": [1]}, {"VarName": "b", "PoolNX": [1, 0]}]}`},
		Error: `"a" has 1 values`,
	},
	{
		Name:  "a fault on a later line",
		Files: []string{"\n{\"SolutionInfo\": {},\n\"Vars\": [\n{\"X\" 1}]}"},
		Error: "line 4: invalid character",
	},
	{
		Name:  "cut off",
		Files: []string{`{"SolutionInfo": {}, "Vars": [`},
		Error: "cut short",
	},
}

func TestReadJSON(t *testing.T) { formattest.Run(t, JSON, jsonCases) }

func FuzzReadJSON(f *testing.F) { formattest.Fuzz(f, JSON, jsonCases) }

func TestJSONThatWouldInflateIsRefused(t *testing.T) {
	file := format.FromBytes("", []byte(`{"SolutionInfo": {}, "Vars": [`+strings.Repeat("{},", 1<<22)+"{}]}"), format.Options{})
	formattest.Refuses(t, "objects and lists", func() error { return readJSON(file, new(formattest.Sink)) })
}

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"# Objective value = 3\n0 1 1 0\n",
		"# Objective value = 3\nx = 1\n",
		"# Objective value = 3\nid,a,b\n",
	)
}
