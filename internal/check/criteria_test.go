package check_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/doptimal"
	"github.com/mesp-solver/mesp/internal/check/information"
	"github.com/mesp-solver/mesp/internal/check/targets"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// goal is a criterion of the checker, with its textbook value and the states of the root.
type goal struct {
	check.Criterion
	value func(subset []int) float64
	fixed []int8
}

func informationOn(c *mat.SymDense) goal {
	n := c.SymmetricDim()
	value := func(subset []int) float64 { return testkit.Mutual(c, subset, testkit.Others(n, subset)) }
	return goal{Criterion: information.New(check.Stored(c)), value: value, fixed: make([]int8, n)}
}

// targetsOn has the last count sites as its targets.
func targetsOn(c *mat.SymDense, count int) goal {
	n := c.SymmetricDim()
	g, sites := goal{fixed: make([]int8, n)}, testkit.Others(n, nil)[n-count:]
	for _, j := range sites {
		g.fixed[j] = -1
	}
	g.Criterion = targets.New(check.Stored(c), sites)
	g.value = func(subset []int) float64 { return testkit.Mutual(c, subset, sites) }
	return g
}

func designOn(x *mat.Dense, prior mat.Symmetric) goal {
	n, m := x.Dims()
	var rows, p dense.Matrix
	rows.Resize(n, m)
	p.Zero(m, m)
	for j := range n {
		mat.Row(rows.Row(j), j, x)
	}
	for a := 0; a < m && prior != nil; a++ {
		mat.Row(p.Row(a), a, prior)
	}
	value := func(subset []int) float64 { return testkit.DesignValue(x, prior, subset) }
	return goal{Criterion: doptimal.New(rows, p), value: value, fixed: make([]int8, n)}
}

// inventPiece returns a plausible piece, or one with a hostile number.
func inventPiece(rng *rand.Rand, model proof.Model, free int) *proof.Piece {
	p, scales := &proof.Piece{Model: model, Weight: 1}, free
	switch model {
	case proof.ScaledFact:
		scales, p.Shift = 2*free, float64(rng.IntN(2))*1e-3*rng.Float64()
	case proof.Fact, proof.Complement:
		scales = 0
	}
	for range free {
		p.X = append(p.X, min(1, 0.05+1.2*rng.Float64()))
	}
	for range scales {
		p.Scale = append(p.Scale, math.Pow(10, -3*rng.Float64()))
	}
	if model == proof.Fact || model == proof.Complement {
		p.Scale = append(p.Scale, 1e-12*rng.NormFloat64()) // the ridge
	}
	if rng.IntN(3) == 0 {
		numbers := []*float64{&p.Shift, &p.X[rng.IntN(free)]}
		if len(p.Scale) > 0 {
			numbers = append(numbers, &p.Scale[rng.IntN(len(p.Scale))], &p.Scale[len(p.Scale)-1])
		}
		*numbers[rng.IntN(len(numbers))] = testkit.Hostile(rng) * float64(1-2*(rng.IntN(5)/4))
	}
	return p
}

func awkwardGoal(rng *rand.Rand, seed int) (goal, []proof.Model) {
	const n = 7
	c, _ := testkit.Families[seed/3%len(testkit.Families)].Make(rng, n)
	switch seed % 3 {
	case 0:
		return informationOn(c), []proof.Model{proof.Diagonal, proof.ScaledFact}
	case 1:
		return targetsOn(c, 1+rng.IntN(2)), []proof.Model{proof.Diagonal, proof.Remote}
	}
	x := testkit.Design(rng, seed/3, n, 1+rng.IntN(4))
	return designOn(x, testkit.Prior(rng, seed/15, x)), []proof.Model{proof.Diagonal, proof.Natural, proof.Fact, proof.Complement}
}

