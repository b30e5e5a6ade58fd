package files_test

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/schemas"
)

func TestSolutionsInColumns(t *testing.T) {
	transpose := files.Options{Transpose: true}
	run(t, []textCase{
		{name: "with names", text: "gene\tp\tq\nd\t0\t1\nc\t1\t0\nb\t1\t1\na\t0\t1\n", options: transpose, ids: "p q", names: "d c b a"},
		{name: "without names", text: "0 1\n1 0\n1 1\n0 1\n", options: transpose},
		{name: "strings", text: "01\n10\n11\n01\n", options: transpose},
		{name: "a matrix", text: "[[-1,1],[1,-1],[1,1],[-1,1]]", options: transpose},
		{name: "lists by id", text: `{"p": [0,1,1,0], "q": [1,0,1,1], "r": [0,0,0,0]}`, options: transpose, rows: "0110 1011 0000", ids: "p q r"},
		{name: "two lists by id", text: `{"p": [0,1,1,0], "q": [1,0,1,1]}`, options: transpose, ids: "p q"},
		{name: "a row of costs", text: ",p,q\na,0,1\nb,1,0\nc,1,1\nd,0,1\ncost,7.5,3\n", options: transpose, selection: cost, objective: "7.5 3", names: "a b c d"},
		{name: "a row that is not binary", text: ",p,q\na,0,1\nb,1,0\nflow,2,1\nc,1,1\nd,0,1\n", options: transpose, note: `"flow" is 2`},
		{name: "chosen", text: "n,p,z,q\na,0,1,1\nb,1,1,0\nc,1,0,1\nd,0,0,1\n", options: transpose, selection: columns("p", "q"), ids: "p q"},
		{name: "a portfolio", text: "id,locked,solution_1,solution_2\n7,TRUE,0,1\n8,FALSE,1,0\n9,TRUE,1,1\n12,TRUE,0,1\n", names: "7 8 9 12", note: "--transpose"},
		{name: "no portfolio", text: "solution_1,solution_2\n0,1\n1,1\n1,0\n", selection: columns("sol*"), rows: "01 11 10"},
		{name: "a flattened list", text: "fitness,solution_0,solution_1,solution_2,solution_3\n1.5,0,1,1,0\n2.5,1,0,1,1\n"},
		{name: "an empty cell", text: "n,p,q\na,0,1\nb,1,\nc,1,1\n", options: transpose, refusal: `solution 1 has no number for the variable "b"`},
		{name: "a short row", text: "n,p,q\na,0,1\nb,1\nc,1,1\n", options: transpose, skip: true, refusal: "line 3: the row ends"},
	})
}

func TestLongTables(t *testing.T) {
	const rows = "p,a,0\nq,a,1\np,b,1\nq,b,0\np,c,1\nq,c,1\np,d,0\nq,d,1\n"
	run(t, []textCase{
		{name: "by names", text: "solution,variable,value\n" + rows, ids: "p q", names: "a b c d", note: "long table"},
		{name: "by values", text: "design,depot,open\n" + rows, ids: "p q", names: "a b c d"},
		{name: "without a header", text: rows, ids: "p q"},
		{name: "without zeros", text: "var,sol,x\nb,1,1\nc,1,1\na,2,1\nc,2,1\nd,2,1\n", ids: "1 2", names: "a b c d"},
		{name: "without values", text: "basket,item\n1,b\n1,c\n2,d\n2,c\n2,a\n2,a\n", names: "a b c d"},
		{name: "with an objective", text: "run,name,value,cost\n0,a,0,5\n0,b,1,5\n1,a,1,6\n1,b,1,6\n", selection: cost, rows: "01 11", objective: "5 6"},
		{
			name: "with generations", selection: schemas.Selection{Step: "gen"}, rows: "01 11", steps: "0 1", ids: "7 7",
			text: "gen,individual,gene,value\n0,7,0,0\n0,7,1,1\n1,7,0,1\n1,7,1,1\n",
		},
		{name: "in JSON", text: `[{"solution":1,"variable":"a","value":true},{"solution":1,"variable":"b","value":false}]`, rows: "10"},
		{name: "other variables", text: "solution,variable,value\n" + rows + "p,flow,2.5\nq,flow,1\n", note: `"flow" is 2.5`},
		{name: "some variables", text: "solution,variable,value\n" + rows, selection: columns("!b"), rows: "010 111"},
		{name: "a pair twice", text: "solution,variable,value\n" + rows + "q,d,0\n", refusal: `"d" is listed twice`},
		{name: "a missing value", text: "solution,variable,value\n" + rows + "r,a,\n", refusal: `(line 10): variable "a": an empty cell is not a number`},
		{name: "a word in the first row", text: "solution,variable,value\np,e,oops\n" + rows, refusal: `"oops" is not a number`},
		{name: "asked for", text: "who,what\np,b\nq,a\n", options: files.Options{Format: "long"}, rows: "01 10"},
		{name: "a wide table with names", text: "run,name,a,b,c,d\n1,p,0,1,1,0\n1,q,1,0,1,1\n", lacks: "long"},
		{name: "a wide table of two variables", text: "run,name,x,y\n1,p,0,1\n1,q,1,0\n", rows: "01 10"},
		{name: "short strings with names", text: "run,name,bits\n1,p,110\n1,q,101\n", rows: "110 101"},
	})
}

