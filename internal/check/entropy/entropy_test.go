package entropy

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// trial is a node of a small matrix, with the exact value of each choice. There is no ridge, so the
// checker's own error bounds are all that keeps a tight cut above the truth.
type trial struct {
	*bounder
	rng     *rand.Rand
	choices [][]int
	values  []*big.Float
}

func newTrial(t *testing.T, seed int) *trial {
	rng := testkit.Rand(seed)
	n := 4 + rng.IntN(3)
	c, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
	if rng.IntN(4) == 0 {
		c = testkit.Scaled(c, func() float64 { return math.Ldexp(1, rng.IntN(200)-100) })
	}
	order, ones := rng.Perm(n), rng.IntN(n-2)
	bare := rng.IntN(2) == 0 && !testkit.ExactLogDet(c, order).IsInf()
	if bare {
		ones = 0
	}
	v := &check.View{Ones: slices.Sorted(slices.Values(order[:ones])), Free: slices.Sorted(slices.Values(order[ones:]))}
	v.Need = 1 + rng.IntN(len(v.Free)-1)
	tr := &trial{bounder: prepared(t, c), rng: rng, choices: combin.Combinations(len(v.Free), v.Need)}
	effort := check.Effort(rng.IntN(3))
	if ones > 0 && rng.IntN(2) == 0 {
		wider := &check.View{Ones: v.Ones[1:], Free: slices.Sorted(slices.Values(append(order[ones:], v.Ones[0]))), Need: v.Need + 1}
		v.Narrowed = tr.Restrict(wider, effort) == nil
	}
	if tr.Restrict(v, effort) != nil {
		return nil
	}
	if bare && tr.exponent == 0 {
		// Without the margin of the node, each inequality must cover its own rounding.
		for j := range n {
			tr.m.Set(j, j, c.At(j, j))
		}
	}
	for _, places := range tr.choices {
		subset := slices.Clone(v.Ones)
		for _, k := range places {
			subset = append(subset, v.Free[k])
		}
		tr.values = append(tr.values, testkit.ExactLogDet(c, subset))
	}
	return tr
}

func prepared(t testing.TB, c mat.Symmetric) *bounder {
	e := New(check.Stored(c))
	require.NoError(t, e.Prepare(&proof.Header{}))
	e.rescaled = 0
	return &bounder{Criterion: e}
}

// piece returns a piece at a vertex, where its cut is tight; inside the box; or with hostile numbers.
func (tr *trial) piece() *proof.Piece {
	n, rng := tr.m.Rows, tr.rng
	p := &proof.Piece{Model: proof.Model(rng.IntN(4)), X: make([]float64, n), Scale: make([]float64, n)}
	vertex, style := tr.choices[rng.IntN(len(tr.choices))], rng.IntN(4)
	for _, k := range vertex {
		p.X[k] = 1
	}
	for k := range p.X {
		if style == 2 {
			p.X[k] = rng.Float64()
		}
		p.Scale[k] = 1 - p.X[k]
		if style == 3 && p.Model == proof.Linx {
			p.X[k], p.Scale[k] = testkit.Hostile(rng), testkit.Hostile(rng)
		} else if style == 3 {
			p.X[k] = min(1, testkit.Hostile(rng))
		}
	}
	if p.Model != proof.Linx {
		p.Scale = tr.weights()
	}
	variance := tr.m.At(0, 0)
	if p.Model == proof.Complement {
		variance = 1 / variance
	}
	p.Shift = []float64{0, 0, testkit.Hostile(rng), variance * rng.Float64(), variance * rng.Float64() / 30}[rng.IntN(5)]
	return p
}

// weights returns none, or those of a floor, which may be hostile.
func (tr *trial) weights() (weights []float64) {
	style := tr.rng.IntN(6)
	for range tr.m.Rows {
		switch style {
		case 0:
			weights = append(weights, testkit.Hostile(tr.rng))
		case 1, 2:
			weights = append(weights, 0.005+tr.rng.Float64())
		}
	}
	return weights
}

// slack returns the least by which a cut is above a value, or nil if it is not finite.
func (tr *trial) slack(cut check.Cut) *big.Float {
	least := big.NewFloat(math.Inf(1))
	for i, places := range tr.choices {
		sum := new(big.Float).SetPrec(2200)
		for k, term := range append(slices.Clone(cut.Slope), cut.Constant) {
			if term-term != 0 {
				return nil
			}
			if k == len(cut.Slope) || slices.Contains(places, k) {
				sum.Add(sum, big.NewFloat(term))
			}
		}
		if sum.Sub(sum, tr.values[i]).Cmp(least) < 0 {
			least = sum
		}
	}
	return least
}

