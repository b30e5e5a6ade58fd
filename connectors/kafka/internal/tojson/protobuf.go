package tojson

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// maxOccurrences bounds the values that wait to be written, which need six times the room that they have in a payload.
const maxOccurrences = 2 << 20

// An occurrence is one value of a field, or a packed run of them, by its place in the message.
// A message may hold its fields in any order, and each more than once.
type occurrence struct{ field, from, to int32 }

func (o occurrence) in(message []byte) []byte { return message[o.from:o.to] }

func (f *protoFile) write(w *Writer, payload []byte) error {
	w.rest = payload
	m, err := f.messageOf(w)
	if err != nil {
		return err
	}
	if len(m.fields) != 1 || !m.fields[0].IsList() || m.fields[0].message == nil || m.fields[0].message.isWrapper {
		return w.protoMessage(m, w.rest, 0)
	}
	rows, err := w.findFields(m, w.rest)
	if err != nil {
		return err
	}
	return w.protoField(&m.fields[0], w.rest, rows, 0)
}

// findFields pushes the occurrences of the message's known fields on w.found, and returns them sorted by field.
func (w *Writer) findFields(m *protoMessage, message []byte) ([]occurrence, error) {
	base := len(w.found)
	for at := 0; at < len(message); {
		number, wireType, size := protowire.ConsumeTag(message[at:])
		if size > 0 {
			at += size
			size = protowire.ConsumeFieldValue(number, wireType, message[at:])
		}
		if size < 0 {
			return nil, fmt.Errorf("the payload is damaged: %w", protowire.ParseError(size))
		}
		value := message[at : at+size]
		at += size
		index, known := m.byNumber[number]
		if !known || m.fields[index].kind == 0 {
			continue
		}
		switch field := &m.fields[index]; {
		case wireType != field.wireType && (wireType != protowire.BytesType || !field.IsList()):
			return nil, inField(string(field.Name()), errors.New("its value is not of the type that the schema gives it"))
		case len(w.found) == maxOccurrences:
			return nil, fmt.Errorf("the payload has more than the limit of %d values", maxOccurrences)
		case wireType == protowire.BytesType:
			value, _ = protowire.ConsumeBytes(value)
		case wireType == protowire.StartGroupType:
			return nil, inField(string(field.Name()), errors.New("groups are not read"))
		}
		w.found = append(w.found, occurrence{index, int32(at - len(value)), int32(at)})
	}
	found := w.found[base:]
	slices.SortStableFunc(found, func(a, b occurrence) int { return cmp.Compare(a.field, b.field) })
	return found, nil
}

// cutField splits off the occurrences of a field from those of it and the later fields.
func cutField(found []occurrence, field int) (own, later []occurrence) {
	count := 0
	for count < len(found) && int(found[count].field) == field {
		count++
	}
	return found[:count], found[count:]
}

func (w *Writer) protoMessage(m *protoMessage, message []byte, depth int) error {
	defer func(base int) { w.found = w.found[:base] }(len(w.found))
	found, err := w.findFields(m, message)
	if err != nil {
		return err
	}
	if m.isWrapper {
		return w.protoField(&m.fields[0], message, found, depth)
	}
	w.literal("{")
	for i := range m.fields {
		field := &m.fields[i]
		var own []occurrence
		own, found = cutField(found, i)
		if oneof := field.ContainingOneof(); len(own) == 0 && oneof != nil && !oneof.IsSynthetic() {
			continue // another member of the oneof stands in its place
		}
		w.literal(field.key)
		if err := w.protoField(field, message, own, depth+1); err != nil {
			return inField(string(field.Name()), err)
		}
		w.literal(",")
	}
	w.end('}')
	return nil
}

func (w *Writer) protoField(field *protoField, message []byte, own []occurrence, depth int) error {
	switch {
	case field.kind == 0, len(own) == 0 && field.HasPresence():
		w.literal("null")
		return w.checkLimits(depth)
	case field.IsMap():
		return w.protoMap(field.message, message, own, depth)
	case field.IsList():
		return w.protoList(field, message, own, depth)
	}
	return w.protoValue(field, valueOf(field, message, own), depth)
}

// valueOf returns the value of a field that has only one: its last occurrence or, for a message, all of them merged.
// Without any it is nil, which every type reads as its zero.
func valueOf(field *protoField, message []byte, own []occurrence) (value []byte) {
	if len(own) > 0 && (len(own) == 1 || field.message == nil) {
		return own[len(own)-1].in(message)
	}
	for _, o := range own {
		value = append(value, o.in(message)...)
	}
	return value
}

