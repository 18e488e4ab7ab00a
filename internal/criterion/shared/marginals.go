package shared

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// Marginals is criterion.Marginal for the pair. Sites of subset, and those that Second has no variance
// for, gain 0.
func (p *Pair) Marginals(subset []int) (own, gains []float64) {
	own, gains = make([]float64, len(subset)), make([]float64, p.In.N())
	var half, w lapack.Matrix
	for i, c := range [...]lapack.Matrix{p.First, p.Second} {
		sign := [...]float64{1, p.Sign}[i]
		half.Gather(c, subset, subset)
		if !p.Kernels.Cholesky(half) || !p.Kernels.InvertLower(half) {
			return nil, nil
		}
		w.Gather(c, subset, nil)
		p.Kernels.Trmm(lapack.N, half, w)
		for a := range own {
			own[a] -= sign * math.Log(columnSquare(half, a))
		}
		for j := range gains {
			gains[j] += sign * math.Log(c.At(j, j)-columnSquare(w, j))
		}
	}
	for j, gain := range gains {
		if slices.Contains(subset, j) || !(math.Abs(gain) <= math.MaxFloat64) {
			gains[j] = 0
		}
	}
	return own, gains
}

func columnSquare(m lapack.Matrix, j int) (sum float64) {
	for a := range m.Rows {
		sum += m.At(a, j) * m.At(a, j)
	}
	return sum
}
