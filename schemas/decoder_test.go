package schemas_test

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func digitsOf(batch kernel.Batch) (rows []string) {
	for i := range batch.Len() {
		digits := make([]byte, batch.Variables)
		for j := range digits {
			digits[j] = '0' + byte(batch.Row(i)[j/64]>>(j%64)&1)
		}
		rows = append(rows, string(digits))
	}
	return rows
}

// messages has what each decodes to, with the rows joined by spaces, or a part of its error.
var messages = []struct {
	text, rows, refusal string
	// canonical messages are those that batch.schema.json describes.
	canonical bool
}{
	{text: `{"bits": "0110", "id": "a", "fitness": 3.5}`, rows: "0110", canonical: true},
	{text: `{"bits": "01100", "id": 1, "fitness": 1}`, rows: "01100", canonical: true},
	{text: `{"bits": [0, 1, true, false], "id": null, "mutated": 1}`, rows: "0110", canonical: true},
	{text: `{"bits": [-1, 1, 1, -1]}`, rows: "0110", canonical: true},
	{text: `{"bits": [0, 1, 1, 0]}`, rows: "0110", canonical: true},
	{text: `{"bits": "1"}`, rows: "1", canonical: true},
	{text: `{"bits": {"id": 0, "cost": 1}, "cost": 1}`, rows: "01", canonical: true},
	{text: `[{"bits": "01"}, {"bits": [1, 0]}]`, rows: "01 10", canonical: true},
	{text: `[]`, canonical: true},
	{text: "{\"bits\": \"01\"}\n{\"bits\": \"10\"}\n", rows: "01 10"},
	{text: "\uFEFF" + `{"genome": "0001", "generation": 1}`, rows: "0001"},
	{text: `{"genome": "10", "generation": 0}`, rows: "10"},
	{text: `{"x": [1, 1, 0], "feasible": true, "objectives": [0, 1]}`, rows: "110"},
	{text: `{"id": 1, "generation": 0, "x0": 1, "x1": 0, "x2": 1, "age": 0}`, rows: "101"},
	{text: `{"id": 2, "generation": 7, "x0": 1, "x1": 1, "x2": 1, "age": 5}`, rows: "111"},
	{text: `[0, 1, 1]`, rows: "011"},
	{text: `"0011"`, rows: "0011"},
	{text: "0110", rows: "0110"},
	{text: "0", rows: "0"},
	{text: "0110\r\n1011\r\n", rows: "0110 1011"},
	{text: "1,0,1", rows: "101"},

	{text: "", refusal: "empty"},
	{text: "hello", refusal: `neither JSON, a string of 0 and 1, nor an Arrow stream: it starts with "hello"`},
	{text: "\x00\x00\x00\x00\x07{}", refusal: "schema registry"},
	{text: "PAR1....", refusal: "Parquet"},
	{text: "ARROW1\x00\x00", refusal: "new_stream"},
	{text: "\xff\xff\xff\xff\x00\x00\x00\x0f", refusal: "cut short"},
	{text: "\xff\xff\xff\xff\x00\x00\x00\x00", refusal: "damaged"},
	{text: "0120", refusal: `variable 2: "2" is not a bit`},
	{text: "0110\n011", refusal: "row 1 (line 2): the row has 3 bits, not 4"},
	{text: `{"bits": "0120", "ok": 1}`, refusal: `column "bits": variable 2: "2" is not a bit`},
	{text: `{"genome": "0120", "ok": 1}`, refusal: `column "genome": variable 2`},
	{text: `{"bits": [0, 1, null]}`, refusal: `variable 2: "null" is not a bit`},
	{text: `{"bits": [0, -1, 1, 0]}`, refusal: `variable 1: "-1" is not a bit`},
	{text: `{"bits": [0,, 1]}`, refusal: "variable 1: an empty cell"},
	{text: `{"bits": []}`, refusal: "the row has 0 bits"},
	{text: `{"bits": ""}`, refusal: "not a row of bits"},
	{text: `{"bits": null}`, refusal: "a null is not a row of bits"},
	{text: `{"bits": 110}`, refusal: "leading zeros"},
	{text: `{"bits": [[0, 1], [1, 0]]}`, refusal: "a list of lists"},
	{text: `{"x0": 2, "x1": 0, "x2": 1}`, refusal: `column "x0": 2 is not a bit`},
	{text: `{"a": 2, "b": 0, "c": 1}`, refusal: `column "a": 2 is not a bit`},
	{text: `{"fitness": 1}`, refusal: "found no variables"},
	{text: `{}`, refusal: "no column"},
	{text: `{"bits": "01", "id": [1]}{"bits": "01", "id": [[]]}`, refusal: "cannot be an id"},
	{text: `{"bits": "01"`, refusal: "cut short"},
	{text: `{"bits": "01"} x`, refusal: "JSON"},
	{text: `[{"bits": "01"}, {"bits": "011"}]`, refusal: "row 1"},
}

