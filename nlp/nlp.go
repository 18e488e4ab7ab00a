// Package nlp maximises concave functions over the polytope {eᵀx = s, Ax ≤ b, 0 ≤ x ≤ 1}.
//
// A solver only proposes points. The bound in a Result always comes from a Certificate, which is
// valid at any point of the box, so a solver that stalls costs tightness and never correctness.
package nlp

import (
	"context"
	"errors"
	"math"

	"github.com/mesp-solver/mesp/lapack"
)

// Polytope is {x ∈ [0,1]ᴺ : eᵀx = S, Ax ≤ B}, with 0 < S < N. The rows of A should be scaled so
// that their largest entries are near 1.
type Polytope struct {
	N, S int
	A    lapack.Matrix
	B    []float64
}

// Function is a concave function f on the box. The other methods refer to the point of the last
// Eval, which must have been finite. A set lists rising indices and holds the support of x.
type Function interface {
	// Eval returns f(x), or −Inf where f is undefined or cannot be computed reliably. If f is itself a
	// minimum over parameters, that minimum is found to within tol.
	Eval(x []float64, tol float64) float64
	// Gradient stores ∂f/∂x[set[k]] in g[k].
	Gradient(set []int, g []float64)
	// Hessian adds −weight·∇²f[set, set] to the lower triangle of h.
	Hessian(set []int, weight float64, h lapack.Matrix)
	// Cut gives the tangent constant + slopeᵀy, which rounding may have lowered by at most allowance.
	// A sharp cut is nowhere higher at 0/1 points y, and bounds only what f relaxes.
	Cut(sharp bool, slope []float64) (constant, allowance float64)
}

// Saddle is a Function of the form f(x) = min over y of φ(x, y).
type Saddle interface {
	Function
	// Anchor tells the function that the next points are steps from the current one, with the solve
	// about gap from its end. It returns f there, by which those steps are to be judged.
	Anchor(gap float64) float64
	// Parameters appends the current y to dst.
	Parameters(dst []float64) []float64
	// Interior reports that the slope of f is infinite on the faces of the box.
	Interior() bool
}

// Problem asks for the maximum over the polytope of Σ αᵢfᵢ(x).
type Problem struct {
	Polytope
	Pieces []Function
	// Weights is α, on the simplex. With FreeWeights it is only a start, and the α that gives the
	// lowest maximum is sought. Nil means equal weights.
	Weights     []float64
	FreeWeights bool
	// Start is a point of the box, which is first moved onto eᵀx = S. Nil means the centre. Its zeros
	// stay out of the working set until they are priced in.
	Start []float64
}

// Settings say when to stop. The zero value solves to full accuracy.
type Settings struct {
	// Tolerance is the certified gap to reach, beyond the rounding allowance. The default is 1e-9.
	Tolerance float64
	// MaxIterations defaults to 1000.
	MaxIterations int
	// With UseCutoff, the solve ends once the bound is at most Cutoff, or the value is above Cutoff
	// and what may still be gained is at most Patience times that excess.
	UseCutoff        bool
	Cutoff, Patience float64
	// Sharp takes the certificate from sharp cuts.
	Sharp bool
}

const (
	defaultTolerance  = 1e-9
	defaultIterations = 1000
	// nearlyFeasible is the violation of a row below which a value is worth comparing with a bound.
	nearlyFeasible = 1e-2
)

func (s Settings) withDefaults() Settings {
	if s.Tolerance <= 0 {
		s.Tolerance = defaultTolerance
	}
	if s.MaxIterations <= 0 {
		s.MaxIterations = defaultIterations
	}
	return s
}

// met reports whether r is good enough.
func (s Settings) met(r *Result) bool {
	// A Saddle whose inner minimum is still rough may have a value above the bound.
	gap := math.Abs(r.Bound - r.Allowance - r.Value)
	if r.Infeasible || gap <= s.Tolerance {
		return true
	}
	return s.UseCutoff && (r.Bound <= s.Cutoff || gap <= s.Patience*(r.Value-s.Cutoff))
}

// Result is the best certificate that a solve met, with the data that it was made from.
type Result struct {
	Certificate
	X          []float64
	Weights    []float64
	Parameters [][]float64 // of each piece that is a Saddle
	// Value is the objective at the solver's last nearly feasible point, less π times the violation
	// of the rows; −Inf if there was none. Bound − Value is the duality gap.
	Value      float64
	Iterations int
}

// Solver is a method for Problems. One Solver serves one goroutine, and its Result is valid until
// its next call. A cancelled context ends the solve with the best certificate so far.
type Solver interface {
	Solve(ctx context.Context, p *Problem, s Settings) (*Result, error)
}

// ErrUndefined means that no point was found at which the objective could be computed reliably.
var ErrUndefined = errors.New("the relaxation is singular, or too ill-conditioned to certify, at every point tried")

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
