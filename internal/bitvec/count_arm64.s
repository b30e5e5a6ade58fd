//go:build !purego

#include "textflag.h"

// ADD_ONES adds the number of ones in V0 to V3, which hold one block, to the low word of V8.
#define ADD_ONES \
	VCNT    V0.B16, V0.B16         \
	VCNT    V1.B16, V1.B16         \
	VCNT    V2.B16, V2.B16         \
	VCNT    V3.B16, V3.B16         \
	VADD    V1.B16, V0.B16, V0.B16 \
	VADD    V3.B16, V2.B16, V2.B16 \
	VADD    V2.B16, V0.B16, V0.B16 \
	VUADDLV V0.B16, V0             \
	VADD    V0.D2, V8.D2, V8.D2

// func countNEON(words []uint64) int
TEXT ·countNEON(SB), NOSPLIT, $0-32
	MOVD  words_base+0(FP), R0
	MOVD  words_len+8(FP), R1
	VMOVI $0, V8.B16
	CBZ   R1, done

block:
	VLD1.P 64(R0), [V0.B16, V1.B16, V2.B16, V3.B16]
	ADD_ONES
	SUBS   $8, R1
	BGT    block

done:
	FMOVD F8, ret+24(FP)
	RET

// func distancesNEON(dst []int32, row, rows []uint64)
TEXT ·distancesNEON(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD rows_base+48(FP), R2
	CBZ  R1, done

nextRow:
	MOVD  row_base+24(FP), R3
	MOVD  row_len+32(FP), R4
	VMOVI $0, V8.B16

block:
	VLD1.P 64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD1.P 64(R3), [V4.B16, V5.B16, V6.B16, V7.B16]
	VEOR   V4.B16, V0.B16, V0.B16
	VEOR   V5.B16, V1.B16, V1.B16
	VEOR   V6.B16, V2.B16, V2.B16
	VEOR   V7.B16, V3.B16, V3.B16
	ADD_ONES
	SUBS   $8, R4
	BGT    block

	FMOVS.P F8, 4(R0)
	SUBS    $1, R1
	BGT     nextRow

done:
	RET

// func nonZeroNEON(words []uint64) uint64
//
// The eight words of a block become eight 16-bit lanes of all ones or all zeros. Lane i then keeps only bit i,
// so the sum of the lanes is the block's byte of the result. The last block goes first.
TEXT ·nonZeroNEON(SB), NOSPLIT, $0-32
	MOVD  words_base+0(FP), R0
	MOVD  words_len+8(FP), R1
	VMOVQ $0x0008000400020001, $0x0080004000200010, V8
	MOVD  ZR, R2
	CBZ   R1, done

block:
	SUBS    $8, R1
	ADD     R1<<3, R0, R3
	VLD1    (R3), [V0.D2, V1.D2, V2.D2, V3.D2]
	VCMTST  V0.D2, V0.D2, V0.D2
	VCMTST  V1.D2, V1.D2, V1.D2
	VCMTST  V2.D2, V2.D2, V2.D2
	VCMTST  V3.D2, V3.D2, V3.D2
	VUZP1   V1.S4, V0.S4, V0.S4
	VUZP1   V3.S4, V2.S4, V2.S4
	VUZP1   V2.H8, V0.H8, V0.H8
	VAND    V8.B16, V0.B16, V0.B16
	VUADDLV V0.H8, V0
	FMOVD   F0, R3
	ORR     R2<<8, R3, R2
	BGT     block

done:
	MOVD R2, ret+24(FP)
	RET

// LOWEST stores the position of the lowest one in the word R5 at an offset from R0, and clears that one.
#define LOWEST(offset) \
	RBIT R5, R7         \
	CLZ  R7, R7         \
	ADD  R4, R7         \
	MOVW R7, offset(R0) \
	SUB  $1, R5, R7     \
	AND  R7, R5

// BYTE stores the positions of the ones in the byte of R5 that starts at a bit, and moves R0 past them.
// R6 has the count of each byte, and each lane of V2 has the position at which the byte starts.
#define BYTE(bit) \
	UBFX $bit, R5, $8, R7     \
	ADD  R7<<5, R3, R7        \
	VLD1 (R7), [V0.S4, V1.S4] \
	VADD V2.S4, V0.S4, V0.S4  \
	VADD V2.S4, V1.S4, V1.S4  \
	VST1 [V0.S4, V1.S4], (R0) \
	VADD V3.S4, V2.S4, V2.S4  \
	UBFX $bit, R6, $8, R7     \
	ADD  R7<<2, R0

// func indexesNEON(dst []int32, words []uint64, positions *[256][8]int32) int
//
// A word with up to four ones stores four positions, and any other word stores eight for each byte, from the table.
// What is stored past the last one is overwritten by the next word, so no branch depends on a single bit.
TEXT ·indexesNEON(SB), NOSPLIT, $0-64
	MOVD dst_base+0(FP), R0
	MOVD words_base+24(FP), R1
	MOVD words_len+32(FP), R2
	MOVD positions+48(FP), R3
	MOVD $8, R4
	VDUP R4, V3.S4
	MOVD $-64, R4 // the position of the word's first bit

word:
	SUBS    $1, R2
	BLT     done
	ADD     $64, R4
	MOVD.P  8(R1), R5
	CBZ     R5, word
	FMOVD   R5, F4
	VCNT    V4.B8, V4.B8
	VUADDLV V4.B8, V5
	FMOVD   F5, R6
	CMP     $4, R6
	BGT     dense
	LOWEST(0)
	LOWEST(4)
	LOWEST(8)
	LOWEST(12)
	ADD     R6<<2, R0
	B       word

dense:
	FMOVD F4, R6
	VDUP  R4, V2.S4
	BYTE(0)
	BYTE(8)
	BYTE(16)
	BYTE(24)
	BYTE(32)
	BYTE(40)
	BYTE(48)
	BYTE(56)
	B     word

done:
	MOVD dst_base+0(FP), R1
	SUB  R1, R0
	LSR  $2, R0
	MOVD R0, ret+56(FP)
	RET
