#include "textflag.h"

// Each 64-bit lane works on one block, and each of four registers holds one of
// its words in the low half of the lane. High halves are never read.

// A word w becomes the double 2²⁰ + w/2³² under this exponent. Taking away the
// offset, 2²⁰ - 2⁻³³, leaves (w + 1/2)/2³² exactly.
#define EXPONENT $0x4130000000000000
#define OFFSET $0x412fffffffffffff

#define MULTIPLIER0 $0xD2511F53
#define MULTIPLIER1 $0xCD9E8D57

#define SPREAD(value, X, to) MOVQ value, AX; VMOVQ AX, X; VPBROADCASTQ X, to

// The keys of round r are at 8r(SP) and 8r+4(SP).
#define KEY(at) MOVL AX, at(SP); MOVL BX, (at+4)(SP); ADDL $0x9E3779B9, AX; ADDL $0xBB67AE85, BX
#define KEYS \
	MOVQ AX, BX; SHRQ $32, BX; \
	KEY(0); KEY(8); KEY(16); KEY(24); KEY(32); KEY(40); KEY(48); KEY(56); KEY(64); KEY(72)

// Every round leaves the words one register further on, so it has four forms.
#define TEN(A, B, C, D) A(0); B(8); C(16); D(24); A(32); B(40); C(48); D(56); A(64); B(72)

DATA lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

// Where the words of two blocks lie in a pair of registers.
DATA words<>+0(SB)/8, $0x1312030211100100
GLOBL words<>(SB), RODATA|NOPTR, $8

// AVX2: Y8 and Y9 are the multipliers, Y10 the counters, Y11 and Y12 the keys.
#define START2(a, b, c, d) \
	VMOVDQA Y10, a; VPSRLQ $32, Y10, b; VPADDQ Y14, Y10, Y10; \
	VPBROADCASTD 80(SP), c; VPBROADCASTD 84(SP), d

#define ROUND2(a, b, c, d) \
	VPMULUDQ Y8, a, a; VPMULUDQ Y9, c, c; \
	VPXOR Y11, b, b; VPSHUFD $0xf5, c, Y13; VPXOR Y13, b, b; \
	VPXOR Y12, d, d; VPSHUFD $0xf5, a, Y13; VPXOR Y13, d, d

#define KEYS2(at) VPBROADCASTD at(SP), Y11; VPBROADCASTD (at+4)(SP), Y12
#define A2(at) KEYS2(at); ROUND2(Y0, Y1, Y2, Y3); ROUND2(Y4, Y5, Y6, Y7)
#define B2(at) KEYS2(at); ROUND2(Y1, Y2, Y3, Y0); ROUND2(Y5, Y6, Y7, Y4)
#define C2(at) KEYS2(at); ROUND2(Y2, Y3, Y0, Y1); ROUND2(Y6, Y7, Y4, Y5)
#define D2(at) KEYS2(at); ROUND2(Y3, Y0, Y1, Y2); ROUND2(Y7, Y4, Y5, Y6)

#define UNIFORM2(w) VPBLENDD $0xaa, Y15, w, w; VSUBPD Y11, w, w
#define STORE2(a, b, c, d) \
	UNIFORM2(a); UNIFORM2(b); UNIFORM2(c); UNIFORM2(d); \
	VUNPCKLPD b, a, Y12; VUNPCKHPD b, a, a; VUNPCKLPD d, c, Y13; VUNPCKHPD d, c, c; \
	VPERM2F128 $0x20, Y13, Y12, b; VMOVUPD b, (DI); \
	VPERM2F128 $0x20, c, a, b; VMOVUPD b, 32(DI); \
	VPERM2F128 $0x31, Y13, Y12, b; VMOVUPD b, 64(DI); \
	VPERM2F128 $0x31, c, a, b; VMOVUPD b, 96(DI); \
	ADDQ $128, DI

// func philoxAVX2(key, counterLo, counterHi uint64, out []float64)
TEXT ·philoxAVX2(SB), NOSPLIT, $96-48
	MOVQ key+0(FP), AX
	KEYS
	MOVQ counterHi+16(FP), AX
	MOVQ AX, 80(SP)
	MOVQ OFFSET, AX
	MOVQ AX, 88(SP)
	MOVQ out_base+24(FP), DI
	MOVQ out_len+32(FP), CX
	MOVQ counterLo+8(FP), DX
	SPREAD(DX, X10, Y10)
	VPMOVZXBQ lanes<>(SB), Y0
	VPADDQ Y0, Y10, Y10
	SPREAD(MULTIPLIER0, X8, Y8)
	SPREAD(MULTIPLIER1, X9, Y9)
	SPREAD($4, X14, Y14)
	SPREAD(EXPONENT, X15, Y15)

group:
	START2(Y0, Y1, Y2, Y3)
	START2(Y4, Y5, Y6, Y7)
	TEN(A2, B2, C2, D2)
	VPBROADCASTQ 88(SP), Y11
	STORE2(Y2, Y3, Y0, Y1)
	STORE2(Y6, Y7, Y4, Y5)
	SUBQ $32, CX
	JG   group
	VZEROUPPER
	RET

