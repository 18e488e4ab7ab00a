package mesp

import (
	"context"
	"io"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/nlp"
)

// BoundOptions are the options of Bound.
type BoundOptions struct {
	Engine
	// Bounds lists names from BoundNames, and mixes. The default is all that apply and are affordable.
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
	config, err := o.resolve(Ipopt)
	if err != nil {
		return nil, err
	}
	defer o.useThreads(p.N())()
	result, err := newBounder(config, &o).run(ctx, p.in)
	return result, public(err)
}

// Orders up to which bounds are shown unasked: those with dense work in each iteration, and linx-double.
const (
	denseOrder  = 500
	doubleOrder = 300
)

// defaultBounds lists the bounds that are affordable for s of n sites.
func defaultBounds(n, s int, paper bool) []string {
	switch {
	case n > instance.LargeOrder || n > denseOrder && 8*s > n:
		return []string{"fact"}
	case n > denseOrder:
		return []string{"spectral", "fact", "linx"}
	case paper:
		return bound.Names[:bound.AugFact]
	case n > doubleOrder:
		return bound.Names[:bound.LinxDouble]
	}
	return bound.Names[:]
}

// tasks checks the options that say which bounds to compute.
func tasks(names []string, gamma float64, alpha []float64, tolerance float64) (list []bound.Task, err error) {
	if !(gamma >= 0) || math.IsInf(gamma, 1) {
		return nil, inputErrorf("gamma is %v; it must be positive and finite", gamma)
	}
	if !(tolerance >= 0) {
		return nil, inputErrorf("the tolerance is %v; it must be positive", tolerance)
	}
	mixes, linxes := 0, 0
	for _, name := range names {
		t := bound.Task{Gamma: gamma, Settings: nlp.Settings{Tolerance: tolerance}}
		if t.Mix, err = bound.Parse(name); err != nil {
			return nil, public(err)
		}
		if len(t.Mix) > 1 && alpha != nil {
			if t.Weights, err = weights(alpha, t.Mix); err != nil {
				return nil, err
			}
			mixes++
		}
		if list = append(list, t); t.Mix.Has(bound.Linx) {
			linxes++
		}
	}
	if alpha != nil && mixes == 0 {
		return nil, inputErrorf("alpha weighs the parts of a mix, such as fact+linx, and none was asked for")
	}
	if gamma > 0 && linxes == 0 {
		return nil, inputErrorf("gamma scales linx, which was not asked for")
	}
	return list, nil
}

func weights(alpha []float64, mix bound.Mix) ([]float64, error) {
	w := slices.Clone(alpha)
	if len(w) == len(mix)-1 {
		w = append(w, max(0, 1-floats.Sum(w)))
	}
	if len(w) != len(mix) || !(floats.Min(w) >= 0) || !(math.Abs(floats.Sum(w)-1) <= 1e-6) {
		return nil, inputErrorf("alpha is %v, but %s needs %d weights that are not negative and sum to 1", alpha, mix, len(mix))
	}
	floats.Scale(1/floats.Sum(w), w)
	return w, nil
}
