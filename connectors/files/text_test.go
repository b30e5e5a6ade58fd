package files_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/schemas"
)

// A textCase is a file and what it must give. Its lists are joined by spaces, and checked only if they are set.
type textCase struct {
	name, file, text string
	selection        schemas.Selection
	skip             bool
	options          files.Options

	// rows defaults to the two that most cases hold, unless refusal is set.
	rows, names, ids, objective, weights, steps string
	note, refusal                               string
	// lacks must be in neither the notes nor the refusal.
	lacks string
}

func run(t *testing.T, cases []textCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			c.options.Selection, c.options.SkipBadRows = c.selection, c.skip
			got := load(t, c.options, write(t, cmp.Or(c.file, "input"), c.text))
			if said := fmt.Sprint(got.notes, got.err); c.lacks != "" && strings.Contains(said, c.lacks) {
				t.Errorf("%s has %q", said, c.lacks)
			}
			if c.refusal != "" {
				wantError(t, got.err, c.refusal)
				return
			}
			if got.err != nil {
				t.Fatal(got.err)
			}
			for _, pair := range [][2]string{
				{strings.Join(got.rows, " "), cmp.Or(c.rows, "0110 1011")}, {strings.Join(got.names, " "), c.names},
				{strings.Join(got.ids, " "), c.ids}, {strings.Trim(fmt.Sprint(got.objective), "[]"), c.objective},
				{strings.Trim(fmt.Sprint(got.weights), "[]"), c.weights}, {strings.Join(got.steps, " "), c.steps},
			} {
				if pair[1] != "" && pair[0] != pair[1] {
					t.Errorf("got %q, want %q; notes %q", pair[0], pair[1], got.notes)
				}
			}
			if !strings.Contains(strings.Join(got.notes, "\n"), c.note) {
				t.Errorf("the notes %q lack %q", got.notes, c.note)
			}
		})
	}
}

var cost = schemas.Selection{Objective: "cost"}

func columns(patterns ...string) schemas.Selection { return schemas.Selection{Columns: patterns} }

func encoded(e encoding.Encoding, text string) string {
	text, _ = e.NewEncoder().String(text)
	return text
}

func gzipped(text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	fmt.Fprint(writer, text)
	writer.Close()
	return packed.String()
}

