package tojson

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"math/big"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/hamba/avro/v2"
	"pgregory.net/rapid"
)

func mustParse(t testing.TB, parse func([]Source) (Schema, error), texts ...string) Schema {
	t.Helper()
	var sources []Source
	for i, text := range texts {
		sources = append(sources, Source{Name: string(rune('a'+i)) + ".proto", Text: text})
	}
	schema, err := parse(sources)
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

func longs(values ...int64) (payload []byte) {
	for _, value := range values {
		payload = binary.AppendVarint(payload, value)
	}
	return payload
}

func digitsOf(bits []bool) string {
	var digits strings.Builder
	for _, bit := range bits {
		digits.WriteByte(map[bool]byte{false: '0', true: '1'}[bit])
	}
	return digits.String()
}

func TestAvroSpellings(t *testing.T) {
	const row = `{"type": "record", "name": "Row", "fields": [{"name": "bits", "type": "string"}]}`
	for _, c := range []struct {
		schema string
		value  any
		want   string
	}{
		{`"string"`, "0110", `"0110"`},
		{`"string"`, "01100110\"\\\n", `"01100110\"\\\u000a"`},
		{`"float"`, float32(0.1), `0.1`},
		{`"double"`, math.Inf(-1), `-Infinity`},
		{`["null", "long"]`, nil, `null`},
		{`["null", "long"]`, int64(math.MinInt64), `-9223372036854775808`},
		{`{"type": "enum", "name": "E", "symbols": ["no", "yes"]}`, "yes", `"yes"`},
		{`{"type": "fixed", "name": "F", "size": 2}`, [2]byte{1, 16}, `"0x0110"`},
		{`{"type": "fixed", "name": "F", "size": 2}`, [2]byte{'0', '1'}, `"01"`},
		{`{"type": "bytes", "logicalType": "decimal", "precision": 6, "scale": 2}`, big.NewRat(-1234, 100), `-1234e-2`},
		{`{"type": "array", "items": "boolean"}`, []bool{}, `[]`},
		{`{"type": "array", "items": "boolean"}`, []bool{true}, `[1]`},
		{`{"type": "array", "items": "boolean"}`, []bool{false, true}, `"01"`},
		{`{"type": "array", "items": "int"}`, []int{1, -1}, `[1,-1]`},
		{`{"type": "map", "values": "boolean"}`, map[string]bool{"Oslo": true}, `{"Oslo":true}`},
		{`{"type": "record", "name": "Batch", "fields": [{"name": "all", "type": {"type": "array", "items": ` + row + `}}]}`,
			map[string]any{"all": []any{map[string]any{"bits": "01"}, map[string]any{"bits": "10"}}}, `[{"bits":"01"},{"bits":"10"}]`},
	} {
		whole := `{"type": "record", "name": "Whole", "fields": [{"name": "v", "type": ` + c.schema + `}]}`
		value, want := map[string]any{"v": c.value}, `{"v":`+c.want+`}`
		if strings.Contains(c.schema, "Batch") {
			whole, value, want = c.schema, c.value.(map[string]any), c.want
		}
		payload, err := avro.Marshal(avro.MustParse(whole), value)
		if err != nil {
			t.Fatal(c.schema, err)
		}
		if got, err := new(Writer).JSON(mustParse(t, ParseAvro, whole), payload); err != nil || string(got) != want {
			t.Errorf("%s gives %s (%v), want %s", c.schema, got, err, want)
		}
	}
}

func TestPackedBytesAreNeverText(t *testing.T) {
	got, err := (&Writer{Packed: true}).JSON(mustParse(t, ParseAvro, `"bytes"`), []byte("ab"))
	if err != nil || string(got) != `"0x6162"` {
		t.Errorf("got %s (%v)", got, err)
	}
}

const (
	avroOrigin = `{"type": "record", "name": "lab.Origin", "fields": [
		{"name": "run", "type": "string"}, {"name": "parent", "type": ["null", "lab.Origin"]}]}`
	avroSolution = `{"type": "record", "name": "Solution", "fields": [
		{"name": "id", "type": ["null", "string"]}, {"name": "fitness", "type": "double"},
		{"name": "bits", "type": {"type": "array", "items": "boolean"}}, {"name": "ones", "type": {"type": "array", "items": "long"}},
		{"name": "tags", "type": {"type": "map", "values": "int"}}, {"name": "origin", "type": "lab.Origin"}]}`
)

type origin struct {
	Run    string  `json:"run"`
	Parent *origin `json:"parent"`
}

type solution[Bits any] struct {
	ID      *string        `json:"id"`
	Fitness float64        `json:"fitness"`
	Bits    Bits           `json:"bits"`
	Ones    []int64        `json:"ones"`
	Tags    map[string]int `json:"tags"`
	Origin  origin         `json:"origin"`
}

func TestAvroReadsWhatALibraryWrote(t *testing.T) {
	avro.MustParse(avroOrigin)
	theirs, ours := avro.MustParse(avroSolution), mustParse(t, ParseAvro, avroOrigin, avroSolution)
	var writers []avro.API
	for _, plain := range []bool{false, true} {
		writers = append(writers, avro.Config{TagKey: "json", BlockLength: 13, DisableBlockSizeHeader: plain}.Freeze())
	}
	var w Writer
	rapid.Check(t, func(t *rapid.T) {
		sent := solution[[]bool]{
			ID: rapid.Ptr(rapid.String(), true).Draw(t, "id"), Fitness: rapid.Float64().Draw(t, "fitness"),
			Bits: rapid.SliceOfN(rapid.Bool(), 2, 100).Draw(t, "bits"), Ones: rapid.SliceOf(rapid.Int64()).Draw(t, "ones"),
			Tags:   rapid.MapOf(rapid.String(), rapid.IntRange(-5, 5)).Draw(t, "tags"),
			Origin: origin{rapid.StringMatching(`[01]{0,20}.{0,5}`).Draw(t, "run"), rapid.SampledFrom([]*origin{nil, {Run: "a"}}).Draw(t, "parent")},
		}
		payload, err := rapid.SampledFrom(writers).Draw(t, "writer").Marshal(theirs, sent)
		if err != nil {
			t.Fatal(err)
		}
		text, err := w.JSON(ours, payload)
		if err != nil {
			t.Fatal(err)
		}
		var got solution[string]
		want := solution[string]{sent.ID, sent.Fitness, digitsOf(sent.Bits), sent.Ones, sent.Tags, sent.Origin}
		if err := json.Unmarshal(text, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s (%v) is not %+v", text, err, want)
		}
		if cut := rapid.IntRange(0, len(payload)-1).Draw(t, "cut"); isRead(&w, ours, payload[:cut]) {
			t.Fatalf("the first %d of %d bytes were taken for a payload", cut, len(payload))
		}
	})
}

func isRead(w *Writer, schema Schema, payload []byte) bool {
	_, err := w.JSON(schema, payload)
	return err == nil
}

// expectRefusal also checks that all the memory that was ever taken, garbage included, stays within a cap.
func expectRefusal(t *testing.T, schema Schema, payload []byte, cause string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := new(Writer).JSON(schema, payload)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("% .20x gives the error %v, want %q", payload, err, cause)
	}
	limit := uint64(1 << 20)
	if strings.Contains(cause, "limit of") {
		limit = 8 * maxBytes
	}
	if taken := after.TotalAlloc - before.TotalAlloc; taken > limit {
		t.Errorf("% .20x took %d bytes", payload, taken)
	}
}