func TestCriteriaEncloseValuesAndAnyCutHolds(t *testing.T) {
	// The truth is a float64 sum of logarithms of up to 230 each.
	const truthError = 1e-12
	evaluated := map[proof.Model]int{}
	for seed := range 300 {
		rng := testkit.Rand(seed)
		g, models := awkwardGoal(rng, seed)
		if g.Prepare(&proof.Header{S: 1 + rng.IntN(6), Fixed: g.fixed, Ridge: 1e-13}) != nil {
			continue
		}
		b, ones := g.NewBounder(), rng.IntN(3)
		all := testkit.Others(slices.Index(append(g.fixed, -1), -1), nil)
		view := &check.View{Ones: all[:ones], Free: all[ones:], Need: 1 + rng.IntN(len(all)-ones-1)}
		choices := combin.Combinations(len(view.Free), view.Need)
		values := make([]float64, len(choices))
		for k, places := range choices {
			subset := slices.Clone(view.Ones)
			for _, place := range places {
				subset = append(subset, view.Free[place])
			}
			values[k] = g.value(subset)
			found := b.Value(subset, -inf)
			require.True(t, found.Low <= values[k]+truthError && values[k]-truthError <= found.High, "seed %d: %v, %v", seed, found, values[k])
			require.False(t, found.High-found.Low > check.ValueWidth, "seed %d", seed)
		}
		for effort := check.Quick; effort <= check.Utmost; effort++ {
			if b.Restrict(view, effort) != nil {
				continue
			}
			for _, model := range slices.Repeat(models, 2) {
				cut, err := b.Cut(inventPiece(rng, model, len(view.Free)))
				if err != nil {
					continue
				}
				evaluated[model]++
				for k, places := range choices {
					bound := cut.Constant
					for _, place := range places {
						bound += cut.Slope[place]
					}
					require.False(t, bound+1e-15*math.Abs(cut.Constant) < values[k]-truthError, "seed %d, model %d", seed, model)
				}
			}
		}
	}
	require.Len(t, evaluated, 6)
	for model, count := range evaluated {
		require.Greater(t, count, 50, "model %d", model)
	}
}

// suppressed has the target 3 = site 0 − site 1, nearly. Each of the two tells little alone, and together they tell
// almost all; site 2 is the best single one.
func suppressed() *mat.SymDense {
	return mat.NewSymDense(4, []float64{
		101.01, 100, 1, 1,
		100, 100.01, 0, 0,
		1, 0, 3, 1,
		1, 0, 1, 1,
	})
}

