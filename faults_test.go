package mesp_test

import (
	"errors"
	"math"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/native"
)

func second[T any](_ T, err error) error { return err }

func TestBadInputNamesItsCause(t *testing.T) {
	ctx, good, singular := t.Context(), moderate(t), problem(t, testkit.Wishart(testkit.Rand(1), 8, 4), 3)
	matrix := func(values ...float64) mat.Symmetric {
		return mat.NewSymDense(int(math.Sqrt(float64(len(values)))), values)
	}
	high := 1e9
	for cause, err := range map[string]error{
		"NaN in row 2, column 1":        second(mesp.NewProblem(matrix(1, math.NaN(), 0, 1), 1)),
		"variance in row 2 is -1":       second(mesp.NewProblem(matrix(1, 0, 0, -1), 1)),
		"correlation of rows 1 and 2":   second(mesp.NewProblem(matrix(1, 2, 2, 1), 1)),
		"eigenvalue below":              second(mesp.NewProblem(matrix(1, .9, -.9, .9, 1, .9, -.9, .9, 1), 1)),
		"outside 1 to n−1":              second(good.WithSize(good.N())),
		"above the rank of the matrix":  second(singular.WithSize(5)),
		"have 3 columns":                second(good.WithConstraints(mat.NewDense(1, 3, nil), []float64{1})),
		"b has 2 entries":               second(good.WithConstraints(mat.NewDense(1, good.N(), nil), []float64{1, 2})),
		"constraint 1 has an entry":     second(good.WithConstraints(mat.NewDense(1, good.N(), nil), []float64{math.NaN()})),
		"both kept and excluded":        second(good.WithFixed([]int{1}, []int{1})),
		"4 sites are kept":              second(singular.WithFixed([]int{0, 1, 2, 3}, nil)),
		"complementary problem":         second(singular.Complement()),
		"fact-comp: a complementary":    second(mesp.Bound(ctx, singular, mesp.BoundOptions{Bounds: []string{"fact-comp"}})),
		"aug-fact-comp: a complementar": second(mesp.Solve(ctx, singular, mesp.SolveOptions{Bound: "aug-fact-comp"})),
		`unknown bound "lynx"`:          second(mesp.Bound(ctx, good, mesp.BoundOptions{Bounds: []string{"fact+lynx"}})),
		"sum to 1":                      second(mesp.Bound(ctx, good, mesp.BoundOptions{Bounds: []string{"fact+linx"}, Alpha: []float64{2}})),
		"above the proven upper bound":  second(mesp.Bound(ctx, good, mesp.BoundOptions{Bounds: []string{"fact"}, LowerBound: &high})),
		`unknown solver "x"`:            second(mesp.Fix(ctx, good, mesp.FixOptions{Engine: mesp.Engine{Solver: "x"}})),
		"the gap is -1":                 second(mesp.Solve(ctx, good, mesp.SolveOptions{Gap: -1})),
	} {
		var input *mesp.InputError
		if assert.ErrorAs(t, err, &input, cause) {
			assert.Contains(t, input.Message, cause)
		}
	}
}

func TestVariancesFarApartAreNotRankDeficiency(t *testing.T) {
	scales := []float64{1e-6, 1, 1e6}
	rng := testkit.Rand(2)
	c := testkit.Scaled(testkit.Wishart(rng, 45, 50), func() float64 { return scales[rng.IntN(3)] })
	for _, s := range []int{7, 22, 38} {
		p := problem(t, c, s)
		require.Equal(t, 45, p.Rank())
		require.Equal(t, mesp.StatusOptimal, solveAndVerify(t, p, mesp.SolveOptions{NodeLimit: 2000}).Status)
	}
}

func TestIpoptFailureLeavesAValidBound(t *testing.T) {
	if !mesp.Native() {
		_, err := mesp.Bound(t.Context(), moderate(t), mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Ipopt}})
		require.ErrorContains(t, err, native.CheckIpopt(nil).Error())
		return
	}
	p := problem(t, testkit.Wishart(testkit.Rand(5), 20, 25), 9)
	with := func(name, value string) mesp.Engine {
		return mesp.Engine{IpoptOptions: []mesp.IpoptOption{{Name: name, Value: value}}}
	}
	b := bounds(t, p, mesp.BoundOptions{Engine: with("max_iter", "1"), Bounds: []string{"linx"}})[0]
	require.Greater(t, b.DualityGap, 1e-4)
	require.Greater(t, b.UpperBound, newton(t, p, "linx"))

	// This linear solver is not linked, so Ipopt cannot run at all.
	_, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Engine: with("linear_solver", "custom")})
	var input *mesp.InputError
	require.ErrorAs(t, err, &input)
	require.ErrorContains(t, err, "not available")

	r, err := mesp.Solve(t.Context(), p, mesp.SolveOptions{Engine: with("no_such_option", "1")})
	require.Nil(t, r)
	require.ErrorContains(t, err, "no_such_option")
}

func TestManyGoroutinesAtOnce(t *testing.T) {
	p := problem(t, testkit.Wishart(testkit.Rand(5), 24, 27), 11)
	optimum, fact := solve(t, p, mesp.SolveOptions{}).LowerBound, newton(t, p, "fact")
	var group sync.WaitGroup
	for i := range 16 {
		group.Go(func() {
			engine := mesp.Engine{Solver: solvers()[i%len(solvers())], Threads: 1 + i%3}
			b, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Engine: engine, Bounds: []string{"fact"}})
			if assert.NoError(t, err) {
				assert.InDelta(t, fact, b.Bounds[0].UpperBound, 1e-7)
			}
			r, err := mesp.Solve(t.Context(), p, mesp.SolveOptions{Engine: engine})
			if assert.NoError(t, err) {
				assert.Equal(t, optimum, r.LowerBound)
			}
		})
	}
	group.Wait()
}

// disk takes room bytes.
type disk struct{ room int }

func (d *disk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestAFullDiskGivesAnErrorAndAValidResult(t *testing.T) {
	p := moderate(t)
	optimum := solve(t, p, mesp.SolveOptions{}).LowerBound
	refused := errors.New("refused")
	for _, o := range []mesp.SolveOptions{{Proof: &disk{0}}, {Proof: &disk{5000}}, {Save: func(*mesp.Checkpoint) error { return refused }}} {
		r, err := mesp.Solve(t.Context(), p, o)
		require.True(t, errors.Is(err, syscall.ENOSPC) || errors.Is(err, refused), err)
		require.GreaterOrEqual(t, r.UpperBound, optimum)
		require.LessOrEqual(t, r.LowerBound, optimum)
	}
	_, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Bounds: []string{"spectral"}, Proof: &disk{10}})
	require.ErrorIs(t, err, syscall.ENOSPC)
}
