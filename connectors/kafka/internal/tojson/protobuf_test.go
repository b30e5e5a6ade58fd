package tojson

import (
	"bytes"
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
	"pgregory.net/rapid"
)

const (
	protoOrigin = `syntax = "proto3"; package lab;
		message Origin { string run = 1; Origin parent = 2; }`
	protoSolutions = `syntax = "proto3"; package search;
		import "a.proto"; import "google/protobuf/wrappers.proto"; import "confluent/meta.proto"; import "google/type/date.proto";
		message Row { string bits = 1 [(confluent.field_meta) = {doc: "the solution"}]; bool open = 2; optional string id = 3; }
		message Batch { repeated Row all = 1; }
		message Odd {
			message Inner { repeated bool bits = 1; repeated bool loose = 2 [packed = false]; }
			enum Kind { option allow_alias = true; NO = 0; YES = 1; JA = 1; }
			oneof row { bytes packed = 1; string text = 2; }
			google.protobuf.DoubleValue cost = 3; google.type.Date day = 4; Kind kind = 5; map<int32, bool> open = 6;
		}
		message Numbers {
			int32 a = 1; int64 b = 2; uint32 c = 3; uint64 d = 4; sint32 e = 5; sint64 f = 6; fixed32 g = 7; fixed64 h = 8; sfixed32 i = 9;
			sfixed64 j = 10; float k = 11; double l = 12; repeated sint32 m = 13; repeated double n = 14; repeated string o = 15;
			map<string, int32> p = 16; lab.Origin q = 17; bool r = 18;
		}`
)

// newMessage returns an empty message of the type at that path, and the bytes that lead its payloads.
func newMessage(schema Schema, path ...int64) (*dynamicpb.Message, []byte) {
	descriptor := schema.(*protoFile).file.Messages().Get(int(path[0]))
	for _, index := range path[1:] {
		descriptor = descriptor.Messages().Get(int(index))
	}
	return dynamicpb.NewMessage(descriptor), longs(append([]int64{int64(len(path))}, path...)...)
}

func TestProtobufSpellings(t *testing.T) {
	fromText := mustParse(t, ParseProtobuf, protoOrigin, protoSolutions)
	descriptor, err := proto.Marshal(protodesc.ToFileDescriptorProto(fromText.(*protoFile).file))
	if err != nil {
		t.Fatal(err)
	}
	fromDescriptor := mustParse(t, ParseProtobuf, protoOrigin, base64.StdEncoding.EncodeToString(descriptor))
	for _, c := range []struct {
		path       []int64
		sent, want string
	}{
		{[]int64{0}, `{}`, `{"bits":"","open":false,"id":null}`},
		{[]int64{1}, `{"all": [{"bits": "01", "id": "a"}, {"open": true}]}`, `[{"bits":"01","open":false,"id":"a"},{"bits":"","open":true,"id":null}]`},
		{[]int64{2, 0}, `{"bits": [true, false, false], "loose": [false, true]}`, `{"bits":"100","loose":"01"}`},
		{[]int64{2, 0}, `{"bits": [true]}`, `{"bits":[1],"loose":[]}`},
		{[]int64{2}, `{"text": "01"}`, `{"text":"01","cost":null,"day":null,"kind":"NO","open":{}}`},
		{[]int64{2}, `{"packed": "ARA=", "cost": 0, "kind": "JA", "open": {"300": true, "2": false, "200": true}}`,
			`{"packed":"0x0110","cost":0,"day":null,"kind":"YES","open":{"2":false,"200":true,"300":true}}`},
	} {
		message, payload := newMessage(fromText, c.path...)
		if err := protojson.Unmarshal([]byte(c.sent), message); err != nil {
			t.Fatal(err)
		}
		if payload, err = (proto.MarshalOptions{}).MarshalAppend(payload, message); err != nil {
			t.Fatal(err)
		}
		for _, schema := range []Schema{fromText, fromDescriptor} {
			if got, err := new(Writer).JSON(schema, payload); err != nil || string(got) != c.want {
				t.Errorf("%s gives %s (%v), want %s", c.sent, got, err, c.want)
			}
		}
	}
}

