#include "textflag.h"

// kernels.go says what these compute. Sifting sorts without a branch on the data: the rank of a key is the
// number of keys above it.

#define PLACE_MASK $511

DATA iota<>+0(SB)/8, $0
DATA iota<>+8(SB)/8, $1
DATA iota<>+16(SB)/8, $2
DATA iota<>+24(SB)/8, $3
DATA iota<>+32(SB)/8, $4
DATA iota<>+40(SB)/8, $5
DATA iota<>+48(SB)/8, $6
DATA iota<>+56(SB)/8, $7
GLOBL iota<>(SB), RODATA|NOPTR, $64

// func project8(out, source, keys, factor *float64, count int, scale, along float64)
TEXT ·project8(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         source+8(FP), SI
	MOVQ         keys+16(FP), R8
	MOVQ         factor+24(FP), R9
	MOVQ         count+32(FP), CX
	VBROADCASTSD scale+40(FP), Z0
	VBROADCASTSD along+48(FP), Z1
	MOVQ         PLACE_MASK, AX
	VPBROADCASTQ AX, Z2
	VPBROADCASTQ CX, Z3
	VMOVDQU64    iota<>(SB), Z4
	MOVQ         $8, AX
	VPBROADCASTQ AX, Z5
	XORQ         AX, AX

next:
	VPCMPGTQ     Z4, Z3, K1           // the lanes that are within count
	VPANDQ       (R8)(AX*8), Z2, Z6
	VPXORQ       Z7, Z7, Z7
	KMOVB        K1, K2
	VGATHERQPD   (SI)(Z6*8), K1, Z7
	VMULPD       Z0, Z7, Z7
	VFNMADD231PD (R9)(AX*8), Z1, K2, Z7
	VMOVUPD      Z7, (DI)(AX*8)
	VPADDQ       Z5, Z4, Z4
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          next
	VZEROUPPER
	RET

// func sift8(out, variances, row *float64, from, to int, perPivot, least float64) int
// The frame holds the keys before they are sorted.
TEXT ·sift8(SB), $4224-64
	MOVQ         out+0(FP), DI
	MOVQ         variances+8(FP), SI
	MOVQ         row+16(FP), R8
	MOVQ         from+24(FP), AX
	MOVQ         to+32(FP), CX
	VBROADCASTSD perPivot+40(FP), Z0
	VBROADCASTSD least+48(FP), Z1
	MOVQ         PLACE_MASK, DX
	VPBROADCASTQ DX, Z2
	LEAQ         1(CX), DX
	VPBROADCASTQ DX, Z3
	LEAQ         1(AX), DX
	VPBROADCASTQ DX, Z4
	VPADDQ       iota<>(SB), Z4, Z4   // each place, plus 1
	MOVQ         $8, DX
	VPBROADCASTQ DX, Z5
	XORQ         BX, BX               // the number of keys

keep:
	VPCMPGTQ       Z4, Z3, K1
	VMOVUPD.Z      (R8)(AX*8), K1, Z6
	VMOVUPD.Z      (SI)(AX*8), K1, Z7
	VMULPD         Z6, Z6, Z6
	VFNMADD231PD   Z6, Z0, Z7
	VCMPPD         $0x1e, Z1, Z7, K1, K2 // above least
	VPORQ          Z2, Z7, Z7
	VPADDQ         Z4, Z7, Z7
	VPCOMPRESSQ.Z  Z7, K2, Z7
	VMOVDQU64      Z7, (SP)(BX*8)
	KMOVB          K2, DX
	POPCNTL        DX, DX
	ADDQ           DX, BX
	VPADDQ         Z5, Z4, Z4
	ADDQ           $8, AX
	CMPQ           AX, CX
	JLT            keep

	MOVQ   BX, ret+56(FP)
	TESTQ  BX, BX
	JZ     done
	VPXORQ Z7, Z7, Z7
	VMOVDQU64 Z7, (SP)(BX*8)
	XORQ   AX, AX
	CMPQ   BX, $16
	JGT    many

	// Up to 16 keys are compared from two registers.
	MOVQ        $-1, DX
	BZHIQ       BX, DX, DX
	KMOVW       DX, K1
	KSHIFTRW    $8, K1, K2
	VMOVDQU64.Z (SP), K1, Z6
	VMOVDQU64.Z 64(SP), K2, Z7

few:
	MOVQ         (SP)(AX*8), R9
	VPBROADCASTQ (SP)(AX*8), Z8
	VPCMPGTQ     Z8, Z6, K3
	VPCMPGTQ     Z8, Z7, K4
	KUNPCKBW     K3, K4, K3
	KMOVW        K3, DX
	POPCNTL      DX, DX
	MOVQ         R9, (DI)(DX*8)
	INCQ         AX
	CMPQ         AX, BX
	JLT          few
	JMP          done

many:
	MOVQ         $1, DX
	VPBROADCASTQ DX, Z9

block:
	VMOVDQU64 (SP)(AX*8), Z6
	VPXORQ    Z7, Z7, Z7
	VPXORQ    Z8, Z8, Z8
	XORQ      CX, CX

rank:
	VPCMPQ.BCST $1, (SP)(CX*8), Z6, K1
	VPCMPQ.BCST $1, 8(SP)(CX*8), Z6, K2
	VPADDQ      Z9, Z7, K1, Z7
	VPADDQ      Z9, Z8, K2, Z8
	ADDQ        $2, CX
	CMPQ        CX, BX
	JLT         rank

	// The zeros after the keys have the rank BX, and so land just after them.
	VPADDQ    Z8, Z7, Z7
	VMOVDQU64 Z7, 4160(SP)

#define PLACE(lane) \
	MOVQ (4160+8*lane)(SP), DX;  \
	MOVQ (8*lane)(SP)(AX*8), R9; \
	MOVQ R9, (DI)(DX*8)

	PLACE(0)
	PLACE(1)
	PLACE(2)
	PLACE(3)
	PLACE(4)
	PLACE(5)
	PLACE(6)
	PLACE(7)
	ADDQ $8, AX
	CMPQ AX, BX
	JLT  block

done:
	VZEROUPPER
	RET

// func sift4(out, variances, row *float64, from, to int, perPivot, least float64) int
TEXT ·sift4(SB), $4224-64
	MOVQ   out+0(FP), DI
	MOVQ   variances+8(FP), SI
	MOVQ   row+16(FP), R8
	MOVQ   from+24(FP), AX
	MOVQ   to+32(FP), CX
	VMOVSD perPivot+40(FP), X0
	VMOVSD least+48(FP), X1
	XORQ   BX, BX

	// AVX2 cannot compress a vector, so each key is stored, and counted only if it stays.
keep:
	VMOVSD       (R8)(AX*8), X6
	VMOVSD       (SI)(AX*8), X7
	VMULSD       X6, X6, X6
	VFNMADD231SD X6, X0, X7
	VMOVQ        X7, R9
	ORQ          PLACE_MASK, R9
	LEAQ         1(R9)(AX*1), R9
	MOVQ         R9, (SP)(BX*8)
	XORL         DX, DX
	VUCOMISD     X1, X7
	SETHI        DX
	ADDQ         DX, BX
	INCQ         AX
	CMPQ         AX, CX
	JLT          keep

	MOVQ    BX, ret+56(FP)
	VPXOR   Y7, Y7, Y7
	VMOVDQU Y7, (SP)(BX*8)
	VMOVDQU Y7, 32(SP)(BX*8)
	XORQ    AX, AX

block:
	VMOVDQU (SP)(AX*8), Y4
	VMOVDQU 32(SP)(AX*8), Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	XORQ    CX, CX

rank:
	VPBROADCASTQ (SP)(CX*8), Y8
	VPCMPGTQ     Y4, Y8, Y2
	VPCMPGTQ     Y5, Y8, Y3
	VPSUBQ       Y2, Y6, Y6
	VPSUBQ       Y3, Y7, Y7
	INCQ         CX
	CMPQ         CX, BX
	JLT          rank

	VMOVDQU Y6, 4160(SP)
	VMOVDQU Y7, 4192(SP)
	PLACE(0)
	PLACE(1)
	PLACE(2)
	PLACE(3)
	PLACE(4)
	PLACE(5)
	PLACE(6)
	PLACE(7)
	ADDQ    $8, AX
	CMPQ    AX, BX
	JLT     block
	VZEROUPPER
	RET
