#include "go_asm.h"
#include "textflag.h"

// OPERAND reads the Scaled at AX. Its pointer moves on by step for every four
// values. A single number is spread over the stack and gets a step of 0.
#define OPERAND(pointer, step, by, at, ready) \
	MOVQ Scaled_Values(AX), pointer; VBROADCASTSD Scaled_By(AX), by; \
	MOVQ $32, step; CMPQ (Scaled_Values+8)(AX), $1; JNE ready; \
	VBROADCASTSD (pointer), Y0; LEAQ (at+31)(SP), pointer; ANDQ $-32, pointer; \
	VMOVAPD Y0, (pointer); XORL step, step; \
ready:

// func selectLessAVX2(out []float64, a, b, yes, no *Scaled)
TEXT ·selectLessAVX2(SB), NOSPLIT, $160-56
	MOVQ  out_base+0(FP), DI
	MOVQ  out_len+8(FP), CX
	TESTQ CX, CX
	JE    done
	MOVQ  a+24(FP), AX
	OPERAND(SI, R8, Y8, 0, haveA)
	MOVQ  b+32(FP), AX
	OPERAND(DX, R9, Y9, 32, haveB)
	MOVQ  yes+40(FP), AX
	OPERAND(BX, R10, Y10, 64, haveYes)
	MOVQ  no+48(FP), AX
	OPERAND(R12, R11, Y11, 96, haveNo)
	LEAQ  (DI)(CX*8), CX
	PCALIGN $32

fours:
	VMULPD  (SI), Y8, Y0
	VMULPD  (DX), Y9, Y1
	VMULPD  (BX), Y10, Y2
	VMULPD  (R12), Y11, Y3
	VCMPPD  $1, Y1, Y0, Y0
	VANDPD  Y2, Y0, Y2
	VANDNPD Y3, Y0, Y3
	VORPD   Y2, Y3, Y0
	VMOVUPD Y0, (DI)
	ADDQ    R8, SI
	ADDQ    R9, DX
	ADDQ    R10, BX
	ADDQ    R11, R12
	ADDQ    $32, DI
	CMPQ    DI, CX
	JNE     fours
	VZEROUPPER

done:
	RET
