package parquet

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/cell"
)

// A page is a page that was read, with the buffers that the next one can use again.
type page struct {
	*leaf
	// These are what decoding needs: the column chunk, its dictionary if it has one, and the bytes after the header.
	meta       *format.ColumnMetaData
	dictionary cell.Array
	body       []byte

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

func (p *page) decompress(body []byte, size int32) ([]byte, error) {
	meta := p.meta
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

func (p *page) decodeDictionary() (cell.Array, error) {
	plain, err := p.decompress(p.body, p.header.plainSize)
	if err != nil {
		return nil, err
	}
	own := &page{leaf: p.leaf, allowance: p.allowance} // the dictionary outlives p's buffers
	return own.plainValues(slices.Clone(plain), int(p.header.count))
}

func (p *page) decodeData() error {
	repetitions, definitions, values, err := p.divide()
	if err != nil {
		return err
	}
	p.count = p.header.count
	p.gaps, p.gapLevels, p.starts = p.gaps[:0], p.gapLevels[:0], p.starts[:0]
	if p.inList > 0 {
		err = eachOther(repetitions, 1, int(p.count), 1, func(entry int, _ uint32) error {
			p.starts = append(p.starts, int32(entry))
			return p.allow(4 * int64(len(p.starts)))
		})
	}
	if p.present > 0 && err == nil {
		err = eachOther(definitions, bits.Len(uint(p.present)), int(p.count), uint32(p.present), func(entry int, level uint32) error {
			p.gaps, p.gapLevels = append(p.gaps, int32(entry)), append(p.gapLevels, uint8(level))
			return p.allow(4 * int64(len(p.gaps)))
		})
	}
	if err == nil {
		p.values, err = p.decodeValues(p.header.encoding, values, int(p.count)-len(p.gaps))
	}
	return err
}

// divide returns the three parts of a data page, decompressed.
func (p *page) divide() (repetitions, definitions, values []byte, err error) {
	h := &p.header
	if h.kind == format.DataPageV2 {
		rest := remainder{data: p.body}
		repetitions, definitions = rest.take(int(h.repetitionSize)), rest.take(int(h.definitionSize))
		if values, err = rest.data, rest.err; err == nil && !h.uncompressed {
			values, err = p.decompress(values, h.plainSize-int32(len(repetitions)+len(definitions)))
		}
		return repetitions, definitions, values, err
	}
	if p.inList > 0 && h.repetitionEncoding != format.RLE || p.present > 0 && h.definitionEncoding != format.RLE {
		return nil, nil, nil, errors.New("its levels are not in the RLE encoding, which all writers since 2013 use")
	}
	var rest remainder
	rest.data, rest.err = p.decompress(p.body, h.plainSize)
	if p.inList > 0 {
		repetitions = rest.takeSized()
	}
	if p.present > 0 {
		definitions = rest.takeSized()
	}
	return repetitions, definitions, rest.data, rest.err
}
