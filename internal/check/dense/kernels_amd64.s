//go:build !purego

#include "textflag.h"

DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// MASK sets the lanes of Y that are among the CX entries left, counting from the entry FIRST.
#define MASK(FIRST, X, Y) \
	LEAQ         -FIRST(CX), AX; \
	VMOVQ        AX, X;          \
	VPBROADCASTQ X, Y;           \
	VPCMPGTQ     lanes<>(SB), Y, Y

// The two sums keep y in DI, its length in CX, x in SI, its length in R8, b in BX, the stride in R9,
// and the sign in Y15. A pass over the rows has its row in DX and its count in AX.
#define BEGINPASS \
	MOVQ BX, DX; \
	XORQ AX, AX

#define FACTOR \
	VBROADCASTSD (SI)(AX*8), Y14; \
	VMULPD       Y15, Y14, Y14

#define NEXTROW \
	ADDQ R9, DX; \
	INCQ AX;     \
	CMPQ AX, R8

#define ADVANCE(COUNT) \
	ADDQ $(8*COUNT), DI; \
	ADDQ $(8*COUNT), BX; \
	SUBQ $COUNT, CX

#define MASKEDFMA(OFFSET, M, SUM) \
	VMASKMOVPD  OFFSET(DX), M, Y12; \
	VFMADD231PD Y12, Y14, SUM

// func addRowsVector(y []float64, sign float64, x, b []float64, stride int)
TEXT ·addRowsVector(SB), NOSPLIT, $0-88
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	VBROADCASTSD sign+24(FP), Y15
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), R8
	MOVQ         b_base+56(FP), BX
	MOVQ         stride+80(FP), R9
	SHLQ         $3, R9

wide:
	CMPQ    CX, $32
	JLT     narrow
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VMOVUPD 128(DI), Y4
	VMOVUPD 160(DI), Y5
	VMOVUPD 192(DI), Y6
	VMOVUPD 224(DI), Y7
	BEGINPASS

widerow:
	FACTOR
	VFMADD231PD (DX), Y14, Y0
	VFMADD231PD 32(DX), Y14, Y1
	VFMADD231PD 64(DX), Y14, Y2
	VFMADD231PD 96(DX), Y14, Y3
	VFMADD231PD 128(DX), Y14, Y4
	VFMADD231PD 160(DX), Y14, Y5
	VFMADD231PD 192(DX), Y14, Y6
	VFMADD231PD 224(DX), Y14, Y7
	NEXTROW
	JLT         widerow
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, 32(DI)
	VMOVUPD     Y2, 64(DI)
	VMOVUPD     Y3, 96(DI)
	VMOVUPD     Y4, 128(DI)
	VMOVUPD     Y5, 160(DI)
	VMOVUPD     Y6, 192(DI)
	VMOVUPD     Y7, 224(DI)
	ADVANCE(32)
	JMP         wide

narrow:
	CMPQ       CX, $0
	JLE        done
	MASK(0, X8, Y8)
	MASK(4, X9, Y9)
	MASK(8, X10, Y10)
	MASK(12, X11, Y11)
	VMASKMOVPD (DI), Y8, Y0
	VMASKMOVPD 32(DI), Y9, Y1
	VMASKMOVPD 64(DI), Y10, Y2
	VMASKMOVPD 96(DI), Y11, Y3
	BEGINPASS

narrowrow:
	FACTOR
	MASKEDFMA(0, Y8, Y0)
	MASKEDFMA(32, Y9, Y1)
	MASKEDFMA(64, Y10, Y2)
	MASKEDFMA(96, Y11, Y3)
	NEXTROW
	JLT        narrowrow
	VMASKMOVPD Y0, Y8, (DI)
	VMASKMOVPD Y1, Y9, 32(DI)
	VMASKMOVPD Y2, Y10, 64(DI)
	VMASKMOVPD Y3, Y11, 96(DI)
	ADVANCE(16)
	JMP        narrow

done:
	VZEROUPPER
	RET

// DOT2 adds a product to SUM, and the errors of the product (Y4) and of the sum (Y7) to LOST.
#define DOT2(OFFSET, M, SUM, LOST) \
	VMASKMOVPD  OFFSET(DX), M, Y4; \
	VMULPD      Y4, Y14, Y5;       \
	VFMSUB213PD Y5, Y14, Y4;       \
	VADDPD      Y5, SUM, Y6;       \
	VSUBPD      SUM, Y6, Y7;       \
	VSUBPD      Y7, Y5, Y5;        \
	VSUBPD      Y7, Y6, Y7;        \
	VSUBPD      Y7, SUM, Y7;       \
	VADDPD      Y5, Y7, Y7;        \
	VADDPD      Y4, Y7, Y7;        \
	VADDPD      Y7, LOST, LOST;    \
	VMOVAPD     Y6, SUM

// func addRowsCompensatedVector(y []float64, sign float64, x, b []float64, stride int)
TEXT ·addRowsCompensatedVector(SB), NOSPLIT, $0-88
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	VBROADCASTSD sign+24(FP), Y15
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), R8
	MOVQ         b_base+56(FP), BX
	MOVQ         stride+80(FP), R9
	SHLQ         $3, R9

