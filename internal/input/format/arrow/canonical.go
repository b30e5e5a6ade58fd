package arrow

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/canonical"
	"github.com/quasi/quasi/kernel"
)

// The further slots and members of Schema.fbs that a canonical message involves.
const (
	schemaEndianness, fieldDictionary, listSize, floatPrecision = 0, 4, 0, 0
	kindFloat, kindText, kindBool, kindFixedList                = 3, 5, 6, 16
	doublePrecision                                             = 2
)

// ReadCanonical reads, without the library and its copies, a stream of one uncompressed record without nulls: bits as
// a fixed-size list of booleans, an id as text, objective and weight as float64. If it reports false, the batch is undefined.
func ReadCanonical(message []byte, c *canonical.Builder, batch *kernel.Batch) bool {
	next := streamFrames(takeFromBytes(message))
	first, firstErr := next()
	second, secondErr := next()
	if _, err := next(); firstErr != nil || secondErr != nil || !errors.Is(err, io.EOF) {
		return false
	}
	schema, metadata := flatBuffer{data: first.metadata}, flatBuffer{data: second.metadata}
	if schema.root().byte(messageKind) != kindSchema || metadata.root().byte(messageKind) != kindRecord {
		return false
	}
	columns, has, variables := canonicalColumns(schema.root().table(messageHeader), c)
	header := metadata.root().table(messageHeader)
	rows := int(header.int64(recordLength))
	r := record{nodes: header.vector(recordNodes, 16), buffers: header.vector(recordBuffers, 16), body: second.body}
	if header.has(recordCompression) || schema.err != nil || metadata.err != nil || rows > 8*len(r.body) || !c.Begin(batch, has, rows, variables) {
		return false
	}
	for _, role := range columns {
		sound := r.column(rows)
		switch role {
		case canonical.AsBits:
			sound = sound && r.column(rows*variables) && unpackRows(batch, r.buffer(), rows)
		case canonical.AsID:
			offsets := r.buffer()
			sound = sound && readIDs(batch.IDs, offsets, r.buffer(), c)
		case canonical.AsObjective:
			sound = sound && readNumbers(batch.Objective, r.buffer(), false)
		case canonical.AsWeight:
			sound = sound && readNumbers(batch.Weights, r.buffer(), true)
		}
		if !sound {
			return false
		}
	}
	return len(r.nodes)+len(r.buffers) == 0
}

// canonicalColumns returns no roles for a schema that is not canonical.
func canonicalColumns(schema flatTable, c *canonical.Builder) (columns []canonical.Role, has canonical.Role, variables int) {
	if schema.short(schemaEndianness) != 0 || len(schema.vector(schemaMetadata, 4)) > 0 {
		return nil, 0, 0
	}
	is := func(field flatTable, kind byte, children int) bool {
		return field.byte(fieldKind) == kind && len(field.vector(fieldChildren, 4)) == 4*children &&
			!field.has(fieldDictionary) && len(field.vector(fieldLabels, 4)) == 0
	}
	for field := range schema.tables(schemaFields) {
		role, fits := c.RoleOf(field.vector(fieldName, 1)), false
		switch layout := field.table(fieldType); role {
		case canonical.AsBits:
			fits, variables = is(field, kindFixedList, 1), int(layout.int32(listSize))
			for item := range field.tables(fieldChildren) {
				fits = fits && is(item, kindBool, 0)
			}
		case canonical.AsID:
			fits = is(field, kindText, 0)
		case canonical.AsObjective, canonical.AsWeight:
			fits = is(field, kindFloat, 0) && layout.short(floatPrecision) == doublePrecision
		}
		if !fits || has&role != 0 {
			return nil, 0, 0
		}
		columns, has = append(columns, role), has|role
	}
	return columns, has, variables
}

// A record has the nodes and the buffers that have not been read yet.
type record struct{ nodes, buffers, body []byte }

// column passes the node of an array, and its validity buffer. It reports whether that has the length and no nulls.
func (r *record) column(length int) bool {
	if len(r.nodes) == 0 || int64At(r.nodes, 0) != int64(length) || int64At(r.nodes, 8) != 0 {
		return false
	}
	r.nodes = r.nodes[16:]
	r.buffer()
	return true
}

// buffer returns nil for one that is missing or lies outside the body.
func (r *record) buffer() []byte {
	if len(r.buffers) == 0 {
		return nil
	}
	offset, length := int64At(r.buffers, 0), int64At(r.buffers, 8)
	if r.buffers = r.buffers[16:]; offset < 0 || length < 0 || length > int64(len(r.body))-offset {
		return nil
	}
	return r.body[offset : offset+length]
}

func unpackRows(batch *kernel.Batch, bits []byte, rows int) bool {
	if 8*len(bits) < rows*batch.Variables {
		return false
	}
	words, inWholeBytes := bitvec.Words(batch.Variables), batch.Variables%8 == 0
	for at, from := 0, 0; at < len(batch.Bits); at, from = at+words, from+batch.Variables {
		row := batch.Bits[at : at+words]
		row[words-1] = 0 // the only word that is not overwritten whole
		if inWholeBytes {
			copy(bitvec.Bytes(row), bits[from/8:][:batch.Variables/8])
		} else {
			bitmap.Copy(row, 0, bits, from, batch.Variables)
		}
	}
	return true
}

func readIDs(ids []string, offsets, text []byte, c *canonical.Builder) bool {
	if len(offsets) < 4*(len(ids)+1) {
		return false
	}
	for i := range ids {
		from, to := binary.LittleEndian.Uint32(offsets[4*i:]), binary.LittleEndian.Uint32(offsets[4*i+4:])
		if from > to || int64(to) > int64(len(text)) || !c.SetID(&ids[i], text[from:to]) {
			return false
		}
	}
	return true
}

func readNumbers(values []float64, data []byte, areWeights bool) bool {
	if len(data) < 8*len(values) {
		return false
	}
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		if !canonical.IsObjective(values[i]) || areWeights && !canonical.IsWeight(values[i]) {
			return false
		}
	}
	return true
}
