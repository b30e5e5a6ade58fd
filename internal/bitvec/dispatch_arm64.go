//go:build !purego

package bitvec

const neon = plain + 1

var backends = [...]backendInfo{plain: plainInfo, neon: {name: "neon", tileWords: 2}}

// bestBackend asks the processor nothing, because Go requires NEON on arm64.
func bestBackend() backend { return neon }

func countBlocks(words []uint64) int {
	if active == neon {
		return countNEON(words)
	}
	return countPlain(words)
}

func distances(dst []int32, row, rows []uint64) {
	if active == neon {
		distancesNEON(dst, row, rows)
	} else {
		distancesPlain(dst, row, rows)
	}
}

func nonZero(words []uint64) uint64 {
	if active == neon {
		return nonZeroNEON(words)
	}
	return nonZeroPlain(words)
}

func indexes(dst []int32, words []uint64) int {
	if active == neon {
		return indexesNEON(dst, words, &positionsOfByte)
	}
	return indexesPlain(dst, words)
}

func packEqual(dst []uint64, src []byte, value byte) {
	if active == neon {
		packEqualNEON(dst, src, value)
	} else {
		packEqualPlain(dst, src, value)
	}
}

func mirrorBytes(words []uint64) {
	if active == neon {
		mirrorBytesNEON(words)
	} else {
		mirrorBytesPlain(words)
	}
}

func packText(dst []uint64, text []byte) bool {
	if active == neon {
		return packTextNEON(dst, text)
	}
	return packTextPlain(dst, text)
}

func transposeTile(dst []uint64, dstStride int, src []uint64, srcStride int, scratch *tile) {
	if active == neon {
		transposeNEON(dst, dstStride, src, srcStride, scratch)
	} else {
		transposePlain(dst, dstStride, src, srcStride)
	}
}

func addColumns(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64) {
	if active == neon {
		addColumnsNEON(planes, planeStride, depth, matrix, stride, columns, flips, turn)
	} else {
		addColumnsPlain(planes, planeStride, depth, matrix, stride, columns, flips, turn)
	}
}

func highest(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int {
	if active == neon {
		return highestNEON(planes, planeStride, depth, among, tied, scratch)
	}
	return highestPlain(planes, planeStride, depth, among, tied, scratch)
}
