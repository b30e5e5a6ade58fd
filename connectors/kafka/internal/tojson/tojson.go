// Package tojson rewrites Avro and Protobuf payloads as JSON, so that one decoder decides for every format
// which fields are variables.
//
// Libraries parse the schemas, but the payloads are walked here: a generic decoder builds a value for each bit,
// which is slow, and lets a few damaged bytes claim much memory. Nothing here is allocated on a payload's word.
//
// What JSON lacks is spelled so:
//
//	a value that is absent   null
//	an enum                  its symbol
//	bytes                    their text if they are printable, and else "0x" and hexadecimal digits
//	a list of booleans       a string of 0 and 1
//	a batch                  a record whose only field is a list of records stands for that list
package tojson

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

const (
	// maxBytes bounds the JSON of one payload, since nulls and default values take no room in the payload itself.
	maxBytes = 32 << 20
	maxDepth = 32
)

var (
	errShort   = errors.New("the payload ends inside a value")
	errTooLong = fmt.Errorf("the payload stands for more than the limit of %d MiB of JSON", maxBytes>>20)
	errTooDeep = fmt.Errorf("values are nested deeper than the limit of %d", maxDepth)
)

// A Source is the text of a schema, with the name by which others refer to it.
type Source struct{ Name, Text string }

// A Schema can read payloads. It may serve several writers at once.
type Schema interface {
	write(w *Writer, payload []byte) error
}

// A Writer holds the memory for rewriting payloads, and serves one goroutine at a time.
type Writer struct {
	// Packed says that bytes are packed bits, and so are never text.
	Packed bool

	out []byte
	// rest is what has not been read of an Avro payload.
	rest []byte
	// found is a stack of the fields of the Protobuf messages that are being written.
	found []occurrence
}

// JSON returns the payload as JSON, which holds until the next call.
func (w *Writer) JSON(schema Schema, payload []byte) ([]byte, error) {
	const worthKeeping = 4 << 20
	if cap(w.out)+cap(w.found) > worthKeeping {
		w.out, w.found = nil, nil
	}
	w.out, w.found = w.out[:0], w.found[:0]
	if len(payload) > maxBytes {
		return nil, errTooLong
	}
	if err := schema.write(w, payload); err != nil {
		return nil, err
	}
	return w.out, w.checkLimits(0)
}

// checkLimits comes before each value.
func (w *Writer) checkLimits(depth int) error {
	switch {
	case depth > maxDepth:
		return errTooDeep
	case len(w.out) > maxBytes:
		return errTooLong
	}
	return nil
}

// A fieldError says in which field, the innermost, a payload went wrong.
type fieldError struct {
	name  string
	cause error
}

func (e fieldError) Error() string { return fmt.Sprintf("field %q: %v", e.name, e.cause) }

func inField(name string, err error) error {
	if errors.As(err, new(fieldError)) {
		return err
	}
	return fieldError{name, err}
}

func (w *Writer) literal(text string) { w.out = append(w.out, text...) }

// end closes a list or an object, each of whose entries was followed by a comma.
func (w *Writer) end(closer byte) {
	if last := len(w.out) - 1; w.out[last] == ',' {
		w.out = w.out[:last]
	}
	w.out = append(w.out, closer)
}

// endBits closes the string of digits that was opened at start.
// Fewer than two digits become a list, since a string of them would be taken for a missing value or a single bit.
func (w *Writer) endBits(start int) {
	if len(w.out)-start > 2 {
		w.literal(`"`)
		return
	}
	w.out[start] = '['
	w.literal("]")
}

func (w *Writer) integer(value int64) { w.out = strconv.AppendInt(w.out, value, 10) }

// float writes the shortest digits for a number of that many bits, and spells what is not finite as Python does.
func (w *Writer) float(value float64, bits int) {
	switch {
	case math.IsInf(value, 1):
		w.literal("Infinity")
	case math.IsInf(value, -1):
		w.literal("-Infinity")
	default:
		w.out = strconv.AppendFloat(w.out, value, 'g', -1, bits)
	}
}

func (w *Writer) text(text []byte) { w.out = appendQuoted(w.out, text) }

func (w *Writer) bytes(data []byte) {
	if !w.Packed && !slices.ContainsFunc(data, func(b byte) bool { return b < ' ' || b > '~' }) {
		w.text(data)
		return
	}
	w.out = append(hex.AppendEncode(append(w.out, `"0x`...), data), '"')
}

// keyOf returns the JSON that leads a member of that name.
func keyOf(name string) string { return string(appendQuoted(nil, []byte(name))) + ":" }

// appendQuoted escapes only what JSON demands. It leaves invalid UTF-8 for the decoder to judge.
func appendQuoted(out, text []byte) []byte {
	const digits = "0123456789abcdef"
	plain := plainPrefix(text)
	out = append(append(out, '"'), text[:plain]...)
	for _, b := range text[plain:] {
		switch {
		case b == '"' || b == '\\':
			out = append(out, '\\', b)
		case b >= ' ':
			out = append(out, b)
		case len(out) <= maxBytes: // past the limit the text is refused anyway, and need not grow sixfold
			out = append(out, '\\', 'u', '0', '0', digits[b>>4], digits[b&15])
		}
	}
	return append(out, '"')
}

// plainPrefix passes over the characters from '0' to '?', eight at a time, since most long strings are rows of bits.
func plainPrefix(text []byte) (length int) {
	for len(text)-length >= 8 && binary.LittleEndian.Uint64(text[length:])&0xf0f0f0f0f0f0f0f0 == 0x3030303030303030 {
		length += 8
	}
	return length
}
