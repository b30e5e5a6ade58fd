package schemas

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"pgregory.net/rapid"
)

func compileResultSchema(t *testing.T, fragment string) *jsonschema.Schema {
	compiler := jsonschema.NewCompiler()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(ResultJSONSchema()))
	if err == nil {
		err = compiler.AddResource("result.schema.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("result.schema.json" + fragment)
}

func checkDocument(schema *jsonschema.Schema, document []byte) error {
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(document))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

// drawResult draws texts that need every kind of escape, and lists and patterns longer than a small part.
func drawResult(t *rapid.T) *Result {
	text := rapid.OneOf(rapid.StringMatching(`[a-z0-9]{1,8}`), rapid.StringN(0, 6, 12))
	texts := func(least int) []string { return rapid.SliceOfN(text, least, 60).Draw(t, "texts") }
	count := func() int { return rapid.IntRange(0, 1<<30).Draw(t, "count") }
	pattern := func() string {
		return strings.Repeat(rapid.StringMatching(`[01#]{1,9}`).Draw(t, "pattern"), rapid.IntRange(1, 300).Draw(t, "repeats"))
	}
	value := rapid.Ptr(rapid.Float64Range(-1e300, 1e300), true)
	r := &Result{
		Version: ResultVersion, Population: text.Draw(t, "population"), RowsSeen: int64(count()), Rows: count(), Variables: count(),
		Mode: "01", Symmetric: rapid.Bool().Draw(t, "symmetric"), Best: value.Draw(t, "best"), Names: texts(0),
		Clusters: []Cluster{}, Uncovered: count(), Backbone: pattern(), Determined: []Determined{},
		Offsets: rapid.MapOfN(rapid.Int32Range(0, 20), rapid.Int64Min(0), 0, 3).Draw(t, "offsets"),
	}
	if r.Best != nil {
		r.Goal = "maximize"
	}
	for range rapid.IntRange(0, 4).Draw(t, "clusters") {
		members, best := texts(1), value.Draw(t, "best")
		r.Clusters = append(r.Clusters, Cluster{
			Seed: members[0], Members: members, Size: len(members), Consistent: count(), Pattern: pattern(),
			Near: texts(0), Flipped: texts(0), Best: best, Mean: best,
		})
	}
	for _, name := range texts(0) {
		r.Determined = append(r.Determined, Determined{Variable: count(), Name: name, Value: count() % 2, Clusters: count(), Against: count()})
	}
	if rapid.Bool().Draw(t, "with families") {
		r.Step = Step(rapid.OneOf(text, rapid.StringMatching(`-?[0-9]{1,18}(\.[0-9]{1,2})?`)).Draw(t, "step"))
		r.Families, r.Common, r.Blocks, r.Ended, r.Outliers = []Family{}, []Common{}, []Block{}, texts(0), new(count())
		for range rapid.IntRange(0, 3).Draw(t, "families") {
			members, digits := texts(1), strings.ReplaceAll(pattern(), "#", "0")
			r.Families = append(r.Families, Family{
				Name: "f1", Born: r.Step, Size: len(members), Members: members, Flipped: texts(0), Exemplar: members[0],
				Consensus: digits, Profile: digits, Pattern: pattern(), Marks: slices.Repeat([]Mark{{Name: members[0], Inside: 1}}, count()%11),
			})
			r.Common = append(r.Common, Common{Variable: count(), Name: members[0], Families: count()})
			r.Blocks = append(r.Blocks, Block{Variables: []int{count(), count()}, Opposite: []int{}, Agreeing: count()})
		}
	}
	var err error
	if r.ID, err = r.digest(); err != nil {
		t.Fatal(err)
	}
	return r
}

func encodeResult(t rapid.TB, r *Result, limit int) [][]byte {
	documents, err := r.Encode(limit)
	if err != nil {
		t.Fatal(err)
	}
	return documents
}

func decodeResults(t rapid.TB, documents [][]byte) (results []*Result) {
	for _, document := range documents {
		result, err := DecodeResult(document)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, result)
	}
	return results
}