func drawValue(t *rapid.T, field protoreflect.FieldDescriptor) protoreflect.Value {
	name := string(field.Name())
	switch field.Kind() {
	case protoreflect.Int32Kind, protoreflect.Sint32Kind, protoreflect.Sfixed32Kind:
		return protoreflect.ValueOf(rapid.Int32().Draw(t, name))
	case protoreflect.Int64Kind, protoreflect.Sint64Kind, protoreflect.Sfixed64Kind:
		return protoreflect.ValueOf(rapid.Int64().Draw(t, name))
	case protoreflect.Uint32Kind, protoreflect.Fixed32Kind:
		return protoreflect.ValueOf(rapid.Uint32().Draw(t, name))
	case protoreflect.Uint64Kind, protoreflect.Fixed64Kind:
		return protoreflect.ValueOf(rapid.Uint64().Draw(t, name))
	case protoreflect.FloatKind:
		return protoreflect.ValueOf(rapid.Float32().Draw(t, name))
	case protoreflect.DoubleKind:
		return protoreflect.ValueOf(rapid.Float64().Draw(t, name))
	case protoreflect.BoolKind:
		return protoreflect.ValueOf(rapid.Bool().Draw(t, name))
	case protoreflect.StringKind:
		return protoreflect.ValueOf(rapid.StringN(0, 2, -1).Draw(t, name))
	}
	message := dynamicpb.NewMessage(field.Message())
	fill(t, message)
	return protoreflect.ValueOf(message)
}

func fill(t *rapid.T, message *dynamicpb.Message) {
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		for range rapid.IntRange(0, 1).Draw(t, "values") {
			switch {
			case field.IsMap():
				message.Mutable(field).Map().Set(drawValue(t, field.MapKey()).MapKey(), drawValue(t, field.MapValue()))
			case field.IsList():
				message.Mutable(field).List().Append(drawValue(t, field))
				message.Mutable(field).List().Append(drawValue(t, field))
			default:
				message.Set(field, drawValue(t, field))
			}
		}
	}
}

// Messages that follow one another are one message, in which fields come twice and out of order.
func TestProtobufReadsWhatTheLibraryReads(t *testing.T) {
	schema := mustParse(t, ParseProtobuf, protoOrigin, protoSolutions)
	var w Writer
	rapid.Check(t, func(t *rapid.T) {
		want, path := newMessage(schema, 3)
		body := protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 7) // a field of a later version
		for range rapid.IntRange(1, 3).Draw(t, "pieces") {
			piece, _ := newMessage(schema, 3)
			fill(t, piece)
			body, _ = proto.MarshalOptions{}.MarshalAppend(body, piece)
		}
		if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(body, want); err != nil {
			t.Fatal(err)
		}
		text, err := w.JSON(schema, append(path, body...))
		if err != nil {
			t.Fatal(err)
		}
		got, _ := newMessage(schema, 3)
		if err := protojson.Unmarshal(text, got); err != nil || !proto.Equal(got, want) {
			t.Fatalf("%s (%v) is not %v", text, err, want)
		}
	})
}

func TestDamagedProtobufIsRefusedWithinAMemoryCap(t *testing.T) {
	schema := mustParse(t, ParseProtobuf, protoOrigin, protoSolutions)
	var nested []byte
	for range 100 {
		nested = protowire.AppendBytes([]byte{2<<3 | 2}, nested)
	}
	for cause, payload := range map[string][]byte{
		"does not say which message": longs(1 << 40),
		"claims to be message 9":     longs(1, 9),
		"claims to be message -1":    longs(2, 2, -1),
		"damaged":                    protowire.AppendVarint([]byte{0, 1<<3 | 2}, 1<<40),
		`field "bits": its value`:    {0, 1 << 3, 1},
		`field "n": the payload end`: slices.Concat(longs(1, 3), []byte{14<<3 | 2, 3, 0, 0, 0}),
		"nested deeper":              protowire.AppendBytes(protowire.AppendTag(longs(1, 3), 17, protowire.BytesType), nested),
		"limit of 2097152 values":    append([]byte{0}, bytes.Repeat([]byte{2 << 3, 1}, maxOccurrences+1)...),
	} {
		expectRefusal(t, schema, payload, cause)
	}
	wide := `syntax = "proto3"; message Batch { repeated Row all = 1; } message Row { bool ` + strings.Repeat("n", 1000) + ` = 1; }`
	expectRefusal(t, mustParse(t, ParseProtobuf, wide), append([]byte{0}, bytes.Repeat([]byte{1<<3 | 2, 0}, 100_000)...), "limit of 32 MiB")
}

func FuzzProtobuf(f *testing.F) {
	schema := mustParse(f, ParseProtobuf, protoOrigin, protoSolutions)
	f.Add([]byte{0, 10, 2, '0', '1', 16, 1})
	f.Add([]byte{2, 4, 50, 4, 8, 1, 16, 1, 26, 0})
	f.Add([]byte{4, 4, 0, 10, 3, 1, 0, 2})
	f.Add([]byte{2, 6, 106, 2, 1, 2, 138, 1, 2, 18, 0})
	f.Fuzz(func(t *testing.T, payload []byte) { expectJSONOrError(t, schema, payload) })
}