func TestATableOfNamesAndValuesIsOneSolution(t *testing.T) {
	for name, text := range map[string]string{
		"values first":      "value,name\n1,oak\n0,elm\n1,yew\n",
		"called solution":   "solution,site\n1,oak\n0,elm\n1,yew\n",
		"with an index":     ",x,var\n0,1,oak\n1,0,elm\n2,1,yew\n",
		"with numbers":      "index,name,value\n0,oak,1\n1,elm,0\n2,yew,1\n",
		"with bounds":       "VarName,LB,UB,X,Obj\noak,0,1,1,4\nelm,0,1,0,4\nyew,0,1,1,7\n",
		"with types":        "type,variable,value\nBinary,oak,1\nBinary,elm,0\nInteger,yew,1\n",
		"as a list in JSON": `[{"name":"oak","value":1},{"name":"elm","value":0},{"name":"yew","value":1}]`,
	} {
		run(t, []textCase{{name: name, text: text, rows: "101", names: "oak elm yew", ids: "input", note: "one solution"}})
	}
	run(t, []textCase{
		{name: "not if a name comes again", text: "design,variable,value\np,a,1\np,b,0\nq,a,0\nq,b,1\n", rows: "10 01", ids: "p q"},
		{name: "not if the solutions are named", text: "solution,variable,value\np,a,1\np,b,1\nq,c,1\n", rows: "110 001"},
		{name: "not beside other bits", text: "name,x,y\np,0,1\nq,1,0\nr,1,1\n", rows: "01 10 11"},
	})
}

func TestANoteSaysThatVariablesOfZerosAreUnknown(t *testing.T) {
	const note = "0 in every solution is missing"
	run(t, []textCase{
		{name: "SCIP", text: "objective value: 3\na 1 (obj:3)\nobjective value: 2\nb 1 (obj:2)\n", rows: "10 01", note: note},
		{name: "a long table", text: "solution,variable,value\np,a,1\np,b,1\nq,b,1\n", rows: "11 01", note: note},
		{name: "a small model of CBC", text: "Optimal - objective value 2\n 0 a 1 2\n 1 b 0 3\n", rows: "10", lacks: note},
		{name: "spins", text: "a = 1\nb = -1\n", rows: "10", lacks: note},
		{name: "genes", text: "a = 2\nb = 0\n", options: files.Options{OneHot: true}, rows: "11", lacks: note},
		{name: "lists of items", text: `[["b"], ["a"]]`, rows: "01 10", lacks: note},
	})
}

