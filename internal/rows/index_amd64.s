//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define data      SI
#define offset    BX
#define after     DI
#define marks     CX  // stored so far
#define nextEnd   R9
#define wasInside R10 // all ones if the last block ended inside quotes
#define wasText   R11 // 1 if it ended in unquoted text
#define wasQuote  R12 // 1 if it ended in a quote
#define quotedEnds R13

#define BROADCAST(x, y) \
	VMOVD        AX, x \
	VPBROADCASTB x, y

// GATHER makes a mask of the comparisons in Y10 and Y11.
#define GATHER(mask) \
	VPMOVMSKB Y10, mask \
	VPMOVMSKB Y11, R15  \
	SHLQ      $32, R15  \
	ORQ       R15, mask

// END moves the lowest bit of R8, if it has one, to the ends.
#define END \
	BLSMSKQ R8, R14         \
	MOVQ    AX, R15         \
	ANDQ    R14, R15        \
	ANDQ    DX, R14         \
	POPCNTQ R15, R15        \
	POPCNTQ R14, R14        \
	ADDL    marks, R15      \
	ADDL    quotedEnds, R14 \
	MOVW    R15, (nextEnd)  \
	MOVW    R14, 2(nextEnd) \
	LEAQ    4(nextEnd), R15 \
	BLSRQ   R8, R8          \
	CMOVQCC R15, nextEnd

// MARK moves the lowest bit of AX to after.
#define MARK(slot) \
	TZCNTQ AX, DX  \
	BLSRQ  AX, AX  \
	ADDL   R14, DX \
	MOVW   DX, slot(R8)

// func indexAVX2(index *rowIndex, start *byte, size int, separator byte, quoteMask uint64) (ends int, ascii bool)
TEXT ·indexAVX2(SB), NOSPLIT, $0-49
	MOVQ    index+0(FP), after
	MOVQ    start+8(FP), data
	LEAQ    rowIndex_ends(after), nextEnd
	MOVBLZX separator+24(FP), AX
	BROADCAST(X0, Y0)
	MOVL    $0x22, AX
	BROADCAST(X1, Y1)
	MOVL    $0x0a, AX
	BROADCAST(X2, Y2)
	MOVL    $0x0d, AX
	BROADCAST(X3, Y3)

	VPCMPEQB X6, X6, X6
	VPXOR    Y7, Y7, Y7 // the OR of all bytes
	XORL     offset, offset
	XORL     marks, marks
	XORL     wasInside, wasInside
	XORL     wasText, wasText
	XORL     wasQuote, wasQuote
	XORL     quotedEnds, quotedEnds

block:
	VMOVDQU (data)(offset*1), Y8
	VMOVDQU 32(data)(offset*1), Y9
	VPOR    Y8, Y7, Y7
	VPOR    Y9, Y7, Y7

	// R8 has a bit for each line end, AX for those and the separators, and DX for each quote.
	VPCMPEQB Y2, Y8, Y10
	VPCMPEQB Y2, Y9, Y11
	VPCMPEQB Y3, Y8, Y4
	VPCMPEQB Y3, Y9, Y5
	VPOR     Y4, Y10, Y10
	VPOR     Y5, Y11, Y11
	GATHER(R8)
	VPCMPEQB Y0, Y8, Y10
	VPCMPEQB Y0, Y9, Y11
	GATHER(AX)
	ORQ      R8, AX
	VPCMPEQB Y1, Y8, Y10
	VPCMPEQB Y1, Y9, Y11
	GATHER(DX)
	ANDQ     quoteMask+32(FP), DX

	// A carry-less product with all ones is a running XOR: R14 has the bytes inside quotes.
	VMOVQ      DX, X4
	VPCLMULQDQ $0, X6, X4, X4
	VMOVQ      X4, R14
	XORQ       wasInside, R14
	MOVQ       R14, wasInside
	SARQ       $63, wasInside

	// R15 has the unquoted text. If a quote touches any, counting quotes is not enough.
	MOVQ AX, R15
	ORQ  DX, R15
	ORQ  R14, R15
	NOTQ R15
	LEAQ (wasText)(R15*2), wasText
	LEAQ (wasQuote)(DX*2), wasQuote
	ANDQ DX, wasText
	ANDQ R15, wasQuote
	ORQ  wasText, wasQuote
	JNZ  done
	MOVQ R15, wasText
	SHRQ $63, wasText
	MOVQ DX, wasQuote
	SHRQ $63, wasQuote

	// DX takes the line ends inside quotes; AX and R8 keep what is outside.
	MOVQ  R8, DX
	ANDQ  R14, DX
	ANDNQ AX, R14, AX
	ANDNQ R8, R14, R8

	// Two ends and eight marks are stored whether the block has them or not, which is cheaper than a
	// branch that cannot be predicted. The next block overwrites the surplus.
storeEnds:
	END
	END
	JNZ     storeEnds
	POPCNTQ DX, DX
	ADDL    DX, quotedEnds

	LEAQ    2(after)(marks*2), R8
	LEAQ    1(offset), R14
	POPCNTQ AX, DX
	ADDL    DX, marks

storeMarks:
	MARK(0)
	MARK(2)
	MARK(4)
	MARK(6)
	MARK(8)
	MARK(10)
	MARK(12)
	MARK(14)
	ADDQ  $16, R8
	TESTQ AX, AX
	JNZ   storeMarks

	ADDQ $64, offset
	CMPQ offset, size+16(FP)
	JB   block

done:
	SUBQ      after, nextEnd
	SUBQ      $rowIndex_ends, nextEnd
	SHRQ      $2, nextEnd
	MOVQ      nextEnd, ends+40(FP)
	VPMOVMSKB Y7, AX
	TESTL     AX, AX
	SETEQ     ascii+48(FP)
	VZEROUPPER
	RET