func (w *Writer) protoList(field *protoField, message []byte, own []occurrence, depth int) error {
	start, isBits := len(w.out), field.kind == protoreflect.BoolKind
	w.literal("[")
	for _, o := range own {
		run := o.in(message)
		if isBits && w.digits(run) {
			continue
		}
		// A value that has a length is one item, even an empty one. Numbers may be packed, any number to a run.
		for whole := field.wireType == protowire.BytesType; whole || len(run) > 0; whole = false {
			size := len(run)
			if !whole {
				if size = protowire.ConsumeFieldValue(field.Number(), field.wireType, run); size < 0 {
					return errShort
				}
			}
			if isBits {
				w.integer(int64(min(numberOf(field, run), 1)))
			} else {
				if err := w.protoValue(field, run[:size], depth+1); err != nil {
					return err
				}
				w.literal(",")
			}
			run = run[size:]
		}
	}
	if isBits {
		w.out[start] = '"'
		w.endBits(start)
	} else {
		w.end(']')
	}
	return w.checkLimits(depth)
}

// protoMap sorts the entries by key, since writers give them in any order. Of equal keys the last one counts.
func (w *Writer) protoMap(entryType *protoMessage, message []byte, own []occurrence, depth int) error {
	keyField, valueField := &entryType.fields[0], &entryType.fields[1]
	type entry struct{ key, value []byte }
	var entries []entry
	for _, o := range slices.Backward(own) {
		base := len(w.found)
		found, err := w.findFields(entryType, o.in(message))
		if err != nil {
			return err
		}
		keys, values := cutField(found, 0)
		entries = append(entries, entry{valueOf(keyField, o.in(message), keys), valueOf(valueField, o.in(message), values)})
		if w.found = w.found[:base]; len(entries) > maxOccurrences/8 {
			return fmt.Errorf("a map has more than the limit of %d entries", maxOccurrences/8)
		}
	}
	byKey := func(a, b entry) int {
		return cmp.Or(cmp.Compare(numberOf(keyField, a.key), numberOf(keyField, b.key)), bytes.Compare(a.key, b.key))
	}
	slices.SortStableFunc(entries, byKey)
	quote := `"`
	if keyField.kind == protoreflect.StringKind {
		quote = ""
	}
	w.literal("{")
	for _, e := range slices.CompactFunc(entries, func(a, b entry) bool { return bytes.Equal(a.key, b.key) }) {
		w.literal(quote)
		keyErr := w.protoValue(keyField, e.key, depth+1)
		w.literal(quote + ":")
		if err := cmp.Or(keyErr, w.protoValue(valueField, e.value, depth+1)); err != nil {
			return err
		}
		w.literal(",")
	}
	w.end('}')
	return nil
}

// numberOf returns the bits of the number with which a value begins, and 0 for a value of another type.
func numberOf(field *protoField, value []byte) (number uint64) {
	switch field.wireType {
	case protowire.VarintType:
		number, _ = protowire.ConsumeVarint(value)
	case protowire.Fixed64Type:
		number, _ = protowire.ConsumeFixed64(value)
	case protowire.Fixed32Type:
		short, _ := protowire.ConsumeFixed32(value)
		number = uint64(short)
	}
	return number
}

func (w *Writer) protoValue(field *protoField, value []byte, depth int) error {
	if err := w.checkLimits(depth); err != nil {
		return err
	}
	switch number := numberOf(field, value); field.kind {
	case protoreflect.MessageKind:
		return w.protoMessage(field.message, value, depth)
	case protoreflect.StringKind:
		w.text(value)
	case protoreflect.BytesKind:
		w.bytes(value)
	case protoreflect.BoolKind:
		w.out = strconv.AppendBool(w.out, number != 0)
	case protoreflect.DoubleKind:
		w.float(math.Float64frombits(number), 64)
	case protoreflect.FloatKind:
		w.float(float64(math.Float32frombits(uint32(number))), 32)
	case protoreflect.Int32Kind, protoreflect.Sfixed32Kind:
		w.integer(int64(int32(number)))
	case protoreflect.Int64Kind, protoreflect.Sfixed64Kind:
		w.integer(int64(number))
	case protoreflect.Sint32Kind, protoreflect.Sint64Kind:
		w.integer(protowire.DecodeZigZag(number))
	case protoreflect.Uint32Kind, protoreflect.Uint64Kind, protoreflect.Fixed32Kind, protoreflect.Fixed64Kind:
		w.out = strconv.AppendUint(w.out, number, 10)
	case protoreflect.EnumKind:
		if symbol := field.Enum().Values().ByNumber(protoreflect.EnumNumber(number)); symbol != nil {
			w.text([]byte(symbol.Name()))
		} else {
			w.integer(int64(int32(number)))
		}
	default:
		w.literal("null")
	}
	return nil
}
