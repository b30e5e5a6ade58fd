//go:build !purego

package bitvec

// The NEON forms are written by hand, in the files that end in _arm64.s. None of them needs aligned memory.

// countNEON is countPlain in vector form. It takes whole blocks.
//
//go:noescape
func countNEON(words []uint64) int

// distancesNEON is distancesPlain in vector form. It takes rows of whole blocks.
//
//go:noescape
func distancesNEON(dst []int32, row, rows []uint64)

// nonZeroNEON is nonZeroPlain in vector form. It takes whole blocks.
//
//go:noescape
func nonZeroNEON(words []uint64) uint64

// indexesNEON is indexesPlain in vector form, given positionsOfByte. It may overwrite 8 more elements of dst.
//
//go:noescape
func indexesNEON(dst []int32, words []uint64, positions *[256][8]int32) int

// positionsOfByte lists the positions of the ones in each byte.
var positionsOfByte = func() (table [256][8]int32) {
	for b := range table {
		indexesPlain(table[b][:], []uint64{uint64(b)})
	}
	return table
}()

// packEqualNEON is packEqualPlain in vector form. It reads 64 bytes for each word of dst.
//
//go:noescape
func packEqualNEON(dst []uint64, src []byte, value byte)

// packTextNEON is packTextPlain in vector form. It reads 64 bytes for each word of dst.
//
//go:noescape
func packTextNEON(dst []uint64, text []byte) bool

// mirrorBytesNEON is mirrorBytesPlain in vector form. It takes whole blocks.
//
//go:noescape
func mirrorBytesNEON(words []uint64)

// transposeNEON is transposePlain in vector form. Its square is as wide as a register.
//
//go:noescape
func transposeNEON(dst []uint64, dstStride int, src []uint64, srcStride int, scratch *tile)

// addColumnsNEON is addColumnsPlain in vector form. It takes at most 127 columns, and at least 7 planes.
//
//go:noescape
func addColumnsNEON(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64)

// highestNEON is highestPlain in vector form. It takes whole blocks.
//
//go:noescape
func highestNEON(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int
