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

// WIDE is OPERAND for steps of sixteen values.
#define WIDE(pointer, step, by, at, ready, wide) \
	OPERAND(128, Y0, pointer, step, by, at, ready); \
	TESTQ step, step; JNE wide; \
	VMOVAPD Y0, 32(pointer); VMOVAPD Y0, 64(pointer); VMOVAPD Y0, 96(pointer); \
wide:

// BEGIN_SUM takes the operands in AX, R12 and R13.
#define BEGIN_SUM(byA, byB) \
	WIDE(SI, R8, byA, 0, haveA, wideA); \
	MOVQ R12, AX; WIDE(DX, R9, byB, 128, haveB, wideB); \
	MOVQ R13, AX; WIDE(BX, R10, Y10, 256, haveX, wideX); \
	VXORPD Y0, Y0, Y0; VXORPD Y1, Y1, Y1; VXORPD Y2, Y2, Y2; VXORPD Y3, Y3, Y3

#define NEXT_SUM ADDQ R8, SI; ADDQ R9, DX; ADDQ R10, BX; SUBQ $16, CX; JNE sixteens

#define END_SUM \
	VADDPD Y1, Y0, Y0; VEXTRACTF128 $1, Y0, X1; VADDPD X1, X0, X0; VHADDPD X0, X0, X0; VZEROUPPER

#define FOUR(at, sum) \
	VMULPD at(SI), Y8, Y4; VMULPD at(DX), Y9, Y5; VCMPPD $1, Y5, Y4, Y4; VANDPD at(BX), Y4, Y4; VADDPD Y4, sum, sum
#define EIGHT(at, sum) VMULPD at(SI), Z8, Z4; VMULPD at(DX), Z9, Z5; VCMPPD $1, Z5, Z4, K1; VADDPD at(BX), sum, K1, sum

// func sumWhereLessAVX2(n int, a, b, x *Scaled) float64
TEXT ·sumWhereLessAVX2(SB), NOSPLIT, $448-40
	MOVQ n+0(FP), CX
	MOVQ a+8(FP), AX
	MOVQ b+16(FP), R12
	MOVQ x+24(FP), R13
	BEGIN_SUM(Y8, Y9)

sixteens:
	FOUR(0, Y0); FOUR(32, Y1); FOUR(64, Y2); FOUR(96, Y3)
	NEXT_SUM
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	END_SUM
	MOVSD X0, ret+32(FP)
	RET

// func sumWhereLessAVX512(n int, a, b, x *Scaled) float64
TEXT ·sumWhereLessAVX512(SB), NOSPLIT, $448-40
	MOVQ n+0(FP), CX
	MOVQ a+8(FP), AX
	MOVQ b+16(FP), R12
	MOVQ x+24(FP), R13
	BEGIN_SUM(Z8, Z9)

sixteens:
	EIGHT(0, Z0); EIGHT(64, Z1)
	NEXT_SUM
	VADDPD        Z1, Z0, Z0
	VEXTRACTF64X4 $1, Z0, Y1
	END_SUM
	MOVSD X0, ret+32(FP)
	RET
