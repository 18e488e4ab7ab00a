package mesp_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

var lowRank = []string{mesp.LowRank}

// gridPoints returns a regular grid on the unit square.
func gridPoints(side int) *mat.Dense {
	points := mat.NewDense(side*side, 2, nil)
	for j := range side * side {
		points.SetRow(j, []float64{float64(j/side) / float64(side-1), float64(j%side) / float64(side-1)})
	}
	return points
}

// thin fails a test that asks its source for a large share of the matrix at once.
type thin struct {
	*covariance.Field
	tb testing.TB
}

func (s thin) Block(dst *lapack.Matrix, rows, cols []int) {
	s.Field.Block(dst, rows, cols)
	assert.Less(s.tb, dst.Rows*dst.Cols, s.Order()*s.Order()/8)
}

// wideGrid is a problem on just too many sites to be stored.
func wideGrid(tb testing.TB, m covariance.Model, s int) *mesp.Problem {
	field, err := covariance.NewField(gridPoints(65), m)
	require.NoError(tb, err)
	p, err := mesp.NewProblemFrom(thin{field, tb}, s)
	require.NoError(tb, err)
	return p
}

var exponential = covariance.Model{Family: covariance.Exponential, Range: 0.3}

func lowRankBound(tb testing.TB, p *mesp.Problem) (*mesp.BoundResult, []byte) {
	var file bytes.Buffer
	r, err := mesp.Bound(tb.Context(), p, mesp.BoundOptions{Bounds: lowRank, Proof: &file})
	require.NoError(tb, err)
	assert.InDelta(tb, math.Exp(r.Bounds[0].UpperBound/100), math.Exp(verify(tb, p, file.Bytes()).UpperBound/100), 1e-9)
	return r, file.Bytes()
}

func TestLowRankBoundAndAnnealingAgreeWithEnumeration(t *testing.T) {
	found, cases := 0, 0
	for seed := range testkit.Scale(120, 40) {
		c := testkit.NewCase(seed)
		p, best := fromCase(t, c), c.Regular()
		if p == nil || len(best) == 0 {
			continue
		}
		if sites := best[0].Sites; seed%3 == 0 && len(sites) > 1 {
			var err error
			p, err = p.WithFixed(sites[:1], nil)
			require.NoError(t, err)
		}
		r, _ := lowRankBound(t, p)
		require.GreaterOrEqual(t, r.Bounds[0].UpperBound, best[0].Value, "seed %d", seed)
		for _, j := range best[0].Sites {
			require.NotContains(t, r.Bounds[0].FixedToZero, j, "seed %d", seed)
		}
		require.Subset(t, best[0].Sites, r.Bounds[0].FixedToOne, "seed %d", seed)
		h, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Bounds: lowRank})
		require.NoError(t, err)
		if cases++; h.LowerBound > best[0].Value-1e-6 {
			found++
		}
	}
	assert.Greater(t, float64(found), 0.9*float64(cases))
}

func TestLowRankBoundApproachesTheFactorizationBound(t *testing.T) {
	field, err := covariance.NewField(gridPoints(10), exponential)
	require.NoError(t, err)
	plain, err := mesp.NewProblemFrom(field, 15)
	require.NoError(t, err)
	kept, err := plain.WithFixed([]int{44, 45, 54}, []int{0, 9})
	require.NoError(t, err)
	cost := mat.NewDense(2, 100, nil)
	for j := range 100 {
		cost.Set(0, j, float64(1+j/10))
		cost.Set(1, j, -float64(j%10/7))
	}
	for _, p := range []*mesp.Problem{plain, kept, constrain(t, kept, cost, []float64{55, -8})} {
		r, _ := lowRankBound(t, p)
		assert.Less(t, r.Bounds[0].UpperBound, newton(t, p, "fact")+0.1) // its sharp cut may be lower
	}
}

