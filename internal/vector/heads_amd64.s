//go:build !purego

#include "textflag.h"

// In every function AX is the entry at hand, and CX the number of entries to do.

// GROUPS rounds CX down to whole groups, or to zero without AVX2, and clears AX.
#define GROUPS \
	MOVBQZX ·hasAVX2(SB), AX; \
	NEGQ    AX;               \
	ANDQ    AX, CX;           \
	ANDQ    $-16, CX;         \
	XORQ    AX, AX

// EACH applies a macro to the four quarters of a group: its offset and three registers of its own.
#define EACH(step) \
	step(0, Y0, Y4, Y8);   \
	step(32, Y1, Y5, Y9);  \
	step(64, Y2, Y6, Y10); \
	step(96, Y3, Y7, Y11)

#define CLEAR(at, a, b, c) VXORPD a, a, a
#define STORE(at, a, b, c) VMOVUPD a, at(DI)(AX*8)
#define SCALE(at, a, b, c) VMULPD Y15, a, a

#define ADD_SQUARE(at, a, b, c) \
	VSUBPD at(R9), Y12, b; \
	VMULPD b, b, b;        \
	VADDPD b, a, a

// func distancesHead(dst, point, panel []float64, scale float64) int
TEXT ·distancesHead(SB), NOSPLIT, $0-88
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), R8
	MOVQ  point_base+24(FP), SI
	MOVQ  point_len+32(FP), DX
	MOVQ  panel_base+48(FP), BX
	MOVQ  R8, CX
	GROUPS
	MOVQ  CX, ret+80(FP)
	TESTQ CX, CX
	JZ    done
	VBROADCASTSD scale+72(FP), Y15

group:
	EACH(CLEAR)
	LEAQ (BX)(AX*8), R9
	XORQ R10, R10
	JMP  test

coordinate:
	VBROADCASTSD (SI)(R10*8), Y12
	EACH(ADD_SQUARE)
	LEAQ (R9)(R8*8), R9
	INCQ R10

test:
	CMPQ R10, DX
	JLT  coordinate
	EACH(SCALE)
	EACH(STORE)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER

done:
	RET

#define ADD_PRODUCT(at, a, b, c) \
	VMULPD at(R9), Y12, b; \
	VADDPD b, a, a

// func dotsHead(dst, point, panel []float64) int
TEXT ·dotsHead(SB), NOSPLIT, $0-80
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), R8
	MOVQ  point_base+24(FP), SI
	MOVQ  point_len+32(FP), DX
	MOVQ  panel_base+48(FP), BX
	MOVQ  R8, CX
	GROUPS
	MOVQ  CX, ret+72(FP)
	TESTQ CX, CX
	JZ    done

group:
	EACH(CLEAR)
	LEAQ (BX)(AX*8), R9
	XORQ R10, R10
	JMP  test

coordinate:
	VBROADCASTSD (SI)(R10*8), Y12
	EACH(ADD_PRODUCT)
	LEAQ (R9)(R8*8), R9
	INCQ R10

test:
	CMPQ R10, DX
	JLT  coordinate
	EACH(STORE)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER

done:
	RET

#define ROOT(at, a, b, c) VSQRTPD at(DI)(AX*8), a

// func sqrtHead(x []float64) int
TEXT ·sqrtHead(SB), NOSPLIT, $0-32
	MOVQ  x_base+0(FP), DI
	MOVQ  x_len+8(FP), CX
	GROUPS
	MOVQ  CX, ret+24(FP)
	TESTQ CX, CX
	JZ    done

group:
	EACH(ROOT)
	EACH(STORE)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER

done:
	RET

// The steps of Exp. Register b holds x and then r; c holds the shifted exponent and then 2ᵏ, or zero.
#define CONSTANT(index, to) VBROADCASTSD ·expTable+(8*index)(SB), to

#define REDUCE(at, a, b, c) \
	VXORPD  b, b, b;            \
	VSUBPD  at(DI)(AX*8), b, b; \
	CONSTANT(0, Y12);           \
	VCMPPD  $13, Y12, b, Y14;   \
	VANDPD  Y14, b, b;          \
	CONSTANT(1, Y12);           \
	VMULPD  Y12, b, c;          \
	CONSTANT(2, Y12);           \
	VADDPD  Y12, c, c;          \
	VSUBPD  Y12, c, a;          \
	CONSTANT(3, Y12);           \
	VMULPD  Y12, a, Y13;        \
	VSUBPD  Y13, b, b;          \
	CONSTANT(4, Y12);           \
	VMULPD  Y12, a, Y13;        \
	VSUBPD  Y13, b, b;          \
	VPSLLQ  $52, c, c;          \
	VANDPD  Y14, c, c;          \
	CONSTANT(5, a)

