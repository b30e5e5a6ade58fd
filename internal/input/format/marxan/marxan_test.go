package marxan

import (
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "only the header",
		Files: []string{"PUID,SOLUTION\n"},
		Error: "cut short",
	},
	{
		Name:  "titles, and further columns",
		Files: []string{"sep=;\nMy reserve;;\nSOLUTION;note;PUID\n1;\"a;b\";7\n0;;8.0\n"},
		Want:  "7 8 | 10",
		Note:  "above the header",
	},
	{
		Name:  "a spreadsheet's error",
		Files: []string{"PUID,SOLUTION\n#DIV/0!,1\n8,0\n"},
		Error: "line 2: expected a planning unit",
	},
	{
		Name:  "both headers",
		Files: []string{"PUID,SOLUTION\n11,1\n10,0\n", "\"planning_unit\",\"solution\"\n10,1\n11,0\n"},
		Want:  "11 10 | 10 | 01",
	},
	{
		Name:  "saved by a spreadsheet",
		Files: []string{"\"PUID\";\"BEST\";\n\"7\";\"1\";\n;;\n9;0;\n"},
		Want:  "7 9 | 10",
	},
	{
		Name:  "without a header",
		Files: []string{"9\n7,0\n", "9,0\n7\n"},
		Want:  "9 7 | 10 | 01",
		Path:  "out_r00001.dat",
	},
	{
		Name:  "a unit is missing",
		Files: []string{"PUID,SOLUTION\n1,1\n2,0\n", "PUID,SOLUTION\n1,1\n"},
		Error: "not of one model",
	},
	{
		Name:  "zones",
		Files: []string{"PUID,SOLUTION\n1,1\n2,3\n"},
		Error: `line 3: planning unit 2 has "3"`,
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		"PUID,run1,run2\n1,0,1\n",
		"\"planning_unit\",\"number\"\n1,4\n",
	)
}

func TestSummariesAreLeftOut(t *testing.T) {
	chosen := strings.Fields("a_b_best.csv a_b_mv00001.csv a_b_r00001.csv a_b_r00002.csv a_b_sen.dat a_b_ssoln.csv other_best.csv")
	got, err := choose("", nil, chosen)
	if want := strings.Fields("a_b_r00001.csv a_b_r00002.csv other_best.csv"); err != nil || !slices.Equal(got, want) {
		t.Errorf("chose %q, %v", got, err)
	}
}
