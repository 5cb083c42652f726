#include "textflag.h"

// The expansion of the cipher's key.
#define ROUNDKEY(at, lo, hi) DATA keys<>+at(SB)/8, lo; DATA keys<>+(at+8)(SB)/8, hi
ROUNDKEY(0, $0x0706050403020100, $0x0f0e0d0c0b0a0908)
ROUNDKEY(16, $0xfa72afd2fd74aad6, $0xfe76abd6f178a6da)
ROUNDKEY(32, $0xf1bd3d640bcf92b6, $0xfeb3306800c59bbe)
ROUNDKEY(48, $0xbfc9c2d24e74ffb6, $0x41bf6904bf0c596c)
ROUNDKEY(64, $0x033e3595bcf7f747, $0xfd8d05fdbc326cf9)
ROUNDKEY(80, $0xeb9d9fa9e8a3aa3c, $0xaa22f6ad57aff350)
ROUNDKEY(96, $0x9692a6f77d0f395e, $0x6b1fa30ac13d55a7)
ROUNDKEY(112, $0x8ce25fe31a70f914, $0x26c0a94e4ddf0a44)
ROUNDKEY(128, $0xb9651ca435874347, $0xd27abfaef4ba16e0)
ROUNDKEY(144, $0x685785f0d1329954, $0x4e972cbe9ced9310)
ROUNDKEY(160, $0x174a94e37f1d1113, $0xc5302b4d8ba707f3)
GLOBL keys<>(SB), RODATA|NOPTR, $176

// A word w becomes the double 2²⁰ + w/2³² under this exponent. Taking away the
// offset, 2²⁰ - 2⁻³³, leaves (w + 1/2)/2³² exactly.
#define EXPONENT $0x4130000000000000
#define OFFSET $0x412fffffffffffff

#define SPREAD(value, to) MOVQ value, AX; VMOVQ AX, X0; VPBROADCASTQ X0, to

// ROUNDS runs STEP(instruction, offset of the round key) for the ten rounds.
#define ROUNDS(STEP) \
	STEP(VAESENC, 16); STEP(VAESENC, 32); STEP(VAESENC, 48); STEP(VAESENC, 64); STEP(VAESENC, 80); \
	STEP(VAESENC, 96); STEP(VAESENC, 112); STEP(VAESENC, 128); STEP(VAESENC, 144); STEP(VAESENCLAST, 160)

#define ONE(OP, at) OP at(SI), X0, X0

// func encryptAVX2(lo, hi uint64) (outLo, outHi uint64)
TEXT ·encryptAVX2(SB), NOSPLIT, $0-32
	LEAQ    keys<>(SB), SI
	VMOVQ   lo+0(FP), X0
	VPINSRQ $1, hi+8(FP), X0, X0
	VPXOR   (SI), X0, X0
	ROUNDS(ONE)
	VMOVQ   X0, outLo+16(FP)
	VPEXTRQ $1, X0, outHi+24(FP)
	RET

// X8 is the counter and X9 its step. Y10 to Y14 turn words into values.
#define START(x) VPXOR (SI), X8, x; VPADDQ X9, X8, X8
#define FOUR(OP, at) VMOVDQU at(SI), X4; OP X4, X0, X0; OP X4, X1, X1; OP X4, X2, X2; OP X4, X3, X3
#define SCALE(at) VSUBPD Y11, Y4, Y4; VMULPD Y12, Y4, Y4; VADDPD Y13, Y4, Y4; VADDPD Y14, Y4, Y4; VMOVUPD Y4, at(DI)
#define EMIT(x, at) VPMOVZXDQ x, Y4; VPOR Y10, Y4, Y4; SCALE(at)

// func groupsAVX2(lo, hi uint64, out []float64, scale, shift, base float64)
TEXT ·groupsAVX2(SB), NOSPLIT, $0-64
	LEAQ         keys<>(SB), SI
	MOVQ         out_base+16(FP), DI
	MOVQ         out_len+24(FP), CX
	VMOVQ        lo+0(FP), X8
	VPINSRQ      $1, hi+8(FP), X8, X8
	MOVL         $1, AX
	VMOVQ        AX, X9
	SPREAD(EXPONENT, Y10)
	SPREAD(OFFSET, Y11)
	VBROADCASTSD scale+40(FP), Y12
	VBROADCASTSD shift+48(FP), Y13
	VBROADCASTSD base+56(FP), Y14