func TestListsOfNamesAndLiterals(t *testing.T) {
	baskets := files.Options{Format: "baskets"}
	run(t, []textCase{
		{name: "JSON", text: `[["c", "b"], ["d", "a", "c"]]`, names: "a b c d"},
		{name: "JSON lines", text: `["red oak", "\u00e4"]` + "\n[]\n" + `["red oak"]`, rows: "11 00 10", names: "red oak ä"},
		{name: "objects", text: `{"id": "p", "cost": 2, "items": ["b", "c"]} {"id": "q", "cost": 3, "items": ["a", "c", "d"]}`, selection: cost, ids: "p q", objective: "2 3"},
		{name: "a cell", text: "id,chosen\np,\"['b', 'c']\"\nq,\"['a', 'c', 'd']\"\n", ids: "p q"},
		{name: "lines", text: "c c,b\na,c c,d,a,\n", options: baskets, names: "a b c c d"},
		{name: "lines with a declared separator", text: "sep=;\nc;b\na;c;d\n", options: baskets},
		{name: "a column", text: "id,items\np,c c;b\nq,a;c c;d\n", options: baskets, selection: columns("items"), ids: "p q", names: "a b c c d"},
		{name: "lines below a header", text: "items\nc b\na c d\n", options: files.Options{Format: "baskets", Header: "yes"}},
		{name: "numbers in JSON", text: "[[30, 7], [2, 30, 100]]", options: baskets, names: "2 7 30 100"},
		{name: "literals in columns", text: "-1 2 3 -4 0\n1 -2 3 4 0\n", names: "1 2 3 4", note: "literals"},
		{name: "literals in lists", text: `{"cost": 1, "model": [-1, 2, 3, -4]} {"cost": 2, "model": [4, 3, -2, 1]}`, selection: cost, objective: "1 2"},
		{name: "a model that is cut short", text: "[[-1,2,3,-4],[1,-2,3,4],[1,2,-3]]", refusal: "it lists 3 variables"},
	})
}

func TestOneHot(t *testing.T) {
	oneHot := files.Options{OneHot: true}
	run(t, []textCase{
		{name: "integers", text: "id,a,b,cost\np,2,0,1.5\nq,2.0,7,2\n", options: oneHot, selection: cost, rows: "110 101", names: "a=2 b=0 b=7", ids: "p q", objective: "1.5 2"},
		{name: "words", text: "roof,wall\nred,brick\nblue,wood\nred,wood\n", options: oneHot, rows: "0110 1001 0101", names: "roof=blue roof=red wall=brick wall=wood"},
		{name: "words without a header", text: "red,brick\nblue,wood\nred,wood\n", options: oneHot, rows: "0110 1001 0101"},
		{name: "permutations", text: "0 1 2\n2 1 0\n", options: oneHot, rows: "10101 01110", names: "x0=0 x0=2 x1=1 x2=0 x2=2"},
		{name: "lists", text: `{"genome": [3, 1]} {"genome": [3, 2]}`, options: oneHot, rows: "110 101", names: "x0=3 x1=1 x1=2"},
		{name: "strings", text: "id,genome\np,AC\nq,AG\n", options: oneHot, rows: "110 101", names: "x0=A x1=C x1=G"},
		{name: "a cost at the end", text: "[[3,1,0.5],[3,2,4]]", options: oneHot, selection: schemas.Selection{Objective: "-1"}, rows: "110 101", objective: "0.5 4"},
		{name: "chosen genes", text: "a,b,c\n2,0,1\n3,7,1\n", options: oneHot, selection: columns("a"), rows: "10 01"},
		{name: "a missing gene", text: "a,b\n2,0\n,7\n", options: oneHot, refusal: `row 1 (line 3): gene "a": an empty cell`},
		{name: "with another shape", text: "01\n", options: files.Options{OneHot: true, Transpose: true}, refusal: "choose one"},
	})
}

func TestShapesInParquet(t *testing.T) {
	type entry struct {
		Solution int32   `parquet:"solution"`
		Variable string  `parquet:"variable"`
		Value    float64 `parquet:"value"`
	}
	type basket struct {
		Items []string `parquet:"items,list"`
	}
	var long, baskets bytes.Buffer
	if err := errors.Join(
		parquet.Write(&long, []entry{{1, "a", 0}, {1, "b", 1}, {2, "a", 1}, {2, "b", 1}, {3, "a", 1}}, parquet.MaxRowsPerRowGroup(2)),
		parquet.Write(&baskets, []basket{{[]string{"oak", "elm"}}, {nil}, {[]string{"oak"}}}),
	); err != nil {
		t.Fatal(err)
	}
	run(t, []textCase{
		{name: "long", text: long.String(), rows: "01 11 10", ids: "1 2 3"},
		{name: "baskets", text: baskets.String(), rows: "11 00 01", names: "elm oak"},
	})
}

