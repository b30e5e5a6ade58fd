package tojson

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/hamba/avro/v2"
)

// An avroType is a schema in the form in which payloads are read by it.
type avroType struct {
	kind avro.Type
	// parts are the fields of a record, the branches of a union, or the one type that an array or a map holds.
	parts []*avroType
	// names are those of the fields. spelled has the JSON of their keys, or of an enum's symbols.
	names, spelled []string
	// size is that of a fixed value.
	size    int
	decimal *avro.DecimalLogicalSchema
}

// ParseAvro returns the last of the schemas, each of which may use the types of those before it.
func ParseAvro(sources []Source) (Schema, error) {
	var known avro.SchemaCache
	var schema avro.Schema
	for _, source := range sources {
		var err error
		if schema, err = avro.ParseWithCache(source.Text, "", &known); err != nil {
			return nil, err
		}
	}
	root := newAvroType(schema, map[string]*avroType{})
	if root.kind == avro.Record && len(root.parts) == 1 && root.parts[0].kind == avro.Array && root.parts[0].parts[0].kind == avro.Record {
		return root.parts[0], nil
	}
	return root, nil
}

// newAvroType makes each record once, since a record may hold itself.
func newAvroType(schema avro.Schema, records map[string]*avroType) *avroType {
	t := &avroType{kind: schema.Type()}
	if logical, ok := schema.(avro.LogicalTypeSchema); ok {
		t.decimal, _ = logical.Logical().(*avro.DecimalLogicalSchema)
	}
	switch schema := schema.(type) {
	case *avro.RefSchema:
		return newAvroType(schema.Schema(), records)
	case *avro.RecordSchema:
		if made := records[schema.FullName()]; made != nil {
			return made
		}
		records[schema.FullName()] = t
		for _, field := range schema.Fields() {
			t.names, t.spelled = append(t.names, field.Name()), append(t.spelled, keyOf(field.Name()))
			t.parts = append(t.parts, newAvroType(field.Type(), records))
		}
	case *avro.UnionSchema:
		for _, branch := range schema.Types() {
			t.parts = append(t.parts, newAvroType(branch, records))
		}
	case *avro.ArraySchema:
		t.parts = []*avroType{newAvroType(schema.Items(), records)}
	case *avro.MapSchema:
		t.parts = []*avroType{newAvroType(schema.Values(), records)}
	case *avro.EnumSchema:
		for _, symbol := range schema.Symbols() {
			t.spelled = append(t.spelled, string(appendQuoted(nil, []byte(symbol))))
		}
	case *avro.FixedSchema:
		t.size = schema.Size()
	}
	return t
}

func (t *avroType) write(w *Writer, payload []byte) error {
	if t.kind == avro.Bytes { // Confluent's serializers write bytes that stand alone without their length
		w.bytes(payload)
		return nil
	}
	w.rest = payload
	if err := w.avroValue(t, 0); err != nil {
		return err
	}
	if len(w.rest) > 0 {
		return fmt.Errorf("%d bytes are left over, so the payload was not written with this schema", len(w.rest))
	}
	return nil
}

func (w *Writer) avroValue(t *avroType, depth int) error {
	if err := w.checkLimits(depth); err != nil {
		return err
	}
	switch t.kind {
	case avro.Null:
		w.literal("null")
		return nil
	case avro.Int, avro.Long:
		value, err := w.long()
		w.integer(value)
		return err
	case avro.Enum:
		symbol, err := w.choice(len(t.spelled))
		if err == nil {
			w.literal(t.spelled[symbol])
		}
		return err
	case avro.Union:
		branch, err := w.choice(len(t.parts))
		if err != nil {
			return err
		}
		return w.avroValue(t.parts[branch], depth)
	case avro.Record:
		return w.avroRecord(t, depth)
	case avro.Array, avro.Map:
		return w.avroCollection(t, depth)
	}
	return w.avroScalar(t)
}

// avroScalar writes a value that is a run of bytes.
func (w *Writer) avroScalar(t *avroType) error {
	data, err := w.bytesOf(t)
	switch {
	case err != nil:
		return err
	case t.kind == avro.String:
		w.text(data)
	case t.kind == avro.Double:
		w.float(math.Float64frombits(binary.LittleEndian.Uint64(data)), 64)
	case t.kind == avro.Float:
		w.float(float64(math.Float32frombits(binary.LittleEndian.Uint32(data))), 32)
	case t.kind == avro.Boolean && data[0] > 1:
		return notBoolean(data[0])
	case t.kind == avro.Boolean:
		w.out = strconv.AppendBool(w.out, data[0] == 1)
	case t.decimal != nil:
		return w.decimal(data, t.decimal.Scale())
	default:
		w.bytes(data)
	}
	return nil
}