func TestDecode(t *testing.T) {
	for _, m := range messages {
		batch, err := schemas.NewDecoder(schemas.Selection{}).Decode([]byte(m.text))
		if rows := strings.Join(digitsOf(batch), " "); rows != m.rows || (err == nil) != (m.refusal == "") || !strings.Contains(fmt.Sprint(err), m.refusal) {
			t.Errorf("%q gave %q and the error %v, want %q and %q", m.text, rows, err, m.rows, m.refusal)
		}
	}
}

// A decoder keeps its last plan for speed. Nothing of one message may show in the next, nor the next in it.
func TestMessagesAreIndependent(t *testing.T) {
	for _, first := range messages {
		for _, second := range messages {
			checkIndependence(t, []byte(first.text), []byte(second.text))
		}
	}
}

func checkIndependence(t *testing.T, first, second []byte) {
	t.Helper()
	decode := func(decoder *schemas.Decoder, message []byte) (kernel.Batch, string) {
		scribbled := bytes.Clone(message)
		batch, err := decoder.Decode(scribbled)
		clear(scribbled)
		return batch, fmt.Sprint(err)
	}
	shared := schemas.NewDecoder(schemas.Selection{})
	decode(shared, second)
	shared.Recycle()
	before, _ := decode(shared, first)
	got, gotErr := decode(shared, second)
	want, wantErr := decode(schemas.NewDecoder(schemas.Selection{}), second)
	if fmt.Sprint(got) != fmt.Sprint(want) || gotErr != wantErr {
		t.Errorf("after %q, %q gave %v and %s, but alone %v and %s", first, second, got, gotErr, want, wantErr)
	}
	if alone, _ := decode(schemas.NewDecoder(schemas.Selection{}), first); fmt.Sprint(before) != fmt.Sprint(alone) {
		t.Errorf("decoding %q changed the batch of %q", second, first)
	}
}

func FuzzDecode(f *testing.F) {
	for i, m := range messages {
		f.Add([]byte(m.text), []byte(messages[(i+1)%len(messages)].text))
	}
	arrow, _ := schemas.EncodeArrow(goldenBatch(), "cost")
	f.Add(arrow, arrow)
	f.Fuzz(func(t *testing.T, first, second []byte) {
		checkIndependence(t, first, second)
		if batch, err := schemas.NewDecoder(schemas.Selection{}).Decode(first); err == nil && batch.Len() > 0 {
			set, _ := kernel.NewReferenceSet(kernel.Retention{})
			if err := set.Add(&batch); err != nil {
				t.Errorf("the kernel refuses the batch: %v", err)
			}
		}
	})
}

func TestObjectiveIsRequiredOnceNamed(t *testing.T) {
	decoder := schemas.NewDecoder(schemas.Selection{Objective: "fitness"})
	if batch, err := decoder.Decode([]byte(`{"a": 1, "fitness": 1, "b": 0}`)); err != nil || batch.Variables != 2 || batch.Objective[0] != 1 {
		t.Errorf("got %v, %v", batch, err)
	}
	for _, text := range []string{`0110`, `{"bits": "01"}`, `{"bits": "01", "fitness": NaN}`, `{"bits": "01", "fitness": "good"}`} {
		if _, err := decoder.Decode([]byte(text)); err == nil || !strings.Contains(err.Error(), `"fitness"`) {
			t.Errorf("%s gave the error %v", text, err)
		}
	}
}

func batchSchema(t *testing.T) func(message []byte) error {
	schema, err := jsonschema.NewCompiler().Compile("batch.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(message []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(message))
		if err != nil {
			return err
		}
		return schema.Validate(value)
	}
}

func TestJSONSchemaDescribesCanonicalMessages(t *testing.T) {
	validate := batchSchema(t)
	for _, m := range messages {
		// A schema cannot compare the lengths of rows.
		if err := validate([]byte(m.text)); (err == nil) != m.canonical && m.refusal != "row 1" {
			t.Errorf("%q: canonical is %v, but the schema says %v", m.text, m.canonical, err)
		}
	}
}

