package files_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/schemas"
)

func TestGuessesAreShownAndCanBeOverruled(t *testing.T) {
	const hashes = "id,a,b,c,d\n#0,0,1,1,0\nx,1,0,1,1\n"
	run(t, []textCase{
		{name: "a header of bits", text: "0,1\n1,1\n", options: files.Options{Header: "yes"}, rows: "11", names: "0 1"},
		{name: "a header below a title", text: "Run 7\n5,6,7,8\n0,1,1,0\n1,0,1,1\n", options: files.Options{Header: "yes"}, names: "5 6 7 8"},
		{name: "numbers as names", text: "0,1,2,3\n0,1,1,0\n1,0,1,1\n", note: "--header no"},
		{name: "no header after all", text: "0,1,2,3\n0,1,1,0\n1,0,1,1\n1,0,1,1\n", options: files.Options{Header: "no"}, refusal: `"2" is not a bit`},
		{name: "a name that is a truth value", text: "DK,NO,SE,FI\n0,1,1,0\n1,0,1,1\n", names: "DK NO SE FI"},
		{name: "a name that is no number", text: "sup,inf,max,min\n0,1,1,0\n1,0,1,1\n", names: "sup inf max min"},
		{name: "names like a magic number", text: "PAR1,FEA1,b,c\n0,1,1,0\n1,0,1,1\n", names: "PAR1 FEA1 b c"},
		{name: "letters", text: "a,b,c,d\nN,Y,Y,N\nY,N,Y,Y\n", names: "a b c d"},
		{name: "letters without a header", text: "f,t,t,f\nt,f,t,t\n"},
		{name: "a separator", text: "a:b:c:d\n0:1:1:0\n1:0:1:1\n", options: files.Options{Separator: ":"}, names: "a b c d"},
		{name: "a wrong separator", text: "a\n", options: files.Options{Separator: "ab"}, refusal: "--separator is tab, space or"},
		{name: "bits joined by spaces", text: "id,genome,cost\n7,0 1 1 0,1.5\n8,1 0 1 1,2.5\n", ids: "7 8"},
		{name: "bits joined by semicolons, no header", text: "7,0;1;1;0,1.5\n8,1;0;1;1,2.5\n"},
		{name: "bits joined by commas", text: "cost;genome\n1;0,1,1,0\n2;1,0,1,1\n"},
		{name: "tuples", text: "(0, 1, 1, 0)\n(1, 0, 1, 1)\n"},
		{name: "a tuple beside a number", text: "(0, 1, 1, 0) 3.5\n(1, 0, 1, 1) 2.5\n"},
		{name: "Markdown", text: "| a | b | c | d |\n|---|---|--:|---|\n| 0 | 1 | 1 | 0 |\n| 1 | 0 | 1 | 1 |\n", names: "a b c d"},
		{name: "another comment", text: "% a,b\n0,1,1,0\n% 1,1,1,1\n1,0,1,1\n", options: files.Options{Comment: "%"}},
		{name: "an id with #", text: hashes, ids: "#0 x", note: "--comment '#'"},
		{name: "only ids with #", text: "id,a,b,c,d\n#0,0,1,1,0\n# 1,1,0,1,1\n", ids: "#0 # 1", note: "--comment '#'"},
		{name: "an id with #, as a comment", text: hashes, options: files.Options{Comment: "#"}, rows: "1011"},
		{name: "a formula that failed", text: "#DIV/0!,1,1,0\n0,1,1,0\n1,0,1,1\n", refusal: `"#DIV/0!" is not a bit`},
		{name: "a row commented out", text: "a,b,c,d\n0,1,1,0\n#1,1,1,1\n1,0,1,1\n", note: "--comment none"},
		{name: "ids as written", text: "a,b,c,d,id\n0,1,1,0,\"1,50\"\n1,0,1,1,p # 3\n0,0,0,0,\" n \"\n1,1,1,1,007\n", rows: "0110 1011 0000 1111", ids: "1,50 p # 3  n  007"},
		{name: "a charset", text: encoded(charmap.Windows1251, "id,bits\nюг,0110\nя,1011\n"), options: files.Options{Charset: "cp1251"}, ids: "юг я", lacks: "1252"},
		{name: "a guessed charset", text: encoded(charmap.Windows1251, "id,bits\nюг,0110\nя,1011\n"), note: "--charset"},
		{name: "an unknown charset", text: "01\n", options: files.Options{Charset: "klingon"}, refusal: "is unknown"},
		{name: "a format", file: "a.json", text: "0110\n1011\n", options: files.Options{Format: "csv"}},
		{name: "an unknown format", text: "01\n", options: files.Options{Format: "yaml"}, refusal: "is not one of"},
		{name: "bits under names of measures", text: "a,b,time,c,d\n0,1,1,1,0\n1,0,0,1,1\n0,0,1,0,0\n", rows: "0110 1011 0000", note: `if the bits in "time" are variables`},
		{name: "bookkeeping among bits", text: "a,b,c,status\n0,1,1,0\n1,0,1,1\n", note: "--columns '!status'"},
		{name: "one variable", text: "id,open\na,0\nb,1\n", rows: "0 1", note: "one variable is unusual"},
		{name: "only ones", text: "111\n111\n", rows: "111 111", note: "every bit of every row is 1"},
		{name: "generations", text: "gen,bits\n0,0110\n1,1011\n", options: files.Options{SuggestSteps: true}, note: "--by gen "},
		{name: "one generation", text: "gen,bits\n7,0110\n7,1011\n", options: files.Options{SuggestSteps: true}, lacks: "--by"},
		{name: "generations, not asked about", text: "gen,bits\n0,0110\n1,1011\n", lacks: "--by"},
	})
}

