//go:build purego || !(amd64 || arm64)

package bitvec

var backends = [...]backendInfo{plain: plainInfo}

func bestBackend() backend { return plain }

func countBlocks(words []uint64) int { return countPlain(words) }

func distances(dst []int32, row, rows []uint64) { distancesPlain(dst, row, rows) }

func nonZero(words []uint64) uint64 { return nonZeroPlain(words) }

func indexes(dst []int32, words []uint64) int { return indexesPlain(dst, words) }

func packEqual(dst []uint64, src []byte, value byte) { packEqualPlain(dst, src, value) }

func mirrorBytes(words []uint64) { mirrorBytesPlain(words) }

func packText(dst []uint64, text []byte) bool { return packTextPlain(dst, text) }

func transposeTile(dst []uint64, dstStride int, src []uint64, srcStride int, _ *tile) {
	transposePlain(dst, dstStride, src, srcStride)
}

func addColumns(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64) {
	addColumnsPlain(planes, planeStride, depth, matrix, stride, columns, flips, turn)
}

func highest(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int {
	return highestPlain(planes, planeStride, depth, among, tied, scratch)
}
