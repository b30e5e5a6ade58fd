package bitvec

import "sync"

// A tile has room for the largest square of bits that a back end transposes at once.
type tile [BlockBits * BlockWords]uint64

type transposeSpace struct{ in, out, scratch tile }

var transposeSpaces = sync.Pool{New: func() any { return new(transposeSpace) }}

// Transpose turns the rows of src into the columns of dst. Strides are in words.
// It writes (srcRows+63)/64 words, padded with zeros, to each of the first srcCols rows of dst.
func Transpose(dst []uint64, dstStride int, src []uint64, srcStride, srcRows, srcCols int) {
	space := transposeSpaces.Get().(*transposeSpace)
	defer transposeSpaces.Put(space)
	words := backends[active].tileWords
	side := 64 * words
	for row := 0; row < srcRows; row += side {
		for col := 0; col < srcCols; col += side {
			space.move(dst[col*dstStride+row/64:], dstStride, src[row*srcStride+col/64:], srcStride,
				min(side, srcRows-row), min(side, srcCols-col), words)
		}
	}
}

// move transposes one square. Where the square overhangs a matrix, that side goes through a padded copy.
func (s *transposeSpace) move(dst []uint64, dstStride int, src []uint64, srcStride, rows, cols, words int) {
	side := 64 * words
	// Reading past the last column is harmless while it stays inside src: those bits are never written out.
	if rows < side || len(src) < (side-1)*srcStride+words {
		copyRows(s.in[:], words, src, srcStride, rows, (cols+63)/64)
		clear(s.in[rows*words : side*words])
		src, srcStride = s.in[:], words
	}
	if dstWords := (rows + 63) / 64; cols < side || dstWords < words {
		transposeTile(s.out[:], words, src, srcStride, &s.scratch)
		copyRows(dst, dstStride, s.out[:], words, cols, dstWords)
		return
	}
	transposeTile(dst[:(side-1)*dstStride+words], dstStride, src, srcStride, &s.scratch)
}

func copyRows(dst []uint64, dstStride int, src []uint64, srcStride, rows, words int) {
	for i := range rows {
		copy(dst[i*dstStride:][:words], src[i*srcStride:][:words])
	}
}

// transposePlain transposes 64 × 64 bits by swapping ever smaller squares across the diagonal.
func transposePlain(dst []uint64, dstStride int, src []uint64, srcStride int) {
	var square [64]uint64
	for i := range square {
		square[i] = src[i*srcStride]
	}
	mask := uint64(1)<<32 - 1
	for span := uint(32); span > 0; span, mask = span/2, mask^mask<<(span/2) {
		for i := uint(0); i < 64; i = (i + span + 1) &^ span {
			swapped := (square[i]>>(span&63) ^ square[(i+span)&63]) & mask
			square[i] ^= swapped << (span & 63)
			square[(i+span)&63] ^= swapped
		}
	}
	for i, word := range square {
		dst[i*dstStride] = word
	}
}