func TestAdviceFitsTheCause(t *testing.T) {
	good := strings.Repeat("0,1,1\n", 8)
	run(t, []textCase{
		{name: "one bad row", text: "a,b,c\n" + good + "0,2,1\n", refusal: "--skip-bad-rows", lacks: "--one-hot"},
		{name: "mostly bad rows", text: "x0,x1,x2\n0,1,1\n1,0,1\n" + strings.Repeat("0,2,1\n", 6), refusal: "6 of the first 8 are bad", lacks: "--skip-bad-rows"},
		{name: "integer genes", text: "x0,x1,x2\n0,3,1\n2,0,1\n1,2,0\n", refusal: "--one-hot"},
		{name: "genes that are words", text: "roof,wall\nred,brick\nblue,wood\nred,wood\n", refusal: "--one-hot"},
		{name: "baskets", text: "oak,elm,ash\nelm\nyew,oak\nash,yew,elm,oak\n", refusal: "--input-format baskets"},
		{name: "permutations", text: "3 1 2 4 5\n5 4 2 1 3\n", refusal: "permutations"},
		{name: "a shortened print", text: "   a  b  ...  y  z\n0  0  1  ...  1  0\n1  1  0  ...  1  1\n", skip: true, refusal: "the print is shortened"},
		{name: "a fault of JSON on a later line", text: "[\n{\"bits\":\n\"01\",\n oops}]", refusal: "line 4: invalid JSON"},
	})
}

func TestWeightsAndSteps(t *testing.T) {
	reads := schemas.Selection{Weight: "reads"}
	run(t, []textCase{
		{name: "a column", text: "reads,a,b,c,d\n1,0,1,1,0\n0,1,0,1,1\n", selection: reads, weights: "1 0"},
		{name: "in JSON", text: `{"reads": 2.5, "bits": "0110"} {"bits": "1011", "reads": 7}`, selection: reads, weights: "2.5 7"},
		{name: "a sampler's counts", text: "a,b,c,d,num_occurrences\n0,1,1,0,90\n1,0,1,1,4\n", weights: "90 4", note: `weights from "num_occurrences"`},
		{name: "counts that are not wanted", text: "bits,num_occurrences\n0110,90\n1011,4\n", selection: schemas.Selection{Weight: "none"}, lacks: "weights from"},
		{name: "a knapsack's weight", text: "bits,weight\n0110,90\n1011,4\n", lacks: "weights from"},
		{name: "negative", text: "reads,bits\n-1,0110\n", selection: reads, refusal: `column "reads": "-1" is not a finite number of 0 or more`},
		{name: "missing", text: "reads,bits\n3,0110\n,1111\ninf,1111\nnan,1111\n2,1011\n", selection: reads, skip: true, weights: "3 2", note: "skipped 3 of 5"},
		{name: "steps", text: "gen,a,b,c,d\n1,0,1,1,0\n0,1,0,1,1\n", selection: schemas.Selection{Step: "gen"}, steps: "1 0"},
		{name: "a missing step", text: "gen,bits\n,0110\n", selection: schemas.Selection{Step: "gen"}, refusal: "cannot be a step"},
		{
			name: "steps around populations", selection: schemas.Selection{Step: "generation"}, steps: "4 5",
			text: `[{"generation": 4, "population": ["0110"]}, {"generation": 5, "population": ["1011"]}]`,
		},
	})
}

func TestColumnsByPosition(t *testing.T) {
	run(t, []textCase{
		{name: "with a header", text: "n,a,b,c,d,e\np,0,1,1,0,1\nq,1,0,1,1,0\n", selection: schemas.Selection{ID: "0", Objective: "-1"}, ids: "p q", objective: "1 0"},
		{name: "a name comes first", text: "2,0,a,b,c\n0,5,1,1,0\n1,6,0,1,1\n", selection: schemas.Selection{Objective: "0"}, objective: "5 6"},
		{name: "in a matrix", text: "[[0,1,1,0,3,1.5],[1,0,1,1,1,2]]", selection: schemas.Selection{Weight: "-2", Objective: "5"}, weights: "3 1", objective: "1.5 2"},
		{name: "left out", text: "0,1,1,0,1\n1,0,1,1,0\n", selection: columns("!-1")},
		{name: "too far", text: "0,1\n", selection: schemas.Selection{Objective: "-3"}, refusal: `there is no column "-3"`},
	})
}
