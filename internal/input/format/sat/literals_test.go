package sat

import (
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

var literalCases = []formattest.Case{
	{Name: "lines", Files: []string{"1,-2,3\n-1,-2,-3\n"}, Want: "1 2 3 | 101 | 000"},
	{Name: "lines with a closing 0, in any order", Files: []string{"# models [all]\n-3 1 2 0\n3 -2 -1 0\n"}, Want: "1 2 3 | 110 | 001"},
	{Name: "printed lists", Files: []string{"[1, -2, 3]\n(-1, 2, 3)\n"}, Want: "1 2 3 | 101 | 011"},
	{Name: "indented JSON", Files: []string{"[\n [\n  1,\n  -2,\n  3\n ],\n [\n  1,\n  2,\n  -3\n ]\n]\n"}, Want: "1 2 3 | 101 | 110"},
	{Name: "some of the variables", Files: []string{"4 -7 12\n-4 7 12\n"}, Want: "4 7 12 | 101 | 011"},
	{Name: "a model in each file", Files: []string{"1 -2 3 0\n", "1 2 3 0\n"}, Want: "1 2 3 | 101 | 111"},
	{Name: "a frame with its index", Files: []string{",0,1,2\n0,1,-2,3\n1,-1,2,3\n"}, Want: "1 2 3 | 101 | 011", Note: "passed over the first line"},
	{Name: "a header of names", Files: []string{"a;b;c\n1;-2;3\n"}, Want: "1 2 3 | 101", Note: "passed over the first line"},
	{Name: "a short model", Files: []string{"1 -2 3 4\n1 -2 3\n"}, Want: "1 2 3 4 | 1011 | 1010", Note: "may be cut off"},
	{Name: "a variable twice", Files: []string{"1 -2 3\n1 -1 3\n"}, Error: "listed twice"},
	{Name: "a damaged literal", Files: []string{"1 -2 3\n1 x 3\n"}, Error: `expected a literal, but found "x"`},
	{Name: "a list that is cut off", Files: []string{"[[1, -2, 3], [1, 2"}, Error: `found "[1"`},
}

func TestReadLiterals(t *testing.T) { formattest.Run(t, Literals, literalCases) }

func FuzzReadLiterals(f *testing.F) { formattest.Fuzz(f, Literals, literalCases) }

func TestAModelLongerThanTheHeadIsDetected(t *testing.T) {
	var text strings.Builder
	for variable := 1; variable < 40_000; variable++ {
		text.WriteString(strconv.Itoa(-variable) + ", ")
	}
	if !Literals.Detect(format.FromBytes("", []byte("[["+text.String()+"40000]]"), format.Options{})) {
		t.Error("the format was not detected")
	}
}

func TestOtherNumbersAreNoLiterals(t *testing.T) {
	formattest.Others(t, Literals, format.Options{Several: true},
		"1,-1,1\n-1,-1,1\n",
		"1 2 3\n3 1 2\n",
		"7 1101 -35\n8 1001 -36\n",
		"id,bits,cost\n7,1101,-35\n",
		"p cnf 4 2\n1 -2 4 0\n2 3 -4 0\n",
	)
}
