package mesp

import (
	"context"
	"io"
	"time"

	"gonum.org/v1/gonum/mat"
)

// BoundOptions are the options of Bound.
type BoundOptions struct {
	Engine
	// Bounds lists names from BoundNames, and mixes. The default is all that apply and are affordable.
	// It may also be LowRank alone, which is tightened until the context's deadline, if there is one.
	Bounds []string
	// Gamma scales linx. The default is the best γ.
	Gamma float64
	// Alpha holds the weights of each mix; the last may be left out. The default is the best weights.
	Alpha []float64
	// LowerBound is the value that fixing compares with. The default is that of a quick heuristic,
	// and with NoHeuristic there is none.
	LowerBound  *float64
	NoHeuristic bool
	// Tolerance is the duality gap to reach. The default is 1e-9.
	Tolerance float64
	// Point, if set, is any x in [0,1]ⁿ: the dual solution is made there, and x is not optimised.
	Point []float64
	// Dual asks for the whole dual solution, which costs O(n³).
	Dual bool
	// TimeKernels measures the time spent in BLAS and LAPACK.
	TimeKernels bool
	// Proof receives the certificates, for Verify.
	Proof io.Writer
}

// BoundResult holds the bounds for one s.
type BoundResult struct {
	N, S       int
	LowerBound float64 // −Inf if none is known
	Selected   []int   // the subset behind LowerBound, unless that was given
	Bounds     []BoundValue
	// Best is the place of the lowest bound, or −1 if all were declined.
	Best int
}

// BoundValue is one certified upper bound.
type BoundValue struct {
	Name   string
	Solver Solver // empty if none was needed
	// UpperBound is a dual value, with an allowance for rounding. It is −Inf if the constraints are
	// proven infeasible, and +Inf if the bound is Declined.
	UpperBound float64
	// DualityGap is how far UpperBound may be above the relaxation's optimum.
	DualityGap float64
	// Declined is the reason why there is no bound.
	Declined string
	Gamma    float64   // of linx; 0 otherwise
	Alpha    []float64 // of a mix; nil otherwise
	X        []float64 // the primal point
	// No subset with a value of at least the lower bound is lost by these fixings.
	FixedToZero, FixedToOne []int
	Dual                    *Dual
	Iterations              int
	Elapsed, KernelTime     time.Duration
}

// Dual is the paper's dual solution of DFact or Dmix. Its vectors and matrices run over the sites that
// are not fixed. With g the weighted sum of the pieces' slopes, g + Upsilon − Nu − AᵀPi − Tau·e = 0.
type Dual struct {
	Pieces      []DualPiece
	Upsilon, Nu []float64
	Pi          []float64
	Tau         float64
}

// DualPiece is the matrix variable of one bound of a mix. It is empty if that has no weight.
type DualPiece struct {
	Theta *mat.SymDense
	// Factor is the F of a factorization bound, with C − Shift·I = FFᵀ; for a complementary bound,
	// C⁻¹ takes the place of C. Its slope is diag(FΘFᵀ), negated for a complementary bound.
	Factor *mat.Dense
	Shift  float64
}

// Bound computes upper bounds, and the fixings that each gives.
func Bound(ctx context.Context, p *Problem, o BoundOptions) (*BoundResult, error) {
	config, err := o.resolve(preferredSolver(o.Bounds))
	if err != nil {
		return nil, err
	}
	defer o.useThreads(p.N())()
	b := newBounder(config, &o)
	_, b.patient = ctx.Deadline()
	result, err := b.run(ctx, p)
	return result, public(err)
}