func TestEveryCutHoldsExactly(t *testing.T) {
	var tight [4]int
	for seed := range testkit.Scale(900, 300) {
		tr := newTrial(t, seed)
		for i := 0; tr != nil && i < 20; i++ {
			p := tr.piece()
			cut, err := tr.Cut(p)
			if slack := tr.slack(cut); err == nil && slack != nil {
				require.GreaterOrEqual(t, slack.Sign(), 0, "seed %d: %+v", seed, p)
				if testkit.AtLeast(1e-13, slack) {
					tight[p.Model]++
				}
			}
		}
	}
	require.Greater(t, slices.Min(tight[:]), 30, "each model is tried where it is tight: %v", tight)
}

// The eigenvectors are only a proposal, so spoiling them may cost tightness but never truth.
func TestFactHoldsForAnyProposal(t *testing.T) {
	accepted := 0
	for seed := range 400 {
		tr := newTrial(t, seed)
		for i := 0; tr != nil && i < 10; i++ {
			p := tr.piece()
			p.Model = proof.Fact
			cut, err := tr.Cut(p)
			if err != nil {
				continue
			}
			size := math.Pow(10, -16*tr.rng.Float64())
			for k := range tr.fact.y.Data {
				tr.fact.y.Data[k] *= 1 + size*tr.rng.NormFloat64()
			}
			tr.fact.beta *= math.Exp(2 * tr.rng.NormFloat64())
			constant, err := tr.fact.certify(cut.Slope)
			cut.Constant = math.Nextafter(constant+tr.offset, math.Inf(1))
			if slack := tr.slack(cut); err == nil && slack != nil {
				require.GreaterOrEqual(t, slack.Sign(), 0, seed)
				accepted++
			}
		}
	}
	require.Greater(t, accepted, 1000)
}

func TestTheOtherRulesHoldExactly(t *testing.T) {
	bounded := 0
	for seed := range 500 {
		tr := newTrial(t, seed)
		if tr == nil {
			continue
		}
		best := slices.MaxFunc(tr.values, (*big.Float).Cmp)
		blocks, count := make([]int, tr.m.Rows), 1+tr.rng.IntN(3)
		for k := range blocks {
			blocks[k] = tr.rng.IntN(count)
		}
		for _, step := range []proof.Step{{Rule: proof.Spectral}, {Rule: proof.Partition, Sites: blocks}} {
			if bound, err := tr.Bound(&step); err == nil {
				require.True(t, testkit.AtLeast(bound, best), seed)
				bounded++
			}
		}

		level, _ := tr.values[tr.rng.IntN(len(tr.values))].Float64()
		level = math.Nextafter(level, math.Inf(-1))
		var visited [][]int
		visit := func(places []int) { visited = append(visited, slices.Sorted(slices.Values(places))) }
		var pieces []proof.Piece
		if _, err := tr.invert(); err == nil && seed%2 == 0 {
			pieces = []proof.Piece{{Model: proof.Complement}}
		}
		require.NoError(t, tr.Enumerate(t.Context(), &proof.Step{Rule: proof.Enumeration, Bound: level, Pieces: pieces}, nil, visit))
		for i, value := range tr.values {
			if !testkit.AtLeast(level, value) {
				require.Contains(t, visited, tr.choices[i], seed)
			}
		}
	}
	require.Greater(t, bounded, 900)
}

func TestSpectralRefusesAFalseProposal(t *testing.T) {
	b := prepared(t, mat.NewSymDense(3, []float64{4, 0, 0, 0, 2, 0, 0, 0, 1}))
	require.NoError(t, b.Restrict(&check.View{Free: []int{0, 1, 2}, Need: 1}, check.Quick))
	b.z.Zero(3, 1)
	b.z.Set(0, 0, 1.5)
	b.b.Transpose(&b.z)
	require.True(t, b.dominates(2.001, &b.z, &b.b))
	require.False(t, b.dominates(1.999, &b.z, &b.b))
}

func TestFactNeedsASemidefiniteMatrixAndASmallEnoughBeta(t *testing.T) {
	c := mat.NewSymDense(30, nil)
	for j := range 30 {
		c.SetSym(j, j, 1)
	}
	c.SetSym(0, 1, 1+1e-13) // indefinite, but by less than Prepare can tell
	b := prepared(t, c)
	root := &check.View{Free: b.all, Need: 2}
	p := &proof.Piece{Model: proof.Fact, X: slices.Repeat([]float64{0.5}, 30)}
	require.NoError(t, b.Restrict(root, check.Quick))
	require.Greater(t, b.m.At(0, 0), b.m.At(0, 1))
	require.NoError(t, b.Restrict(root, check.Careful))
	_, err := b.Cut(p)
	require.ErrorContains(t, err, "smallest eigenvalue")

	root.Free, p.X, p.Shift = b.all[1:], p.X[1:], 0.5
	require.NoError(t, b.Restrict(root, check.Quick))
	cut, err := b.Cut(p)
	require.NoError(t, err)
	b.fact.beta = 2.1
	_, err = b.fact.certify(cut.Slope)
	require.Error(t, err)
}
