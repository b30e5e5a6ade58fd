package pulp

import (
	"fmt"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

func solved(status int, a, b string) string {
	return fmt.Sprintf(`{"parameters": {"name": "m", "sense": 1, "status": 1, "sol_status": %d},
"objective": {"name": "OBJ", "coefficients": [{"name": "a", "value": 1}]},
"variables": [{"name": "a", "cat": "Integer", "varValue": %s, "dj": 1.0}, {"name": "b", "varValue": %s}]}`, status, a, b)
}

var cases = []formattest.Case{
	{Name: "optimal and feasible", Files: []string{solved(1, "1.0", "0.0"), solved(2, "-0.0", "1.0")}, Want: "a b | 10 | 01"},
	{Name: "infeasible", Files: []string{solved(1, "1", "0"), solved(-1, "1", "1")}, Want: "a b | 10", Note: "no feasible solution"},
	{Name: "a variable without a value", Files: []string{solved(1, "1", "null")}, Want: "a | 1", Note: `"b" is no number`},
	{Name: "another object", Files: []string{`{"variables": []}`}, Error: `no "parameters"`},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{}, `{"objective": 3, "sol_status": 1, "bits": "01"}`, `{"parameters": {}, "population": ["01"]}`)
}
