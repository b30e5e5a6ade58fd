package pairs

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "a frame with its index",
		Files: []string{",name,value\n0,a,1.0\n1,b,0.0\n"},
		Want:  "a b | 10",
	},
	{
		Name: "the headers of pandas",
		Files: []string{
			"\t0\na\t1\nb\t0\n", ";0\na;0,0\nb;1,0\n", "\"\",\"0\"\n\"a\",\"1\"\n\"b\",\"1\"\n",
			"0,1\na,0\nb,0\n", ",0,1\n0,a,1\n1,b,0\n", ", 0,\na, 0,\nb, 1,\n",
		},
		Want: "a b | 10 | 01 | 11 | 00 | 10 | 01",
	},
	{
		Name:  "a header or a variable of zeros",
		Files: []string{"depot,0\na,1\n", "depot,0\na,0\n"},
		Want:  "depot a | 01 | 00",
		Note:  "header of a pandas Series",
	},
	{
		Name:  "a printed Series",
		Files: []string{"a    1\nb    0\ndtype: int64\n", "a    1\nb    1\nName: open, dtype: int64\n"},
		Want:  "a b | 10 | 11",
	},
	{
		Name:  "a display of MathProg",
		Files: []string{"Display statement at line 1\nx[1].val = 0\nx[2].val = 1\n"},
		Want:  "x[1].val x[2].val | 01",
		Note:  "passed over the line",
	},
	{
		Name:  "only the header",
		Files: []string{"name,value\n", "name,value\na,1\n"},
		Want:  "a | 0 | 1",
		Note:  "solution of zeros",
	},
	{
		Name:  "remarks below the values",
		Files: []string{"a = 1\nb = 0\n\nProblem solved in 12 milliseconds\n"},
		Path:  "best.sol",
		Want:  "a b | 10",
		Note:  "below the last value",
	},
	{
		Name:  "a remark above further values",
		Files: []string{"a 1\nActual values of the constraints:\ncap 1\n"},
		Error: "line 2: expected a name and a value",
	},
	{
		Name:  "a name or a comment",
		Files: []string{"a = 1\n#b = 1\nc = 0\n"},
		Want:  "a c | 10",
		Note:  "--comment none",
	},
	{
		Name: "every separator",
		Files: []string{
			"x[0, 1] = 1.0;\nb=0\n",
			"x[0, 1]: True\nb: True\n",
			"x[0, 1]\t0\nb\t0\n",
			"name,solution\n\"x[0, 1]\",0\nb,1\n",
			"x[0, 1]  1,0\nb 0,0\n",
		},
		Want: "x[0, 1] b | 10 | 11 | 00 | 01 | 10",
	},
	{
		Name:  "zeros are left out",
		Files: []string{"x10 1\n", "x2 1\nflow 2.5\n"},
		Want:  "x2 x10 | 01 | 10",
		Note:  `"flow" is 2.5`,
	},
	{
		Name:  "stated objectives",
		Files: []string{"=obj= 4\na 1\n", "# Objective value = 3\na = 0\n", "a = 1\nObjective value: 2\n"},
		Want:  "a | 1 objective=4 | 0 objective=3 | 1 objective=2",
	},
	{
		Name:  "a status above the values",
		Files: []string{"Status: Optimal\na = 1\nb = 0\n"},
		Want:  "a b | 10",
		Note:  `passed over the line "Status: Optimal"`,
	},
	{
		Name:  "indices for names",
		Files: []string{"0 1\n1 0\n2 1\n", "0 0\n1 0\n2 1\n"},
		Want:  "0 1 2 | 101 | 001",
	},
	{
		Name:  "spins",
		Files: []string{"a 1\nb -1\n", "a -1\nb -1\n"},
		Want:  "a b | 10 | 00",
	},
	{
		Name:  "an integer that is -1",
		Files: []string{"a 1\nb -1\nc 0\n"},
		Want:  "a c | 10",
		Note:  `"b" is -1`,
	},
	{
		Name:  "parted by blank lines",
		Files: []string{"a 1\n# the rest\nb 1\n\nb 1\n\nc 1\n"},
		Want:  "a b c | 110 | 010 | 001",
	},
	{
		Name:  "parted by headings",
		Files: []string{"Solution 1\na 1\n\nb 1\nSolution 2\nSolution 3:\nc 1\n"},
		Want:  "a b c | 110 | 000 | 001",
	},
	{
		Name:  "parted by objectives below",
		Files: []string{"a 1\nobj 3\nb 1\nobj 4\n"},
		Want:  "a b | 10 objective=3 | 01 objective=4",
	},
	{
		Name:  "parted by objectives above",
		Files: []string{"obj 3\na 1\nobj 4\nb 1\n"},
		Want:  "a b | 10 objective=3 | 01 objective=4",
	},
	{
		Name:  "parted by nothing",
		Files: []string{"a 1\nb 0\na 0\nb 0\n"},
		Want:  "a b | 10 | 00",
	},
	{
		Name:  "parted by nothing, without zeros",
		Files: []string{"a 1\nb 1\na 1\nc 1\n"},
		Error: "not of one model",
	},
	{
		Name:  "a blank line within one solution",
		Files: []string{"a 1\n\nb 0\n"},
		Want:  "a b | 10",
		Note:  "no name comes twice",
	},
	{
		Name:  "a damaged line",
		Files: []string{"a 1\nb\n"},
		Error: "line 2: expected a name and a value",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"a7,1101010101010101010101010101\n",
		"a 0110\nb 1\n",
		"id,bits\na,1010\n",
		"0110 1\n1010 1\n",
		"1010,1\n1100,1\n",
		"0 1\n1 0\n",
		"0,1\n1,1\n",
		"a 0 1\nb 1 1\n",
		"a,0,1\nb,1,1\n",
		"x,y\n0,1\n1,0\n",
		"id,x,y\na,0,1\n",
		"Run 1\n0 1 1 0\n",
		"3 7\n1 4\n",
		"[0,1] 1\n",
		"a,b\nc,d\n",
		",variable,value\n0,a,1\n1,a,0\n0,b,1\n1,b,1\n",
	)
}