group:
	START(X0); START(X1); START(X2); START(X3)
	ROUNDS(FOUR)
	EMIT(X0, 0); EMIT(X1, 32); EMIT(X2, 64); EMIT(X3, 96)
	ADDQ $128, DI
	SUBQ $16, CX
	JG   group
	VZEROUPPER
	RET

// A register holds two blocks, and Y15 the first round key. Once its words are in
// order, interleaving them with the exponent makes four doubles at a time.
#define BEGIN(y) VPXOR Y15, Y8, y; VPADDQ Y9, Y8, Y8
#define GROUP1(OP, at) VBROADCASTI128 at(SI), Y5; OP Y5, Y0, Y0; OP Y5, Y1, Y1
#define GROUP2(OP, at) GROUP1(OP, at); OP Y5, Y2, Y2; OP Y5, Y3, Y3
#define LOW(words) VPERMQ $0xd8, words, Y6; VPUNPCKLDQ Y10, Y6, Y4; SCALE(0)
#define HIGH VPUNPCKHDQ Y10, Y6, Y4; SCALE(32); ADDQ $64, DI
#define EIGHT(words) LOW(words); HIGH

// func groupsVAES(lo, hi uint64, out []float64, scale, shift, base float64)
TEXT ·groupsVAES(SB), NOSPLIT, $128-64
	LEAQ           keys<>(SB), SI
	MOVQ           out_base+16(FP), DI
	MOVQ           out_len+24(FP), CX
	VMOVQ          lo+0(FP), X8
	VPINSRQ        $1, hi+8(FP), X8, X8
	MOVL           $1, AX
	VMOVQ          AX, X9
	VPADDQ         X9, X8, X0
	VINSERTI128    $1, X0, Y8, Y8
	VPADDQ         X9, X9, X9
	VINSERTI128    $1, X9, Y9, Y9
	VBROADCASTI128 (SI), Y15
	SPREAD(EXPONENT, Y10)
	VPSHUFD        $0x55, Y10, Y10
	SPREAD(OFFSET, Y11)
	VBROADCASTSD   scale+40(FP), Y12
	VBROADCASTSD   shift+48(FP), Y13
	VBROADCASTSD   base+56(FP), Y14
	CMPQ           CX, $32
	JL             one
	BEGIN(Y0); BEGIN(Y1); BEGIN(Y2); BEGIN(Y3)
	ROUNDS(GROUP2)

	// Two groups wait on the stack, and are written out while the next two are encrypted.
two:
	VMOVDQU Y0, (SP); VMOVDQU Y1, 32(SP); VMOVDQU Y2, 64(SP); VMOVDQU Y3, 96(SP)
	SUBQ $32, CX
	CMPQ CX, $32
	JL   last
	BEGIN(Y0); BEGIN(Y1); BEGIN(Y2); BEGIN(Y3)
	GROUP2(VAESENC, 16); GROUP2(VAESENC, 32); LOW((SP))
	GROUP2(VAESENC, 48); HIGH
	GROUP2(VAESENC, 64); LOW(32(SP))
	GROUP2(VAESENC, 80); HIGH
	GROUP2(VAESENC, 96); LOW(64(SP))
	GROUP2(VAESENC, 112); HIGH
	GROUP2(VAESENC, 128); LOW(96(SP))
	GROUP2(VAESENC, 144); HIGH
	GROUP2(VAESENCLAST, 160)
	JMP  two

last:
	EIGHT(Y0); EIGHT(Y1); EIGHT(Y2); EIGHT(Y3)

one:
	TESTQ CX, CX
	JZ    done
	BEGIN(Y0); BEGIN(Y1)
	ROUNDS(GROUP1)
	EIGHT(Y0); EIGHT(Y1)

done:
	VZEROUPPER
	RET

