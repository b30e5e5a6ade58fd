package cplex

import (
	"io"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "a long name that is no XML",
		Files: []string{"<a" + strings.Repeat("\xef", 3000) + ">"},
		Error: "the XML is damaged",
	},
	{
		Name: "one solution is its own incumbent",
		Files: []string{`<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
<header solutionName="incumbent" solutionIndex="-1" objectiveValue="4"/>
<linearConstraints><constraint name="cap" index="0" slack="1"/></linearConstraints>
<variables>
<variable name="a&lt;1" value="1"/>
<variable name="b" value="-0"/>
<variable name="flow" value="2.5"/>
</variables>
</CPLEXSolution>
`},
		Want: "a<1 b | 10 objective=4",
		Note: `"flow" is 2.5`,
	},
	{
		Name: "a pool opens with the incumbent",
		Files: []string{`<CPLEXSolutions>
<CPLEXSolution version="1.2">
<header solutionName="incumbent" solutionIndex="-1" objectiveValue="4"/>
<linearConstraints><constraint name="cap" index="0" slack="1"/></linearConstraints>
<variables>
<variable name="a" value="1"/>
</variables>
</CPLEXSolution>
<CPLEXSolution version="1.2">
<header solutionIndex="0" objectiveValue="4"/>
<linearConstraints><constraint name="cap" index="0" slack="1"/></linearConstraints>
<variables>
<variable name="a" value="1"/>
</variables>
</CPLEXSolution>
<CPLEXSolution version="1.2">
<header solutionIndex="1" objectiveValue="3"/>
<linearConstraints><constraint name="cap" index="0" slack="1"/></linearConstraints>
<variables>
<variable name="b" value="1"/>
</variables>
</CPLEXSolution>
</CPLEXSolutions>`},
		Want: "a b | 10 objective=4 | 01 objective=3",
	},
	{
		Name:  "a MIP start by index",
		Files: []string{`<CPLEXSolutions><CPLEXSolution><variable index="0" value="1"/><variable index="1" value="0"/></CPLEXSolution></CPLEXSolutions>`},
		Want:  "0 1 | 10",
	},
	{
		Name:  "cut off",
		Files: []string{"<CPLEXSolution>\n<variables>\n<variable name=\"a\" value=\"1\"/>\n"},
		Error: "cut short",
	},
	{
		Name:  "a damaged value",
		Files: []string{"<CPLEXSolution>\n<variable name=\"a\" value=\"\"/></CPLEXSolution>"},
		Error: `line 2: the value of "a"`,
	},
	{
		Name:  "entities",
		Files: []string{`<!DOCTYPE a [<!ENTITY b "c">]><CPLEXSolution/>`},
		Error: "DOCTYPE",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

var jsonCases = []formattest.Case{
	{
		Name:  "a list of solutions",
		Files: []string{`[{"CPLEXSolution": {"header": {"objectiveValue": "4.0"}, "variables": [{"index": "0", "name": "a", "value": "1.0"}]}}, {"CPLEXSolution": {"header": {"objectiveValue": "3"}, "variables": [{"index": "1", "name": "b", "value": "1.0"}]}}]`},
		Want:  "a b | 10 objective=4 | 01 objective=3",
	},
}

func TestReadJSON(t *testing.T) { formattest.Run(t, JSON, jsonCases) }

func FuzzReadJSON(f *testing.F) { formattest.Fuzz(f, JSON, jsonCases) }

func TestLatin1NamesAreConverted(t *testing.T) {
	text := `<?xml version="1.0" encoding="ISO-8859-1"?><CPLEXSolution><variable name="K` + "\xf6" + `ln" value="1"/></CPLEXSolution>`
	formattest.Run(t, Format, []formattest.Case{{Files: []string{text}, Want: "Köln | 1"}})
}

// endless repeats a text.
type endless string

func (e endless) Read(buffer []byte) (count int, err error) {
	for count+len(e) <= len(buffer) {
		count += copy(buffer[count:], e)
	}
	return count + copy(buffer[count:], "   "), nil
}

func TestEndlessXMLIsRefused(t *testing.T) {
	for start, c := range map[string]struct{ rest, words string }{
		`<CPLEXSolution><variable name="`: {"a", "longer than the limit of 1 MiB"},
		`<CPLEXSolution>`:                 {"<a>", "deeper than the limit of 32"},
	} {
		file := format.NewFile("", io.MultiReader(strings.NewReader(start), endless(c.rest)), nil, format.Options{})
		formattest.Refuses(t, c.words, func() error { return read(file, new(formattest.Sink)) })
	}
}
