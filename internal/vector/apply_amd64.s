#include "go_asm.h"
#include "textflag.h"

// OPERAND readies a pointer that moves on by step for every 8 values. A single
// number is spread over a cache line of the stack and gets a step of 0.
#define OPERAND(pointer, step, at, ready) \
	CMPQ step, $1; MOVQ $64, step; JNE ready; \
	VBROADCASTSD (pointer), Y0; LEAQ (at+63)(SP), pointer; ANDQ $-64, pointer; \
	VMOVAPD Y0, (pointer); VMOVAPD Y0, 32(pointer); XORL step, step; \
ready:

// EACH runs STEP over CX values, eight at a time and then singly, and returns.
// A step is given an offset, and the move and the registers that suit its size.
#define EACH(STEP, ADVANCE, eights, rest, ones) \
	SUBQ $8, CX; JL rest; \
eights: \
	STEP(0, VMOVUPD, Y0, Y1, Y2); STEP(32, VMOVUPD, Y0, Y1, Y2); \
	ADVANCE; ADDQ $64, DI; SUBQ $8, CX; JGE eights; \
rest: \
	ADDQ $8, CX; JE done; \
	SHRQ $3, R8; SHRQ $3, R9; SHRQ $3, R10; \
ones: \
	STEP(0, VMOVSD, X0, X1, X2); \
	ADVANCE; ADDQ $8, DI; DECQ CX; JNE ones; \
	JMP done

// A step loads a into Y0 and b into Y1, and stores Y0. Y13 is the scale, Y14 the
// shift and Y15 is 1.
#define ONE(at, MOVE, r0, WORK) MOVE at(SI), r0; WORK; MOVE r0, at(DI)
#define TWO(at, MOVE, r0, r1, WORK) MOVE at(SI), r0; MOVE at(DX), r1; WORK; MOVE r0, at(DI)
#define NEXT1 ADDQ R8, SI
#define NEXT2 ADDQ R8, SI; ADDQ R9, DX
#define NEXT3 ADDQ R8, SI; ADDQ R9, DX; ADDQ R10, BX

#define DO_ADD VADDPD Y1, Y0, Y0
#define DO_SUB VSUBPD Y1, Y0, Y0
#define DO_MUL VMULPD Y1, Y0, Y0
#define DO_DIV VDIVPD Y1, Y0, Y0
#define DO_SQRT VSQRTPD Y0, Y0
#define DO_ABS VPSLLQ $1, Y0, Y0; VPSRLQ $1, Y0, Y0
#define DO_AFFINE VMULPD Y13, Y0, Y0; VADDPD Y14, Y0, Y0
#define DO_ADDSCALED VMULPD Y13, Y1, Y1; VADDPD Y1, Y0, Y0
#define COMPARE(predicate) VCMPPD predicate, Y1, Y0, Y0; VANDPD Y15, Y0, Y0

// VMINPD and VMAXPD favour one operand for zeros and NaN, so both orders are merged.
#define DO_MIN VMINPD Y1, Y0, Y2; VMINPD Y0, Y1, Y0; VORPD Y2, Y0, Y0
#define DO_MAX \
	VCMPPD $3, Y1, Y0, Y3; VMAXPD Y1, Y0, Y2; VMAXPD Y0, Y1, Y0; VANDPD Y2, Y0, Y0; VORPD Y3, Y0, Y0

#define ADD(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_ADD)
#define SUB(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_SUB)
#define MUL(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_MUL)
#define DIV(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_DIV)
#define MIN(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_MIN)
#define MAX(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_MAX)
#define ADDSCALED(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, DO_ADDSCALED)
#define LESS(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, COMPARE($1))
#define LESSEQUAL(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, COMPARE($2))
#define EQUAL(at, MOVE, r0, r1, r2) TWO(at, MOVE, r0, r1, COMPARE($0))
#define AFFINE(at, MOVE, r0, r1, r2) ONE(at, MOVE, r0, DO_AFFINE)
#define ABS(at, MOVE, r0, r1, r2) ONE(at, MOVE, r0, DO_ABS)
#define SQRT(at, MOVE, r0, r1, r2) ONE(at, MOVE, r0, DO_SQRT)
#define FILL(at, MOVE, r0, r1, r2) VMOVAPD Y14, Y0; MOVE r0, at(DI)
#define SELECT(at, MOVE, r0, r1, r2) \
	MOVE at(SI), r0; MOVE at(DX), r1; MOVE at(BX), r2; \
	VCMPPD $4, Y14, Y2, Y2; VBLENDVPD Y2, Y0, Y1, Y0; MOVE r0, at(DI)