// One byte for each lane: the counters of four blocks, their steps, and the
// places of the first and the last eight words.
DATA lanes<>+0(SB)/8, $0x0003000200010000
DATA lanes<>+8(SB)/8, $0x0004000400040004
DATA lanes<>+16(SB)/8, $0x0706050403020100
DATA lanes<>+24(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// A register holds a group. Z8 has its counters and Z9 their steps, Z16 to Z26
// the round keys, and Z10 to Z15 turn words into values.
#define KEY(at, z) VBROADCASTI32X4 at(SI), z
#define OPEN(z) VPXORQ Z16, Z8, z; VPADDQ Z9, Z8, Z8
#define OPEN4 OPEN(Z0); OPEN(Z1); OPEN(Z2); OPEN(Z3)
#define ROUND1(key) VAESENC key, Z0, Z0
#define ROUND4(key) ROUND1(key); VAESENC key, Z1, Z1; VAESENC key, Z2, Z2; VAESENC key, Z3, Z3
#define NINE(R) R(Z17); R(Z18); R(Z19); R(Z20); R(Z21); R(Z22); R(Z23); R(Z24); R(Z25)
#define CLOSE4 VAESENCLAST Z26, Z0, Z28; VAESENCLAST Z26, Z1, Z29; VAESENCLAST Z26, Z2, Z30; VAESENCLAST Z26, Z3, Z31

// The low halves of an index pick words, and its high halves stay as exponents.
#define HALF(z, index, at) \
	VMOVDQA64 index, Z5; VPERMD z, index, K1, Z5; VSUBPD Z11, Z5, Z5; \
	VMULPD Z12, Z5, Z5; VADDPD Z13, Z5, Z5; VADDPD Z10, Z5, Z5; VMOVUPD Z5, at(DI)
#define BOTH(z) HALF(z, Z14, 0); HALF(z, Z15, 64); ADDQ $128, DI

// func groupsAVX512(lo, hi uint64, out []float64, scale, shift, base float64)
TEXT ·groupsAVX512(SB), NOSPLIT, $0-64
	LEAQ            keys<>(SB), SI
	LEAQ            lanes<>(SB), BX
	MOVQ            out_base+16(FP), DI
	MOVQ            out_len+24(FP), CX
	VMOVQ           lo+0(FP), X8
	VPINSRQ         $1, hi+8(FP), X8, X8
	VSHUFI32X4      $0, Z8, Z8, Z8
	VPMOVZXBQ       (BX), Z9
	VPADDQ          Z9, Z8, Z8
	VPMOVZXBQ       8(BX), Z9
	KEY(0, Z16); KEY(16, Z17); KEY(32, Z18); KEY(48, Z19); KEY(64, Z20); KEY(80, Z21)
	KEY(96, Z22); KEY(112, Z23); KEY(128, Z24); KEY(144, Z25); KEY(160, Z26)
	SPREAD(OFFSET, Z11)
	VBROADCASTSD    scale+40(FP), Z12
	VBROADCASTSD    shift+48(FP), Z13
	VBROADCASTSD    base+56(FP), Z10
	SPREAD(EXPONENT, Z5)
	VPMOVZXBQ       16(BX), Z14
	VPMOVZXBQ       24(BX), Z15
	VPORQ           Z5, Z14, Z14
	VPORQ           Z5, Z15, Z15
	MOVL            $0x5555, AX
	KMOVW           AX, K1
	CMPQ            CX, $64
	JL              one
	OPEN4; NINE(ROUND4); CLOSE4
	SUBQ            $64, CX

	// Four groups are written out while the next four are encrypted, since the two
	// jobs need different units.
four:
	CMPQ CX, $64
	JL   last
	OPEN4
	ROUND4(Z17); HALF(Z28, Z14, 0)
	ROUND4(Z18); HALF(Z28, Z15, 64)
	ROUND4(Z19); HALF(Z29, Z14, 128)
	ROUND4(Z20); HALF(Z29, Z15, 192)
	ROUND4(Z21); HALF(Z30, Z14, 256)
	ROUND4(Z22); HALF(Z30, Z15, 320)
	ROUND4(Z23); HALF(Z31, Z14, 384)
	ROUND4(Z24); HALF(Z31, Z15, 448)
	ROUND4(Z25); CLOSE4
	ADDQ $512, DI
	SUBQ $64, CX
	JMP  four

last:
	BOTH(Z28); BOTH(Z29); BOTH(Z30); BOTH(Z31)

one:
	SUBQ $16, CX
	JL   done
	OPEN(Z0); NINE(ROUND1)
	VAESENCLAST Z26, Z0, Z0
	BOTH(Z0)
	JMP  one

done:
	VZEROUPPER
	RET