func TestAWideProblemIsSurveyedAndProven(t *testing.T) {
	cost := mat.NewDense(1, 65*65, nil)
	for j := range 65 * 65 {
		cost.Set(0, j, gridCost(j))
	}
	p, err := constrain(t, wideGrid(t, exponential, 12), cost, []float64{4}).WithFixed([]int{2000}, []int{0, 64})
	require.NoError(t, err)
	greedy, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Methods: []mesp.Method{mesp.Greedy}})
	require.NoError(t, err)

	var file bytes.Buffer
	var saved *mesp.Checkpoint
	o := mesp.SolveOptions{NodeLimit: 1, Proof: &file, Save: func(c *mesp.Checkpoint) error { saved = c; return nil }}
	first := solve(t, p, o)
	assert.Equal(t, mesp.StatusNodeLimit, first.Status)
	file.Truncate(int(saved.ProofBytes()))
	o.Resume, o.NodeLimit = saved, 2
	second := solve(t, p, o)
	assert.True(t, p.Feasible(second.Selected))
	assert.Greater(t, second.LowerBound, greedy.LowerBound+0.1)
	assert.Less(t, second.UpperBound, first.UpperBound)
	assert.InDelta(t, second.UpperBound, verify(t, p, file.Bytes()).UpperBound, 1e-9)

	_, err = mesp.Verify(t.Context(), constrain(t, shorterRanged(t, p), cost, []float64{4}), &file, mesp.VerifyOptions{})
	assert.ErrorContains(t, err, "rejected")
}

func gridCost(j int) float64 { return float64(j/65) / 64 }

// shorterRanged is p's problem without its rows, under a model with a shorter range and so more entropy.
func shorterRanged(t *testing.T, p *mesp.Problem) *mesp.Problem {
	other, err := wideGrid(t, covariance.Model{Family: covariance.Exponential, Range: 0.29}, p.S()).WithFixed(p.Fixed())
	require.NoError(t, err)
	return other
}

func TestATamperedLowRankCutIsRejected(t *testing.T) {
	field, err := covariance.NewField(gridPoints(8), exponential)
	require.NoError(t, err)
	p, err := mesp.NewProblemFrom(field, 10)
	require.NoError(t, err)
	_, file := lowRankBound(t, p)
	for want, tamper := range map[string]func(*proof.Piece){
		"not proven positive definite": func(p *proof.Piece) { p.Y[1] = p.Y[0] },
		"not the stated":               func(p *proof.Piece) { p.Y = p.Y[1:] },
		"given twice":                  func(p *proof.Piece) { p.Pivots[1] = p.Pivots[0] },
		"wrong length":                 func(p *proof.Piece) { p.Y[0] = p.Y[0][1:] },
		"out of range":                 func(p *proof.Piece) { p.Shift = -0.1 },
		"positive definite":            func(p *proof.Piece) { p.Y[0][0] = 1e300 },
	} {
		r, err := proof.NewReader(bytes.NewReader(file))
		require.NoError(t, err)
		node, err := r.Next()
		require.NoError(t, err)
		_, err = r.Next()
		require.NoError(t, err)
		tamper(&node.Steps[0].Pieces[0])
		forged := testkit.Gzip(t, r.Claim.Append(node.Append(r.Header.Append(nil))))
		_, err = mesp.Verify(t.Context(), p, bytes.NewReader(forged), mesp.VerifyOptions{})
		assert.ErrorContains(t, err, want)
	}
}

func TestFixingBringsAWideProblemWithinReachOfATree(t *testing.T) {
	rng := testkit.Rand(1)
	features := mat.NewDense(5000, 8, nil)
	for j := range 5000 {
		scale := math.Exp(0.4 * rng.NormFloat64())
		for a := range 8 {
			features.Set(j, a, scale*rng.NormFloat64())
		}
	}
	factor, err := covariance.NewFactor(features, nil)
	require.NoError(t, err)
	p, err := mesp.NewProblemFrom(factor, 5)
	require.NoError(t, err)
	r := solveAndVerify(t, p, mesp.SolveOptions{})
	require.Equal(t, mesp.StatusOptimal, r.Status)

	merged, _ := splitAndMerge(t, p, mesp.SolveOptions{})
	assert.Equal(t, mesp.StatusOptimal, merged.Status)
	assert.Equal(t, r.Selected, merged.Selected)

	f, err := mesp.Fix(t.Context(), p, mesp.FixOptions{Engine: mesp.Engine{Solver: mesp.Newton}})
	require.NoError(t, err)
	assert.Greater(t, len(f.FixedToZero), 4800)
	assert.False(t, slices.ContainsFunc(r.Selected, func(j int) bool { return slices.Contains(f.FixedToZero, j) }))

	_, err = p.WithSize(9)
	assert.ErrorContains(t, err, "above the rank of the matrix, 8")
}

