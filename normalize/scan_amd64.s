//go:build !purego

#include "textflag.h"

// A set of ASCII bytes is 16 columns: bit h of column l says whether byte h<<4|l is a member.
DATA plainColumns<>+0(SB)/8, $0xf8fcf8f8f8f8f8b8
DATA plainColumns<>+8(SB)/8, $0x74d45c545cfcfcfc
GLOBL plainColumns<>(SB), RODATA|NOPTR, $16

DATA nameColumns<>+0(SB)/8, $0xc8c8c8c8c8c8c888
DATA nameColumns<>+8(SB)/8, $0x4044444040c0c8c8
GLOBL nameColumns<>(SB), RODATA|NOPTR, $16

// Four bytes to broadcast each: the bit of each row, the mask of a nibble, a dot and a slash.
DATA constants<>+0(SB)/8, $0x8040201008040201
DATA constants<>+8(SB)/4, $0x0f0f0f0f
DATA constants<>+12(SB)/4, $0x2e2e2e2e
DATA constants<>+16(SB)/4, $0x2f2f2f2f
GLOBL constants<>(SB), RODATA|NOPTR, $20

// MEMBERS loads 32 bytes into Y0, and sets in Y1 those that are in the set. The block begins at
// index at, or earlier if it would pass the end: AX is where, and at becomes how much earlier.
// VPSHUFB gives an empty column for a byte outside ASCII.
#define MEMBERS(at, columns) \
	MOVQ     at, AX         \
	CMPQ     AX, R8         \
	CMOVQGT  R8, AX         \
	SUBQ     AX, at         \
	VMOVDQU  (SI)(AX*1), Y0 \
	VPSRLW   $4, Y0, Y2     \
	VPAND    Y11, Y2, Y2    \
	VPSHUFB  Y2, Y10, Y2    \
	VPSHUFB  Y0, columns, Y1 \
	VPAND    Y2, Y1, Y1     \
	VPCMPEQB Y2, Y1, Y1

// PLAIN sets bit i of mask if the byte at index at+i exists and is plain. It overwrites at. The
// shift wraps for a block far past the end, but an earlier block has then ended the scan.
#define PLAIN(at, mask) \
	MEMBERS(at, Y8)                 \
	VPCMPEQB  Y12, Y0, Y0           \
	VPCMPEQB  -1(SI)(AX*1), Y13, Y2 \
	VPAND     Y2, Y0, Y0            \
	VPANDN    Y1, Y0, Y1            \
	VPMOVMSKB Y1, mask              \
	SHRXQ     at, mask, mask

// func scanAVX2(s []byte, from int) (name, plain int)
TEXT ·scanAVX2(SB), NOSPLIT, $0-48
	MOVQ s_base+0(FP), SI
	MOVQ s_len+8(FP), R8
	MOVQ from+24(FP), DI
	SUBQ $32, R8 // where the last block begins: 1 or more, so the byte before it exists

	VBROADCASTI128 plainColumns<>(SB), Y8
	VBROADCASTI128 nameColumns<>(SB), Y9
	VPBROADCASTQ   constants<>+0(SB), Y10
	VPBROADCASTD   constants<>+8(SB), Y11
	VPBROADCASTD   constants<>+12(SB), Y12
	VPBROADCASTD   constants<>+16(SB), Y13

	MOVQ      DI, CX
	MEMBERS(CX, Y9)
	VPMOVMSKB Y1, BX
	SHRXQ     CX, BX, BX
	NOTQ      BX
	TZCNTQ    BX, BX
	ADDQ      DI, BX
	MOVQ      BX, name+32(FP)

	// Three blocks a round: nearly every URL ends in the first, so the branch is predicted.
round:
	MOVQ DI, CX
	PLAIN(CX, BX)
	LEAQ 32(DI), CX
	PLAIN(CX, DX)
	LEAQ 64(DI), CX
	PLAIN(CX, R9)

	SHLQ    $32, DX
	ORQ     DX, BX
	NOTQ    BX
	NOTQ    R9
	TZCNTQ  R9, R9
	ADDQ    $64, R9
	TZCNTQ  BX, BX // sets the carry if the first 64 bytes are all plain
	CMOVQCS R9, BX
	ADDQ    BX, DI
	CMPQ    BX, $96
	JEQ     round

	MOVQ DI, plain+40(FP)
	VZEROUPPER
	RET
