//go:build !purego

#include "textflag.h"

// MATCH sets a bit of mask for each of the 32 bytes at offset that equals a byte of Y0 to Y3.
#define MATCH(offset, mask) \
	VMOVDQU   offset(SI)(BX*1), Y4 \
	VPCMPEQB  Y0, Y4, Y5           \
	VPCMPEQB  Y1, Y4, Y6           \
	VPCMPEQB  Y2, Y4, Y7           \
	VPCMPEQB  Y3, Y4, Y4           \
	VPOR      Y5, Y6, Y5           \
	VPOR      Y7, Y4, Y4           \
	VPOR      Y5, Y4, Y4           \
	VPMOVMSKB Y4, mask

// STORE moves the lowest bit of AX to the output, as an index.
#define STORE(offset) \
	TZCNTQ AX, DX \
	BLSRQ  AX, AX \
	ADDL   BX, DX \
	MOVW   DX, offset(R9)

// func findMarksAVX2(marks *markBuffer, data *byte, size int, a, b byte) int
TEXT ·findMarksAVX2(SB), NOSPLIT, $0-40
	MOVQ    marks+0(FP), DI
	MOVQ    data+8(FP), SI
	MOVQ    size+16(FP), CX
	MOVBLZX a+24(FP), AX
	VMOVD   AX, X0
	MOVBLZX b+25(FP), AX
	VMOVD   AX, X1
	MOVL    $0x0a, AX
	VMOVD   AX, X2
	MOVL    $0x0d, AX
	VMOVD   AX, X3

	VPBROADCASTB X0, Y0
	VPBROADCASTB X1, Y1
	VPBROADCASTB X2, Y2
	VPBROADCASTB X3, Y3
	XORL         BX, BX

block:
	MATCH(0, AX)
	MATCH(32, DX)
	SHLQ    $32, DX
	ORQ     DX, AX
	POPCNTQ AX, R8
	MOVQ    DI, R9
	LEAQ    (DI)(R8*2), DI

	// Eight are stored whether the block has them or not, which is cheaper than a branch that
	// cannot be predicted. The next block overwrites the surplus.
store:
	STORE(0)
	STORE(2)
	STORE(4)
	STORE(6)
	STORE(8)
	STORE(10)
	STORE(12)
	STORE(14)
	ADDQ  $16, R9
	TESTQ AX, AX
	JNZ   store

	ADDQ $64, BX
	CMPQ BX, CX
	JB   block

	SUBQ marks+0(FP), DI
	SHRQ $1, DI
	MOVQ DI, ret+32(FP)
	VZEROUPPER
	RET
