//go:build !purego

#include "textflag.h"

// The AVX-512 kernels work on 32 columns at a time. CX counts the columns that are left.

// MASKS sets K1 to K4 to the columns of this pass. It uses AX and R13.
#define MASKS \
	MOVQ    $32, R13;    \
	CMPQ    CX, R13;     \
	CMOVQLT CX, R13;     \
	MOVQ    $-1, AX;     \
	BZHIQ   R13, AX, AX; \
	KMOVW   AX, K1;      \
	SHRQ    $8, AX;      \
	KMOVW   AX, K2;      \
	SHRQ    $8, AX;      \
	KMOVW   AX, K3;      \
	SHRQ    $8, AX;      \
	KMOVW   AX, K4

#define LOAD(FROM, A, B, C, D) \
	VMOVUPD.Z (FROM), K1, A;    \
	VMOVUPD.Z 64(FROM), K2, B;  \
	VMOVUPD.Z 128(FROM), K3, C; \
	VMOVUPD.Z 192(FROM), K4, D

#define STORE(A, B, C, D, TO) \
	VMOVUPD A, K1, (TO);    \
	VMOVUPD B, K2, 64(TO);  \
	VMOVUPD C, K3, 128(TO); \
	VMOVUPD D, K4, 192(TO)

#define CLEAR(A, B, C, D) \
	VPXORQ A, A, A; \
	VPXORQ B, B, B; \
	VPXORQ C, C, C; \
	VPXORQ D, D, D

// SPREAD applies OP to F, each of the first four registers, and each of the last four.
#define SPREAD(OP, F, A, B, C, D, P, Q, R, S) \
	OP F, A, P; \
	OP F, B, Q; \
	OP F, C, R; \
	OP F, D, S

// HALFROW and WHOLEROW add x[AX], from SI, times the row at DX to the sums, and go on to the next row.
#define HALFROW(A, B) \
	VBROADCASTSD (SI)(AX*8), Z14;    \
	VFMADD231PD  (DX), Z14, K1, A;   \
	VFMADD231PD  64(DX), Z14, K2, B; \
	ADDQ         R9, DX;             \
	INCQ         AX

#define WHOLEROW(A, B, C, D) \
	VBROADCASTSD (SI)(AX*8), Z14;     \
	VFMADD231PD  (DX), Z14, A;        \
	VFMADD231PD  64(DX), Z14, B;      \
	VFMADD231PD  128(DX), Z14, K3, C; \
	VFMADD231PD  192(DX), Z14, K4, D; \
	ADDQ         R9, DX;              \
	INCQ         AX

// func addRowsWide(y []float64, sign float64, x, b []float64, stride int)
TEXT ·addRowsWide(SB), NOSPLIT, $0-88
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	VBROADCASTSD sign+24(FP), Z16
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), R8
	MOVQ         b_base+56(FP), BX
	MOVQ         stride+80(FP), R9
	SHLQ         $3, R9

pass:
	MASKS
	CLEAR(Z0, Z1, Z2, Z3)
	CLEAR(Z4, Z5, Z6, Z7)
	MOVQ BX, DX
	XORQ AX, AX
	CMPQ CX, $16
	JLE  half

whole:
	WHOLEROW(Z0, Z1, Z2, Z3)
	CMPQ AX, R8
	JGE  sum
	WHOLEROW(Z4, Z5, Z6, Z7)
	CMPQ AX, R8
	JLT  whole
	JMP  sum

half:
	HALFROW(Z0, Z1)
	CMPQ AX, R8
	JGE  sum
	HALFROW(Z4, Z5)
	CMPQ AX, R8
	JLT  half

