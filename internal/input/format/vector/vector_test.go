package vector

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "a column with its name",
		Files: []string{"\"x\"\n1\n0\n", "\"x\"\n1\n1\n"},
		Want:  "10 | 11",
		Note:  "below the header",
	},
	{
		Name:    "the header 0 of pandas",
		Files:   []string{"0\n1\n0\n", "0\n1\n1\n"},
		Options: format.Options{Header: "yes"},
		Want:    "10 | 11",
		Note:    "below the header",
	},
	{
		Name:  "that header above values that are spelt otherwise",
		Files: []string{"0\n1.0\n0.0\n", "0\nTrue\nTrue\n", "# run 3\n0\n0.00\n1.00\n"},
		Want:  "10 | 11 | 01",
		Note:  "below the header",
	},
	{
		Name:  "that header, or a variable of zeros",
		Files: []string{"0\n1\n0\n", "0\n1\n1\n"},
		Want:  "010 | 011",
		Note:  "--header yes",
	},
	{
		Name:    "a variable of zeros",
		Files:   []string{"0\n1.0\n", "0\n0.0\n"},
		Options: format.Options{Header: "no"},
		Want:    "01 | 00",
	},
	{
		Name:  "a spreadsheet's error",
		Files: []string{"1\n#N/A\n0\n"},
		Error: "line 2: expected one number",
	},
	{
		Name:  "savetxt",
		Files: []string{"# best\n1.000000000000000000e+00\n0.000000000000000000e+00\n", "0\n1\n"},
		Want:  "10 | 01",
	},
	{
		Name:  "truth values, in one file",
		Files: []string{"True\nFalse\nTrue"},
		Want:  "101",
		Note:  "--input-format text",
	},
	{
		Name:  "spins",
		Files: []string{"1\n-1\n", "-1\n-1\n"},
		Want:  "10 | 00",
	},
	{
		Name:  "a continuous variable",
		Files: []string{"1\n2.5\n0\n", "0\n0\n1\n"},
		Want:  "0 2 | 10 | 01",
		Note:  `"1" is 2.5`,
	},
	{
		Name:  "appended vectors",
		Files: []string{"# a\n1\n0\n# b\n1\n1\n"},
		Want:  "10 | 11",
		Note:  "another solution",
	},
	{
		Name:  "two lengths",
		Files: []string{"1\n0\n", "1\n0\n1\n"},
		Error: "lists 2 variables, but the solutions have 3",
	},
	{
		Name:  "a word",
		Files: []string{"1\n0\nx\n"},
		Error: "line 3: expected one number",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"1\n",
		"10\n11\n",
		"1\n01\n",
		"1,0\n0,1\n",
		"0,0\n0,0\n",
		"1 0\n0 1\n",
		"bits\n10\n11\n",
		"3\n7\n1\n",
	)
}
