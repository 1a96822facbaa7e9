//go:build !purego

#include "textflag.h"

// Four bytes to broadcast each: the bit that puts the quote right after the bytes below the space,
// the quote once that is flipped, and a backslash.
DATA constants<>+0(SB)/4, $0x02020202
DATA constants<>+4(SB)/4, $0x20202020
DATA constants<>+8(SB)/4, $0x5c5c5c5c
GLOBL constants<>(SB), RODATA|NOPTR, $12

// STOPS sets in mask a bit for each of 32 bytes that is not plain.
#define STOPS(offset, mask) \
	VMOVDQU   offset(SI)(DI*1), Y0 \
	VPXOR     Y4, Y0, Y1           \
	VPMINUB   Y5, Y1, Y2           \
	VPCMPEQB  Y1, Y2, Y1           \
	VPCMPEQB  Y6, Y0, Y0           \
	VPOR      Y1, Y0, Y0           \
	VPMOVMSKB Y0, mask

// func PlainEnd(data []byte, at int) int
TEXT ·PlainEnd(SB), NOSPLIT, $0-40
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), R8
	MOVQ at+24(FP), DI
	SUBQ $64, R8 // where the last block begins
	CMPB ·useAVX2(SB), $0
	JEQ  words
	CMPQ DI, R8
	JGT  words

	VPBROADCASTD constants<>+0(SB), Y4
	VPBROADCASTD constants<>+4(SB), Y5
	VPBROADCASTD constants<>+8(SB), Y6

block:
	STOPS(0, AX)
	STOPS(32, BX)
	SHLQ $32, BX
	ORQ  BX, AX
	JNZ  found
	ADDQ $64, DI
	CMPQ DI, R8
	JLE  block
	VZEROUPPER
	MOVQ DI, at+24(FP)

words:
	JMP ·plainEndByWords(SB)

found:
	TZCNTQ AX, AX
	ADDQ   AX, DI
	MOVQ   DI, ret+32(FP)
	VZEROUPPER
	RET