func notBoolean(b byte) error { return fmt.Errorf("the byte %d is not a boolean", b) }

// decimal writes a big-endian number in two's complement, divided by 10 to the power of scale.
func (w *Writer) decimal(data []byte, scale int) error {
	const longest = 128
	if len(data) > longest {
		return fmt.Errorf("a decimal has %d bytes, and the limit is %d", len(data), longest)
	}
	number := new(big.Int).SetBytes(data)
	if len(data) > 0 && data[0] >= 0x80 {
		number.Sub(number, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
	}
	if w.out = number.Append(w.out, 10); scale != 0 {
		w.literal("e")
		w.integer(int64(-scale))
	}
	return nil
}

func (w *Writer) avroRecord(t *avroType, depth int) error {
	w.literal("{")
	for i, field := range t.parts {
		w.literal(t.spelled[i])
		if err := w.avroValue(field, depth+1); err != nil {
			return inField(t.names[i], err)
		}
		w.literal(",")
	}
	w.end('}')
	return nil
}

// avroCollection writes an array or a map, whose entries come in blocks.
func (w *Writer) avroCollection(t *avroType, depth int) error {
	item, brackets := t.parts[0], "[]"
	if t.kind == avro.Map {
		brackets = "{}"
	} else if item.kind == avro.Boolean {
		return w.avroBits()
	}
	w.literal(brackets[:1])
	for {
		count, err := w.blockCount()
		if err != nil || count == 0 {
			w.end(brackets[1])
			return err
		}
		for range count {
			if t.kind == avro.Map {
				if err := w.avroScalar(&avroType{kind: avro.String}); err != nil {
					return err
				}
				w.literal(":")
			}
			if err := w.avroValue(item, depth+1); err != nil {
				return err
			}
			w.literal(",")
		}
	}
}

func (w *Writer) avroBits() error {
	start := len(w.out)
	w.literal(`"`)
	for {
		count, err := w.blockCount()
		if err != nil || count == 0 {
			w.endBits(start)
			return err
		}
		bits, err := w.take(count)
		if err != nil {
			return err
		}
		if !w.digits(bits) {
			return notBoolean(slices.Max(bits))
		}
	}
}

// digits writes bytes that are 0 or 1 as those digits. If any is neither, it writes nothing and returns false.
func (w *Writer) digits(bits []byte) bool {
	const ones = 0x0101010101010101
	out, all := slices.Grow(w.out, len(bits)), uint64(0)
	for ; len(bits) >= 8; bits = bits[8:] {
		eight := binary.LittleEndian.Uint64(bits)
		out, all = binary.LittleEndian.AppendUint64(out, eight|'0'*ones), all|eight
	}
	for _, bit := range bits {
		out, all = append(out, bit|'0'), all|uint64(bit)
	}
	if all&^ones != 0 {
		return false
	}
	w.out = out
	return true
}

// blockCount returns the number of entries in the next block, which is 0 after the last.
func (w *Writer) blockCount() (int64, error) {
	count, err := w.long()
	if count < 0 { // the block's size in bytes follows, for readers that skip it
		count = -count
		_, err = w.long()
	}
	if count < 0 {
		return 0, errShort
	}
	return count, err
}

// choice reads the index of a union's branch or an enum's symbol.
func (w *Writer) choice(among int) (int64, error) {
	index, err := w.long()
	if err == nil && (index < 0 || index >= int64(among)) {
		err = fmt.Errorf("the payload picks choice %d, but the schema has %d", index, among)
	}
	return index, err
}

func (w *Writer) bytesOf(t *avroType) (_ []byte, err error) {
	size := int64(t.size)
	switch t.kind {
	case avro.Boolean:
		size = 1
	case avro.Float:
		size = 4
	case avro.Double:
		size = 8
	case avro.String, avro.Bytes:
		if size, err = w.long(); err != nil {
			return nil, err
		}
	}
	return w.take(size)
}

func (w *Writer) take(size int64) (data []byte, _ error) {
	if size < 0 || size > int64(len(w.rest)) {
		return nil, errShort
	}
	data, w.rest = w.rest[:size], w.rest[size:]
	return data, nil
}

func (w *Writer) long() (int64, error) {
	value, size := binary.Varint(w.rest)
	if size <= 0 {
		return 0, errShort
	}
	w.rest = w.rest[size:]
	return value, nil
}
