#include "go_asm.h"
#include "textflag.h"

#define SPREAD(value, Y) MOVQ value, AX; VMOVQ AX, X0; VBROADCASTSD X0, Y

// PAIR leaves p[i] + p[i+1]*x in Y3, for the polynomials at R8 to R11. Plain
// loads and a transposition are quicker than gathers.
#define PAIR(i) \
	VMOVUPD (8*i)(BX)(R8*1), X4; VINSERTF128 $1, (8*i)(BX)(R10*1), Y4, Y4; \
	VMOVUPD (8*i)(BX)(R9*1), X5; VINSERTF128 $1, (8*i)(BX)(R11*1), Y5, Y5; \
	VUNPCKHPD Y5, Y4, Y3; VUNPCKLPD Y5, Y4, Y4; VMULPD Y0, Y3, Y3; VADDPD Y4, Y3, Y3

#define HORNER(i) PAIR(i); VMULPD Y1, Y2, Y2; VADDPD Y3, Y2, Y2

// func evaluateAVX2(p *Pieces, out, u []float64)
TEXT ·evaluateAVX2(SB), 0, $512-56
	MOVQ p+0(FP), BX
	MOVQ out_base+8(FP), DI
	MOVQ out_len+16(FP), CX
	MOVQ u_base+32(FP), SI
	SPREAD($0x3ff0000000000000, Y8)  // 1
	SPREAD($0x3ff8000000000000, Y9)  // 1.5
	SPREAD($const_nearestBits, Y10)
	SPREAD($const_farthestBits, Y11)
	SPREAD($const_piecesPerSide, Y12)

	// Values go by in runs of 64. The first pass leaves their places in out and
	// their pieces on the stack, so that the second never waits for an address.
run:
	MOVQ    $64, R12
	CMPQ    CX, R12
	CMOVQLT CX, R12
	TESTQ   R12, R12
	JE      done
	XORL    DX, DX

locate:
	VMOVUPD (SI)(DX*8), Y0
	VSUBPD  Y0, Y8, Y1
	VCMPPD  $1, Y0, Y1, Y2
	VMINPD  Y1, Y0, Y0
	VMAXPD  Y10, Y0, Y0
	VMINPD  Y11, Y0, Y0
	VPSUBQ  Y10, Y0, Y1
	VPSRLQ  $const_pieceShift, Y1, Y1
	VPAND   Y12, Y2, Y2
	VPADDQ  Y2, Y1, Y1
	VPSLLQ  $6, Y1, Y1
	VMOVDQU Y1, (SP)(DX*8)
	VPSLLQ  $14, Y0, Y0
	VPSRLQ  $12, Y0, Y0
	VPOR    Y8, Y0, Y0
	VSUBPD  Y9, Y0, Y0
	VMOVUPD Y0, (DI)(DX*8)
	ADDQ    $4, DX
	CMPQ    DX, R12
	JL      locate
	XORL    DX, DX

evaluate:
	MOVQ    (SP)(DX*8), R8
	MOVQ    8(SP)(DX*8), R9
	MOVQ    16(SP)(DX*8), R10
	MOVQ    24(SP)(DX*8), R11
	VMOVUPD (DI)(DX*8), Y0
	VMULPD  Y0, Y0, Y1
	PAIR(6)
	VMOVAPD Y3, Y2
	HORNER(4)
	HORNER(2)
	HORNER(0)
	VMOVUPD Y2, (DI)(DX*8)
	ADDQ    $4, DX
	CMPQ    DX, R12
	JL      evaluate

	LEAQ (SI)(DX*8), SI
	LEAQ (DI)(DX*8), DI
	SUBQ DX, CX
	JMP  run

done:
	VZEROUPPER
	RET