#define CASE(op, label) CMPQ AX, $op; JE label

// func applyAVX2(op operation, out, a, b []float64, scale, shift float64)
TEXT ·applyAVX2(SB), NOSPLIT, $192-96
	MOVQ out_base+8(FP), DI
	MOVQ out_len+16(FP), CX
	MOVQ a_base+32(FP), SI
	MOVQ a_len+40(FP), R8
	MOVQ b_base+56(FP), DX
	MOVQ b_len+64(FP), R9
	OPERAND(SI, R8, 0, haveA)
	OPERAND(DX, R9, 64, haveB)
	VBROADCASTSD scale+80(FP), Y13
	VBROADCASTSD shift+88(FP), Y14
	MOVQ $0x3ff0000000000000, AX
	VMOVQ AX, X15
	VBROADCASTSD X15, Y15
	MOVQ op+0(FP), AX
	CASE(const_opAdd, add)
	CASE(const_opAffine, affine)
	CASE(const_opMul, mul)
	CASE(const_opSub, sub)
	CASE(const_opAddScaled, addScaled)
	CASE(const_opLess, less)
	CASE(const_opFill, fill)
	CASE(const_opMax, max)
	CASE(const_opMin, min)
	CASE(const_opDiv, div)
	CASE(const_opLessEqual, lessEqual)
	CASE(const_opEqual, equal)
	CASE(const_opAbs, abs)
	CASE(const_opSqrt, sqrt)

done:
	VZEROUPPER
	RET

add:       EACH(ADD, NEXT2, add8, addRest, add1)
affine:    EACH(AFFINE, NEXT1, affine8, affineRest, affine1)
mul:       EACH(MUL, NEXT2, mul8, mulRest, mul1)
sub:       EACH(SUB, NEXT2, sub8, subRest, sub1)
addScaled: EACH(ADDSCALED, NEXT2, addScaled8, addScaledRest, addScaled1)
less:      EACH(LESS, NEXT2, less8, lessRest, less1)
fill:      EACH(FILL, NEXT1, fill8, fillRest, fill1)
max:       EACH(MAX, NEXT2, max8, maxRest, max1)
min:       EACH(MIN, NEXT2, min8, minRest, min1)
div:       EACH(DIV, NEXT2, div8, divRest, div1)
lessEqual: EACH(LESSEQUAL, NEXT2, lessEqual8, lessEqualRest, lessEqual1)
equal:     EACH(EQUAL, NEXT2, equal8, equalRest, equal1)
abs:       EACH(ABS, NEXT1, abs8, absRest, abs1)
sqrt:      EACH(SQRT, NEXT1, sqrt8, sqrtRest, sqrt1)

// func selectAVX2(out, condition, a, b []float64)
TEXT ·selectAVX2(SB), NOSPLIT, $256-96
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ condition_base+24(FP), BX
	MOVQ condition_len+32(FP), R10
	MOVQ a_base+48(FP), SI
	MOVQ a_len+56(FP), R8
	MOVQ b_base+72(FP), DX
	MOVQ b_len+80(FP), R9
	OPERAND(SI, R8, 0, haveA)
	OPERAND(DX, R9, 64, haveB)
	OPERAND(BX, R10, 128, haveCondition)
	VXORPD Y14, Y14, Y14
	EACH(SELECT, NEXT3, eights, rest, ones)

done:
	VZEROUPPER
	RET
