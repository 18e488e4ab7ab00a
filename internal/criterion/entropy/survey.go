package entropy

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/anneal"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/lowrank"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/internal/survey"
	"github.com/mesp-solver/mesp/lapack"
)

// computedRidge returns the ridge of a large source that is not stored. Each of its entries is taken to
// be within (width + 128)u·√(CᵢᵢCⱼⱼ) of a semidefinite matrix's, and no argument involves more than
// 2·LargeOrder sites at once. Twice what that needs leaves room for the rounding of Schur complements.
func computedRidge(in *instance.Instance) float64 {
	return 4 * instance.LargeOrder * float64(in.Width()+128) * lapack.Roundoff
}

// independent returns the numerical rank, up to limit, of the sites that fixed, which may be nil, does
// not have Out.
func independent(in *instance.Instance, limit int, fixed []int8) int {
	if !survey.Beyond(in, in.N()) {
		return len(in.Pivot(limit, fixed).Order)
	}
	if fixed == nil {
		fixed = make([]int8, in.N())
	}
	node := in.At(fixed)
	node.S = limit
	c := anneal.Config{Kernels: lapack.Default(), Threads: 1}
	return len(anneal.Independent(node, c, instance.RankTolerance(instance.LargeOrder)))
}

// Rank is the numerical rank on the correlation scale; of a large source that is not stored, up to
// instance.LargeOrder.
func Rank(in *instance.Instance) int {
	if survey.Beyond(in, in.N()) {
		return independent(in, instance.LargeOrder, nil)
	}
	return in.Rank()
}

// cure says what to do about a singular matrix, if it comes from a model.
func cure(in *instance.Instance) string {
	field, ok := in.Origin.(*covariance.Field)
	if !ok {
		return ""
	}
	if field.Model().Nugget > 0 {
		return ".\nThe nugget is too small to tell the sites apart in 16 digits; raise it, or shorten the range"
	}
	return ".\nUnder this model some sites determine others to 16 digits; add a nugget, such as a millionth of the sill, or shorten the range"
}

// NewSurvey returns the survey of the subsets that respect fixed.
func (e *Entropy) NewSurvey(c criterion.Config, fixed []int8) *survey.Survey {
	config := lowrank.Config{
		Kernels: c.Engine.Kernels,
		Threads: max(1, c.Threads),
		Seed:    c.Seed,
		Ridge:   e.ridge,
		Floor:   math.Ldexp(e.floor, e.exponent),
	}
	if n := float64(e.in.N()); !survey.Beyond(e.in, e.in.N()) {
		// The checker proves a stored matrix semidefinite only up to the worst case of Cholesky's method.
		config.Ridge += 8 * (n + 8) * (n + 8) * lapack.Roundoff
	}
	return survey.New(e.in.At(fixed), config, c.Pool)
}

// NewSurveyor implements criterion.Surveyed.
func (e *Entropy) NewSurveyor(c criterion.Config, branch bool) criterion.Surveyor {
	return &survey.Rounds{
		Begin:  func(fixed []int8) *survey.Survey { return e.NewSurvey(c, fixed) },
		Branch: branch,
		Skip:   c.Mix != nil || c.NoHeuristics,
	}
}

// withoutPoorSites returns fixed with all free sites Out, but the count of the highest merit and those
// of spared.
func withoutPoorSites(fixed []int8, free []int, merit []float64, count int, spared []int) []int8 {
	narrowed := slices.Clone(fixed)
	for _, j := range free {
		narrowed[j] = instance.Out
	}
	for _, j := range slices.Concat(shortlist.Gather(free, shortlist.Top(merit, count)), spared) {
		narrowed[j] = fixed[j]
	}
	return narrowed
}

const (
	// Below closeGap the tree finds the best subset sooner than annealing does. Above wideGap it will
	// hardly end, and the subset is what counts.
	closeGap = 0.2
	wideGap  = 2
	// An iteration of a relaxation counts as the cube of its support plus iterationWork, and the usual
	// annealing as drawWork for each site chosen plus swapWork for each pair of them.
	iterationWork = 2e5
	drawWork      = 1e7
	swapWork      = 3e5
	// descentWork is what a unit of a depth-first search counts.
	descentWork = 100
	// patientShare is how many times the work of annealing the tree does first, unless the gap is wide.
	patientShare = 10
	// longestAnnealing is the effort beyond which more runs serve better than longer ones.
	longestAnnealing = 8
)

// reheater anneals the best subset now and then, as a worker's relaxations earn it the work.
type reheater struct {
	earned   float64
	runs     int
	failures int // in a row
}

func (h *reheater) relaxed(ctx context.Context, e *Entropy, c criterion.Config, n *criterion.Node, out *bound.Outcome) {
	support := 0.0
	for _, x := range out.X {
		if x > 0 {
			support++
		}
	}
	h.earned += float64(out.Iterations+1) * (iterationWork + support*support*support)
	before, s := c.Pool.Threshold(), float64(e.in.S)
	gap, effort := min(n.Bound, out.Bound)-before, min(longestAnnealing, math.Pow(2, float64(h.runs)))
	price := effort * s * (drawWork + swapWork*s) * float64(1+h.failures)
	if gap < wideGap {
		price *= patientShare * float64(1+h.failures)
	}
	if gap < closeGap || h.earned < price {
		return
	}
	h.earned = 0
	h.runs++
	c.Seed += uint64(h.runs) << 20
	c.Threads = 1 // the others have nodes of their own
	e.NewSurvey(c, e.in.Fixed).Anneal(ctx, survey.Effort(effort))
	if h.failures++; c.Pool.Threshold() > before {
		h.failures = 0
	}
}