func TestTextAsSaved(t *testing.T) {
	const table, names = "id,Köln,b,c,d\nä,0,1,1,0\nb,1,0,1,1\n", "Köln b c d"
	run(t, []textCase{
		{name: "plain", text: table, names: names, ids: "ä b", note: `4 variables in "Köln" to "d"; ids from "id"`},
		{name: "byte-order mark", text: "\uFEFF" + table, ids: "ä b"},
		{name: "UTF-16", text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), table), names: names},
		{name: "UTF-16, big-endian, no mark", text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), table), names: names},
		{name: "UTF-32", text: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), table), names: names},
		{name: "code page", text: encoded(charmap.Windows1252, table), names: names, ids: "ä b", note: "Windows-1252"},
		{name: "gzip", text: gzipped(table), names: names},
		{name: "CRLF", text: strings.ReplaceAll(table, "\n", "\r\n"), names: names},
		{name: "CR", text: strings.ReplaceAll(table, "\n", "\r"), names: names},
		{name: "no last line end", text: strings.TrimSpace(table)},
		{name: "tabs", text: strings.ReplaceAll(table, ",", "\t"), names: names},
		{name: "bars", text: strings.ReplaceAll(table, ",", " | "), names: names},
		{name: "spaces", text: strings.ReplaceAll(table, ",", "   "), names: names},
		{name: "spaces after commas", text: strings.ReplaceAll(table, ",", ", "), names: names, ids: "ä b"},
		{name: "trailing separators", text: strings.ReplaceAll(table, "\n", ",,\n"), names: names},
		{name: "blank rows", text: "\n" + strings.ReplaceAll(table, "\n", "\n,,,,\n \n"), names: names},
		{name: "title", text: "Run 7, best first\n\n" + table, names: names, note: "title lines passed over: 1"},
		{name: "title from a spreadsheet", text: "Results,,,,\nSaved,2024,,,\n" + table, names: names},
		{name: "comments", text: "# it's \"run 7\n" + table + "# end\n", names: names},
		{name: "comment after a row", text: "0110 # best\n1011\n"},
		{name: "declared separator", text: "sep=;\n" + strings.ReplaceAll(table, ",", ";"), names: names},
		{name: "appended files", text: "a,b,c,d\n0,1,1,0\n\uFEFFa,b,c,d\n1,0,1,1\n"},
		{name: "quotes", text: `"id","a","b","c","d"` + "\n\"x,\"\"y\n\"\"\",\"0\",1,1,0\nz\",1,0,\"1\",1\n", ids: "x,\"y\n\" z\""},
		{name: "decimal commas", text: "cost;a;b;c;d\n1.234,5;0,0;1,0;1,0;0,0\n-0,25;1,0;0,0;1,0;1,0\n", selection: cost, objective: "1234.5 -0.25"},
		{name: "decimal commas, no header", text: "0,0;1,0;1,0;0,0\n1,0;0,0;1,0;1,0\n"},
		{name: "thousands", text: "cost,bits\n\"1,234.5\",0110\n7,1011\n", selection: cost, objective: "1234.5 7"},
		{name: "thousands or decimals", text: "cost,bits\n\"1,234\",0110\n7,1011\n", selection: cost, refusal: "may mark thousands or decimals"},
		{name: "a point among decimal commas", text: "cost;bits\n1.234;0110\n7,5;1011\n", selection: cost, refusal: "may mark thousands"},
		{name: "points between semicolons", text: "cost;bits\n1.234;0110\n7;1011\n", selection: cost, refusal: "may mark thousands"},
		{name: "no header", text: "0,1,1,0\n1,0,1,1\n", note: "no header"},
		{name: "no header, but edges", text: "s1,0,1,1,0,3.5\ns2,1,0,1,1,4\n", selection: schemas.Selection{ID: "0", Objective: "5"}, ids: "s1 s2", objective: "3.5 4"},
		{name: "numbered header", text: "0,1,2,3\n0,1,1,0\n1,0,1,1\n", names: "0 1 2 3"},
		{name: "numbered header and index", text: ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,1\n", names: "0 1 2 3"},
		{name: "header in a comment", text: "# gen,a,b,c,d\n0,0,1,1,0\n1,1,0,1,1\n", names: "a b c d"},
		{name: "savetxt", text: strings.NewReplacer("0", "0.000000000000000000e+00", "1", "1.000000000000000000e+00").Replace("0 1 1 0\n1 0 1 1\n")},
		{name: "R", text: "\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 1 1 0\n\"2\" 1 0 1 1\n", rows: "0110 1011", names: "V1 V2 V3 V4"},
		{name: "bits under a name", text: "solution\n0110\n1011\n"},
		{name: "bits under a title", text: "Population of run 1\n0110\n1011\n"},
		{name: "a label that starts with #", text: "id,a,b\nx,0,1\n#y,1,1\n", rows: "01 11", ids: "x #y", note: "--comment"},
		{name: "an open quote", text: "id,a,b\nx,0,1\n\"y,1,1\n", refusal: "line 3: the data is cut short"},
		{name: "header alone", text: "a,b,c\n", refusal: "no rows"},
		{name: "nothing", text: "", refusal: "no rows"},
		{name: "prose", text: "Dear all,\nthe run has ended.\nRegards\n", refusal: "found no"},
		{name: "workbook", text: "\xd0\xcf\x11\xe0....", refusal: "Excel workbook in the old format"},
		{name: "cut gzip", text: gzipped(table)[:30], refusal: "cut short"},
	})
}

