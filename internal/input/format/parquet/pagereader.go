package parquet

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/cell"
)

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
	// window, if set, reads ahead as far as end, where the chunk claims to end.
	window *window
	end    int64

	// ahead will have the pages that are being decoded in the background.
	ahead     []chan outcome
	pagesRead int
}

type outcome struct {
	page *page
	err  error
}

// next returns the next data page, decoded, or io.EOF.
func (r *pageReader) next() (*page, error) {
	const worthwhile = 64 << 10
	var got outcome
	if len(r.ahead) > 0 {
		got, r.ahead = <-r.ahead[0], r.ahead[1:]
	} else if got.page, got.err = r.readData(); got.err == nil {
		got.err = got.page.decodeData()
	}
	// A column of whole rows has no neighbours to share the cores with. A sample stops at the first page.
	r.pagesRead++
	holdsRows := r.inList > 0 || r.element.Type.V == format.ByteArray || r.element.Type.V == format.FixedLenByteArray
	if got.err == nil && holdsRows && r.pagesRead > 1 && got.page.header.plainSize > worthwhile {
		r.decodeAhead(int64(got.page.header.plainSize))
	}
	return got.page, got.err
}

// decodeAhead gives the other cores the next pages, which are taken to be of about that size.
func (r *pageReader) decodeAhead(pageBytes int64) {
	const mostPages, enoughBytes = 3, 8 << 20
	for len(r.ahead) < mostPages && int64(len(r.ahead))*pageBytes < enoughBytes {
		decoded := make(chan outcome, 1)
		r.ahead = append(r.ahead, decoded)
		p, err := r.readData()
		if err != nil {
			decoded <- outcome{nil, err}
			return
		}
		go func() { decoded <- outcome{p, p.decodeData()} }()
	}
}

// readData returns the next data page as it is stored, or io.EOF.
func (r *pageReader) readData() (*page, error) {
	if r.offset == 0 {
		if err := r.start(); err != nil {
			return nil, err
		}
	}
	for r.entriesLeft > 0 {
		p := spentPages.Get().(*page)
		err := r.read(p)
		if err != nil {
			return nil, err
		}
		switch p.header.kind {
		case format.DataPage, format.DataPageV2:
			if r.entriesLeft -= int64(p.header.count); p.header.count < 0 || r.entriesLeft < 0 {
				return nil, cell.Damaged("a page has more values than its column")
			}
			return p, nil
		case format.DictionaryPage:
			if r.dictionary, err = p.decodeDictionary(); err != nil {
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
	r.end = r.offset + meta.TotalCompressedSize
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

// read decodes the next header into the page, and gives it the bytes that follow.
func (r *pageReader) read(p *page) error {
	const longestHeader = 16 << 20
	p.leaf, p.meta, p.dictionary, p.stored = r.leaf, &r.chunk.MetaData, r.dictionary, p.stored[:0]
	left := r.file.Size() - r.offset
	readUpTo := func(size int64) error {
		have := len(p.stored)
		if size = min(size, left); size <= int64(have) {
			return cell.Damaged("a page lies outside the file")
		}
		p.stored = slices.Grow(p.stored, int(size)-have)[:size]
		if r.window != nil {
			return r.window.readAt(r.file, p.stored[have:], r.offset+int64(have), r.end)
		}
		_, err := r.file.ReadAt(p.stored[have:], r.offset+int64(have))
		return err
	}
	headerSize, fault := 0, io.ErrUnexpectedEOF
	for size := r.guess; errors.Is(fault, io.ErrUnexpectedEOF) && len(p.stored) < longestHeader; size *= 8 {
		if err := readUpTo(size); err != nil {
			return err
		}
		headerSize, fault = p.header.decode(p.stored)
	}
	if fault != nil {
		return cell.Damaged("a page header cannot be read")
	}

	end := int64(headerSize) + int64(p.header.storedSize)
	if p.header.storedSize < 0 || end > left {
		return cell.Damaged("a page lies outside the file")
	}
	if end > int64(len(p.stored)) {
		if err := readUpTo(end); err != nil {
			return err
		}
	}
	if r.offset += end; p.header.kind != format.DictionaryPage {
		r.guess = end + end/8 + 64
	}
	const least, bestRatio = 64 << 20, 4096
	p.body, p.allowance = p.stored[headerSize:end:end], least+bestRatio*end
	if p.header.hasChecksum && crc32.ChecksumIEEE(p.body) != uint32(p.header.checksum) {
		return cell.Damaged("the checksum of a page is wrong")
	}
	return nil
}