pass:
	MASK(0, X8, Y8)
	MASK(4, X9, Y9)
	VMASKMOVPD (DI), Y8, Y0
	VMASKMOVPD 32(DI), Y9, Y1
	VXORPD     Y2, Y2, Y2
	VXORPD     Y3, Y3, Y3
	BEGINPASS

row:
	FACTOR
	DOT2(0, Y8, Y0, Y2)
	DOT2(32, Y9, Y1, Y3)
	NEXTROW
	JLT        row
	VADDPD     Y2, Y0, Y0
	VADDPD     Y3, Y1, Y1
	VMASKMOVPD Y0, Y8, (DI)
	VMASKMOVPD Y1, Y9, 32(DI)
	ADVANCE(8)
	JGT        pass
	VZEROUPPER
	RET

// func addOuterVector(a []float64, stride int, scale float64, x, y []float64)
TEXT ·addOuterVector(SB), NOSPLIT, $0-88
	MOVQ         a_base+0(FP), DX
	MOVQ         stride+24(FP), R9
	VBROADCASTSD scale+32(FP), Y15
	MOVQ         x_base+40(FP), SI
	MOVQ         x_len+48(FP), R8
	MOVQ         y_base+64(FP), BX
	MOVQ         y_len+72(FP), CX
	SHLQ         $3, R9
	MOVQ         CX, R10
	ANDQ         $-4, R10
	XORQ         AX, AX

row:
	FACTOR
	XORQ DI, DI
	JMP  fourtest

four:
	VMOVUPD     (DX)(DI*8), Y0
	VFMADD231PD (BX)(DI*8), Y14, Y0
	VMOVUPD     Y0, (DX)(DI*8)
	ADDQ        $4, DI

fourtest:
	CMPQ DI, R10
	JLT  four
	JMP  onetest

one:
	VMOVSD      (DX)(DI*8), X0
	VFMADD231SD (BX)(DI*8), X14, X0
	VMOVSD      X0, (DX)(DI*8)
	INCQ        DI

onetest:
	CMPQ DI, CX
	JLT  one
	NEXTROW
	JLT  row
	VZEROUPPER
	RET

// func rotateBackwardVector(z []float64, stride, width int, rotations []rotation)
TEXT ·rotateBackwardVector(SB), NOSPLIT, $0-64
	MOVQ z_base+0(FP), DI
	MOVQ stride+24(FP), R9
	MOVQ width+32(FP), CX
	MOVQ rotations_base+40(FP), R8
	MOVQ rotations_len+48(FP), SI
	SHLQ $3, R9
	LEAQ (SI)(SI*2), SI
	LEAQ (R8)(SI*8), SI

rotation:
	CMPQ         SI, R8
	JEQ          done
	SUBQ         $24, SI
	MOVQ         (SI), BX
	IMULQ        R9, BX
	ADDQ         DI, BX
	LEAQ         (BX)(R9*1), DX
	VBROADCASTSD 8(SI), Y4
	VBROADCASTSD 16(SI), Y5
	XORQ         AX, AX

four:
	CMPQ         AX, CX
	JGE          rotation
	VMOVUPD      (BX)(AX*8), Y0
	VMOVUPD      (DX)(AX*8), Y1
	VMULPD       Y0, Y4, Y2
	VMULPD       Y0, Y5, Y3
	VFNMADD231PD Y1, Y5, Y2
	VFMADD231PD  Y1, Y4, Y3
	VMOVUPD      Y2, (BX)(AX*8)
	VMOVUPD      Y3, (DX)(AX*8)
	ADDQ         $4, AX
	JMP          four

done:
	VZEROUPPER
	RET

// func rankVector(ranks, keys []int64)
TEXT ·rankVector(SB), NOSPLIT, $0-48
	MOVQ ranks_base+0(FP), DI
	MOVQ keys_base+24(FP), SI
	MOVQ keys_len+32(FP), CX
	XORQ BX, BX

pass:
	VMOVDQU (SI)(BX*8), Y0
	VMOVDQU 32(SI)(BX*8), Y1
	VMOVDQU 64(SI)(BX*8), Y2
	VMOVDQU 96(SI)(BX*8), Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	XORQ    AX, AX

key:
	VPBROADCASTQ (SI)(AX*8), Y8
	VPCMPGTQ     Y0, Y8, Y9
	VPCMPGTQ     Y1, Y8, Y10
	VPCMPGTQ     Y2, Y8, Y11
	VPCMPGTQ     Y3, Y8, Y12
	VPSUBQ       Y9, Y4, Y4
	VPSUBQ       Y10, Y5, Y5
	VPSUBQ       Y11, Y6, Y6
	VPSUBQ       Y12, Y7, Y7
	INCQ         AX
	CMPQ         AX, CX
	JLT          key
	VMOVDQU      Y4, (DI)(BX*8)
	VMOVDQU      Y5, 32(DI)(BX*8)
	VMOVDQU      Y6, 64(DI)(BX*8)
	VMOVDQU      Y7, 96(DI)(BX*8)
	ADDQ         $16, BX
	CMPQ         BX, CX
	JLT          pass
	VZEROUPPER
	RET