func TestPartsWithTheFieldsOfALaterReleaseJoin(t *testing.T) {
	golden, err := os.ReadFile("testdata/result-v1-parts.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	want, err := JoinParts(decodeResults(t, bytes.Fields(golden)))
	if err != nil {
		t.Fatal(err)
	}
	later := strings.NewReplacer(want.ID, strings.Repeat("0", 32), `"seed":`, `"novelty":[1],"seed":`).Replace(string(golden))
	parts := decodeResults(t, bytes.Fields([]byte(later)))
	if got, err := JoinParts(parts); err != nil || !reflect.DeepEqual(got.Clusters, want.Clusters) || got.Backbone != want.Backbone {
		t.Fatalf("the parts join to %+v (%v)", got, err)
	}
	parts[0].Backbone += "0"
	if _, err := JoinParts(parts); err == nil {
		t.Fatal("a damaged part went unnoticed")
	}
}

func TestAStepIsANumberOnlyWhereNoReaderWouldRespellIt(t *testing.T) {
	for step, want := range map[Step]string{
		"12": `12`, "0": `0`, "-0.25": `-0.25`, "007": `"007"`, "1.50": `"1.50"`, "1e3": `"1e3"`, "a.csv": `"a.csv"`,
		"12345678901234567890": `"12345678901234567890"`,
	} {
		var back Step
		if got, err := json.Marshal(step); err != nil || string(got) != want || json.Unmarshal(got, &back) != nil || back != step {
			t.Errorf("%q is written as %s and read as %q (%v)", step, got, back, err)
		}
	}
}

func TestResultPartsFitAreValidAndJoin(t *testing.T) {
	schema := compileResultSchema(t, "")
	rapid.Check(t, func(t *rapid.T) {
		whole, limit := drawResult(t), rapid.IntRange(1200, 6000).Draw(t, "limit")
		documents := encodeResult(t, whole, limit)
		for _, document := range documents {
			if err := checkDocument(schema, document); err != nil || len(document) > limit {
				t.Fatalf("a part of %d bytes: %v", len(document), err)
			}
		}
		parts := decodeResults(t, documents)
		joined, err := JoinParts(rapid.Permutation(append(slices.Clone(parts), parts[0])).Draw(t, "arrival"))
		if err != nil || !bytes.Equal(encodeResult(t, joined, 0)[0], encodeResult(t, whole, 0)[0]) {
			t.Fatalf("the parts join to %+v (%v)", joined, err)
		}
		if len(parts) > 1 {
			parts[0].Backbone += "0"
			_, missing := JoinParts(parts[1:])
			if _, damaged := JoinParts(parts); missing == nil || damaged == nil {
				t.Fatalf("a missing part gives %v, and a damaged one %v", missing, damaged)
			}
		}
	})
}

func TestAResultIsNeverCutToFit(t *testing.T) {
	r := &Result{Version: ResultVersion, Names: []string{strings.Repeat("n", 2000)}}
	if documents, err := r.Encode(1000); err == nil {
		t.Fatalf("got %q", documents)
	}
}

func TestANewerResultIsRefused(t *testing.T) {
	if _, err := DecodeResult([]byte(`{"version":2}`)); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Fatal(err)
	}
}

// The file holds the parts of one result with every field. It is never rewritten: each later release must read it.
func TestGoldenResultParts(t *testing.T) {
	golden, err := os.ReadFile("testdata/result-v1-parts.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	documents := bytes.Fields(golden)
	whole, err := JoinParts(decodeResults(t, documents))
	if err != nil {
		t.Fatal(err)
	}
	if again := encodeResult(t, whole, 600); len(again) < 3 || !slices.EqualFunc(again, documents, bytes.Equal) {
		t.Fatalf("the result now goes out as\n%s", bytes.Join(again, []byte("\n")))
	}
}

// The schema lets unknown fields pass, for the sake of later releases, so validation cannot notice one that it lacks.
func TestTheResultSchemaDescribesEveryField(t *testing.T) {
	for fragment, value := range map[string]any{
		"": Result{}, "#/$defs/cluster": Cluster{}, "#/$defs/determined": Determined{},
		"#/$defs/solution": Solution{}, "#/$defs/front": Front{}, "#/$defs/point": Point{},
		"#/$defs/family": Family{}, "#/$defs/mark": Mark{}, "#/$defs/common": Common{}, "#/$defs/block": Block{},
	} {
		schema, fields := compileResultSchema(t, fragment), 0
		for field := range reflect.TypeOf(value).Fields() {
			if field.Anonymous || !field.IsExported() {
				continue
			}
			fields++
			name, _, optional := strings.Cut(field.Tag.Get("json"), ",")
			if schema.Properties[name] == nil || slices.Contains(schema.Required, name) == optional {
				t.Errorf("%T and its schema disagree on %q", value, name)
			}
		}
		if fields != len(schema.Properties) {
			t.Errorf("%T has %d fields, and its schema %d", value, fields, len(schema.Properties))
		}
	}
}
