package entropy

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// floored raises c by the definition, with gonum's eigendecomposition.
func floored(t *testing.T, c mat.Symmetric, weights []float64, level float64) *mat.SymDense {
	n := len(weights)
	m, raised := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for i, w := range weights {
		for j := range i {
			m.SetSym(i, j, math.Sqrt(w*weights[j])*c.At(i, j))
		}
		m.SetSym(i, i, w*(c.At(i, i)-level))
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	require.True(t, eigen.Factorize(m, true))
	eigen.VectorsTo(&vectors)
	raised.CopySym(c)
	for a, lambda := range eigen.Values(nil) {
		u := mat.Col(nil, a, &vectors)
		for j, w := range weights {
			u[j] /= math.Sqrt(w)
		}
		raised.SymRankOne(raised, max(0, -lambda), mat.NewVecDense(n, u))
	}
	return raised
}

func TestAFlooredCutIsTheCutOfTheRaisedMatrix(t *testing.T) {
	for seed := range 20 {
		rng := testkit.Rand(seed)
		n := 20 + rng.IntN(50)
		c, need := testkit.Wishart(rng, n, n/3+rng.IntN(n)), 2+rng.IntN(4)
		p := &proof.Piece{Model: proof.Fact, Shift: 0.3 * mat.Trace(c) / float64(n)}
		for j := range n {
			p.X, p.Scale = append(p.X, rng.Float64()), append(p.Scale, 0.005+rng.Float64())
			if seed%2 == 0 {
				p.Scale[j] = 1 // so that the eigenvalues of a singular matrix repeat
			}
		}
		got, err := atRoot(t, c, need).Cut(p)
		require.NoError(t, err, seed)
		raised := floored(t, c, p.Scale, p.Shift*proof.FloorLevel)
		p.Scale = nil
		want, err := atRoot(t, raised, need).Cut(p)
		require.NoError(t, err, seed)
		require.InDelta(t, want.Constant, got.Constant, 1e-8, seed)
		require.True(t, floats.EqualApprox(want.Slope, got.Slope, 1e-8), seed)
	}
}

func TestTheRaisedDiagonalCoversTheRoundingOfEachRow(t *testing.T) {
	for seed := range 40 {
		rng := testkit.Rand(seed)
		n := 3 + rng.IntN(8)
		b := atRoot(t, testkit.Wishart(rng, n, n), 1)
		f, level := &b.lift, b.m.At(0, 0)*math.Pow(10, float64(rng.IntN(5)-2))
		require.NoError(t, f.propose(&b.m, slices.Repeat([]float64{1}, n), level, &b.eigen))
		raised := f.raise(&b.m, rigor.Precision(seed%2))
		for i := range n {
			surplus := new(big.Rat)
			for j := range n {
				e := new(big.Rat).Sub(testkit.Exact(raised.At(i, j)), testkit.Exact(b.m.At(i, j)))
				for a, v := range f.u.Row(i) {
					e.Sub(e, new(big.Rat).Mul(testkit.Exact(v), testkit.Exact(f.u.At(j, a))))
				}
				if j != i {
					e.Neg(e.Abs(e))
				}
				surplus.Add(surplus, e)
			}
			require.GreaterOrEqual(t, surplus.Sign(), 0, seed)
		}
	}
}
