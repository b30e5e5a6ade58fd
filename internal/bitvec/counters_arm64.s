//go:build !purego

#include "textflag.h"

// addColumnsNEON takes a strip of 256 rows at a time, so each value fills two registers. It sums the rows' marks over
// all the columns in the seven planes (V16, V17) to (V28, V29), and then adds that sum to the planes in memory.
// (V30, V31) has the strip's words of turn.

#define XOR(a0, a1, to0, to1) \
	VEOR a0.B16, to0.B16, to0.B16 \
	VEOR a1.B16, to1.B16, to1.B16

// COLUMN loads the strip of the next column in the list, with the column's flip applied.
// It asks for later strips too, because the processor cannot follow so many streams by itself.
#define COLUMN(to0, to1) \
	MOVWU.P 4(R9), R11                \
	ADD     R11<<2, R6, R12           \
	VLD1R   (R12), [V14.S4]           \
	MADD    R4, R3, R11, R12          \
	VLD1    (R12), [to0.B16, to1.B16] \
	PRFM    256(R12), PLDL1KEEP       \
	XOR(V14, V14, to0, to1)

// ADD_THREE leaves the low bit of sum + a + b in sum, and the high bit in a. It overwrites b.
// The high bit is that of a where a equals b, and that of sum elsewhere.
#define ADD_THREE(sum0, sum1, a0, a1, b0, b1) \
	XOR(a0, a1, b0, b1)           \
	VBIT b0.B16, sum0.B16, a0.B16 \
	VBIT b1.B16, sum1.B16, a1.B16 \
	XOR(b0, b1, sum0, sum1)

// ADD_TWO leaves the low bit of sum + a in sum, and the high bit in carry.
#define ADD_TWO(sum0, sum1, a0, a1, carry0, carry1) \
	VAND a0.B16, sum0.B16, carry0.B16 \
	VAND a1.B16, sum1.B16, carry1.B16 \
	XOR(a0, a1, sum0, sum1)

// TWO_COLUMNS adds two columns to the lowest plane, and FOUR_COLUMNS four to the lowest two. The rest is left in carry.
#define TWO_COLUMNS(carry0, carry1) \
	COLUMN(carry0, carry1) \
	COLUMN(V6, V7)         \
	ADD_THREE(V16, V17, carry0, carry1, V6, V7)

#define FOUR_COLUMNS(carry0, carry1) \
	TWO_COLUMNS(carry0, carry1) \
	TWO_COLUMNS(V4, V5)         \
	ADD_THREE(V18, V19, carry0, carry1, V4, V5)

#define TURN_LOW_PLANES \
	XOR(V30, V31, V16, V17) \
	XOR(V30, V31, V18, V19) \
	XOR(V30, V31, V20, V21)

// ADD_TO_PLANE adds a plane of the sum and the carry (V0, V1) to the plane in memory at R11, and moves R11 to the next.
#define ADD_TO_PLANE(sum0, sum1) \
	VLD1   (R11), [V2.B16, V3.B16]        \
	ADD_THREE(V2, V3, V0, V1, sum0, sum1) \
	VST1.P [V2.B16, V3.B16], (R11)(R1)

#define CLEAR(a0, a1) \
	VMOVI $0, a0.B16 \
	VMOVI $0, a1.B16

// func addColumnsNEON(planes []uint64, planeStride, depth int, matrix []uint64, stride int, columns, flips []int32, turn []uint64)
TEXT ·addColumnsNEON(SB), NOSPLIT, $0-144
	MOVD planes_base+0(FP), R0
	MOVD planeStride+24(FP), R1
	LSL  $3, R1
	MOVD depth+32(FP), R2
	MOVD matrix_base+40(FP), R3
	MOVD stride+64(FP), R4
	LSL  $3, R4
	MOVD columns_len+80(FP), R5
	MOVD flips_base+96(FP), R6
	MOVD turn_base+120(FP), R7
	MOVD turn_len+128(FP), R8
	CBZ  R8, done

strip:
	VLD1.P 32(R7), [V30.B16, V31.B16]
	CLEAR(V16, V17)
	CLEAR(V18, V19)
	CLEAR(V20, V21)
	CLEAR(V22, V23)
	CLEAR(V24, V25)
	CLEAR(V26, V27)
	CLEAR(V28, V29)
	MOVD   columns_base+72(FP), R9

	// Columns past a multiple of eight go first, while the sum fits three planes.
	ANDS $7, R5, R10
	BEQ  groups

