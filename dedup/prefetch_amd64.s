//go:build !purego

#include "textflag.h"

// func prefetchElements(base unsafe.Pointer, size uintptr, positions []uint32)
TEXT ·prefetchElements(SB), NOSPLIT, $0-40
	MOVQ  base+0(FP), DI
	MOVQ  size+8(FP), DX
	MOVQ  positions_base+16(FP), SI
	MOVQ  positions_len+24(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVL       (SI), AX
	IMULQ      DX, AX
	ADDQ       DI, AX
	PREFETCHT0 (AX)
	PREFETCHT0 -1(AX)(DX*1) // an element may straddle two lines
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next

done:
	RET