func TestCells(t *testing.T) {
	layout := func(layout schemas.Layout, variables int) schemas.Selection {
		return schemas.Selection{Layout: layout, Variables: variables}
	}
	run(t, []textCase{
		{name: "a solver's floats", text: "a,b,c,d\n-0.0,0.9999999,1.000000,1e-9\n1,0.0,+1,1.0000001\n"},
		{name: "words", text: "a,b,c,d\nFALSE,True,true,false\nWAHR,no,yes,TRUE\n"},
		{name: "spins", text: "a,b,c,d\n-1,1,+1,−1\n1,-1.0,1,1\n", note: "as spins"},
		{name: "leading zeros", text: "id,solution\n1,0001\n2,0000\n", rows: "0001 0000"},
		{name: "text kept by a spreadsheet", text: "solution\n'0110\n=\"1011\"\n"},
		{name: "lists", text: "id,x\n1,\"[0, 1, 1, 0]\"\n2,[1 0 1 1]\n"},
		{name: "lists of NumPy scalars", text: "x\n\"[np.int64(0), np.int64(1), np.True_, np.False_]\"\n\"(1., 0., 1., 1.)\"\n"},
		{name: "a fitness as a tuple", text: "cost,x\n\"(3.5,)\",0110\n[4],1011\n", selection: cost, objective: "3.5 4"},
		{name: "positions", text: "id,ones\na,\"[1, 2]\"\nb,3 0 2\n", selection: layout(schemas.Indices, 4)},
		{name: "lines of positions", text: "1 2\n0 2 3\n", selection: layout(schemas.Indices, 4)},
		{name: "hexadecimal", text: "60\nb0\n", selection: layout(schemas.PackedBig, 4)},
		{name: "base64", text: "id,packed\na,Bg==\nb,DQ==\n", selection: layout(schemas.PackedLittle, 4)},
		{name: "lines of bytes", text: "6,0\n13,1\n", selection: layout(schemas.PackedLittle, 9), rows: "011000000 101100001"},

		{name: "lost zeros", text: "solution\n1011\n110\n1101\n", refusal: `row 1 (line 3), column "solution": the row has 3 bits, not 4; if leading zeros`},
		{name: "rounded by a spreadsheet", text: "solution\n110110110110\n1.1011E+11\n010110110110\n", refusal: "spreadsheet"},
		{name: "a shortened array", text: "id,x\n1,[0 1 1 ... 0 1 1]\n", refusal: "the print is shortened"},
		{name: "a fraction", text: "a,b\n0,1\n1,0.5\n", refusal: `row 1 (line 3), column "b": "0.5" is not a bit`},
		{name: "-1 among bits", text: "a,b\n-1,1\n0,0\n1,0\n", refusal: `row 0 (line 2), column "a": "-1" is not a bit`},
		{name: "0 among spins", text: "a,b\n-1,1\n-1,0\n", refusal: `column "b": "0" is not a spin`},
		{name: "a position too far", text: "1 4\n", selection: layout(schemas.Indices, 4), refusal: "not a position from 0 to 3"},
		{name: "bits as positions", text: "[0,1,1,0]\n", selection: layout(schemas.Indices, 4), refusal: "listed twice"},
		{name: "the wrong bit order", text: "60\nb0\n", selection: layout(schemas.PackedLittle, 4), refusal: "bit order"},
		{name: "the wrong width", text: "a,b\n0,1\n", selection: schemas.Selection{Variables: 3}, refusal: "--variables is 3"},
		{name: "an accountant's minus", text: "cost,a,b\n(3.5),0,1\n", selection: cost, refusal: "not a finite number"},
		{name: "no objective", text: "cost,a,b\nnan,0,1\n", selection: cost, refusal: `column "cost": "nan" is not a finite number`},
	})
}

