//go:build !purego

#include "textflag.h"

// STORE_LOW_BITS stores the lowest bit of each of 64 bytes as one word at R0, and moves R0 past it.
// The bytes were loaded by VLD4, which puts byte 4i+k into lane i of register Vk. So three shifts join the bits of
// four neighbours into half a byte, and a fourth joins the even halves with the odd ones.
#define STORE_LOW_BITS \
	VSLI    $1, V1.B16, V0.B16     \
	VSLI    $1, V3.B16, V2.B16     \
	VSLI    $2, V2.B16, V0.B16     \
	VUZP2   V0.B16, V0.B16, V1.B16 \
	VUZP1   V0.B16, V0.B16, V0.B16 \
	VSLI    $4, V1.B8, V0.B8       \
	FMOVD.P F0, 8(R0)

// func packEqualNEON(dst []uint64, src []byte, value byte)
TEXT ·packEqualNEON(SB), NOSPLIT, $0-49
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R1
	MOVD  src_base+24(FP), R2
	MOVBU value+48(FP), R3
	VDUP  R3, V8.B16
	CBZ   R1, done

word:
	VLD4.P 64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	VCMEQ  V8.B16, V0.B16, V0.B16
	VCMEQ  V8.B16, V1.B16, V1.B16
	VCMEQ  V8.B16, V2.B16, V2.B16
	VCMEQ  V8.B16, V3.B16, V3.B16
	STORE_LOW_BITS
	SUBS   $1, R1
	BGT    word

done:
	RET

// func packTextNEON(dst []uint64, text []byte) bool
//
// A digit differs from '0' in the lowest bit at most. V9 collects every bit in which some byte differs from '0'.
TEXT ·packTextNEON(SB), NOSPLIT, $0-49
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R1
	MOVD  text_base+24(FP), R2
	VMOVI $0x30, V8.B16
	VMOVI $0, V9.B16
	CBZ   R1, done

word:
	VLD4.P 64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	VEOR   V8.B16, V0.B16, V0.B16
	VEOR   V8.B16, V1.B16, V1.B16
	VEOR   V8.B16, V2.B16, V2.B16
	VEOR   V8.B16, V3.B16, V3.B16
	VORR   V1.B16, V0.B16, V4.B16
	VORR   V3.B16, V2.B16, V5.B16
	VORR   V5.B16, V4.B16, V4.B16
	VORR   V4.B16, V9.B16, V9.B16
	STORE_LOW_BITS
	SUBS   $1, R1
	BGT    word

done:
	VMOV V9.D[0], R3
	VMOV V9.D[1], R4
	ORR  R4, R3
	TST  $0xfefefefefefefefe, R3
	CSET EQ, R3
	MOVB R3, ret+48(FP)
	RET

// func mirrorBytesNEON(words []uint64)
TEXT ·mirrorBytesNEON(SB), NOSPLIT, $0-24
	MOVD words_base+0(FP), R0
	MOVD words_len+8(FP), R1
	CBZ  R1, done

block:
	VLD1   (R0), [V0.B16, V1.B16, V2.B16, V3.B16]
	VRBIT  V0.B16, V0.B16
	VRBIT  V1.B16, V1.B16
	VRBIT  V2.B16, V2.B16
	VRBIT  V3.B16, V3.B16
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $8, R1
	BGT    block

done:
	RET
