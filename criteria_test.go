package mesp_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/testkit"
)

var otherCriteria = []mesp.Criterion{mesp.CriterionInformation, mesp.CriterionTargets, mesp.CriterionDOptimal}

// goalCase is a small awkward problem, with its feasible regular subsets by the textbook definition, the best first.
type goalCase struct {
	*mesp.Problem
	refusal error
	truth   []testkit.Subset
}

func factor(tb testing.TB, x mat.Matrix) covariance.Source {
	source, err := covariance.NewFactor(x, nil)
	require.NoError(tb, err)
	return source
}

func newGoalCase(tb testing.TB, criterion mesp.Criterion, seed int) (c goalCase) {
	rng, goal := testkit.Rand(seed), mesp.Goal{Criterion: criterion}
	n := 5 + rng.IntN(5)
	s, most := 1+rng.IntN(n-1), 1
	var source covariance.Source
	var value func(subset []int) float64
	if criterion == mesp.CriterionDOptimal {
		most = []int{1, 1, 2, 5}[rng.IntN(4)]
		if most > 1 {
			n, s = 3+rng.IntN(3), 2+rng.IntN(4)
		}
		x := testkit.Design(rng, seed, n, 1+rng.IntN(min(4, s+1)))
		goal.Prior, goal.Replicates = testkit.Prior(rng, seed/testkit.DesignFamilies, x), most
		source, value = factor(tb, x), func(runs []int) float64 { return testkit.DesignValue(x, goal.Prior, runs) }
	} else {
		matrix, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
		source, value = covariance.NewDense(matrix), func(subset []int) float64 {
			if goal.Targets != nil {
				return testkit.Mutual(matrix, subset, goal.Targets)
			}
			return testkit.Mutual(matrix, subset, testkit.Others(n, subset))
		}
	}
	order := rng.Perm(n)
	if criterion == mesp.CriterionTargets {
		goal.Targets = order[2:][:1+rng.IntN(2)]
		s = min(s, n-len(goal.Targets)-1)
	}
	keep, exclude := order[:rng.IntN(4)/3], order[1:][:rng.IntN(4)/3]
	var a *mat.Dense
	var b []float64
	if rng.IntN(3) == 0 {
		a, b = testkit.Rows(rng, n, min(s, n))
	}
	if c.Problem, c.refusal = mesp.NewProblemFor(source, s, goal); c.refusal == nil {
		c.Problem, c.refusal = c.WithFixed(keep, exclude)
	}
	if c.refusal != nil {
		return c
	}
	var err error
	c.Problem, err = c.WithConstraints(a, b)
	require.NoError(tb, err)
	for _, subset := range testkit.Multisets(n, s, most) {
		has := func(j int) bool { return slices.Contains(subset, j) }
		feasible := testkit.Satisfies(a, b, subset) && !slices.ContainsFunc(slices.Concat(exclude, goal.Targets), has) && (len(keep) == 0 || has(keep[0]))
		require.Equal(tb, feasible, c.Feasible(subset))
		if feasible && !math.IsInf(value(subset), -1) {
			c.truth = append(c.truth, testkit.Subset{Sites: subset, Value: value(subset)})
		}
	}
	slices.SortStableFunc(c.truth, func(x, y testkit.Subset) int { return cmp.Compare(y.Value, x.Value) })
	return c
}

// eachGoalCase runs test on the cases that are not refused, which must be most. MESP_SEEDS asks for more.
func eachGoalCase(t *testing.T, seeds int, test func(t *testing.T, c goalCase, seed int)) {
	if more, err := strconv.Atoi(os.Getenv("MESP_SEEDS")); err == nil {
		seeds = more
	}
	for _, criterion := range otherCriteria {
		refused := 0
		for seed := range seeds {
			t.Run(fmt.Sprint(criterion, "/", seed), func(t *testing.T) {
				c := newGoalCase(t, criterion, seed)
				if c.refusal != nil {
					require.IsType(t, new(mesp.InputError), c.refusal)
					refused++
					return
				}
				test(t, c, seed)
			})
		}
		require.Less(t, refused, seeds/2, criterion)
	}
}