func TestOtherColumnsAreNoVariables(t *testing.T) {
	run(t, []textCase{
		{name: "bit-like id and generation", text: "ID,Generation,a,b,c,d\n0,0,0,1,1,0\n1,1,1,0,1,1\n", ids: "0 1", note: `ignored "Generation"`},
		{name: "index", text: ",Unnamed: 0,parentId,a,b,c,d\n0,0,1,0,1,1,0\n1,1,0,1,0,1,1\n"},
		{name: "a 0/1 objective", text: "a,b,won,c,d\n0,1,1,1,0\n1,0,0,1,1\n", selection: schemas.Selection{Objective: "won"}, objective: "1 0"},
		{name: "a 0/1 objective without its flag", text: "a,b,c,d,fitness,feasible\n0,1,1,0,1,True\n1,0,1,1,0,False\n"},
		{name: "objectives beside numbered variables", text: "x1,x2,x3,x4,f1,f2\n0,1,1,0,0,1\n1,0,1,1,1,1\n"},
		{name: "features called f", text: "f0,f1,f2,f3\n0,1,1,0\n1,0,1,1\n"},
		{name: "letters", text: "d,e,f,g\n0,1,1,0\n1,0,1,1\n"},
		{name: "truth values under the name of a measure", text: "age,cost,time,rank\nFalse,True,True,False\nTrue,False,True,True\n"},
		{name: "an unknown flag", text: "x0,x1,x2,x3,mutated\n0,1,1,0,1\n1,0,1,1,0\n", note: `if the bits in "mutated" are variables`},
		{name: "unknown numbers and words", text: "a,b,c,d,wall,who\n0,1,1,0,3.25,me\n1,0,1,1,17,\n", note: `ignored "wall", "who"`},
		{name: "a number like a string of bits", text: "node,a,b,c,d\n100,0,1,1,0\n101,1,0,1,1\n"},
		{name: "a count of ones beside a string", text: "0110 10\n1011 11\n"},
		{name: "a flag beside a string", text: "mutated,code\n1,0110\n0,1011\n"},
		{name: "two families", text: "x[1],x[2],y[1],y[2]\n0,1,1,0\n1,0,1,1\n", names: "x[1] x[2] y[1] y[2]"},
		{name: "sorted names", text: "x1,x10,x11,x2\n0,1,0,1\n1,1,1,0\n", names: "x1 x2 x10 x11"},

		{name: "globs", text: "x[1],x[2],z,run,y/1\n0,1,1,1,0\n1,0,0,1,1\n", selection: columns("x[*]", "run", "y*")},
		{name: "all but", text: "id,a,b,age,c,d\n0,0,1,1,1,0\n1,1,0,2,1,1\n", selection: columns("!age")},
		{name: "star spares the objective", text: "cost,a,b,c,d\n0,0,1,1,0\n1,1,0,1,1\n", selection: schemas.Selection{Objective: "cost", Columns: []string{"*"}}},
		{name: "strings side by side", text: "p,q,r\n01,1,0\n01,1,1\n", selection: columns("p", "q", "r"), rows: "0110 0111"},
		{name: "two strings", text: "before,after\n0110,0111\n", refusal: `any of the columns "before", "after": choose with --columns`},
		{name: "a misspelt column", text: "cots,a,b\n1,0,1\n", selection: cost, refusal: `did you mean "cots"?`},
		{name: "a glob without a match", text: "a,b\n0,1\n", selection: columns("x*"), refusal: "matches no column"},
		{name: "one name twice", text: "a,b,a\n0,1,1\n", refusal: `two variables have the name "a"`},
	})
}

func TestStraysAreNeverDropped(t *testing.T) {
	many := strings.Repeat("0,1,1,0\n", 3000)
	run(t, []textCase{
		{name: "in the only row", text: "a,b,c\n0,2,1\n", refusal: `row 0 (line 2), column "b": "2" is not a bit; if the column is not a variable, give --columns '!b'`},
		{name: "after the sample", text: "a,b,c,d\n" + many + "0,1,2,0\n", refusal: `row 3000 (line 3002), column "c"`},
		{name: "all down a numbered column", text: "x0,x1,x2\n" + strings.Repeat("0,1,77\n", 9), refusal: `column "x2": "77"`},
		{name: "in half of a short file", text: "a,b,c\n0,2,1\n0,2,1\n1,1,1\n", refusal: `column "b"`},
		{name: "in the first row without a header", text: "0,1,2,0\n" + many, refusal: `row 0 (line 1), column "2"`},
		{name: "at the edge without a header", text: "2,1,1,0\n1,0,1,1\n", refusal: `row 0 (line 1), column "0"`},
		{name: "a word in the first row", text: "0,1,x,0\n" + many, refusal: `row 0 (line 1), column "2": "x"`},
		{name: "in the first string", text: "0120\n1011\n", refusal: `row 0 (line 1): variable 2: "2" is not a bit`},
		{name: "a word in the first row of three fields", text: "id,cost,bits\n0,n.a.,0110\n1,2,1011\n", ids: "0 1"},
		{name: "a row of units", text: "cost,a,b\n$,-,-\n1,0,1\n", refusal: `row 0 (line 2), column "a": "-"`},
		{name: "a letter in the first string", text: "01x0\n1011\n", refusal: `row 0 (line 1): variable 2: "x"`},
		{name: "an empty cell", text: "a,b,c\n0,1,\n1,1,1\n", refusal: `column "c": an empty cell is not a bit`},
		{name: "a short first row", text: "0,1,1\n" + many, refusal: `row 0 (line 1): the row ends before column "3"`},
		{name: "a short row before its generation", text: "x0,x1,x2,gen\n0,1,1,0\n1,1,1\n", refusal: "3 of the 4 fields"},
		{name: "a long row", text: "a,b\n0,1\n1,1,0\n0,0\n", refusal: "the row has 3 fields, but the header has 2"},
		{name: "a line cut off", text: "0110\n1011\n10", refusal: "row 2 (line 3): the row has 2 bits, not 4"},
		{name: "skipped", text: "0,1\n0,1,1,0\n0,2,1,1\n1,0,1,1\n", skip: true, ids: "1 3", note: "skipped 2 of 4 rows; the first: "},
		{name: "all skipped", text: "bits\n0120\n", skip: true, refusal: "all 1 were skipped"},
	})
}