// splitAndMerge asks for three parts, runs those that there are with o, and verifies the joined proof.
func splitAndMerge(t *testing.T, p *mesp.Problem, o mesp.SolveOptions) (r *mesp.Result, parts int) {
	var file bytes.Buffer
	trunk, open, err := mesp.Split(t.Context(), p, 3, mesp.SolveOptions{Proof: &file})
	require.NoError(t, err)
	all := []*mesp.Checkpoint{trunk}
	for _, part := range open {
		var piece bytes.Buffer
		o.Resume, o.Proof = part, &piece
		o.Save = func(c *mesp.Checkpoint) error { part = c; return nil }
		solve(t, p, o)
		file.Write(piece.Bytes()[:part.ProofBytes()])
		all = append(all, part)
	}
	r, err = mesp.Merge(p, all, &file)
	require.NoError(t, err)
	assert.InDelta(t, r.UpperBound, verify(t, p, file.Bytes()).UpperBound, 1e-9)
	return r, len(open)
}

func TestAProblemBeyondATreeSplitsIntoOnePart(t *testing.T) {
	p := wideGrid(t, exponential, 8)
	r, parts := splitAndMerge(t, p, mesp.SolveOptions{NodeLimit: 1})
	assert.Equal(t, 1, parts)
	assert.True(t, p.Feasible(r.Selected))
	assert.Less(t, r.Gap(), 1.0)
}

func TestAWideProblemRepeatsAndStopsAtOnce(t *testing.T) {
	p := wideGrid(t, exponential, 20)
	o := mesp.HeuristicOptions{Engine: mesp.Engine{Threads: 1}, Methods: []mesp.Method{mesp.Swap}}
	first, err := mesp.Heuristic(t.Context(), p, o)
	require.NoError(t, err)
	second, err := mesp.Heuristic(t.Context(), p, o)
	require.NoError(t, err)
	assert.Equal(t, first.Solutions, second.Solutions)
	assert.Equal(t, first.UpperBound, second.UpperBound)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	var file bytes.Buffer
	r, err := mesp.Solve(ended, p, mesp.SolveOptions{Proof: &file})
	require.NoError(t, err)
	assert.Equal(t, mesp.StatusInterrupted, r.Status)
	assert.True(t, p.Feasible(r.Selected))
	assert.InDelta(t, r.UpperBound, verify(t, p, file.Bytes()).UpperBound, 1e-9)
}

func TestAWideProblemProvesRowsInfeasible(t *testing.T) {
	// At least 4 sites in each of three strips is too many, though each row alone can be met.
	a := mat.NewDense(3, 65*65, nil)
	for j := range 65 * 65 {
		a.Set(j/65/22, j, -1)
	}
	p := constrain(t, wideGrid(t, exponential, 11), a, []float64{-4, -4, -4})
	assert.Equal(t, mesp.StatusInfeasible, solveAndVerify(t, p, mesp.SolveOptions{NodeLimit: 3}).Status)
}

func TestAWideProblemRefusesWhatNeedsTheMatrix(t *testing.T) {
	p := wideGrid(t, exponential, 5)
	_, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Bounds: []string{"linx"}})
	assert.ErrorContains(t, err, "only the low-rank bound")
	_, err = mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Methods: []mesp.Method{mesp.Tabu}})
	assert.ErrorContains(t, err, "only the heuristics")
	_, err = p.Complement()
	assert.ErrorContains(t, err, "order 4225")

	for _, side := range []int{20, 65} {
		smooth, err := covariance.NewField(gridPoints(side), covariance.Model{Family: covariance.Gaussian, Range: 2})
		require.NoError(t, err)
		_, err = mesp.NewProblemFrom(smooth, 100)
		assert.ErrorContains(t, err, "add a nugget")
	}
}

func TestFingerprintsTellWideSourcesApart(t *testing.T) {
	seen := map[string]bool{}
	moved := gridPoints(65)
	moved.Set(777, 1, 0.123)
	for points, m := range map[*mat.Dense]covariance.Model{
		gridPoints(65): exponential,
		moved:          exponential,
		gridPoints(65): {Family: covariance.Spherical, Range: 0.3},
		gridPoints(65): {Family: covariance.Exponential, Range: 0.3, Ratio: 0.5},
	} {
		field, err := covariance.NewField(points, m)
		require.NoError(t, err)
		p, err := mesp.NewProblemFrom(field, 3)
		require.NoError(t, err)
		seen[p.Fingerprint()] = true
	}
	assert.Len(t, seen, 4)
}