// AVX-512: Z16 and Z17 are the multipliers, Z18 the counters, Z19 and Z20 the keys.
#define START(a, b, c, d) \
	VMOVDQA64 Z18, a; VPSRLQ $32, Z18, b; VPADDQ Z22, Z18, Z18; VMOVDQA64 Z23, c; VMOVDQA64 Z24, d

#define ROUND(a, b, c, d) \
	VPMULUDQ Z16, a, a; VPMULUDQ Z17, c, c; \
	VPSHUFD $0xf5, c, Z21; VPTERNLOGD $0x96, Z19, Z21, b; \
	VPSHUFD $0xf5, a, Z21; VPTERNLOGD $0x96, Z20, Z21, d

#define KEYS1(at) VPBROADCASTD at(SP), Z19; VPBROADCASTD (at+4)(SP), Z20
#define A1(at) KEYS1(at); ROUND(Z0, Z1, Z2, Z3)
#define B1(at) KEYS1(at); ROUND(Z1, Z2, Z3, Z0)
#define C1(at) KEYS1(at); ROUND(Z2, Z3, Z0, Z1)
#define D1(at) KEYS1(at); ROUND(Z3, Z0, Z1, Z2)

// Four groups at once hide the latency of the multiplications.
#define A4(at) A1(at); ROUND(Z4, Z5, Z6, Z7); ROUND(Z8, Z9, Z10, Z11); ROUND(Z12, Z13, Z14, Z15)
#define B4(at) B1(at); ROUND(Z5, Z6, Z7, Z4); ROUND(Z9, Z10, Z11, Z8); ROUND(Z13, Z14, Z15, Z12)
#define C4(at) C1(at); ROUND(Z6, Z7, Z4, Z5); ROUND(Z10, Z11, Z8, Z9); ROUND(Z14, Z15, Z12, Z13)
#define D4(at) D1(at); ROUND(Z7, Z4, Z5, Z6); ROUND(Z11, Z8, Z9, Z10); ROUND(Z15, Z12, Z13, Z14)

// The low halves of an index pick words, and its high halves stay as exponents.
#define EMIT(index, a, c, at) \
	VMOVDQA64 index, Z21; VPERMI2D c, a, K1, Z21; VSUBPD Z25, Z21, Z21; VMOVUPD Z21, at(DI)

#define STORE(a, b, c, d) \
	VPSHUFD $0xa0, b, K2, a; VPSHUFD $0xa0, d, K2, c; \
	EMIT(Z26, a, c, 0); EMIT(Z27, a, c, 64); EMIT(Z28, a, c, 128); EMIT(Z29, a, c, 192); \
	ADDQ $256, DI

// func philoxAVX512(key, counterLo, counterHi uint64, out []float64)
TEXT ·philoxAVX512(SB), NOSPLIT, $80-48
	MOVQ key+0(FP), AX
	KEYS
	MOVQ out_base+24(FP), DI
	MOVQ out_len+32(FP), CX
	MOVQ counterLo+8(FP), DX
	SPREAD(DX, X0, Z18)
	VPMOVZXBQ lanes<>(SB), Z0
	VPADDQ Z0, Z18, Z18
	MOVQ counterHi+16(FP), DX
	SPREAD(DX, X0, Z23)
	VPSRLQ $32, Z23, Z24
	SPREAD(MULTIPLIER0, X0, Z16)
	SPREAD(MULTIPLIER1, X0, Z17)
	SPREAD($8, X0, Z22)
	SPREAD(OFFSET, X0, Z25)
	SPREAD(EXPONENT, X0, Z26)
	VPMOVZXBQ words<>(SB), Z0
	VPORQ Z0, Z26, Z26
	SPREAD($4, X0, Z0)
	VPADDQ Z0, Z26, Z27
	VPADDQ Z0, Z27, Z28
	VPADDQ Z0, Z28, Z29
	MOVL $0x5555, AX
	KMOVW AX, K1
	KNOTW K1, K2

four:
	CMPQ CX, $128
	JL   one
	START(Z0, Z1, Z2, Z3)
	START(Z4, Z5, Z6, Z7)
	START(Z8, Z9, Z10, Z11)
	START(Z12, Z13, Z14, Z15)
	TEN(A4, B4, C4, D4)
	STORE(Z2, Z3, Z0, Z1)
	STORE(Z6, Z7, Z4, Z5)
	STORE(Z10, Z11, Z8, Z9)
	STORE(Z14, Z15, Z12, Z13)
	SUBQ $128, CX
	JMP  four

one:
	SUBQ $32, CX
	JL   done
	START(Z0, Z1, Z2, Z3)
	TEN(A1, B1, C1, D1)
	STORE(Z2, Z3, Z0, Z1)
	JMP  one

done:
	VZEROUPPER
	RET
