package avroresult

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"reflect"
	"slices"
	"testing"

	"github.com/hamba/avro/v2"
	"pgregory.net/rapid"

	"github.com/quasi/quasi/connectors/kafka/internal/tojson"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

var (
	header       = []byte("frame")
	theirs, ours = parse(Schema()), must(tojson.ParseAvro([]tojson.Source{{Text: Schema()}}))
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) avro.Schema { return must(avro.ParseWithCache(text, "", &avro.SchemaCache{})) }

// readBack reads a message as a consumer of ours does, and checks that a library can read it too.
func readBack(t rapid.TB, message []byte) *schemas.Result {
	payload := bytes.TrimPrefix(message, header)
	var record map[string]any
	if err := avro.Unmarshal(theirs, payload, &record); err != nil {
		t.Fatal(err)
	}
	result := new(schemas.Result)
	text := must(new(tojson.Writer).JSON(ours, payload))
	if err := json.Unmarshal(text, result); err != nil || record["id"] != result.ID {
		t.Fatalf("%s (%v) is not %v", text, err, record)
	}
	return result
}

// fill gives every field a value, whichever fields a result has by now, or else leaves it zero or empty.
func fill(t *rapid.T, value reflect.Value) {
	if !value.CanSet() || value.Kind() != reflect.Struct && rapid.IntRange(0, 3).Draw(t, "zero") == 0 {
		return
	}
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			fill(t, value.Field(i))
		}
	case reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		fill(t, value.Elem())
	case reflect.Slice:
		count := rapid.IntRange(0, 2).Draw(t, "count")
		value.Set(reflect.MakeSlice(value.Type(), count, count))
		for i := range count {
			fill(t, value.Index(i))
		}
	case reflect.Map:
		value.Set(reflect.ValueOf(rapid.MapOf(rapid.Int32(), rapid.Int64()).Draw(t, "offsets")))
	case reflect.String:
		value.SetString(rapid.String().Draw(t, "text"))
	case reflect.Bool:
		value.SetBool(true)
	case reflect.Float64:
		value.SetFloat(rapid.Float64Range(-1e300, 1e300).Draw(t, "number"))
	default:
		value.SetInt(int64(rapid.Int32().Draw(t, "count")))
	}
}

func TestAvroHoldsWhatJSONHolds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		result := new(schemas.Result)
		fill(t, reflect.ValueOf(result).Elem())
		again := readBack(t, must(Encode(result, header, 1<<20))[0])
		// A list that is always there is never nil in a real result.
		spell := func(r *schemas.Result) []byte {
			return bytes.ReplaceAll(must(json.Marshal(r)), []byte(":null"), []byte(":[]"))
		}
		if got, want := spell(again), spell(result); !bytes.Equal(got, want) {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
	})
}

func TestALargeResultGoesInPartsThatFit(t *testing.T) {
	rows, options := planted.Families(1, 600, 900, 3, 0.01), kernel.DefaultOptions()
	for i := range rows.Len() {
		rows.IDs, rows.Objective = append(rows.IDs, fmt.Sprint("s", i)), append(rows.Objective, float64(i%3))
	}
	set := must(kernel.NewReferenceSet(kernel.Retention{Goal: kernel.Maximize}))
	must(0, set.Add(rows))
	whole := must(schemas.NewResult(set, must(set.Master(t.Context(), options)), options, schemas.Provenance{Offsets: map[int32]int64{0: 1}}))
	for limit := 1500; limit < 4000; limit += 311 {
		var parts []*schemas.Result
		for _, message := range must(Encode(whole, header, limit)) {
			if parts = append(parts, readBack(t, message)); len(message) > limit {
				t.Fatalf("a part has %d bytes", len(message))
			}
		}
		if joined, err := schemas.JoinParts(parts); err != nil || len(parts) < 2 || joined.ID != whole.ID {
			t.Fatalf("%d parts do not make the whole: %v", len(parts), err)
		}
	}
}

// A jsonSchema is a part of schemas/result.schema.json, which is written by hand.
type jsonSchema struct {
	Ref        string                 `json:"$ref"`
	Defs       map[string]*jsonSchema `json:"$defs"`
	Items      *jsonSchema
	Properties map[string]*jsonSchema
}

// paths lists its fields, those of nested objects included.
func (s *jsonSchema) paths(prefix string, defs map[string]*jsonSchema) (all []string) {
	if inner := cmp.Or(defs[path.Base(s.Ref)], s.Items); inner != nil {
		return inner.paths(prefix, defs)
	}
	for name, field := range s.Properties {
		all = append(append(all, prefix+name), field.paths(prefix+name+".", defs)...)
	}
	return all
}

func avroPaths(prefix string, schema avro.Schema) (all []string) {
	switch schema := schema.(type) {
	case *avro.RefSchema:
		return avroPaths(prefix, schema.Schema())
	case *avro.UnionSchema:
		return avroPaths(prefix, schema.Types()[1])
	case *avro.ArraySchema:
		return avroPaths(prefix, schema.Items())
	case *avro.RecordSchema:
		for _, field := range schema.Fields() {
			all = append(append(all, prefix+field.Name()), avroPaths(prefix+field.Name()+".", field.Type())...)
		}
	}
	return all
}

func TestTheSchemaHasEveryFieldOfAResult(t *testing.T) {
	var documented jsonSchema
	must(0, json.Unmarshal(must(os.ReadFile("../../../../schemas/result.schema.json")), &documented))
	got, want := slices.Sorted(slices.Values(avroPaths("", theirs))), slices.Sorted(slices.Values(documented.paths("", documented.Defs)))
	if !slices.Equal(got, want) || !slices.Contains(got, "families.marks.inside") {
		t.Errorf("the Avro schema has the fields\n%s\nbut a result has\n%s", got, want)
	}
}

// By default a registry refuses a schema that cannot read what the one before wrote.
func TestTheSchemaIsCompatibleWithTheFirstOne(t *testing.T) {
	first := parse(string(must(os.ReadFile("testdata/first.avsc"))))
	for _, pair := range [][2]avro.Schema{{theirs, first}, {first, theirs}} {
		if err := avro.NewSchemaCompatibility().Compatible(pair[0], pair[1]); err != nil {
			t.Error(err)
		}
	}
}
