package glpk

import (
	"testing"

	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name: "the report",
		Files: []string{`Problem: m
Rows: 1
Columns: 2 (2 integer, 2 binary)
Status: INTEGER OPTIMAL
Objective: gain = 9.5 (MAXimum)

 No. Row name Activity Lower bound Upper bound
------ ------
 1 cap 1 2

 No. Column name Activity Lower bound Upper bound
------ ------
 1 a * 1 0 1
 2 a_name_of_great_length
   * 0 0 1

End of output
`},
		Want: "a a_name_of_great_length | 10 objective=9.5",
	},
	{
		Name:  "the plain form",
		Files: []string{"c Problem:\nc Rows: 1\nc Columns: 2\nc Status: INTEGER OPTIMAL\nc\ns mip 1 2 o 3\ni 1 1\nj 1 0\nj 2 1\ne o f\n"},
		Want:  "1 2 | 01 objective=3",
	},
	{
		Name:  "no solution",
		Files: []string{"c Problem:\nc Rows: 1\nc Columns: 1\nc Status: INTEGER EMPTY\ns mip 1 1 n 0\nj 1 0\n"},
		Note:  "no feasible solution",
	},
	{
		Name:  "cut off",
		Files: []string{"c Problem:\nc Rows: 1\nc Columns: 2\nc Status: OPTIMAL\nj 1 b 0 0\n"},
		Error: "cut short",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }
