package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// Dual is the matrix part of the paper's dual solution, for one piece of a mix.
type Dual struct {
	Theta  lapack.Matrix
	Factor lapack.Matrix // F, for the factorization bounds
	Shift  float64
}

// Dual returns Θ for piece i of the last outcome, on the reduced matrix in the user's scale. It costs O(n³).
func (e *Engine) Dual(i int) (d Dual, err error) {
	var ok bool
	k, x := e.out.Mix[i], e.out.X
	if k == Linx || k == LinxDouble {
		u, v := linxWeights(k, x, e.out.Parameters[i])
		d.Theta, ok = relaxations.LinxDual(e.Kernels, e.r.C, u, v)
	} else {
		c, s := e.r.C, e.r.S
		if k.Complementary() {
			c, s, x = e.problem.Pieces[i].(*relaxations.Complement).Inverse(), e.r.N()-s, slices.Clone(x)
			floats.Scale(-1, x)
			floats.AddConst(1, x)
		}
		d.Shift = e.shifts[k]
		if d.Factor, err = e.factor(c, d.Shift); err != nil {
			return d, err
		}
		if d.Factor.Rows < s {
			padded := lapack.NewMatrix(s, c.Rows)
			copy(padded.Data, d.Factor.Data)
			d.Factor = padded
		}
		d.Theta, ok = relaxations.FactDual(e.Kernels, c, s, d.Shift, d.Factor, x)
		d.unscale(e.r.Exponent, k)
	}
	if !ok || math.IsNaN(floats.Sum(d.Theta.Data)) {
		return d, nlp.ErrUndefined
	}
	return d, nil
}

// unscale undoes the instance's power of two, and turns Fᵀ into F.
func (d *Dual) unscale(exponent int, k Kind) {
	if k.Complementary() {
		exponent = -exponent
	}
	scale, transposed := math.Ldexp(1, exponent), d.Factor
	d.Factor, d.Shift = lapack.Matrix{}, d.Shift*scale
	d.Factor.Transpose(transposed)
	floats.Scale(math.Sqrt(scale), d.Factor.Data)
	floats.Scale(1/scale, d.Theta.Data)
}