func TestCriteriaRejectForgedProofs(t *testing.T) {
	half := []float64{0.5, 0.5, 0.5, 0.5}
	piece := func(model proof.Model, shift float64, x []float64, scale ...float64) []*proof.Node {
		return []*proof.Node{{Steps: []proof.Step{cut(proof.Piece{Model: model, Weight: 1, Shift: shift, X: x, Scale: scale})}}}
	}
	rule := func(step proof.Step) []*proof.Node { return []*proof.Node{{Steps: []proof.Step{step}}} }
	ones := slices.Repeat([]float64{1}, 8)
	twins := mat.NewDense(4, 1, []float64{3, 3, 1, 2})
	loose := targetsOn(suppressed(), 1)
	loose.fixed[3] = 0
	for name, c := range map[string]struct {
		goal   goal
		nodes  []*proof.Node
		change func(*draft)
		reason string
	}{
		"another criterion":        {informationOn(suppressed()), nil, func(d *draft) { d.Criterion = proof.Entropy }, "about the criterion"},
		"a singular matrix":        {informationOn(copied().c), nil, nil, "positive definite"},
		"one term's cut alone":     {informationOn(suppressed()), piece(proof.Fact, 0, half), nil, "model is not"},
		"one term's scale":         {informationOn(suppressed()), piece(proof.ScaledFact, 0, half, ones[:4]...), nil, "wrong length"},
		"a negative scale":         {informationOn(suppressed()), piece(proof.ScaledFact, 0, half, append(ones[:7:7], -1)...), nil, "out of range"},
		"a shift above the matrix": {informationOn(suppressed()), piece(proof.ScaledFact, 0.2, half, ones...), nil, "smallest eigenvalue"},
		"entropy's partition":      {informationOn(suppressed()), rule(proof.Step{Rule: proof.Partition, Bound: inf, Sites: []int{0, 1, 2, 3}}), nil, "rule 3 is not"},
		"an unlisted enumeration":  {informationOn(suppressed()), rule(proof.Step{Rule: proof.Enumeration}), nil, "single subset"},
		"a bound below the cut":    {informationOn(suppressed()), piece(proof.Diagonal, 0, nil), func(d *draft) { d.claim.Rest = 0.1 }, "claim"},
		"a false value": {informationOn(suppressed()), piece(proof.Diagonal, 0, nil),
			func(d *draft) { d.claim.Solutions = []proof.Solution{{Sites: []int{0, 1}, Value: 50}} }, "not the claimed"},

		"a target that may be chosen": {loose, nil, nil, "target is not excluded"},
		"Hadamard for targets":        {targetsOn(suppressed(), 1), piece(proof.Diagonal, 0, nil), nil, "only where one site"},
		"more noise than there is":    {targetsOn(suppressed(), 1), piece(proof.Remote, 0, half[:3], 0.1, 0.1, 0.1), nil, "noise is not below"},
		"negative noise":              {targetsOn(suppressed(), 1), piece(proof.Remote, 0, half[:3], -1, 1e-6, 1e-6), nil, "out of range"},
		"noise for too few sites":     {targetsOn(suppressed(), 1), piece(proof.Remote, 0, half[:3], 1e-6), nil, "wrong length"},
		"a design's cut for targets":  {targetsOn(suppressed(), 1), piece(proof.Natural, 0, half[:3]), nil, "model is not"},

		"twins in a design": {designOn(twins, nil), rule(fixing(proof.Step{Rule: proof.Twins, Bound: inf, Sites: []int{0}}, -1, 1)), nil, "not a copy"},
		"unlike rows as peers": {designOn(twins, nil), []*proof.Node{branched("----", 2, 3)},
			nil, "cannot be exchanged"},
		"an indefinite prior":       {designOn(twins, diagonal(-1)), nil, nil, "prior is not positive"},
		"rows that do not span":     {designOn(mat.NewDense(4, 2, ones), nil), nil, nil, "span"},
		"a huge ridge":              {designOn(twins, nil), nil, func(d *draft) { d.Ridge = 1 }, "ridge"},
		"a point of other length":   {designOn(twins, nil), piece(proof.Natural, 0, half[:3]), nil, "wrong length"},
		"a left-out cut, no ridge":  {designOn(twins, nil), piece(proof.Fact, 0, half), nil, "wrong length"},
		"a shift above the rest":    {designOn(twins, nil), piece(proof.Fact, 0.5, half, 0), nil, "smallest eigenvalue"},
		"targets' cut for a design": {designOn(twins, nil), piece(proof.Remote, 0, half, half...), nil, "model is not"},
	} {
		t.Run(name, func(t *testing.T) {
			header := proof.Header{Criterion: c.goal.Name(), N: 4, S: 2, Top: 1, Fixed: c.goal.fixed}
			d := &draft{Header: header, nodes: c.nodes, claim: proof.Claim{Rest: inf}}
			for _, node := range d.nodes {
				node.Fixed = c.goal.fixed
			}
			if c.change != nil {
				c.change(d)
			}
			_, err := check.Verify(t.Context(), check.Problem{Criterion: c.goal, S: 2, Fixed: c.goal.fixed}, bytes.NewReader(d.bytes(t)), 1)
			require.ErrorContains(t, err, c.reason)
		})
	}
}

func TestATargetIsNoPeerOfASite(t *testing.T) {
	g := targetsOn(diagonal(1, 1, 1, 1), 2)
	require.True(t, g.Exchangeable(0, 1))
	require.False(t, g.Exchangeable(1, 2))
}
