package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

// Dual is the matrix part of the paper's dual solution, for one piece of a mix.
type Dual struct {
	Theta  lapack.Matrix
	Factor lapack.Matrix // F, for the factorization bounds
	Shift  float64
}

// DualModel is a Model whose dual solution has a matrix.
type DualModel interface {
	// Dual returns it for 2^exponent times the reduced matrix, which is the user's scale.
	Dual(x, parameters []float64, exponent int) (Dual, error)
}

// Dual returns Θ for piece i of the last outcome; it is empty if the bound has none. It costs O(n³).
func (e *Engine) Dual(i int) (Dual, error) {
	model, ok := e.mixed[i].(DualModel)
	if !ok {
		return Dual{}, nil
	}
	d, err := model.Dual(e.out.X, e.out.Parameters[i], e.start.Exponent)
	if err == nil && math.IsNaN(floats.Sum(d.Theta.Data)) {
		err = nlp.ErrUndefined
	}
	return d, err
}
