//go:build !purego

#include "textflag.h"

// A set of ASCII bytes is 16 columns: bit h of column l says whether byte h<<4|l is a member.
DATA plainColumns<>+0(SB)/8, $0xf8fcf8f8f8f8f8b8
DATA plainColumns<>+8(SB)/8, $0x74d45c545cf4fcfc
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

// LOAD loads the 32 bytes from index at on into Y0, or the last 32 if those would pass the end:
// AX is where they begin, and CX how much earlier than asked. Y2 gets the bit of each one's row.
#define LOAD(at) \
	LEAQ    at, CX         \
	MOVQ    CX, AX         \
	CMPQ    AX, R8         \
	CMOVQGT R8, AX         \
	SUBQ    AX, CX         \
	VMOVDQU (SI)(AX*1), Y0 \
	VPSRLW  $4, Y0, Y2     \
	VPAND   Y11, Y2, Y2    \
	VPSHUFB Y2, Y10, Y2

// MEMBERS sets in Y1 the loaded bytes that are in a set. One outside ASCII gets an empty column.
#define MEMBERS(columns) \
	VPSHUFB  Y0, columns, Y1 \
	VPAND    Y2, Y1, Y1      \
	VPCMPEQB Y2, Y1, Y1

// PLAIN sets bit i of mask if the byte at index at+i exists and is plain. The shift wraps for a
// block far past the end, but an earlier block has then ended the scan.
#define PLAIN(mask) \
	MEMBERS(Y8)                      \
	VPCMPEQB  Y12, Y0, Y3            \
	VPCMPEQB  -1(SI)(AX*1), Y13, Y4  \
	VPAND     Y4, Y3, Y3             \
	VPANDN    Y1, Y3, Y1             \
	VPMOVMSKB Y1, mask               \
	SHRXQ     CX, mask, mask

// BEGIN takes the slice at SI, of length R8, or jumps to words if vectors cannot. R8 becomes where the
// last block begins: the byte before that must exist too.
#define BEGIN \
	SUBQ           $32, R8                 \
	JLE            words                   \
	CMPB           ·useAVX2(SB), $0        \
	JEQ            words                   \
	VBROADCASTI128 plainColumns<>(SB), Y8  \
	VBROADCASTI128 nameColumns<>(SB), Y9   \
	VPBROADCASTQ   constants<>+0(SB), Y10  \
	VPBROADCASTD   constants<>+8(SB), Y11  \
	VPBROADCASTD   constants<>+12(SB), Y12 \
	VPBROADCASTD   constants<>+16(SB), Y13

// SCAN goes from index DI on, and leaves in R9 where name bytes end and in DI where plain bytes do. It
// takes two blocks a round, since most URLs end in the first. TZCNT sets the carry if all 64 are plain.
#define SCAN \
	LOAD((DI))           \
	MEMBERS(Y9)          \
	VPMOVMSKB Y1, R9     \
	SHRXQ     CX, R9, R9 \
	NOTQ      R9         \
	TZCNTQ    R9, R9     \
	ADDQ      DI, R9     \
	JMP       round      \
more:                    \
	LOAD((DI))           \
round:                   \
	PLAIN(BX)            \
	LOAD(32(DI))         \
	PLAIN(DX)            \
	SHLQ   $32, DX       \
	ORQ    DX, BX        \
	NOTQ   BX            \
	TZCNTQ BX, BX        \
	LEAQ   (DI)(BX*1), DI \
	JCS    more

// func scan(s []byte, from int) (name, plain int)
TEXT ·scan(SB), NOSPLIT, $0-48
	MOVQ s_base+0(FP), SI
	MOVQ s_len+8(FP), R8
	BEGIN
	MOVQ from+24(FP), DI
	SCAN
	MOVQ R9, name+32(FP)
	MOVQ DI, plain+40(FP)
	VZEROUPPER
	RET

words:
	JMP ·scanWords(SB)

// COPY copies the block at an index from SI to R10.
#define COPY(at) \
	VMOVDQU (SI)(at*1), Y0 \
	VMOVDQU Y0, (R10)(at*1)

// func copyClean(room, value []byte) (host, path, plain int)
TEXT ·copyClean(SB), NOSPLIT, $0-72
	MOVQ value_base+24(FP), SI
	MOVQ value_len+32(FP), R8
	BEGIN

	// The scheme decides where the host begins, with no branch between the two.
	MOVQ    (SI), AX
	MOVQ    $0x2f2f3a7370747468, BX // https://
	MOVQ    $0x2f2f3a7074746800, CX // http://, moved up by a byte
	MOVQ    AX, DX
	SHLQ    $8, DX
	MOVL    $8, DI
	MOVL    $7, R9
	CMPQ    DX, CX
	CMOVQEQ R9, DI
	CMOVQEQ BX, AX
	CMPQ    AX, BX
	JNE     unclean
	MOVQ    DI, R11
	SCAN

	LEAQ 32(R8), AX
	CMPQ R9, AX
	JEQ  unclean
	CMPQ R9, R11
	JEQ  unclean
	CMPQ DI, R9
	JLT  unclean
	CMPB (SI)(R9*1), $0x2f
	JNE  unclean
	MOVQ R11, host+48(FP)
	MOVQ R9, path+56(FP)
	MOVQ DI, plain+64(FP)

	// Three blocks, which may overlap, copy most URLs with no branch on their length.
	MOVQ room_base+0(FP), R10
	XORL AX, AX

copy:
	COPY(AX)
	ADDQ    $32, AX
	CMPQ    AX, R8
	CMOVQGT R8, AX
	COPY(AX)
	ADDQ    $32, AX
	CMPQ    AX, R8
	JLT     copy
	COPY(R8)
	VZEROUPPER
	RET

unclean:
	MOVQ $0, host+48(FP)
	MOVQ $0, path+56(FP)
	MOVQ $0, plain+64(FP)
	VZEROUPPER
	RET

words:
	JMP ·copyByWords(SB)

// QUARTER sets in mask a bit for each of 16 bytes that equals those of X0.
#define QUARTER(offset, mask) \
	MOVOU    offset(SI), X1 \
	PCMPEQB  X0, X1         \
	PMOVMSKB X1, mask       \
	SHLQ     $offset, mask

// func positions(block *[blockSize]byte, c byte) uint64
TEXT ·positions(SB), NOSPLIT, $0-24
	MOVQ    block+0(FP), SI
	MOVBLZX c+8(FP), AX
	IMULL   $0x01010101, AX
	MOVL    AX, X0
	PSHUFL  $0, X0, X0
	QUARTER(0, AX)
	QUARTER(16, BX)
	QUARTER(32, CX)
	QUARTER(48, DX)
	ORQ     BX, AX
	ORQ     DX, CX
	ORQ     CX, AX
	MOVQ    AX, ret+16(FP)
	RET