func TestDamagedAvroIsRefusedWithinAMemoryCap(t *testing.T) {
	longName := `{"type": "record", "name": "Empty", "fields": [{"name": "` + strings.Repeat("n", 1000) + `", "type": "null"}]}`
	for _, c := range []struct {
		schema  string
		payload []byte
		cause   string
	}{
		{`"string"`, longs(1 << 40), "ends inside"},
		{`"string"`, longs(-1), "ends inside"},
		{`"long"`, bytes.Repeat([]byte{0xff}, 20), "ends inside"},
		{`"long"`, longs(1, 1), "left over"},
		{`"boolean"`, []byte{2}, "not a boolean"},
		{`["null", "long"]`, longs(2), "choice 2"},
		{`{"type": "array", "items": "boolean"}`, longs(1 << 40), "ends inside"},
		{`{"type": "array", "items": "boolean"}`, longs(2, 0, 1, 0), "byte 2 is not a boolean"},
		{`{"type": "array", "items": "long"}`, longs(math.MinInt64, 0), "ends inside"},
		{`{"type": "array", "items": "double"}`, longs(1 << 40), "ends inside"},
		{`{"type": "array", "items": ` + longName + `}`, longs(1 << 40), "limit of 32 MiB"},
		{avroOrigin, bytes.Repeat(longs(0, 1), 100_000), `field "run": values are nested deeper`},
		{`{"type": "record", "name": "Loop", "fields": [{"name": "self", "type": "Loop"}]}`, nil, "nested deeper"},
	} {
		expectRefusal(t, mustParse(t, ParseAvro, c.schema), c.payload, c.cause)
	}
}

// expectJSONOrError is the property of every payload: it does not panic, and no byte of it can break out of its value.
func expectJSONOrError(t *testing.T, schema Schema, payload []byte) {
	text, err := new(Writer).JSON(schema, payload)
	if finite := strings.NewReplacer("NaN", "0", "Infinity", "0").Replace(string(text)); err == nil && !json.Valid([]byte(finite)) {
		t.Fatalf("% x gives %q, which is not JSON", payload, text)
	}
}

func FuzzAvro(f *testing.F) {
	schema := mustParse(f, ParseAvro, avroOrigin, avroSolution)
	f.Add(append(make([]byte, 9), 4, 1, 0, 0, 2, 6, 0, 2, 2, 'k', 2, 0, 2, 'a', 0))
	f.Fuzz(func(t *testing.T, payload []byte) { expectJSONOrError(t, schema, payload) })
}
