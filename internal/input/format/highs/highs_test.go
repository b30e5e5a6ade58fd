package highs

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "the old raw style",
		Files: []string{"3 1 : Number of columns and rows for primal or dual solution or basis\nT Primal solution\nF Dual solution\nF Basis\nColumns\n-0 \n1 \n1 \nRows\n1 \n"},
		Want:  "c0 c1 c2 | 011",
	},
	{
		Name: "constraints and dual values are no variables",
		Files: []string{`Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 5
# Columns 2
a 1
b 0
# Rows 1
cap 1

# Dual solution values
Feasible
# Columns 2
a 0
b 1
# Rows 1
cap 0

# Basis
HiGHS v1
None
`},
		Want: "a b | 10 objective=4",
	},
	{
		Name: "sparse, in joined files",
		Files: []string{`Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 5
# Columns -1 sparse
b 1 1
Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 5
# Columns 0
Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 5
# Columns -2
a 1 0
b 1 1
`},
		Want: "a b | 01 objective=4 | 00 objective=4 | 11 objective=4",
	},
	{
		Name:  "improving solutions",
		Files: []string{"Objective 2\n# Columns 2\nNoName 1\nNoName 0\nObjective 1\n# Columns 2\nNoName 0\nNoName 1\n"},
		Want:  "c0 c1 | 10 objective=2 | 01 objective=1",
	},
	{
		Name: "pretty",
		Files: []string{`Columns
 Index Status Lower Upper Primal Dual Type Name
 0 0 1 -0 Integer a
 1 BS 0 inf 1 0 Continuous b
Rows
 Index Status Lower Upper Primal Dual Name
 0 -inf 2 1 cap

Model status: Optimal

Objective value: 9.5
`},
		Want: "a b | 01 objective=9.5",
	},
	{
		Name:  "no solution",
		Files: []string{"Model status\nInfeasible\n\n# Primal solution values\nInfeasible\nObjective 1\n# Columns 1\na 1\n"},
		Note:  "no feasible solution",
	},
	{
		Name:  "cut off",
		Files: []string{"Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 4\nObjective_bound 5\n# Columns 3\na 1\n"},
		Error: "the last 2 columns are missing",
	},
	{
		Name: "a line is lost",
		Files: []string{`Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 5
# Columns 2
a 1
# Rows 1
cap 1
`},
		Error: "line 10: expected the names and values of 1 more",
	},
	{
		Name: "another model",
		Files: []string{
			"Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 4\nObjective_bound 5\n# Columns 1\na 1\n",
			"Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 4\nObjective_bound 5\n# Columns 1\nb 1\n",
		},
		Error: "not of one model",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"Objective a b\n1 0 1\n",
	)
}
