package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

var errMalformed = errors.New("malformed Thrift")

// checkNesting walks a struct in Thrift's compact protocol. The library's decoder would recurse without a bound.
func checkNesting(data []byte) error {
	w := thriftWalk{rest: data}
	w.value(thriftStruct, 0)
	return w.err
}

// A pageHeader has what is needed of PageHeader and of the header for its kind of page, in parquet.thrift.
type pageHeader struct {
	kind                                             format.PageType
	plainSize, storedSize, checksum, count           int32
	encoding, definitionEncoding, repetitionEncoding format.Encoding
	definitionSize, repetitionSize                   int32
	hasChecksum, uncompressed                        bool
}

// decode returns the length of the header at the start of data, or io.ErrUnexpectedEOF if data stops first.
// A wide file has so many small pages that the library's decoding by reflection would show.
func (h *pageHeader) decode(data []byte) (int, error) {
	const ofData, ofDictionary, ofDataV2 = 5, 7, 8
	// numbers has the 32-bit fields of the header, and of the structs in it, by their ids.
	var numbers [ofDataV2 + 1][8]int32
	*h = pageHeader{}
	w := thriftWalk{rest: data}
	for id, kind := w.field(0); kind != 0; id, kind = w.field(id) {
		switch {
		case kind == thriftInt32 && id < ofData:
			numbers[0][id], h.hasChecksum = w.int32(), h.hasChecksum || id == 4
		case kind == thriftStruct && id >= ofData && id <= ofDataV2:
			for inner, kind := w.field(0); kind != 0; inner, kind = w.field(inner) {
				if h.uncompressed = h.uncompressed || id == ofDataV2 && inner == 7 && kind == thriftFalse; kind == thriftInt32 && inner < 8 {
					numbers[id][inner] = w.int32()
				} else {
					w.fieldValue(kind, 2)
				}
			}
		default:
			w.fieldValue(kind, 1)
		}
	}
	h.kind, h.plainSize, h.storedSize, h.checksum = format.PageType(numbers[0][1]), numbers[0][2], numbers[0][3], numbers[0][4]
	switch v1, v2 := &numbers[ofData], &numbers[ofDataV2]; h.kind {
	case format.DataPage:
		h.count, h.encoding = v1[1], format.Encoding(v1[2])
		h.definitionEncoding, h.repetitionEncoding = format.Encoding(v1[3]), format.Encoding(v1[4])
	case format.DataPageV2:
		h.count, h.encoding, h.definitionSize, h.repetitionSize = v2[1], format.Encoding(v2[4]), v2[5], v2[6]
	case format.DictionaryPage:
		h.count = numbers[ofDictionary][1]
	}
	return len(data) - len(w.rest), w.err
}

// The types of the compact protocol.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
)

type thriftWalk struct {
	rest []byte
	err  error
}

func (w *thriftWalk) stop(err error) {
	if w.err == nil {
		w.rest, w.err = nil, err
	}
}

// skip passes over count bytes, and returns the first of them.
func (w *thriftWalk) skip(count uint64) (first byte) {
	if count > uint64(len(w.rest)) {
		w.stop(io.ErrUnexpectedEOF)
	} else if count > 0 {
		first, w.rest = w.rest[0], w.rest[count:]
	}
	return first
}

func (w *thriftWalk) varint() uint64 {
	value, size := binary.Uvarint(w.rest)
	switch {
	case size == 0:
		w.stop(io.ErrUnexpectedEOF)
	case size < 0:
		w.stop(errMalformed)
	default:
		w.rest = w.rest[size:]
	}
	return value
}

func (w *thriftWalk) int32() int32 {
	zigzag := w.varint()
	return int32(zigzag>>1) ^ -int32(zigzag&1)
}

// field reads the header of the field after the one with the given id. A kind of 0 ends the struct.
func (w *thriftWalk) field(last uint32) (id uint32, kind byte) {
	header := w.skip(1)
	if header != 0 && header>>4 == 0 {
		return uint32(w.int32()), header
	}
	return last + uint32(header>>4), header & 15
}

func (w *thriftWalk) fieldValue(kind byte, depth int) {
	if kind > thriftFalse { // a field's truth value is in its header
		w.value(kind, depth)
	}
}

func (w *thriftWalk) value(kind byte, depth int) {
	const deepest = 32
	if depth > deepest {
		w.stop(errMalformed)
		return
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		w.skip(1)
	case thriftInt16, thriftInt32, thriftInt64:
		w.varint()
	case thriftDouble:
		w.skip(8)
	case thriftBinary:
		w.skip(w.varint())
	case thriftList, thriftSet:
		header := w.skip(1)
		count := uint64(header >> 4)
		if count == 15 {
			count = w.varint()
		}
		for ; count > 0 && w.err == nil; count-- {
			w.value(header&15, depth+1)
		}
	case thriftStruct:
		for id, kind := w.field(0); kind != 0; id, kind = w.field(id) {
			w.fieldValue(kind, depth+1)
		}
	default: // Parquet has no maps
		w.stop(errMalformed)
	}
}
