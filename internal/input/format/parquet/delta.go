package parquet

import (
	"cmp"

	"github.com/parquet-go/parquet-go/encoding/delta"

	"github.com/quasi/quasi/internal/input/cell"
)

var errDeltas = cell.Damaged("a run of deltas does not match its page")

// deltaIntegers takes count integers in the encoding DELTA_BINARY_PACKED. It first walks their blocks,
// since the library would allocate whatever they claim, and does not say where they end.
func deltaIntegers[T int32 | int64](p *page, rest *remainder, count int, decode func([]T, []byte) ([]T, error)) (values []T, err error) {
	data := rest.data
	blockSize, miniblocks, claimed := rest.varint(), rest.varint(), rest.varint()
	if claimed != count || blockSize > 1<<20 || miniblocks <= 0 || blockSize < miniblocks {
		return nil, errDeltas
	}
	rest.varint() // the first value
	for left, each := count-1, blockSize/miniblocks; left > 0 && rest.err == nil; {
		rest.varint() // the least delta
		for widths := rest.take(miniblocks); len(widths) > 0 && left > 0; widths, left = widths[1:], left-each {
			rest.take(min(each*int(widths[0])/8, len(rest.data)))
		}
	}
	if err := cmp.Or(rest.err, p.allow(8*int64(count))); err != nil {
		return nil, err
	}
	err = cell.Guard(func() (err error) {
		values, err = decode(nil, data[:len(data)-len(rest.data)])
		return err
	})
	if err != nil || len(values) != count {
		return nil, errDeltas
	}
	return values, nil
}

// deltaStrings reads the lengths of strings and then their bytes. If shared is set, those are only the ends,
// and the lengths of the beginnings that each shares with the one before come first.
func (p *page) deltaStrings(data []byte, count int, shared bool) (_ cell.Array, err error) {
	rest, decode := &remainder{data: data}, new(delta.BinaryPackedEncoding).DecodeInt32
	var prefixes []int32
	if shared {
		if prefixes, err = deltaIntegers(p, rest, count, decode); err != nil {
			return nil, err
		}
	}
	lengths, err := deltaIntegers(p, rest, count, decode)
	if err != nil {
		return nil, err
	}
	var text []byte
	var last remainder
	ends := make([]int, 1, count+1)
	for i, length := range lengths {
		if shared {
			text = append(text, last.take(int(prefixes[i]))...)
		}
		text = append(text, rest.take(int(length))...)
		if err := cmp.Or(rest.err, last.err, p.allow(int64(len(text)))); err != nil {
			return nil, err
		}
		last.data, ends = text[ends[i]:], append(ends, len(text))
	}
	return p.strings(count, func(i int) []byte { return text[ends[i]:ends[i+1]] }), nil
}
