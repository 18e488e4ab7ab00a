package doptimal

import (
	"math"
	"math/big"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	preciseBits = 640
	// A pivot is zero if it is below 2^−zeroBits of its diagonal entry. That leaves half the digits for what the
	// pivots before it may have cost.
	zeroBits = preciseBits / 2
)

// preciseValue is the value of a subset that is singular or nearly so, by Gaussian elimination with preciseBits.
func preciseValue(x, prior lapack.Matrix, rows []int) (value float64) {
	m := x.Cols
	entries, sizes := make([][]big.Float, m), make([]int, m)
	var left, right, term big.Float
	term.SetPrec(preciseBits)
	for a := range entries {
		entries[a] = make([]big.Float, a+1)
		for b := range entries[a] {
			sum := entries[a][b].SetPrec(preciseBits).SetFloat64(prior.At(a, b))
			for _, j := range rows {
				sum.Add(sum, term.Mul(left.SetFloat64(x.At(j, a)), right.SetFloat64(x.At(j, b))))
			}
		}
		sizes[a] = entries[a][a].MantExp(nil)
	}
	left.SetPrec(preciseBits)
	for k := range m {
		pivot := &entries[k][k]
		exponent := pivot.MantExp(&right)
		if pivot.Sign() <= 0 || exponent < sizes[k]-zeroBits {
			return math.Inf(-1)
		}
		mantissa, _ := right.Float64()
		value += math.Log(mantissa) + float64(exponent)*math.Ln2
		for a := k + 1; a < m; a++ {
			left.Quo(&entries[a][k], pivot)
			for b := k + 1; b <= a; b++ {
				entries[a][b].Sub(&entries[a][b], term.Mul(&left, &entries[b][k]))
			}
		}
	}
	return value
}
