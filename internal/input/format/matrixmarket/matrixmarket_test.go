package matrixmarket

import (
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var cases = []formattest.Case{
	{
		Name:  "coordinates in any order, and empty rows",
		Files: []string{"%%MatrixMarket matrix coordinate real general\n% a comment\n3 3 3\n2 1 1.0\n1 2 1e0\n1 1 0\n"},
		Want:  "010 | 100 | 000",
	},
	{
		Name:  "a symmetric pattern",
		Files: []string{"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"},
		Want:  "01 | 11",
	},
	{
		Name:  "an array goes by columns",
		Files: []string{"%%MatrixMarket matrix array integer general\n2 3\n1\n0\n1\n0\n0\n1\n"},
		Want:  "110 | 001",
	},
	{
		Name:  "a symmetric array of spins",
		Files: []string{"%%MatrixMarket matrix array integer symmetric\n2 2\n-1\n1\n-1\n"},
		Want:  "01 | 10",
	},
	{
		Name:  "-1 beside zeros",
		Files: []string{"%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 1 -1\n"},
		Error: "neither bits nor spins",
	},
	{
		Name:  "an entry twice",
		Files: []string{"%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 1\n"},
		Error: "two entries",
	},
	{
		Name:  "counted from 0",
		Files: []string{"%%MatrixMarket matrix coordinate pattern general\n1 2 1\n0 1\n"},
		Error: "line 3: the entry lies outside",
	},
	{
		Name:  "a count",
		Files: []string{"%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 1 2\n"},
		Error: `line 3: "2" is not a bit`,
	},
	{
		Name:  "cut off",
		Files: []string{"%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n"},
		Error: "cut short",
	},
	{
		Name:  "too many entries",
		Files: []string{"%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n1 2\n"},
		Error: "line 4: there are more entries",
	},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

func FuzzRead(f *testing.F) { formattest.Fuzz(f, Format, cases) }

func TestSizesBeyondTheLimitsAreRefused(t *testing.T) {
	for sizes, words := range map[string]string{
		"2000000000 8 1\n1 1":   "times their stored size",
		"9000 9000000 1\n1 1":   "times their stored size",
		"1 2000000000 1\n1 1":   "the limit is 16777216 variables",
		"90000 90000 900000000": "the limit is 67108864",
		"90000 900000 60000000": "cut short",
	} {
		file := format.FromBytes("", []byte("%%MatrixMarket matrix coordinate pattern general\n"+sizes), format.Options{})
		formattest.Refuses(t, words, func() error { return read(file, new(formattest.Sink)) })
	}
}