func TestFromTheField(t *testing.T) {
	run(t, []textCase{
		{name: "jMetal", file: "VAR.csv", text: "0110\n1011\n"},
		{name: "jMetal, two sets of bits", file: "VAR.tsv", text: "01\t10\t\n10\t11\t\n"},
		{name: "jMetalPy", file: "VAR.NSGAII.OneMax", text: "False True True False \nTrue False True True \n"},
		{name: "jMetalPy, two sets of bits", file: "VAR.GA", text: "[False, True] [True, False] \n[True, False] [True, True] \n"},
		{name: "jMetalPy, nested", file: "VAR.GA", text: "[False, True, True, False] \n[True, False, True, True] \n"},
		{
			name: "IOHexperimenter", file: "IOHprofiler_f1_DIM4.dat", selection: schemas.Selection{Objective: "raw_y"}, objective: "2 3",
			text: "evaluations raw_y x0 x1 x2 x3\n1 2.0000000000 0.000000 1.000000 1.000000 0.000000\n" +
				"evaluations raw_y x0 x1 x2 x3\n1 3.0000000000 1.000000 0.000000 1.000000 1.000000\n",
		},
		{name: "dimod", text: ",0,1,2,3,chain_break_fraction,energy,num_occurrences\n0,-1,1,1,-1,0.0,-1.0,1\n1,1,-1,1,1,0.0,1.0,1\n", names: "0 1 2 3"},
		{name: "dimod, two variables", text: "0,1,energy,num_occurrences\n-1,1,-1.0,1\n1,1,0.0,1\n", rows: "01 11"},
		{name: "dimod, printed", text: "   a  b  c  d energy num_oc.\n1 -1 +1 +1 -1   -1.0       1\n0 +1 -1 +1 +1    1.0       1\n['SPIN', 2 rows, 2 samples, 4 variables]\n", names: "a b c d"},
		{name: "dimod, tuples as labels", text: `"(0, 0)","(0, 1)","(1, 0)","(1, 1)",energy` + "\n-1,1,1,-1,0.5\n1,-1,1,1,1.5\n"},
		{name: "FIMI", file: "baskets.dat", text: "7 30 \n2 30 100 \n", names: "2 7 30 100", note: "list of items"},
		{name: "FIMI, small items", file: "baskets.dat.gz", text: gzipped("1 2\n0 2 3\n"), names: "0 1 2 3"},
		{name: "FIMI without its suffix", text: "7 30\n2 30 100\n"},
		{name: "FIMI with a stray", file: "baskets.dat", text: strings.Repeat("7 30\n", 20) + "2 x\n", refusal: `row 20 (line 21): "x" is not the number of an item`},
		{name: "a matrix called .dat", file: "matrix.dat", text: "0 1 1 0\n1 0 1 1\n"},
		{name: "a matrix called .dat, with a stray", file: "matrix.dat", text: "0 1 1 0\n1 2 1 1\n", refusal: `"2" is not a bit`},
		{name: "strings called .dat", file: "best.dat", text: "110 17\n101 23\n", rows: "110 101"},
	})
}

