#include "textflag.h"

// Sixteen lanes of ones and then sixteen of zeros: a window on it masks a tail.
#define ONES(at) DATA tail<>+at(SB)/8, $-1; DATA tail<>+(at+8)(SB)/8, $-1
ONES(0); ONES(16); ONES(32); ONES(48); ONES(64); ONES(80); ONES(96); ONES(112)
GLOBL tail<>(SB), RODATA|NOPTR, $256

// WINDOW points AX at a mask for the first CX lanes.
#define WINDOW LEAQ tail<>+128(SB), AX; SHLQ $3, CX; SUBQ CX, AX

// A term is worked out in Y4 from what LOAD brings, and KEEP clears its lanes
// beyond the end.
#define WHOLE(from, to) VMOVUPD from, to
#define MASKED(from, to) VMASKMOVPD from, Y6, to
#define ALL(term)
#define SOME(term) VANDPD Y6, term, term
#define LAST(TERM, at, sum) VMOVUPD at(AX), Y6; TERM(at, MASKED, SOME, sum)

// REDUCE gathers CX terms into the sixteen lanes of Y0 to Y3.
#define REDUCE(TERM) \
	VXORPD Y0, Y0, Y0; VXORPD Y1, Y1, Y1; VXORPD Y2, Y2, Y2; VXORPD Y3, Y3, Y3; \
	SUBQ $16, CX; JL rest; \
sixteens: \
	TERM(0, WHOLE, ALL, Y0); TERM(32, WHOLE, ALL, Y1); TERM(64, WHOLE, ALL, Y2); TERM(96, WHOLE, ALL, Y3); \
	ADDQ $128, SI; ADDQ $128, DX; SUBQ $16, CX; JGE sixteens; \
rest: \
	ADDQ $16, CX; JE done; \
	WINDOW; \
	LAST(TERM, 0, Y0); LAST(TERM, 32, Y1); LAST(TERM, 64, Y2); LAST(TERM, 96, Y3); \
done:

#define FOLD(OP, Y, X) VEXTRACTF128 $1, Y, X4; OP X4, X, X; VUNPCKHPD X, X, X4; OP X4, X, X
#define TOTAL(OP) OP Y2, Y0, Y0; OP Y3, Y1, Y1; OP Y1, Y0, Y0; FOLD(OP, Y0, X0); VZEROUPPER

#define VALUE(at, LOAD, KEEP, sum) LOAD(at(SI), Y4); VADDPD Y4, sum, sum
#define PRODUCT(at, LOAD, KEEP, sum) LOAD(at(SI), Y4); LOAD(at(DX), Y5); VMULPD Y5, Y4, Y4; VADDPD Y4, sum, sum
#define SQUARE(at, LOAD, KEEP, sum) \
	LOAD(at(SI), Y4); VSUBPD Y7, Y4, Y4; VMULPD Y4, Y4, Y4; KEEP(Y4); VADDPD Y4, sum, sum
#define OUTSIDE(at, LOAD, KEEP, any) \
	LOAD(at(SI), Y4); VCMPPD $9, Y7, Y4, Y5; VCMPPD $6, Y8, Y4, Y4; VORPD Y5, Y4, Y4; KEEP(Y4); VORPD Y4, any, any

// func sumAVX2(x []float64) float64
TEXT ·sumAVX2(SB), NOSPLIT, $0-32
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	REDUCE(VALUE)
	TOTAL(VADDPD)
	MOVSD X0, ret+24(FP)
	RET

// func squaredDistanceAVX2(x []float64, centre float64) float64
TEXT ·squaredDistanceAVX2(SB), NOSPLIT, $0-40
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	VBROADCASTSD centre+24(FP), Y7
	REDUCE(SQUARE)
	TOTAL(VADDPD)
	MOVSD X0, ret+32(FP)
	RET

// func dotAVX2(a, b []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DX
	REDUCE(PRODUCT)
	TOTAL(VADDPD)
	MOVSD X0, ret+48(FP)
	RET

