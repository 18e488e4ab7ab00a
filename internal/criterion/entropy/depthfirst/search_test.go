package depthfirst

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

// eachKernel runs a test with each set of kernels that the processor has.
var eachKernel = func(test func()) { test() }

// collector keeps all that it is given.
type collector struct {
	level float64
	seen  map[string]bool
}

func (c *collector) Visit(chosen []int) float64 {
	if c.seen != nil {
		c.seen[fmt.Sprint(slices.Sorted(slices.Values(chosen)))] = true
	}
	return c.level
}

// ridged returns c with its variances raised by the rounding of a factorisation.
func ridged(c *mat.SymDense) lapack.Matrix {
	n := c.SymmetricDim()
	m := lapack.Matrix{Rows: n, Cols: n, Stride: n, Data: slices.Clone(c.RawSymmetric().Data)}
	for j := range n {
		m.Set(j, j, m.At(j, j)*(1+64*float64(n)*lapack.Roundoff))
	}
	return m
}

func TestFindsWhatEnumerationFinds(t *testing.T) {
	var s Search
	ran := 0
	for seed := range testkit.Scale(600, 60) {
		c := testkit.NewCase(seed)
		regular := c.Regular()
		if len(regular) == 0 {
			continue
		}
		p := Problem{C: ridged(c.C), Need: c.S, A: lapack.NewMatrix(len(c.B), c.C.SymmetricDim())}
		for i, b := range c.B {
			scale := 1 / max(1e-300, floats.Norm(c.A.RawRowView(i), math.Inf(1)))
			floats.ScaleTo(p.A.Row(i), scale, c.A.RawRowView(i))
			p.B = append(p.B, b*scale)
		}
		level := regular[min(len(regular)-1, seed%12)].Value - 1e-9
		if !s.Reset(p, level) {
			continue
		}
		ran++
		eachKernel(func() {
			found := collector{level, map[string]bool{}}
			complete, _ := s.Run(&found, math.Inf(1))
			require.True(t, complete)
			for _, subset := range regular {
				if subset.Value > level || c.Name == "regular" {
					require.Equal(t, subset.Value > level, found.seen[fmt.Sprint(subset.Sites)], "seed %d, %v", seed, subset)
				}
			}
		})
	}
	require.Greater(t, ran, testkit.Scale(300, 30))
}

func TestKernelsAgreeAtEveryLength(t *testing.T) {
	rng := testkit.Rand(1)
	for to := 1; to <= MostSites; to += 1 + to/16 {
		variances, row := make([]float64, to+spareLanes), make([]float64, to+spareLanes)
		for j := range variances {
			variances[j], row[j] = float64(1+rng.IntN(40)), float64(rng.IntN(5))
		}
		from, least := rng.IntN(to)/4, float64(rng.IntN(20))
		want, projected := make([]float64, to+spareLanes), make([]float64, to+spareLanes)
		count := siftPortable(want, variances, row, from, to, 0.5, least)
		projectPortable(projected, row, want, variances, count/3, count, 2, 3)
		eachKernel(func() {
			got := make([]float64, to+spareLanes)
			require.Equal(t, want[:count], got[:sift(got, variances, row, from, to, 0.5, least)])
			project(got, row, want, variances, count/3, count, 2, 3)
			require.Equal(t, projected[count/3:count], got[count/3:count])
		})
	}
}

func spatial(tb testing.TB) (*Search, *collector) {
	s, found := new(Search), &collector{level: -0.35}
	require.True(tb, s.Reset(Problem{C: ridged(testkit.Gaussian(testkit.Rand(1), 70, 0.3)), Need: 9}, found.level))
	return s, found
}

func TestTheEstimateIsNearTheWorkAndNothingIsAllocated(t *testing.T) {
	s, found := spatial(t)
	_, work := s.Run(found, math.Inf(1))
	require.Greater(t, work, 1e4)
	require.InDelta(t, 0, math.Log(s.Estimate(64, math.Inf(1))/work), 1)

	complete, spent := s.Run(found, work/10)
	require.False(t, complete)
	require.Less(t, spent, work/9)
	require.Zero(t, testing.AllocsPerRun(1, func() { s.Run(found, work/10) }))
}

func BenchmarkRun(b *testing.B) {
	s, found := spatial(b)
	eachKernel(func() {
		b.Run("kernels", func(b *testing.B) {
			total := 0.0
			for b.Loop() {
				_, work := s.Run(found, math.Inf(1))
				total += work
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/total, "ns/unit")
		})
	})
}
