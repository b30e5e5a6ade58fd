package framed

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"
)

// A Reader reads one stream, and no byte past its end. After an error it returns zeros and empty lists,
// and Close returns that error. Its memory grows only with the bytes that it has read.
type Reader struct {
	source io.Reader
	// unread is the checked part of buffer that has not been consumed.
	buffer, unread []byte
	checksum       uint32
	ended          bool
	version        uint16
	err            error
}

// NewReader opens a stream.
func (f Format) NewReader(source io.Reader) *Reader {
	r := &Reader{source: source}
	head := f.head()
	if !r.fill(head) {
		return r
	}
	r.checksum = crc32.Checksum(head, castagnoli)
	r.version = binary.LittleEndian.Uint16(head[len(f.Magic):])
	switch {
	case string(head[:len(f.Magic)]) != f.Magic:
		r.Refuse(errors.New("it does not begin as it should"))
	case r.need(1) && r.version > f.Version: // the first checksum tells a newer version from a damaged one
		r.err = fmt.Errorf("%w (format %d; this one reads up to %d)", ErrNewer, r.version, f.Version)
	}
	return r
}

// Version returns the version of the stream.
func (r *Reader) Version() uint16 { return r.version }

// Int reads a number.
func (r *Reader) Int() int64 {
	for r.err == nil {
		value, size := binary.Varint(r.unread)
		if size > 0 {
			r.unread = r.unread[size:]
			return value
		}
		if size < 0 {
			r.Refuse(errors.New("a number is too long"))
		}
		r.need(int64(len(r.unread)) + 1)
	}
	return 0
}

// Bool reads a truth value.
func (r *Reader) Bool() bool { return r.Int() != 0 }

// Text reads a text.
func (r *Reader) Text() string { return string(r.take(r.length())) }

// AppendWords reads count words onto the end of words.
func (r *Reader) AppendWords(words []uint64, count int) []uint64 {
	bytes := r.take(8 * int64(count))
	if r.err != nil {
		return append(words, make([]uint64, count)...)
	}
	for ; len(bytes) >= 8; bytes = bytes[8:] {
		words = append(words, binary.LittleEndian.Uint64(bytes))
	}
	return words
}

// List reads the length of a list, which was written with Int, and yields once for each item.
func (r *Reader) List() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for i := range r.length() {
			if r.err != nil || !yield(i) {
				return
			}
		}
	}
}

// Refuse marks the stream as damaged, for a cause that only the caller can see. A nil cause does nothing.
func (r *Reader) Refuse(cause error) {
	if r.err == nil && cause != nil {
		r.err = fmt.Errorf("%w (%w)", ErrDamaged, cause)
	}
}

// Err returns the first error so far.
func (r *Reader) Err() error { return r.err }

// Close checks that the stream ends here. It leaves the source open.
func (r *Reader) Close() error {
	if len(r.unread) == 0 && !r.ended && r.err == nil {
		r.readBlock()
	}
	if len(r.unread) > 0 {
		r.Refuse(errors.New("it goes on past its end"))
	}
	return r.err
}

func (r *Reader) length() int64 {
	length := r.Int()
	if length < 0 {
		r.Refuse(errors.New("a length is negative"))
		return 0
	}
	return length
}

func (r *Reader) take(count int64) (bytes []byte) {
	if r.need(count) {
		bytes, r.unread = r.unread[:count], r.unread[count:]
	}
	return bytes
}

// need reads blocks until so many bytes are unread, and reports whether they are.
func (r *Reader) need(count int64) bool {
	for r.err == nil && int64(len(r.unread)) < count {
		if r.ended {
			r.Refuse(errors.New("it ends too early"))
		} else {
			r.readBlock()
		}
	}
	return r.err == nil
}

func (r *Reader) readBlock() {
	var header [headerSize]byte
	if !r.fill(header[:]) {
		return
	}
	length := binary.LittleEndian.Uint32(header[:])
	if length > maxBlock {
		r.Refuse(errors.New("a block is too long"))
		return
	}
	kept := len(r.unread)
	if kept < len(r.buffer) {
		r.buffer = append(r.buffer[:0], r.unread...)
	}
	r.buffer = slices.Grow(r.buffer, int(length))[:kept+int(length)]
	if !r.fill(r.buffer[kept:]) {
		return
	}
	r.checksum = crc32.Update(r.checksum, castagnoli, r.buffer[kept:])
	if r.checksum != binary.LittleEndian.Uint32(header[4:]) {
		r.Refuse(errors.New("a checksum is wrong"))
	}
	r.unread, r.ended = r.buffer, length == 0
}

// fill reads all of bytes. A failure of the source is not damage, and is passed on as it is.
func (r *Reader) fill(bytes []byte) bool {
	if _, err := io.ReadFull(r.source, bytes); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.Refuse(errors.New("it is cut short"))
	} else if err != nil {
		r.err = err
	}
	return r.err == nil
}
