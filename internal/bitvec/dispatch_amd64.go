//go:build !purego

package bitvec

import "golang.org/x/sys/cpu"

const (
	avx2 = plain + 1 + iota
	avx512
)

var backends = [...]backendInfo{plain: plainInfo, avx2: {name: "avx2", tileWords: 4}, avx512: {name: "avx512", tileWords: 8}}

func bestBackend() backend {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasBMI1 || !x.HasPOPCNT:
		return plain
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512VL && x.HasAVX512VBMI2 && x.HasAVX512VPOPCNTDQ:
		return avx512
	}
	return avx2
}

func countBlocks(words []uint64) int {
	switch active {
	case avx512:
		return countAVX512(words)
	case avx2:
		return countAVX2(words)
	}
	return countPlain(words)
}

func distances(dst []int32, row, rows []uint64) {
	switch active {
	case avx512:
		distancesAVX512(dst, row, rows)
	case avx2:
		distancesAVX2(dst, row, rows)
	default:
		distancesPlain(dst, row, rows)
	}
}

func nonZero(words []uint64) uint64 {
	switch active {
	case avx512:
		return nonZeroAVX512(words)
	case avx2:
		return nonZeroAVX2(words)
	}
	return nonZeroPlain(words)
}

func indexes(dst []int32, words []uint64) int {
	switch active {
	case avx512:
		return indexesAVX512(dst, words)
	case avx2:
		return indexesAVX2(dst, words)
	}
	return indexesPlain(dst, words)
}

func packEqual(dst []uint64, src []byte, value byte) {
	switch active {
	case avx512:
		packEqualAVX512(dst, src, value)
	case avx2:
		packEqualAVX2(dst, src, value)
	default:
		packEqualPlain(dst, src, value)
	}
}

func mirrorBytes(words []uint64) {
	switch active {
	case avx512:
		mirrorBytesAVX512(words)
	case avx2:
		mirrorBytesAVX2(words)
	default:
		mirrorBytesPlain(words)
	}
}

func packText(dst []uint64, text []byte) bool {
	switch active {
	case avx512:
		return packTextAVX512(dst, text)
	case avx2:
		return packTextAVX2(dst, text)
	}
	return packTextPlain(dst, text)
}

func transposeTile(dst []uint64, dstStride int, src []uint64, srcStride int, scratch *tile) {
	switch active {
	case avx512:
		transposeAVX512(dst, dstStride, src, srcStride, scratch[:])
	case avx2:
		transposeAVX2(dst, dstStride, src, srcStride, scratch[:])
	default:
		transposePlain(dst, dstStride, src, srcStride)
	}
}

func addColumns(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64) {
	switch active {
	case avx512:
		addColumnsAVX512(planes, planeStride, depth, matrix, stride, columns, flips, turn)
	case avx2:
		addColumnsAVX2(planes, planeStride, depth, matrix, stride, columns, flips, turn)
	default:
		addColumnsPlain(planes, planeStride, depth, matrix, stride, columns, flips, turn)
	}
}

func highest(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int {
	switch active {
	case avx512:
		return highestAVX512(planes, planeStride, depth, among, tied, scratch)
	case avx2:
		return highestAVX2(planes, planeStride, depth, among, tied, scratch)
	}
	return highestPlain(planes, planeStride, depth, among, tied, scratch)
}