sum:
	VADDPD Z4, Z0, Z0
	VADDPD Z5, Z1, Z1
	VADDPD Z6, Z2, Z2
	VADDPD Z7, Z3, Z3
	LOAD(DI, Z4, Z5, Z6, Z7)
	SPREAD(VFMADD231PD, Z16, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	STORE(Z4, Z5, Z6, Z7, DI)
	ADDQ   $256, DI
	ADDQ   $256, BX
	SUBQ   $32, CX
	JGT    pass
	VZEROUPPER
	RET

// func addOuterWide(a []float64, stride int, scale float64, x, y []float64)
TEXT ·addOuterWide(SB), NOSPLIT, $0-88
	MOVQ         a_base+0(FP), BX
	MOVQ         stride+24(FP), R9
	VBROADCASTSD scale+32(FP), Z16
	MOVQ         x_base+40(FP), SI
	MOVQ         x_len+48(FP), R8
	MOVQ         y_base+64(FP), DI
	MOVQ         y_len+72(FP), CX
	SHLQ         $3, R9

pass:
	MASKS
	LOAD(DI, Z4, Z5, Z6, Z7)
	SPREAD(VMULPD, Z16, Z4, Z5, Z6, Z7, Z4, Z5, Z6, Z7)
	MOVQ BX, DX
	XORQ AX, AX

row:
	VBROADCASTSD (SI)(AX*8), Z14
	LOAD(DX, Z0, Z1, Z2, Z3)
	SPREAD(VFMADD231PD, Z14, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3)
	STORE(Z0, Z1, Z2, Z3, DX)
	ADDQ         R9, DX
	INCQ         AX
	CMPQ         AX, R8
	JLT          row
	ADDQ         $256, DI
	ADDQ         $256, BX
	SUBQ         $32, CX
	JGT          pass
	VZEROUPPER
	RET

// func reflectRowsWide(a []float64, stride, first int, v, w, x, y []float64)
TEXT ·reflectRowsWide(SB), NOSPLIT, $0-136
	MOVQ a_base+0(FP), BX
	MOVQ stride+24(FP), R9
	MOVQ v_base+40(FP), R10
	MOVQ v_len+48(FP), R8
	MOVQ w_base+64(FP), R11
	MOVQ x_base+88(FP), SI
	MOVQ y_base+112(FP), DI
	SHLQ $3, R9
	MOVQ R8, CX
	XORQ R12, R12

pass:
	MASKS
	LEAQ (R10)(R12*1), DX
	LOAD(DX, Z4, Z5, Z6, Z7)
	LEAQ (R11)(R12*1), DX
	LOAD(DX, Z8, Z9, Z10, Z11)
	CLEAR(Z16, Z17, Z18, Z19)
	LEAQ (BX)(R12*1), DX
	MOVQ first+32(FP), AX

row:
	VBROADCASTSD (R10)(AX*8), Z12
	VBROADCASTSD (R11)(AX*8), Z13
	VBROADCASTSD (SI)(AX*8), Z14
	LOAD(DX, Z0, Z1, Z2, Z3)
	SPREAD(VFNMADD231PD, Z12, Z8, Z9, Z10, Z11, Z0, Z1, Z2, Z3)
	SPREAD(VFNMADD231PD, Z13, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3)
	STORE(Z0, Z1, Z2, Z3, DX)
	SPREAD(VFMADD231PD, Z14, Z0, Z1, Z2, Z3, Z16, Z17, Z18, Z19)
	ADDQ         R9, DX
	INCQ         AX
	CMPQ         AX, R8
	JLT          row
	STORE(Z16, Z17, Z18, Z19, DI)
	ADDQ         $256, DI
	ADDQ         $256, R12
	SUBQ         $32, CX
	JGT          pass
	VZEROUPPER
	RET

// Within a sweep, the upper row of one rotation is the lower row of the next, so it stays in Z4 to Z7.
// Its address is in R10.
//
// func rotateBackwardWide(z []float64, stride, width int, rotations []rotation)
TEXT ·rotateBackwardWide(SB), NOSPLIT, $0-64
	MOVQ z_base+0(FP), DI
	MOVQ stride+24(FP), R9
	MOVQ width+32(FP), CX
	MOVQ rotations_base+40(FP), R8
	SHLQ $3, R9

pass:
	MASKS
	MOVQ rotations_len+48(FP), SI
	LEAQ (SI)(SI*2), SI
	LEAQ (R8)(SI*8), SI
	MOVQ DI, R10
	LOAD(R10, Z4, Z5, Z6, Z7)

rotation:
	CMPQ  SI, R8
	JEQ   done
	SUBQ  $24, SI
	MOVQ  (SI), BX
	IMULQ R9, BX
	ADDQ  DI, BX
	LEAQ  (BX)(R9*1), DX
	CMPQ  DX, R10
	JEQ   turn
	STORE(Z4, Z5, Z6, Z7, R10)
	LOAD(DX, Z4, Z5, Z6, Z7)

turn:
	VBROADCASTSD 8(SI), Z12
	VBROADCASTSD 16(SI), Z13
	LOAD(BX, Z0, Z1, Z2, Z3)
	SPREAD(VMULPD, Z13, Z0, Z1, Z2, Z3, Z8, Z9, Z10, Z11)
	SPREAD(VMULPD, Z12, Z0, Z1, Z2, Z3, Z0, Z1, Z2, Z3)
	SPREAD(VFMADD231PD, Z12, Z4, Z5, Z6, Z7, Z8, Z9, Z10, Z11)
	VFNMADD213PD Z0, Z13, Z4
	VFNMADD213PD Z1, Z13, Z5
	VFNMADD213PD Z2, Z13, Z6
	VFNMADD213PD Z3, Z13, Z7
	STORE(Z8, Z9, Z10, Z11, DX)
	MOVQ         BX, R10
	JMP          rotation

done:
	STORE(Z4, Z5, Z6, Z7, R10)
	ADDQ $256, DI
	SUBQ $32, CX
	JGT  pass
	VZEROUPPER
	RET

// func dotWide(x, y []float64) float64
TEXT ·dotWide(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	CLEAR(Z8, Z9, Z10, Z11)

pass:
	MASKS
	LOAD(SI, Z0, Z1, Z2, Z3)
	LOAD(DI, Z4, Z5, Z6, Z7)
	VFMADD231PD Z0, Z4, Z8
	VFMADD231PD Z1, Z5, Z9
	VFMADD231PD Z2, Z6, Z10
	VFMADD231PD Z3, Z7, Z11
	ADDQ        $256, SI
	ADDQ        $256, DI
	SUBQ        $32, CX
	JGT         pass

	VADDPD        Z9, Z8, Z8
	VADDPD        Z11, Z10, Z10
	VADDPD        Z10, Z8, Z8
	VEXTRACTF64X4 $1, Z8, Y0
	VADDPD        Y0, Y8, Y8
	VEXTRACTF128  $1, Y8, X0
	VADDPD        X0, X8, X8
	VHADDPD       X8, X8, X8
	VMOVSD        X8, ret+48(FP)
	VZEROUPPER
	RET
