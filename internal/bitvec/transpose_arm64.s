//go:build !purego

#include "textflag.h"

// A square of 128 × 128 bits is one of 16 × 16 small squares, each of which is a byte of eight rows.
// The first pass transposes each small square in its place, and the second moves it across the diagonal.

// SWAP exchanges the bits of upper outside the mask with the bits of lower inside it, span places apart.
#define SWAP(upper, lower, span, mask) \
	VUSHR $span, upper.B16, V8.B16    \
	VSHL  $span, lower.B16, V9.B16    \
	VBIF  mask.B16, V9.B16, upper.B16 \
	VBIT  mask.B16, V8.B16, lower.B16

// ZIP interleaves the bytes of a and b into low and high.
#define ZIP(a, b, low, high) \
	VZIP1 b.B16, a.B16, low.B16 \
	VZIP2 b.B16, a.B16, high.B16

// ZIP_TWICE interleaves the first half of the 256 bytes in V0 to V15 with the second half, and does so again.
// Each round rotates the eight bits of a byte's place by one, so four rounds exchange its register and its lane.
#define ZIP_TWICE \
	ZIP(V0, V8, V16, V17)   \
	ZIP(V1, V9, V18, V19)   \
	ZIP(V2, V10, V20, V21)  \
	ZIP(V3, V11, V22, V23)  \
	ZIP(V4, V12, V24, V25)  \
	ZIP(V5, V13, V26, V27)  \
	ZIP(V6, V14, V28, V29)  \
	ZIP(V7, V15, V30, V31)  \
	ZIP(V16, V24, V0, V1)   \
	ZIP(V17, V25, V2, V3)   \
	ZIP(V18, V26, V4, V5)   \
	ZIP(V19, V27, V6, V7)   \
	ZIP(V20, V28, V8, V9)   \
	ZIP(V21, V29, V10, V11) \
	ZIP(V22, V30, V12, V13) \
	ZIP(V23, V31, V14, V15)

// LOAD_FOUR and STORE_FOUR move four rows that lie R3 bytes apart, and take R2 past them.
#define LOAD_FOUR(a, b, c, d) \
	VLD1.P (R2)(R3), [a.B16] \
	VLD1.P (R2)(R3), [b.B16] \
	VLD1.P (R2)(R3), [c.B16] \
	VLD1.P (R2)(R3), [d.B16]

#define STORE_FOUR(a, b, c, d) \
	VST1.P [a.B16], (R2)(R3) \
	VST1.P [b.B16], (R2)(R3) \
	VST1.P [c.B16], (R2)(R3) \
	VST1.P [d.B16], (R2)(R3)

// func transposeNEON(dst []uint64, dstStride int, src []uint64, srcStride int, scratch *tile)
TEXT ·transposeNEON(SB), NOSPLIT, $0-72
	MOVD  src_base+32(FP), R2
	MOVD  srcStride+56(FP), R3
	LSL   $3, R3
	MOVD  scratch+64(FP), R0
	VMOVI $0x55, V10.B16
	VMOVI $0x33, V11.B16
	VMOVI $0x0f, V12.B16
	MOVD  $16, R1

eightRows:
	LOAD_FOUR(V0, V1, V2, V3)
	LOAD_FOUR(V4, V5, V6, V7)
	SWAP(V0, V1, 1, V10)
	SWAP(V2, V3, 1, V10)
	SWAP(V4, V5, 1, V10)
	SWAP(V6, V7, 1, V10)
	SWAP(V0, V2, 2, V11)
	SWAP(V1, V3, 2, V11)
	SWAP(V4, V6, 2, V11)
	SWAP(V5, V7, 2, V11)
	SWAP(V0, V4, 4, V12)
	SWAP(V1, V5, 4, V12)
	SWAP(V2, V6, 4, V12)
	SWAP(V3, V7, 4, V12)
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	VST1.P [V4.B16, V5.B16, V6.B16, V7.B16], 64(R0)
	SUBS   $1, R1
	BGT    eightRows

	MOVD scratch+64(FP), R0
	MOVD dst_base+0(FP), R4
	MOVD dstStride+24(FP), R5
	MOVD $8, R1

everyEighthRow:
	MOVD R0, R2
	MOVD $128, R3
	LOAD_FOUR(V0, V1, V2, V3)
	LOAD_FOUR(V4, V5, V6, V7)
	LOAD_FOUR(V8, V9, V10, V11)
	LOAD_FOUR(V12, V13, V14, V15)
	ZIP_TWICE
	ZIP_TWICE
	MOVD R4, R2
	LSL  $6, R5, R3
	STORE_FOUR(V0, V1, V2, V3)
	STORE_FOUR(V4, V5, V6, V7)
	STORE_FOUR(V8, V9, V10, V11)
	STORE_FOUR(V12, V13, V14, V15)
	ADD  $16, R0
	ADD  R5<<3, R4
	SUBS $1, R1
	BGT  everyEighthRow
	RET
