// Package avroresult writes results in Avro.
//
// The schema is derived from [schemas.Result], so the two formats cannot drift apart: a record has the fields
// of the JSON object, and null where JSON leaves a field out. Every field has a default, so that a registry
// takes the schema of a later release as compatible.
package avroresult

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/quasi/quasi/schemas"
)

// Schema returns the text of the schema.
var Schema = sync.OnceValue(func() string {
	schema, _ := describe(reflect.TypeFor[schemas.Result](), map[reflect.Type]bool{})
	text, _ := json.Marshal(schema) // maps, lists and plain values always encode
	return string(text)
})

// Encode returns the result as messages of at most limit bytes, each of which begins with the header.
// A result that does not fit one is split as in JSON, into parts that [schemas.JoinParts] puts together again.
func Encode(result *schemas.Result, header []byte, limit int) ([][]byte, error) {
	encode := func(r *schemas.Result) []byte { return appendValue(slices.Clone(header), reflect.ValueOf(r).Elem()) }
	if whole := encode(result); len(whole) <= limit {
		return [][]byte{whole}, nil
	}
	// A part is shorter in Avro than in JSON, which spells out the names of its fields.
	parts, err := result.Encode(max(limit-len(header), 1))
	if err != nil {
		return nil, err
	}
	for i, document := range parts {
		part, err := schemas.DecodeResult(document)
		if err != nil {
			return nil, err
		}
		parts[i] = encode(part)
	}
	return parts, nil
}

// A field is one that JSON writes.
type field struct {
	index int
	name  string
	// omitEmpty and omitZero are the options of its JSON tag.
	omitEmpty, omitZero bool
}

var fieldsByType sync.Map

func fieldsOf(record reflect.Type) (fields []field) {
	if known, found := fieldsByType.Load(record); found {
		return known.([]field)
	}
	for i := range record.NumField() {
		if tag := strings.Split(record.Field(i).Tag.Get("json"), ","); record.Field(i).IsExported() && tag[0] != "-" {
			fields = append(fields, field{i, tag[0], slices.Contains(tag[1:], "omitempty"), slices.Contains(tag[1:], "omitzero")})
		}
	}
	fieldsByType.Store(record, fields)
	return fields
}

func (f field) isNullable(t reflect.Type) bool {
	return f.omitEmpty || f.omitZero || t.Kind() == reflect.Pointer
}

func (f field) isNull(value reflect.Value) bool {
	isCollection := value.Kind() == reflect.Slice || value.Kind() == reflect.Map
	return value.IsZero() || f.omitEmpty && isCollection && value.Len() == 0
}

// describe returns the schema of a type, and its default value. Avro lets a record be declared only once.
func describe(t reflect.Type, declared map[reflect.Type]bool) (schema, zero any) {
	type object = map[string]any
	switch t.Kind() {
	case reflect.Bool:
		return "boolean", false
	case reflect.Int, reflect.Int32, reflect.Int64:
		return "long", 0
	case reflect.Float64:
		return "double", 0
	case reflect.String:
		return "string", ""
	case reflect.Pointer:
		return describe(t.Elem(), declared)
	case reflect.Slice:
		items, _ := describe(t.Elem(), declared)
		return object{"type": "array", "items": items}, []any{}
	case reflect.Map:
		values, _ := describe(t.Elem(), declared)
		return object{"type": "map", "values": values}, object{}
	case reflect.Struct:
		if declared[t] {
			return t.Name(), object{}
		}
		declared[t] = true
		var fields []object
		for _, f := range fieldsOf(t) {
			own := t.Field(f.index).Type
			schema, zero := describe(own, declared)
			if f.isNullable(own) {
				schema, zero = []any{"null", schema}, nil
			}
			fields = append(fields, object{"name": f.name, "type": schema, "default": zero})
		}
		return object{"type": "record", "name": t.Name(), "namespace": "quasi", "fields": fields}, object{}
	}
	panic(fmt.Sprintf("a result holds a %v, which has no form in Avro", t))
}

func appendValue(out []byte, value reflect.Value) []byte {
	switch value.Kind() {
	case reflect.Bool:
		if value.Bool() {
			return append(out, 1)
		}
		return append(out, 0)
	case reflect.Float64:
		return binary.LittleEndian.AppendUint64(out, math.Float64bits(value.Float()))
	case reflect.String:
		return appendText(out, value.String())
	case reflect.Pointer:
		return appendValue(out, value.Elem())
	case reflect.Slice, reflect.Map:
		return appendCollection(out, value)
	case reflect.Struct:
		for _, f := range fieldsOf(value.Type()) {
			switch own := value.Field(f.index); {
			case !f.isNullable(own.Type()):
				out = appendValue(out, own)
			case f.isNull(own):
				out = binary.AppendVarint(out, 0)
			default:
				out = appendValue(binary.AppendVarint(out, 1), own)
			}
		}
		return out
	}
	return binary.AppendVarint(out, value.Int())
}

// appendCollection writes one block. A map's keys are sorted, so that equal results are equal bytes.
func appendCollection(out []byte, value reflect.Value) []byte {
	if value.Len() > 0 {
		out = binary.AppendVarint(out, int64(value.Len()))
	}
	if value.Kind() == reflect.Slice {
		for i := range value.Len() {
			out = appendValue(out, value.Index(i))
		}
		return append(out, 0)
	}
	keys := value.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
	for _, key := range keys {
		out = appendValue(appendText(out, fmt.Sprint(key)), value.MapIndex(key))
	}
	return append(out, 0)
}

func appendText(out []byte, text string) []byte {
	return append(binary.AppendVarint(out, int64(len(text))), text...)
}
