package bitvec

import (
	"encoding/binary"
	"unsafe"
)

// bytesOfBits spreads the bits of a byte over the eight bytes of a word.
var bytesOfBits = func() (table [256]uint64) {
	for b := range table {
		for i := range 8 {
			table[b] |= uint64(b>>i&1) << (8 * i)
		}
	}
	return table
}()

// Pattern writes the values of the consistent variables, and '#' for each other one.
func Pattern(values, consistent []uint64, variables int) string {
	const eachByte = 0x0101010101010101
	text := make([]byte, 64*len(values))
	for w, known := range consistent {
		ones, chars := values[w]&known, (*[64]byte)(text[64*w:])
		for i := 0; i < 64; i, known, ones = i+8, known>>8, ones>>8 {
			binary.LittleEndian.PutUint64(chars[i:], '#'*eachByte+('0'-'#')*bytesOfBits[byte(known)]+bytesOfBits[byte(ones)])
		}
	}
	return unsafe.String(unsafe.SliceData(text), variables) // nothing else refers to text
}
