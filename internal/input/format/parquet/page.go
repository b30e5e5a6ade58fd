package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/cell"
)

// A page is a decoded page, with the buffers that the next one can use again.
type page struct {
	*leaf
	// count is the number of entries: values, nulls and empty lists.
	count  int32
	values cell.Array
	// gaps lists the entries that have no value, gapLevels their definition levels, and starts those that start a row.
	gaps, starts []int32
	gapLevels    []uint8

	// allowance bounds each buffer that the page may unfold into.
	allowance int64
	header    pageHeader

	stored, plain []byte
	bits          []uint64
	codes         []int32
}

var spentPages = sync.Pool{New: func() any { return new(page) }}

// allow refuses more memory than the page may take. A few bytes can claim to stand for gigabytes.
func (p *page) allow(bytes int64) error {
	if bytes < 0 || bytes > p.allowance {
		return fmt.Errorf("a page would take more than its limit of %d MiB when decoded: write smaller pages", p.allowance>>20)
	}
	return nil
}

// A pageReader walks the pages of one column chunk.
type pageReader struct {
	*leaf
	file  *io.SectionReader
	chunk *format.ColumnChunk
	rows  int64

	// offset is the place of the next page, or 0 before the first. entriesLeft counts those of the pages to come.
	offset, entriesLeft int64
	// guess is how much to read in the hope of getting a header and its page at once.
	guess      int64
	dictionary cell.Array

	// ahead, if set, will have the page that is being decoded in the background.
	ahead     chan outcome
	pagesRead int
}

// next returns the next data page, or io.EOF.
func (r *pageReader) next() (*page, error) {
	const worthwhile = 64 << 10
	var got outcome
	if r.ahead != nil {
		got, r.ahead = <-r.ahead, nil
	} else {
		got.page, got.err = r.decodeNext()
	}
	// A column of whole rows has no neighbours to share the cores with. A sample stops at the first page.
	r.pagesRead++
	holdsRows := r.inList > 0 || r.element.Type.V == format.ByteArray || r.element.Type.V == format.FixedLenByteArray
	if got.err == nil && holdsRows && r.pagesRead > 1 && got.page.header.plainSize > worthwhile {
		ahead := make(chan outcome, 1)
		r.ahead = ahead
		go func() {
			p, err := r.decodeNext()
			ahead <- outcome{p, err}
		}()
	}
	return got.page, got.err
}

type outcome struct {
	page *page
	err  error
}

func (r *pageReader) decodeNext() (*page, error) {
	if r.offset == 0 {
		if err := r.start(); err != nil {
			return nil, err
		}
	}
	for r.entriesLeft > 0 {
		p := spentPages.Get().(*page)
		body, err := r.read(p)
		if err != nil {
			return nil, err
		}
		switch p.header.kind {
		case format.DataPage, format.DataPageV2:
			return p, r.decodeData(p, body)
		case format.DictionaryPage:
			if err := r.decodeDictionary(p, body); err != nil {
				return nil, err
			}
		}
		spentPages.Put(p)
	}
	return nil, io.EOF
}

func (r *pageReader) start() error {
	meta := &r.chunk.MetaData
	r.offset, r.entriesLeft, r.guess = meta.DataPageOffset, meta.NumValues, min(max(meta.TotalCompressedSize, 64), 4<<10)
	if meta.DictionaryPageOffset > 0 && meta.DictionaryPageOffset < r.offset {
		r.offset = meta.DictionaryPageOffset
	}
	switch {
	case r.chunk.CryptoMetadata.Value != nil:
		return errEncrypted
	case r.chunk.FilePath != "":
		return errors.New("its pages are in another file, as those of a _metadata summary are: name the data files")
	case r.offset < int64(len(magic)) || meta.Type != r.element.Type.V || r.inList == 0 && meta.NumValues != r.rows:
		return cell.Damaged("the metadata of a column contradicts itself")
	}
	return nil
}