// func withinAVX2(x []float64, lo, hi float64) bool
TEXT ·withinAVX2(SB), NOSPLIT, $0-41
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	VBROADCASTSD lo+24(FP), Y7
	VBROADCASTSD hi+32(FP), Y8
	REDUCE(OUTSIDE)
	TOTAL(VORPD)
	MOVQ X0, AX
	TESTQ AX, AX
	SETEQ ret+40(FP)
	RET

// Y8 to Y11 keep the least values and Y12 to Y15 the greatest. They may miss a
// NaN, but the sum cannot. Y7, the lower bound, fills the lanes beyond the end.
#define EXTREMES(at, sum, least, greatest) \
	VMOVUPD at(SI), Y4; VADDPD Y4, sum, sum; VMINPD Y4, least, least; VMAXPD Y4, greatest, greatest
#define LASTEXTREMES(at, sum, least, greatest) \
	LAST(VALUE, at, sum); VBLENDVPD Y6, Y4, Y7, Y4; VMINPD Y4, least, least; VMAXPD Y4, greatest, greatest

// func sumWithinAVX2(x []float64, lo, hi float64) (sum float64, ok bool)
TEXT ·sumWithinAVX2(SB), NOSPLIT, $0-49
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	VBROADCASTSD lo+24(FP), Y7
	VXORPD Y0, Y0, Y0; VXORPD Y1, Y1, Y1; VXORPD Y2, Y2, Y2; VXORPD Y3, Y3, Y3
	VMOVAPD Y7, Y8; VMOVAPD Y7, Y9; VMOVAPD Y7, Y10; VMOVAPD Y7, Y11
	VMOVAPD Y7, Y12; VMOVAPD Y7, Y13; VMOVAPD Y7, Y14; VMOVAPD Y7, Y15
	SUBQ $16, CX
	JL   rest

sixteens:
	EXTREMES(0, Y0, Y8, Y12); EXTREMES(32, Y1, Y9, Y13); EXTREMES(64, Y2, Y10, Y14); EXTREMES(96, Y3, Y11, Y15)
	ADDQ $128, SI
	SUBQ $16, CX
	JGE  sixteens

rest:
	ADDQ $16, CX
	JE   done
	WINDOW
	LASTEXTREMES(0, Y0, Y8, Y12); LASTEXTREMES(32, Y1, Y9, Y13)
	LASTEXTREMES(64, Y2, Y10, Y14); LASTEXTREMES(96, Y3, Y11, Y15)

done:
	VMINPD Y9, Y8, Y8; VMINPD Y11, Y10, Y10; VMINPD Y10, Y8, Y8
	VMAXPD Y13, Y12, Y12; VMAXPD Y15, Y14, Y14; VMAXPD Y14, Y12, Y12
	VBROADCASTSD hi+32(FP), Y6
	VCMPPD $9, Y7, Y8, Y8
	VCMPPD $6, Y6, Y12, Y12
	VORPD  Y12, Y8, Y8
	VTESTPD Y8, Y8
	SETEQ  ok+48(FP)
	TOTAL(VADDPD)
	MOVSD  X0, sum+40(FP)
	RET

// Y8 is the stake, Y9 the line and Y11 is 1.
#define BET(LOAD, KEEP) \
	LOAD((SI), Y4); \
	VSUBPD Y9, Y4, Y5; VMULPD Y8, Y5, Y5; KEEP(Y5); VADDPD Y11, Y5, Y5; VMULPD Y5, Y0, Y0

// func wagerAVX2(gains []float64, stake, line float64) float64
TEXT ·wagerAVX2(SB), NOSPLIT, $0-48
	MOVQ gains_base+0(FP), SI
	MOVQ gains_len+8(FP), CX
	VBROADCASTSD stake+24(FP), Y8
	VBROADCASTSD line+32(FP), Y9
	MOVQ $0x3ff0000000000000, AX
	VMOVQ AX, X11
	VBROADCASTSD X11, Y11
	VMOVAPD Y11, Y0

fours:
	CMPQ CX, $4
	JL   rest
	BET(WHOLE, ALL)
	ADDQ $32, SI
	SUBQ $4, CX
	JMP  fours

rest:
	WINDOW
	VMOVUPD (AX), Y6
	BET(MASKED, SOME)
	FOLD(VMULPD, Y0, X0)
	VZEROUPPER
	MOVSD X0, ret+40(FP)
	RET
