package qiskit

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "registers",
		Files: []string{`{"10 0": 3, "01 1": 1}`},
		Want:  "001 weight=3 | 110 weight=1",
		Note:  "rightmost",
	},
	{
		Name:  "as Python prints them",
		Files: []string{"{'01': 0.75, '11': 0.25}\n"},
		Want:  "10 weight=0.75 | 11 weight=0.25",
		Note:  "rightmost",
	},
	{
		Name:  "hexadecimal keys",
		Files: []string{`{"0x1": 2}`, `{"0x6": 1}`},
		Want:  "100 weight=2 | 011 weight=1",
		Note:  "--variables",
	},
	{
		Name:    "hexadecimal keys and a width",
		Files:   []string{`{"0x1": 2}`},
		Want:    "1000 weight=2",
		Note:    "rightmost",
		Options: format.Options{Variables: 4},
	},
	{
		Name:  "a result",
		Files: []string{`{"results": [{"data": {"counts": {"0x2": 5}, "memory": ["0x2"]}, "header": {"memory_slots": 3}}]}`},
		Want:  "010 weight=5",
		Note:  "rightmost",
	},
	{
		Name:  "several circuits",
		Files: []string{`[{"01": 1}, {"10": 2}]`},
		Want:  "10 weight=1 | 01 weight=2",
		Note:  "2 experiments",
	},
	{
		Name:    "decimal keys",
		Files:   []string{`{"10": 1, "3": 2}`},
		Want:    "0101 weight=1 | 1100 weight=2",
		Note:    "--variables",
		Options: format.Options{Format: "qiskit"},
	},
	{
		Name:  "two widths",
		Files: []string{`{"01": 1, "011": 1}`},
		Error: "not of one model",
	},
	{
		Name:  "a count in words",
		Files: []string{`{"01": 1, "11": "many"}`},
		Error: `the count of "11"`,
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestOtherTextsAreLeftAlone(t *testing.T) {
	formattest.Others(t, Format, format.Options{Several: true},
		`{"0": 1, "1": 0}`,
		`{"10": 1, "11": 0, "12": 1}`,
		`{"bits": "0110", "counts": 3}`,
	)
}
