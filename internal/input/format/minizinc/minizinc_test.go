package minizinc

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name: "arrays and an objective",
		Files: []string{`% note
x = [true, false];
load = 8;
_objective = 3;
----------
x = [false, false];
load = 1;
_objective = 2;
----------
==========
`},
		Want: "x[1] x[2] | 10 objective=3 | 00 objective=2",
		Note: `"load" is 8`,
	},
	{
		Name:  "an array of integers goes whole",
		Files: []string{"x = [1, 0];\nslot = [1, 3];\ncolour = red;\n----------\n"},
		Want:  "x[1] x[2] | 10",
		Note:  "left out 3 variables",
	},
	{
		Name: "indices",
		Files: []string{`z = [0: true, 1: false];
g = 
[|      0:  1: 
 | ash: 1, 0
 |];
h = [| 0 | 1 |];
t = array2d(0..1, 3..3, [1, 0]);
----------
`},
		Want: "z[0] z[1] g[ash,0] g[ash,1] h[1,1] h[2,1] t[0,3] t[1,3] | 10100110",
	},
	{
		Name:  "sets",
		Files: []string{"s = {1,4};\n----------\ns = 2..4;\n----------\ns = {};\n----------\n"},
		Want:  "s[1] s[2] s[3] s[4] | 1001 | 0111 | 0000",
	},
	{
		Name:  "JSON",
		Files: []string{"{\n\"g\" : [[1, 0], [0, 1]],\n\"s\" : { \"set\" : [[1,2],5]},\n\"k\" : {\"e\":\"ash\"}\n}\n----------\n"},
		Want:  "g[1,1] g[1,2] g[2,1] g[2,2] s[1] s[2] s[5] | 1001111",
		Note:  `"k" is no number`,
	},
	{
		Name: "the JSON stream",
		Files: []string{`{"type": "solution", "output": {"dzn": "x = [1, 0];\n"}}
{"type": "solution", "output": {"json": {"x" : [0, 1]}}}
{"type": "status", "status": "ALL_SOLUTIONS"}
`},
		Want: "x[1] x[2] | 10 | 01",
	},
	{
		Name:  "output statements",
		Files: []string{"[1, 0]\n----------\n0 1\n----------\n11\n----------\n"},
		Want:  "[1] [2] | 10 | 01 | 11",
	},
	{
		Name:  "no solution",
		Files: []string{"=====UNSATISFIABLE=====\n"},
		Note:  "no feasible solution",
	},
	{
		Name:  "prose",
		Files: []string{"x = [1, 0]\nand that is all\n----------\n"},
		Error: "--output-mode dzn",
	},
	{
		Name:  "cut off",
		Files: []string{"x = [1, 0];\n----------\nx = [1, 1];\n"},
		Error: "cut short",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"bits\n----------\n0110\n",
		"Run = 3\n----------\n0,1\n",
		"{\"type\": \"solution\", \"bits\": \"0110\"}\n",
	)
}

func TestHugeRangesAndDeepListsAreRefused(t *testing.T) {
	for text, words := range map[string]string{
		"s = 1..2000000000;":                   "more members than the limit",
		"x = " + strings.Repeat("[", 99) + ";": "deeper than the limit",
	} {
		formattest.Refuses(t, words, func() error { return read(format.FromBytes("", []byte(text), format.Options{}), new(formattest.Sink)) })
	}
}

func TestAMarkAfterALongValueIsFound(t *testing.T) {
	items := strings.Repeat("0, ", 100_000) + "1]"
	formattest.Detects(t, Format, "cost = 5;\nx = ["+items+";\n----------\n", "{\n  \"x\" : ["+items+"\n}\n----------\n")
	formattest.Others(t, Format, format.Options{}, "x = [["+items+"]\n")
}