#define HORNER(at, a, b, c) \
	VMULPD b, a, a; \
	VADDPD Y12, a, a

#define TERM(index) CONSTANT(index, Y12); EACH(HORNER)
#define RAISE(at, a, b, c) VMULPD c, a, a

// func decayHead(x []float64, scale float64) int
TEXT ·decayHead(SB), NOSPLIT, $0-40
	MOVQ  x_base+0(FP), DI
	MOVQ  x_len+8(FP), CX
	GROUPS
	MOVQ  CX, ret+32(FP)
	TESTQ CX, CX
	JZ    done
	VBROADCASTSD scale+24(FP), Y15

group:
	EACH(REDUCE)
	TERM(6)
	TERM(7)
	TERM(8)
	TERM(9)
	TERM(10)
	TERM(11)
	TERM(12)
	TERM(13)
	TERM(14)
	TERM(15)
	TERM(16)
	TERM(17)
	TERM(18)
	EACH(RAISE)
	EACH(SCALE)
	EACH(STORE)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER

done:
	RET

#define ADD_TWO(at, a, alpha, beta) \
	VMOVUPD     at(DI)(AX*8), a;        \
	VFMADD231PD at(SI)(AX*8), alpha, a; \
	VFMADD231PD at(BX)(AX*8), beta, a;  \
	VMOVUPD     a, at(DI)(AX*8)

// func addTwoHead(dst []float64, alpha float64, x []float64, beta float64, y []float64) int
TEXT ·addTwoHead(SB), NOSPLIT, $0-96
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  x_base+32(FP), SI
	MOVQ  y_base+64(FP), BX
	GROUPS
	MOVQ  CX, ret+88(FP)
	TESTQ CX, CX
	JZ    done
	CMPB  ·hasAVX512(SB), $0
	JNE   wide
	VBROADCASTSD alpha+24(FP), Y14
	VBROADCASTSD beta+56(FP), Y15

group:
	ADD_TWO(0, Y0, Y14, Y15)
	ADD_TWO(32, Y1, Y14, Y15)
	ADD_TWO(64, Y2, Y14, Y15)
	ADD_TWO(96, Y3, Y14, Y15)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER
	RET

wide:
	VBROADCASTSD alpha+24(FP), Z14
	VBROADCASTSD beta+56(FP), Z15

wideGroup:
	ADD_TWO(0, Z0, Z14, Z15)
	ADD_TWO(64, Z1, Z14, Z15)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  wideGroup
	VZEROUPPER

done:
	RET

// MARK sets a bit of R8 for each entry of a quarter that is above the floor.
#define MARK(at, a, b, c) \
	VMOVUPD     at(SI)(AX*8), a;      \
	VMULPD      at(BX)(AX*8), Y14, b; \
	VFMADD231PD a, a, b;              \
	VCMPPD      $14, Y15, b, b;       \
	VMOVMSKPD   b, R9;                \
	SHLQ        $(at/8), R9;          \
	ORQ         R9, R8

// func aboveHead(dst []int32, b, d []float64, m, floor float64) (done, count int)
TEXT ·aboveHead(SB), NOSPLIT, $0-104
	MOVQ  dst_base+0(FP), DI
	MOVQ  b_base+24(FP), SI
	MOVQ  b_len+32(FP), CX
	MOVQ  d_base+48(FP), BX
	GROUPS
	XORQ  DX, DX
	MOVQ  CX, done+88(FP)
	TESTQ CX, CX
	JZ    finish
	VBROADCASTSD m+72(FP), Y14
	VBROADCASTSD floor+80(FP), Y15

group:
	XORQ R8, R8
	EACH(MARK)
	JZ   next

emit:
	BSFQ R8, R9
	ADDQ AX, R9
	MOVL R9, (DI)(DX*4)
	INCQ DX
	LEAQ -1(R8), R9
	ANDQ R9, R8
	JNZ  emit

next:
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  group
	VZEROUPPER

finish:
	MOVQ DX, count+96(FP)
	RET
