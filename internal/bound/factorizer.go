package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// The relative errors in fact's Hessian at which Newton's method is cheapest: to convergence, and for the
// step or two that the node of a tree takes.
const (
	hessianAccuracy = 1e-2
	nodeAccuracy    = 0.3
)

// factorizer is what the factorization bounds and their complements share: the model of s sites of
// c − shift·I = FFᵀ, and the F that the configuration asks for.
type factorizer struct {
	Config
	fact    *relaxations.Fact
	shifter relaxations.Shifter
	c       lapack.Matrix
	s       int
	shift   float64
}

func newFactorizer(c Config, fact *relaxations.Fact) factorizer {
	if c.Method == Newton && c.AtNodes {
		fact.Accuracy = nodeAccuracy
	} else if c.Method == Newton {
		fact.Accuracy = hessianAccuracy
	}
	return factorizer{Config: c, fact: fact}
}

// explicit reports whether the model is to work on a factor.
func (f *factorizer) explicit() bool { return f.Factorization != NoFactor || f.Paper }

func (f *factorizer) reset(c lapack.Matrix, s int, shift float64) error {
	f.c, f.s, f.shift = c, s, shift
	f.fact.Reset(c, s, shift)
	if !f.explicit() {
		return nil
	}
	factor, err := f.factor()
	// Past its rank a shifted matrix has zero eigenvalues, which the model still counts.
	if err == nil && factor.Rows >= s {
		f.fact.UseFactor(factor, true)
	}
	return err
}

// factor returns Fᵀ.
func (f *factorizer) factor() (lapack.Matrix, error) {
	var shifted lapack.Matrix
	shifted.Copy(f.c)
	for j := range shifted.Rows {
		shifted.Add(j, j, -f.shift)
	}
	factor := relaxations.CholeskyFactor(f.Kernels, shifted, instance.RankTolerance(shifted.Rows))
	ok := true
	switch f.Factorization {
	case SpectralFactor:
		factor, ok = relaxations.SpectralFactor(f.Kernels, shifted, factor.Rows)
	case SquareRootFactor:
		factor, ok = relaxations.SquareRootFactor(f.Kernels, shifted)
	}
	if !ok {
		return factor, nlp.ErrUndefined
	}
	return factor, nil
}

// dual returns Θ and F at x, for the matrix 2^exponent·c.
func (f *factorizer) dual(x []float64, exponent int) (d Dual, err error) {
	transposed, err := f.factor()
	if err != nil {
		return d, err
	}
	if transposed.Rows < f.s {
		padded := lapack.NewMatrix(f.s, f.c.Rows)
		copy(padded.Data, transposed.Data)
		transposed = padded
	}
	theta, ok := relaxations.FactDual(f.Kernels, f.c, f.s, f.shift, transposed, x)
	if !ok {
		return d, nlp.ErrUndefined
	}
	scale := math.Ldexp(1, exponent)
	d = Dual{Theta: theta, Shift: f.shift * scale}
	d.Factor.Transpose(transposed)
	floats.Scale(math.Sqrt(scale), d.Factor.Data)
	floats.Scale(1/scale, d.Theta.Data)
	return d, nil
}