single:
	COLUMN(V0, V1)
	XOR(V30, V31, V0, V1)
	ADD_TWO(V16, V17, V0, V1, V2, V3)
	ADD_TWO(V18, V19, V2, V3, V0, V1)
	XOR(V0, V1, V20, V21)
	SUBS $1, R10
	BGT  single

groups:
	LSR $3, R5, R10
	CBZ R10, store

	// If all three inputs of an adder are inverted, so are both outputs. So turn is applied to the three low planes
	// and to what overflows from them, and not to each of the eight columns.
	TURN_LOW_PLANES

eight:
	FOUR_COLUMNS(V0, V1)
	FOUR_COLUMNS(V2, V3)
	ADD_THREE(V20, V21, V0, V1, V2, V3)
	XOR(V30, V31, V0, V1)
	ADD_TWO(V22, V23, V0, V1, V2, V3)
	ADD_TWO(V24, V25, V2, V3, V0, V1)
	ADD_TWO(V26, V27, V0, V1, V2, V3)
	XOR(V2, V3, V28, V29)
	SUBS $1, R10
	BGT  eight

	TURN_LOW_PLANES

store:
	MOVD R0, R11
	CLEAR(V0, V1)
	ADD_TO_PLANE(V16, V17)
	ADD_TO_PLANE(V18, V19)
	ADD_TO_PLANE(V20, V21)
	ADD_TO_PLANE(V22, V23)
	ADD_TO_PLANE(V24, V25)
	ADD_TO_PLANE(V26, V27)
	ADD_TO_PLANE(V28, V29)
	SUBS $7, R2, R10
	BLE  nextStrip

higherPlane:
	CLEAR(V4, V5)
	ADD_TO_PLANE(V4, V5)
	SUBS $1, R10
	BGT  higherPlane

nextStrip:
	ADD  $32, R0
	ADD  $32, R3
	SUBS $4, R8
	BGT  strip

done:
	RET

// func highestNEON(planes []uint64, planeStride, depth int, among, tied, scratch []uint64) int
//
// R3 has the rows that are still tied, R4 takes those of them with a 1 in the plane at R2, and R5 is spare.
TEXT ·highestNEON(SB), NOSPLIT, $0-120
	MOVD planes_base+0(FP), R0
	MOVD planeStride+24(FP), R1
	LSL  $3, R1
	MOVD depth+32(FP), R2
	MADD R1, R0, R2, R2
	MOVD among_base+40(FP), R3
	MOVD tied_base+64(FP), R4
	MOVD scratch_base+88(FP), R5
	MOVD among_len+48(FP), R6
	MOVD ZR, R7
	CBZ  R6, done

plane:
	SUB   R1, R2
	MOVD  R2, R8
	MOVD  R3, R9
	MOVD  R4, R10
	MOVD  R6, R11
	VMOVI $0, V8.B16

block:
	VLD1.P 64(R8), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD1.P 64(R9), [V4.B16, V5.B16, V6.B16, V7.B16]
	VAND   V4.B16, V0.B16, V0.B16
	VAND   V5.B16, V1.B16, V1.B16
	VAND   V6.B16, V2.B16, V2.B16
	VAND   V7.B16, V3.B16, V3.B16
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R10)
	VORR   V1.B16, V0.B16, V0.B16
	VORR   V3.B16, V2.B16, V2.B16
	VORR   V2.B16, V0.B16, V0.B16
	VORR   V0.B16, V8.B16, V8.B16
	SUBS   $8, R11
	BGT    block

	// If any row is left, go on with those. A branch on this could not be predicted.
	VMOV V8.D[0], R8
	VMOV V8.D[1], R9
	ORR  R9, R8
	LSL  $1, R7
	CMP  $0, R8
	CINC NE, R7, R7
	CSEL NE, R4, R3, R3
	CSEL NE, R5, R4, R4
	CSEL NE, R3, R5, R5
	CMP  R0, R2
	BNE  plane

	MOVD tied_base+64(FP), R4

copy:
	VLD1.P 64(R3), [V0.B16, V1.B16, V2.B16, V3.B16]
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R4)
	SUBS   $8, R6
	BGT    copy

done:
	MOVD R7, ret+112(FP)
	RET
