#include "go_asm.h"
#include "textflag.h"

// OPERAND reads the Scaled at AX. Its pointer moves on by size bytes, a register
// at a time. A single number is spread over the stack and gets a step of 0.
#define OPERAND(size, V, pointer, step, by, at, ready) \
	MOVQ Scaled_Values(AX), pointer; VBROADCASTSD Scaled_By(AX), by; \
	MOVQ $size, step; CMPQ (Scaled_Values+8)(AX), $1; JNE ready; \
	VBROADCASTSD (pointer), V; LEAQ (at+63)(SP), pointer; ANDQ $-64, pointer; \
	VMOVAPD V, (pointer); XORL step, step; \
ready:

// BEGIN leaves DI at the start of out and CX at its end.
#define BEGIN(size, V, byA, byB, byYes, byNo) \
	MOVQ out_base+0(FP), DI; MOVQ out_len+8(FP), CX; TESTQ CX, CX; JE done; LEAQ (DI)(CX*8), CX; \
	MOVQ a+24(FP), AX; OPERAND(size, V, SI, R8, byA, 0, haveA); \
	MOVQ b+32(FP), AX; OPERAND(size, V, DX, R9, byB, 64, haveB); \
	MOVQ yes+40(FP), AX; OPERAND(size, V, BX, R10, byYes, 128, haveYes); \
	MOVQ no+48(FP), AX; OPERAND(size, V, R12, R11, byNo, 192, haveNo)

#define NEXT(size, loop) \
	ADDQ R8, SI; ADDQ R9, DX; ADDQ R10, BX; ADDQ R11, R12; ADDQ $size, DI; CMPQ DI, CX; JNE loop

// func selectLessAVX2(out []float64, a, b, yes, no *Scaled)
TEXT ·selectLessAVX2(SB), NOSPLIT, $320-56
	BEGIN(32, Y0, Y8, Y9, Y10, Y11)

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
	NEXT(32, fours)
	VZEROUPPER

done:
	RET

// func selectLessAVX512(out []float64, a, b, yes, no *Scaled)
TEXT ·selectLessAVX512(SB), NOSPLIT, $320-56
	BEGIN(64, Z0, Z8, Z9, Z10, Z11)

eights:
	VMULPD  (SI), Z8, Z0
	VMULPD  (DX), Z9, Z1
	VMULPD  (R12), Z11, Z2
	VCMPPD  $1, Z1, Z0, K1
	VMULPD  (BX), Z10, K1, Z2
	VMOVUPD Z2, (DI)
	NEXT(64, eights)
	VZEROUPPER

done:
	RET
