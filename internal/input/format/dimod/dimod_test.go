package dimod

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "packed",
		Files: []string{`{"type": "SampleSet", "num_rows": 2, "sample_data": {"data": [[1], [6]], "data_type": "uint32"}, "sample_packed": true, "vectors": {"energy": {"data": [-1.5, 2]}, "num_occurrences": {"data": [9, 1]}}, "variable_labels": ["a", "b", "c"], "variable_type": "BINARY"}`},
		Want:  "a b c | 100 num_occurrences=9 objective=-1.5 | 011 num_occurrences=1 objective=2",
	},
	{
		Name:    "the energy by its own name",
		Files:   []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1]], "data_type": "uint32"}, "vectors": {"energy": {"data": [3]}}, "variable_labels": ["a", "b"]}`},
		Options: format.Options{Named: []string{"energy"}},
		Want:    "a b | 10 energy=3",
	},
	{
		Name:  "two words",
		Files: []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[2147483649, 2]], "data_type": "uint32"}, "sample_packed": true, "vectors": {}, "variable_labels": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33], "variable_type": "SPIN"}`},
		Want:  "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 | 1000000000000000000000000000000101",
	},
	{
		Name:  "spins that are not packed, called by tuples",
		Files: []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1, -1]], "data_type": "int8"}, "sample_packed": false, "vectors": {"is_satisfied": {"data": [[true, false]]}}, "variable_labels": [["a", 1], ["a", 2]], "variable_type": "SPIN"}`},
		Want:  "(a,1) (a,2) | 10",
	},
	{
		Name:  "an integer",
		Files: []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1, -1]], "data_type": "int8"}, "sample_packed": false, "vectors": {}, "variable_labels": ["a", "n"], "variable_type": "INTEGER"}`},
		Want:  "a | 1",
		Note:  `"n" is -1`,
	},
	{
		Name: "labels in two orders",
		Files: []string{
			`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1]], "data_type": "uint32"}, "sample_packed": true, "vectors": {}, "variable_labels": ["a", "b"], "variable_type": "BINARY"}`,
			`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1]], "data_type": "uint32"}, "sample_packed": true, "vectors": {}, "variable_labels": ["b", "a"], "variable_type": "BINARY"}`,
		},
		Want: "a b | 10 | 01",
	},
	{
		Name:  "a sample is missing",
		Files: []string{`{"type": "SampleSet", "num_rows": 2, "sample_data": {"data": [[1]], "data_type": "uint32"}, "sample_packed": true, "vectors": {}, "variable_labels": ["a"], "variable_type": "BINARY"}`},
		Error: `"num_rows" is 2`,
	},
	{
		Name:  "a word too many",
		Files: []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1, 0]], "data_type": "uint32"}, "sample_packed": true, "vectors": {}, "variable_labels": ["a"], "variable_type": "BINARY"}`},
		Error: "sample 0: it has 2 numbers",
	},
	{
		Name:  "an energy is missing",
		Files: []string{`{"type": "SampleSet", "num_rows": 1, "sample_data": {"data": [[1]], "data_type": "uint32"}, "sample_packed": true, "vectors": {"energy": {"data": []}}, "variable_labels": ["a"], "variable_type": "BINARY"}`},
		Error: `"energy" does not have one number`,
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestAMarkAfterALongValueIsFound(t *testing.T) {
	formattest.Detects(t, Format, `{"info": [`+strings.Repeat("0, ", 100_000)+`1], "num_variables": 1, "sample_data": {}}`)
}