func TestOtherFormsOfJSON(t *testing.T) {
	run(t, []textCase{
		{name: "lists as columns", text: `{"a": [0, 1], "b": [1, 0], "c": [1, 1], "d": [0, 1]}`, names: "a b c d", note: "--transpose"},
		{name: "lists by id", text: `{"sol1": [0, 1, 1, 0], "sol2": [1, 0, 1, 1]}`, ids: "sol1 sol2"},
		{name: "baskets by id", text: `{"p": ["b", "c"], "q": ["a", "c", "d"]}`, ids: "p q"},
		{name: "an empty basket in a population", text: `{"solutions": [["b"], [], ["a"]]}`, rows: "01 00 10"},
		{name: "an index of labels", text: `{"a": {"p1": 0, "p2": 1}, "b": {"p1": 1, "p2": 1}}`, rows: "01 11", ids: "p1 p2"},
		{name: "a cost after the bits", text: "[[0,1,1,0,25.5],[1,0,1,1,17]]", note: "ignored column 4"},
		{name: "pairs", text: "[[[0,1,1,0],2.5],[[1,0,1,1],1]]", selection: schemas.Selection{Objective: "-1"}, objective: "2.5 1"},
		{name: "strings with ids", text: `[["p","0110"],["q","1011"]]`, selection: schemas.Selection{ID: "0"}, ids: "p q"},
		{name: "the best beside a population", text: `{"best": [1,1,1,1], "final_population": [[0,1,1,0],[1,0,1,1]], "cost": [3, 4]}`, selection: cost, objective: "3 4"},
		{name: "a matrix in an inner object", text: `{"method": "ga", "result": {"X": [[0,1,1,0],[1,0,1,1]]}}`, note: `rows from "X"`},
		{name: "objects under any name", text: `{"n": 2, "hall_of_fame": [{"genes": "0110"}, {"genes": "1011"}]}`},
		{name: "a title above a print", text: "Survivors:\n[[0 1 1 0]\n [1 0 1 1]]\n", note: "passed over the text"},
	})
}

func TestALargeFrameInJSON(t *testing.T) {
	m, text := randomMatrix(1, 20_000, 100, 0.5), []byte("{")
	for j := range m[0] {
		text = fmt.Appendf(text, `"x%d":{`, j)
		for i := range m {
			text = append(strconv.AppendInt(append(text, '"'), int64(i), 10), '"', ':', byte('0'+m[i][j]), ',')
		}
		text = append(text[:len(text)-1], "},"...)
	}
	path := write(t, "frame.json", string(text[:len(text)-1])+"}")
	checkMatrix(t, t.Fatalf, m, func() (files.Options, string) { return files.Options{}, path })
}

func TestWhatPythonPrints(t *testing.T) {
	const refusal = "inside other text"
	run(t, []textCase{
		{name: "a vector", text: "array([0, 1, 1,\n       0], dtype=int8)\n", rows: "0110"},
		{name: "a log", text: "gen 3: best=[0, 1, 1, 0] fit=4\ngen 4: best=[1, 0, 1, 1] fit=5\n", refusal: refusal},
		{name: "named tuples", text: "Sample(sample={'a': 0, 'b': 1, 'c': np.int8(1)}, energy=2.5)\nSample(sample={'a': 1, 'b': 1, 'c': 0}, energy=3.5)\n", refusal: refusal},
		{name: "ids with brackets", text: "f(1,0),0,1,1,0\nf(1,1),1,0,1,1\n"},
		{name: "dictionaries in cells", text: "sample,energy\n\"{'a': 0, 'b': 1}\",2\n", refusal: "dictionaries", lacks: "--layout"},
		{name: "a melted frame", text: ",variable,value\n0,a,0\n1,a,1\n0,b,1\n1,b,1\n", rows: "01 11", ids: "0 1"},
		{name: "a Series", text: ",0\na,0\nb,1\nc,1\n", options: files.Options{Format: "text", Transpose: true}, rows: "011", ids: "input"},
		{name: "HTML", text: "<table border=\"1\">\n<tr><td>1</td></tr>\n</table>\n", refusal: "HTML", lacks: "--one-hot"},
	})
}