// read decodes the next header into the page, and returns the bytes that follow it.
func (r *pageReader) read(p *page) (body []byte, err error) {
	const longestHeader = 16 << 20
	p.leaf, p.stored = r.leaf, p.stored[:0]
	left := r.file.Size() - r.offset
	readUpTo := func(size int64) error {
		have := len(p.stored)
		if size = min(size, left); size <= int64(have) {
			return cell.Damaged("a page lies outside the file")
		}
		p.stored = slices.Grow(p.stored, int(size)-have)[:size]
		_, err := r.file.ReadAt(p.stored[have:], r.offset+int64(have))
		return err
	}
	headerSize, fault := 0, io.ErrUnexpectedEOF
	for size := r.guess; errors.Is(fault, io.ErrUnexpectedEOF) && len(p.stored) < longestHeader; size *= 8 {
		if err := readUpTo(size); err != nil {
			return nil, err
		}
		headerSize, fault = p.header.decode(p.stored)
	}
	if fault != nil {
		return nil, cell.Damaged("a page header cannot be read")
	}

	end := int64(headerSize) + int64(p.header.storedSize)
	if p.header.storedSize < 0 || end > left {
		return nil, cell.Damaged("a page lies outside the file")
	}
	if end > int64(len(p.stored)) {
		if err := readUpTo(end); err != nil {
			return nil, err
		}
	}
	if r.offset += end; p.header.kind != format.DictionaryPage {
		r.guess = end + end/8 + 64
	}
	const least, bestRatio = 64 << 20, 4096
	body, p.allowance = p.stored[headerSize:end:end], least+bestRatio*end
	if p.header.hasChecksum && crc32.ChecksumIEEE(body) != uint32(p.header.checksum) {
		return nil, cell.Damaged("the checksum of a page is wrong")
	}
	return body, nil
}

func (r *pageReader) decompress(p *page, body []byte, size int32) ([]byte, error) {
	meta := &r.chunk.MetaData
	if meta.Codec == format.Uncompressed || len(body) == 0 {
		return body, nil
	}
	if meta.TotalUncompressedSize > 0 && int64(size) > max(meta.TotalUncompressedSize, 1<<20) {
		return nil, cell.Damaged("a page claims to be larger than its column")
	}
	if err := p.allow(int64(size)); err != nil {
		return nil, err
	}
	p.plain = slices.Grow(p.plain[:0], int(size))
	plain := p.plain[:size:size]
	return plain, cell.Guard(func() error { return decompress(meta.Codec, plain, body) })
}

func (r *pageReader) decodeDictionary(p *page, body []byte) error {
	plain, err := r.decompress(p, body, p.header.plainSize)
	if err != nil {
		return err
	}
	own := &page{leaf: r.leaf, allowance: p.allowance} // the dictionary outlives p's buffers
	r.dictionary, err = own.plainValues(slices.Clone(plain), int(p.header.count))
	return err
}

func (r *pageReader) decodeData(p *page, body []byte) error {
	repetitions, definitions, values, err := r.divide(p, body)
	if err != nil {
		return err
	}
	p.count = p.header.count
	if r.entriesLeft -= int64(p.count); p.count < 0 || r.entriesLeft < 0 {
		return cell.Damaged("a page has more values than its column")
	}
	p.gaps, p.gapLevels, p.starts = p.gaps[:0], p.gapLevels[:0], p.starts[:0]
	if r.inList > 0 {
		err = eachOther(repetitions, 1, int(p.count), 1, func(entry int, _ uint32) error {
			p.starts = append(p.starts, int32(entry))
			return p.allow(4 * int64(len(p.starts)))
		})
	}
	if r.present > 0 && err == nil {
		err = eachOther(definitions, bits.Len(uint(r.present)), int(p.count), uint32(r.present), func(entry int, level uint32) error {
			p.gaps, p.gapLevels = append(p.gaps, int32(entry)), append(p.gapLevels, uint8(level))
			return p.allow(4 * int64(len(p.gaps)))
		})
	}
	if err == nil {
		p.values, err = r.decodeValues(p, p.header.encoding, values, int(p.count)-len(p.gaps))
	}
	return err
}

// divide returns the three parts of a data page, decompressed.
func (r *pageReader) divide(p *page, body []byte) (repetitions, definitions, values []byte, err error) {
	h := &p.header
	if h.kind == format.DataPageV2 {
		rest := remainder{data: body}
		repetitions, definitions = rest.take(int(h.repetitionSize)), rest.take(int(h.definitionSize))
		if values, err = rest.data, rest.err; err == nil && !h.uncompressed {
			values, err = r.decompress(p, values, h.plainSize-int32(len(repetitions)+len(definitions)))
		}
		return repetitions, definitions, values, err
	}
	if r.inList > 0 && h.repetitionEncoding != format.RLE || r.present > 0 && h.definitionEncoding != format.RLE {
		return nil, nil, nil, errors.New("its levels are not in the RLE encoding, which all writers since 2013 use")
	}
	var rest remainder
	rest.data, rest.err = r.decompress(p, body, h.plainSize)
	if r.inList > 0 {
		repetitions = rest.takeSized()
	}
	if r.present > 0 {
		definitions = rest.takeSized()
	}
	return repetitions, definitions, rest.data, rest.err
}