func TestJSON(t *testing.T) {
	run(t, []textCase{
		{name: "lines", text: `{"id": 7, "cost": 1.5, "bits": "0110"}` + "\r\n\n" + `{"bits": [1, 0, true, 1.0], "cost": "2", "id": "\u00e4"}`, selection: cost, ids: "7 ä", objective: "1.5 2"},
		{name: "a list of objects", text: "[\n {\"a\": 0, \"b\": 1, \"c\": 1, \"d\": 0},\n {\"d\": 1, \"c\": 1, \"b\": 0, \"a\": 1}\n]\n", names: "a b c d"},
		{name: "a list of lists", text: "[[0,1,1,0],[1,0,1,1]]"},
		{name: "a list of strings", text: `["0110", "1011"]`},
		{name: "lines of lists", text: "[0,1,1,0]\n[\"1\",\"0\",\"1\",\"1\"]\n"},
		{name: "a matrix as NumPy prints it", text: "[[0 1 1 0]\n [1 0 1 1]]\n"},
		{name: "nested", text: `{"meta": {"ok": true, "tags": [{}]}, "sample": {"a": -1, "b": 1}, "energy": -1}`, rows: "01", names: "a b"},
		{name: "a population in an object", text: `{"generation": 1, "population": [{"genome": "0110"}, {"genome": "1011"}]}`},
		{name: "pandas, by columns", text: `{"id":{"0":5,"1":6},"a":{"0":0,"1":1},"b":{"0":1,"1":0},"c":{"0":1,"1":1},"d":{"0":0,"1":1}}`, ids: "5 6"},
		{name: "pandas, by index", text: `{"0":{"a":0,"b":1,"c":1,"d":0},"1":{"a":1,"b":0,"c":1,"d":1}}`, names: "a b c d"},
		{name: "pandas, split", text: `{"columns":["gen",0,1,2,3],"index":[0,1],"data":[[0,0,1,1,0],[1,1,0,1,1]]}`, names: "0 1 2 3"},
		{name: "lists as columns", text: `{"cost": [1, 0], "solution": ["0110", "1011"]}`, selection: cost, objective: "1 0"},
		{name: "an id that comes late", text: strings.Repeat(`{"bits": "01"}`, 2000) + `{"bits": "10", "id": "z"}`, rows: strings.Repeat("01 ", 2000) + "10", ids: strings.Repeat(" ", 2000) + "z"},
		{name: "a broken line, skipped", text: "{\"bits\": \"0110\"}\n{\"bits\": \"01\n{\"bits\": \"1011\"}\n{\"bi", skip: true, note: "skipped 2 of 4"},

		{name: "pandas, with labels", text: `{"a":{"s":0,"t":1},"b":{"s":1,"t":0}}`, refusal: `orient="records"`},
		{name: "lists that may be columns", text: `{"x0": [0, 1], "x1": [1, 1]}`, refusal: "--columns"},
		{name: "flags beside genes that are no bits", text: `{"genes": [0, 1, 2, 2, 2], "a": 1, "b": 0, "c": 1}`, refusal: "lists, but not of bits"},
		{name: "a list inside bookkeeping", text: `{"vectors": {"num_occurrences": {"data": [1, 1]}}}`, refusal: "found no variables"},
		{name: "a missing variable", text: `{"a": 0, "b": 1} {"a": 1}`, refusal: `row 1 (line 1), column "b": a missing value is not a bit`},
		{name: "a variable that comes late", text: strings.Repeat(`{"x0": 0, "x1": 1}`, 2000) + `{"x0": 0, "x1": 1, "x2": 1}`, refusal: `"x2" looks like a variable`},
		{name: "a key twice", text: `{"bits": "01", "bits": "10"}`, refusal: "comes twice"},
		{name: "bits as a number", text: `{"bits": 1011}`, refusal: "keeps no leading zeros"},
		{name: "cut short", text: "[\n{\"bits\": \"01\"},\n", refusal: "cut short"},
		{name: "Python's repr", text: "{\"bits\": \"01\"}\n{'bits': '01'}", refusal: "line 2: invalid JSON"},
		{name: "too deep", text: strings.Repeat(`{"a":`, 1000), refusal: "nested deeper than the limit"},
		{name: "an empty list", text: "[]", refusal: "no rows"},
	})
}
