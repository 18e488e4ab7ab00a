package mesp_test

import (
	"bytes"
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func span(first, last, step int) (sizes []int) {
	for s := first; s <= last; s += step {
		sizes = append(sizes, s)
	}
	return sizes
}

// BenchmarkSolve proves the optima of docs/performance.md. Run it with -benchtime 1x.
func BenchmarkSolve(b *testing.B) {
	for _, set := range []struct {
		n           int
		constrained bool
		sizes       []int
	}{
		{63, false, span(1, 62, 1)}, {63, true, span(5, 47, 1)}, {90, false, span(1, 89, 1)}, {90, true, span(10, 80, 10)},
		{124, false, span(10, 120, 10)}, {124, true, span(10, 120, 10)}, {2000, false, span(20, 120, 20)},
	} {
		for _, s := range set.sizes {
			b.Run(fmt.Sprintf("n=%d/constrained=%v/s=%d", set.n, set.constrained, s), func(b *testing.B) {
				p := benchmark(b, set.n, s, set.constrained)
				for b.Loop() {
					r := solve(b, p, mesp.SolveOptions{})
					require.Contains(b, []mesp.Status{mesp.StatusOptimal, mesp.StatusInfeasible}, r.Status)
					b.ReportMetric(float64(r.Nodes), "nodes")
					b.ReportMetric(r.LowerBound*1e6, "ldet·1e6")
				}
			})
		}
	}
}

// BenchmarkThreads reports how much faster two threads are than one, in a search and in a sweep.
func BenchmarkThreads(b *testing.B) {
	search, swept := benchmark(b, 90, 45, false), benchmark(b, 124, 2, false)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var searches, sweeps [3]float64
	for b.Loop() {
		for count := 1; count <= 2; count++ {
			runtime.GOMAXPROCS(count + 1) // as the command does
			searches[count] += solve(b, search, mesp.SolveOptions{Engine: threads(count)}).Elapsed.Seconds()
			before := b.Elapsed()
			_, err := mesp.Sweep(b.Context(), swept, span(2, 123, 1), mesp.SweepOptions{BoundOptions: mesp.BoundOptions{Engine: threads(count)}})
			require.NoError(b, err)
			sweeps[count] += (b.Elapsed() - before).Seconds()
		}
	}
	b.ReportMetric(searches[1]/searches[2], "search-speedup")
	b.ReportMetric(sweeps[1]/sweeps[2], "sweep-speedup")
}

// BenchmarkProof reports the time of a search with a proof, and of checking that, against the search's.
func BenchmarkProof(b *testing.B) {
	for _, c := range [][2]int{{90, 45}, {124, 45}, {2000, 100}} {
		b.Run(fmt.Sprintf("n=%d/s=%d", c[0], c[1]), func(b *testing.B) {
			p := benchmark(b, c[0], c[1], false)
			var plain, proving, checking float64
			var proof bytes.Buffer
			for b.Loop() {
				proof.Reset()
				plain += solve(b, p, mesp.SolveOptions{}).Elapsed.Seconds()
				proving += solve(b, p, mesp.SolveOptions{Proof: &proof}).Elapsed.Seconds()
				checking += verify(b, p, proof.Bytes()).Elapsed.Seconds()
			}
			b.ReportMetric(proving/plain, "proving")
			b.ReportMetric(checking/plain, "checking")
			b.ReportMetric(float64(proof.Len())/1e6, "MB")
		})
	}
}

// BenchmarkGamma reports the cost of linx with γ optimised against linx at that γ.
func BenchmarkGamma(b *testing.B) {
	var free, given float64
	for b.Loop() {
		for _, s := range span(2, 123, 1) {
			p, o := benchmark(b, 124, s, false), mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton}, Bounds: []string{"linx"}, NoHeuristic: true}
			tuned := bounds(b, p, o)[0]
			o.Gamma = tuned.Gamma
			free, given = free+tuned.Elapsed.Seconds(), given+bounds(b, p, o)[0].Elapsed.Seconds()
		}
	}
	b.ReportMetric(free/given, "ratio")
}

// BenchmarkSplit runs the parts of a split one after another. The speed-up is a projection: the time of
// one search on one core, over that of the split plus the slowest part.
func BenchmarkSplit(b *testing.B) {
	for name, c := range map[string]struct {
		problem *mesp.Problem
		parts   []int
	}{
		"n=90":      {benchmark(b, 90, 45, false), []int{16}},
		"n=124":     {benchmark(b, 124, 70, true), []int{16, 64, 256, 1024}},
		"synthetic": {problem(b, testkit.Wishart(testkit.Rand(1), 62, 77), 31), []int{16, 64, 256, 1024}},
	} {
		whole := sync.OnceValue(func() *mesp.Result { return solve(b, c.problem, mesp.SolveOptions{Engine: threads(1)}) })
		for _, count := range c.parts {
			b.Run(fmt.Sprintf("%s/parts=%d", name, count), func(b *testing.B) {
				for b.Loop() {
					measureSplit(b, c.problem, count, whole())
				}
			})
		}
	}
}

func measureSplit(b *testing.B, p *mesp.Problem, count int, whole *mesp.Result) {
	before := b.Elapsed()
	trunk, parts, err := mesp.Split(b.Context(), p, count, mesp.SolveOptions{Engine: threads(1)})
	require.NoError(b, err)
	splitting, total, largest, slowest := (b.Elapsed() - before).Seconds(), 0.0, 0.0, 0.0
	for _, part := range parts {
		r := solve(b, p, mesp.SolveOptions{Engine: threads(1), Resume: part})
		total, largest, slowest = total+float64(r.Nodes), max(largest, float64(r.Nodes)), max(slowest, r.Elapsed.Seconds())
	}
	b.ReportMetric(float64(len(parts)), "parts")
	b.ReportMetric(float64(whole.Nodes), "nodes")
	b.ReportMetric((total+float64(trunk.Nodes()))/float64(whole.Nodes), "nodes-ratio")
	b.ReportMetric(largest*float64(len(parts))/total, "largest/mean")
	b.ReportMetric(whole.Elapsed.Seconds()/(splitting+slowest), "projected-speedup")
}