func TestEncodedBatchesFitTheirSchemasAndComeBack(t *testing.T) {
	validate := batchSchema(t)
	rapid.Check(t, func(t *rapid.T) {
		rows, variables := rapid.IntRange(1, 9).Draw(t, "rows"), rapid.IntRange(1, 200).Draw(t, "variables")
		batch, objective := planted.Uniform(rapid.Uint64().Draw(t, "seed"), rows, variables, 0.5), ""
		if rapid.Bool().Draw(t, "named") {
			for j := range variables {
				batch.Names = append(batch.Names, fmt.Sprintf("%d \"é\" id", j))
			}
		}
		if rapid.Bool().Draw(t, "ids") {
			batch.IDs = rapid.SliceOfN(rapid.StringN(1, 9, -1), rows, rows).Draw(t, "IDs")
		}
		if rapid.Bool().Draw(t, "objective") {
			batch.Objective, objective = rapid.SliceOfN(rapid.Float64Range(-1e300, 1e300), rows, rows).Draw(t, "values"), "won"
		}
		text, textErr := schemas.EncodeJSON(batch, objective)
		stream, streamErr := schemas.EncodeArrow(batch, objective)
		if textErr != nil || streamErr != nil {
			t.Fatal(textErr, streamErr)
		}
		for line := range bytes.Lines(text) {
			if err := validate(line); err != nil {
				t.Fatal(err)
			}
		}
		if reader, err := ipc.NewReader(bytes.NewReader(stream)); err != nil || !reader.Schema().Equal(schemas.BatchSchema(batch, objective)) {
			t.Fatalf("the stream has another schema: %v", err)
		}
		for _, message := range [][]byte{text, stream} {
			if got, err := schemas.NewDecoder(schemas.Selection{Objective: objective}).Decode(message); err != nil || !reflect.DeepEqual(got, *batch) {
				t.Fatalf("%q came back as %v, %v", message, got, err)
			}
		}
	})
}

func goldenBatch() *kernel.Batch {
	return &kernel.Batch{Variables: 3, Names: []string{"Oslo", "Bern", "Köln"}, Bits: []uint64{6, 1}, IDs: []string{"a", "b"}, Objective: []float64{2.5, -1}}
}

// Topics outlive releases, so what version 1 wrote must be read for ever.
func TestMessagesOfVersion1(t *testing.T) {
	for name, encode := range map[string]func(*kernel.Batch, string) ([]byte, error){
		"testdata/batch-v1.jsonl": schemas.EncodeJSON, "testdata/batch-v1.arrows": schemas.EncodeArrow,
	} {
		written, _ := encode(goldenBatch(), "cost")
		golden, err := os.ReadFile(name)
		if err != nil || !slices.Equal(written, golden) {
			t.Errorf("%s is no longer what is written: %v", name, err)
		}
		if got, err := schemas.NewDecoder(schemas.Selection{Objective: "cost"}).Decode(golden); err != nil || !reflect.DeepEqual(&got, goldenBatch()) {
			t.Errorf("%s decodes to %v, %v", name, got, err)
		}
	}
}

func TestWeightsTravelInMessages(t *testing.T) {
	batch := &kernel.Batch{Variables: 3, Bits: []uint64{5, 2}, Objective: []float64{-1, 2}, Weights: []float64{90, 0}}
	for _, encode := range []func(*kernel.Batch, string) ([]byte, error){schemas.EncodeJSON, schemas.EncodeArrow} {
		message, err := encode(batch, "energy")
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range map[string][]float64{"weight": batch.Weights, "reads": batch.Weights, "": nil} {
			got, err := schemas.NewDecoder(schemas.Selection{Objective: "energy", Weight: name}).Decode(message)
			if err != nil || !slices.Equal(got.Weights, want) || !slices.Equal(got.Bits, batch.Bits) {
				t.Errorf("with the weight %q: got %+v, %v", name, got, err)
			}
		}
		if _, err := encode(batch, "weight"); err == nil {
			t.Error("the objective took the name of the weights")
		}
	}
	for _, bad := range []string{`"weight":-1,`, `"weight":null,`, `"weight":NaN,`, `"weight":1e999,`, ""} {
		if got, err := schemas.NewDecoder(schemas.Selection{Weight: "weight"}).Decode([]byte(`{` + bad + `"bits":"01"}`)); err == nil {
			t.Errorf("%q gave %+v", bad, got)
		}
	}
}

func TestTheZeroDecoderDecodes(t *testing.T) {
	var decoder schemas.Decoder
	decoder.Recycle()
	if got, err := decoder.Decode([]byte("011")); err != nil || !slices.Equal(got.Bits, []uint64{6}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestVariablesInAnotherOrderAreMatchedByName(t *testing.T) {
	var decoder schemas.Decoder
	set, _ := kernel.NewReferenceSet(kernel.Retention{})
	for _, message := range []string{`{"bits":{"a":1,"b":0,"c":0}}`, `{"bits":{"c":0,"a":1,"b":0}} {"bits":{"b":1,"c":0,"a":1}}`} {
		batch, err := decoder.Decode([]byte(message))
		if err == nil {
			err = set.Add(&batch)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if got := set.Frequencies(); !slices.Equal(got, []int{3, 1, 0}) {
		t.Errorf("%v have the frequencies %v", set.Names(), got)
	}
}
