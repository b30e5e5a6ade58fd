package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/quasi/quasi/internal/input/cell"
)

var zstdDecoder = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true)) // these options are valid
	return decoder
})

var gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}

// decompress fills plain exactly. The codecs are called directly, because parquet-go's wrappers
// grow their output for as long as the input asks them to.
func decompress(codec format.CompressionCodec, plain, packed []byte) (err error) {
	size := 0
	switch codec {
	case format.Snappy:
		if size, err = s2.DecodedLen(packed); err == nil && size == len(plain) {
			_, err = s2.Decode(plain, packed)
		}
	case format.Zstd:
		var out []byte
		out, err = zstdDecoder().DecodeAll(packed, plain[:0])
		size = copy(plain, out)
	case format.Gzip:
		reader := gzipReaders.Get().(*gzip.Reader)
		defer gzipReaders.Put(reader)
		if err = reader.Reset(bytes.NewReader(packed)); err == nil {
			size, err = readExactly(reader, plain)
		}
	case format.Brotli:
		size, err = readExactly(brotli.NewReader(bytes.NewReader(packed)), plain)
	case format.Lz4, format.Lz4Raw:
		if codec == format.Lz4 && decompressHadoop(plain, packed) {
			return nil
		}
		size, err = lz4.UncompressBlock(packed, plain)
	default:
		return fmt.Errorf("the compression %v cannot be read: save the table with snappy or zstd", codec)
	}
	if err != nil || size != len(plain) {
		return cell.Damaged("a page cannot be decompressed")
	}
	return nil
}

// readExactly also reads the end of the stream, which is where a checksum is checked.
func readExactly(stream io.Reader, plain []byte) (int, error) {
	size, err := io.ReadFull(stream, plain)
	if err != nil {
		return size, err
	}
	more, err := io.CopyN(io.Discard, stream, 1)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return size + int(more), err
}

// decompressHadoop reads LZ4 blocks that each have their two sizes before them, as Spark writes them.
func decompressHadoop(plain, packed []byte) bool {
	for len(packed) >= 8 {
		plainSize, packedSize := binary.BigEndian.Uint32(packed), binary.BigEndian.Uint32(packed[4:])
		if packed = packed[8:]; int64(plainSize) > int64(len(plain)) || int64(packedSize) > int64(len(packed)) {
			return false
		}
		if size, err := lz4.UncompressBlock(packed[:packedSize], plain[:plainSize]); err != nil || size != int(plainSize) {
			return false
		}
		plain, packed = plain[plainSize:], packed[packedSize:]
	}
	return len(plain) == 0 && len(packed) == 0
}