func (c goalCase) verified(t *testing.T, proof *bytes.Buffer) *mesp.Verification {
	v, err := mesp.Verify(t.Context(), c.Problem, proof, mesp.VerifyOptions{Threads: 1})
	require.NoError(t, err)
	return v
}

func TestCriteriaMatchEnumeration(t *testing.T) {
	eachGoalCase(t, 125, func(t *testing.T, c goalCase, seed int) {
		var proof bytes.Buffer
		o := mesp.SolveOptions{Engine: mesp.Engine{Threads: 1}, Top: 1 + 3*(seed/2%2), NoHeuristics: seed%2 == 0, Proof: &proof}
		r, err := mesp.Solve(t.Context(), c.Problem, o)
		if len(c.truth) == 0 && err != nil {
			require.ErrorContains(t, err, "singular")
			return
		}
		require.NoError(t, err)
		v := c.verified(t, &proof)
		if len(c.truth) == 0 {
			require.Equal(t, mesp.StatusInfeasible, r.Status)
			require.True(t, v.Infeasible())
			return
		}
		require.Equal(t, mesp.StatusOptimal, r.Status)
		require.Len(t, r.Solutions, min(o.Top, len(c.truth)))
		for k, found := range r.Solutions {
			at := slices.IndexFunc(c.truth, func(s testkit.Subset) bool { return slices.Equal(s.Sites, found.Selected) })
			require.InDelta(t, c.truth[at].Value, found.Value, 1e-9)
			require.InDelta(t, c.truth[k].Value, found.Value, 1e-6)
			require.Equal(t, found.Selected, v.Solutions[k].Selected)
			require.False(t, k > 0 && slices.Equal(found.Selected, r.Solutions[k-1].Selected))
		}
		require.GreaterOrEqual(t, r.UpperBound, c.truth[0].Value-1e-9)
		require.True(t, v.Optimal(), "the verified gap is %v", v.Gap())
	})
}

func TestCriteriaBoundsHoldAndVerify(t *testing.T) {
	eachGoalCase(t, 50, func(t *testing.T, c goalCase, seed int) {
		engine := mesp.Engine{Threads: 1, Solver: mesp.Newton}
		if seed%13 == 0 && mesp.Native() {
			engine.Solver = mesp.Ipopt
		}
		var proof bytes.Buffer
		r, err := mesp.Bound(t.Context(), c.Problem, mesp.BoundOptions{Engine: engine, Proof: &proof})
		if err != nil {
			require.ErrorContains(t, err, "nothing to bound")
			return
		}
		c.verified(t, &proof)
		if len(c.truth) == 0 {
			return
		}
		best := c.truth[0]
		for _, b := range r.Bounds {
			require.GreaterOrEqual(t, b.UpperBound, best.Value-1e-12, b.Name)
			require.Subset(t, best.Sites, b.FixedToOne, b.Name)
			require.False(t, slices.ContainsFunc(b.FixedToZero, func(j int) bool { return slices.Contains(best.Sites, j) }), b.Name)
		}
		found, err := mesp.Heuristic(t.Context(), c.Problem, mesp.HeuristicOptions{Engine: engine, Starts: 2})
		require.NoError(t, err)
		require.True(t, c.Feasible(found.Selected))
		require.GreaterOrEqual(t, found.UpperBound, best.Value-1e-9)
		fixed, err := mesp.Fix(t.Context(), c.Problem, mesp.FixOptions{Engine: engine})
		require.NoError(t, err)
		require.Subset(t, best.Sites, fixed.FixedToOne)
		require.False(t, slices.ContainsFunc(fixed.FixedToZero, func(j int) bool { return slices.Contains(best.Sites, j) }))
	})
}

func design(tb testing.TB, x mat.Matrix, s int, goal mesp.Goal) *mesp.Problem {
	goal.Criterion = mesp.CriterionDOptimal
	p, err := mesp.NewProblemFor(factor(tb, x), s, goal)
	require.NoError(tb, err)
	return p
}
