package files_test

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/schemas"
)

// The upper three bits of a fuzz target's settings choose among these.
var fuzzOptions = [8]files.Options{
	{}, {Transpose: true}, {OneHot: true}, {Format: "long"}, {Format: "baskets"}, {Header: "yes", Comment: "none"}, {Stepwise: true},
	{Selection: schemas.Selection{Weight: "-1", Step: "0"}},
}

func fuzzFiles(f *testing.F) {
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, settings byte) {
		options := fuzzOptions[settings>>5]
		options.SkipBadRows, options.SuggestSteps, options.Note = settings&1 != 0, true, func(string) {}
		if layout := []schemas.Layout{"", "", schemas.PackedBig, schemas.Indices}[settings>>1&3]; layout != "" {
			options.Selection = schemas.Selection{Layout: layout, Variables: 11}
		}
		if settings&8 != 0 {
			options.Selection.Objective = "cost"
		}
		checkSurvives(t, writeIn(t, folder, []string{"input", "input.dat"}[settings>>4&1], string(content)), options)
	})
}

func fuzzSamples(f *testing.F, suffixes ...string) {
	for _, path := range samples(f) {
		if slices.Contains(suffixes, filepath.Ext(path)) {
			f.Add([]byte(contentOf(f, path)), byte(1))
		}
	}
	fuzzFiles(f)
}

func FuzzParquet(f *testing.F) { fuzzSamples(f, ".parquet") }

func FuzzArrow(f *testing.F) { fuzzSamples(f, ".arrow", ".arrows", ".feather") }

func FuzzNumPy(f *testing.F) { fuzzSamples(f, ".npy") }

func fuzzTexts(f *testing.F, texts ...string) {
	for _, text := range texts {
		for choice := range len(fuzzOptions) {
			f.Add([]byte(text), byte(choice<<5))
		}
	}
	fuzzFiles(f)
}

var seedsOfText = []string{
	"Title\nid,cost,a,b\n\"x\",1.5,0,1\n# note\n#y,2,True,0\n", "sep=;\ncost;x1;x2\n1,5;-1;1;\n", "0110\r\n1011\r\n", "1 5 7\n2 5\n",
	"   a  b energy\n0 -1 +1 -1.0\n", "# a,b\n0,1\n", "id,x\n1,\"[0, 1]\"\n2,[1 0]\n", "\xff\xfe0\x001\x00", "1,-2,3\n-1,2,3\n",
	"solution,variable,value,cost\np,a,1,2\np,b,0,2\nq,a,0,3\n", "id,solution_1,solution_2\n1,0,1\n2,1,1\n", "a,g\nY,0;1;1\nN,1;1;0\n",
}

func FuzzText(f *testing.F) { fuzzTexts(f, seedsOfText...) }

var seedsOfJSON = []string{
	`{"id": 1, "cost": 2e3, "bits": [0, true]} {"bits": "01", "m": {"a": [[]]}}`, `[["0", "1"], [1, 0]]`, `[["oak", "elm"], []]`,
	`{"a": {"0": 1, "1": 0}, "b": {"0": 1, "1": 1}}`, `{"columns": ["a", 1], "index": ["p"], "data": [[0, 1]]}`, `[[1, -2, 3]]`,
	`{"run": {"gen": 1, "population": ["01", "11"], "cost": [1, 2]}}`, `{"a": [0, 1], "b": [1, 1], "c": [0, 0]}`, "X = array([[0 1]\n [1 1]])",
}

func FuzzJSON(f *testing.F) { fuzzTexts(f, seedsOfJSON...) }

// Splicing the seeds gives texts that are nearly valid, which random bytes seldom are.
func TestSplicedTextsAreSurvived(t *testing.T) {
	random, seeds := rand.New(rand.NewPCG(1, 2)), slices.Concat(seedsOfText, seedsOfJSON)
	for range 5000 {
		text := seeds[random.IntN(len(seeds))]
		for range 1 + random.IntN(3) {
			donor := []string{text, seeds[random.IntN(len(seeds))]}[random.IntN(2)] + "\n"
			at, from := random.IntN(len(text)+1), random.IntN(len(donor))
			text = text[:at] + donor[from:min(from+random.IntN(8), len(donor))] + text[min(at+random.IntN(5), len(text)):]
		}
		options := fuzzOptions[random.IntN(len(fuzzOptions))]
		options.Stdin, options.SkipBadRows, options.Note = strings.NewReader(text), random.IntN(2) == 0, func(string) {}
		if checkSurvives(t, "-", options); t.Failed() {
			t.Fatalf("that was %q with %+v", text, options)
		}
	}
}
