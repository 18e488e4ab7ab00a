package mesp

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// chunkEntries is the size of the blocks of C that are read: 1 MB, which stays in the cache.
	chunkEntries = 1 << 17
	// narrowestChunk keeps the triangular solves efficient when s is large.
	narrowestChunk = 64
	// noisePerSite, times s, is the share of a variance that the rounding of a Cholesky factor may leave
	// where nothing is left.
	noisePerSite = 8 * lapack.Roundoff
)

// RemainingVariances returns the variance of every site given readings at subset, which may have any
// size and may be singular. It takes O(n·s²) time and O(n + s²) memory, and returns nil if an index is
// out of range.
//
// For CriterionDOptimal it is the variance of the prediction at each row, xⱼᵀ(P + X[S,:]ᵀX[S,:])⁻¹xⱼ, in units
// of the variance of a run; nil if that matrix is singular.
func (p *Problem) RemainingVariances(subset []int) []float64 {
	if !p.inRange(subset) {
		return nil
	}
	if d := p.design(); d != nil {
		return d.Leverages(p.sitesOf(subset))
	}
	return remainingVariances(p.Source(), subset)
}

func remainingVariances(c covariance.Source, subset []int) []float64 {
	variances := make([]float64, c.Order())
	c.Diagonal(variances)
	if len(subset) == 0 {
		return variances
	}
	given := newConditioner(c, subset)
	width := max(narrowestChunk, chunkEntries/len(subset))
	chunks := (len(variances) + width - 1) / width
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(chunks, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			var block lapack.Matrix
			for k := int(next.Add(1) - 1); k < chunks; k = int(next.Add(1) - 1) {
				first := k * width
				given.reduce(variances[first:min(first+width, len(variances))], first, &block)
			}
		})
	}
	workers.Wait()
	for _, j := range subset {
		variances[j] = 0
	}
	return variances
}

// conditioner holds the sites of a subset that are independent to working precision. The others are
// combinations of them, and tell nothing more.
type conditioner struct {
	c      covariance.Source
	basis  []int
	scales []float64     // 1/√Cⱼⱼ, for each site of basis
	factor lapack.Matrix // L, with LLᵀ the correlations of basis
}

func newConditioner(c covariance.Source, subset []int) *conditioner {
	var block lapack.Matrix
	c.Block(&block, subset, subset)
	scales := make([]float64, len(subset))
	for a := range subset {
		if variance := block.At(a, a); variance > 0 {
			scales[a] = 1 / math.Sqrt(variance)
		}
	}
	for a, scale := range scales {
		floats.Scale(scale, block.Row(a))
		floats.Mul(block.Row(a), scales)
	}
	pivots, rank := lapack.Default().PivotedCholesky(block, noisePerSite*float64(len(subset)))
	given := &conditioner{c: c, factor: block.View(0, 0, rank, rank)}
	for _, a := range pivots[:rank] {
		given.basis = append(given.basis, subset[a])
		given.scales = append(given.scales, scales[a])
	}
	return given
}

// reduce takes ‖L⁻¹ D C[basis, j]‖² off the variances of the sites j that start at first; D holds the
// scales. It uses block as its workspace.
func (g *conditioner) reduce(variances []float64, first int, block *lapack.Matrix) {
	if len(g.basis) == 0 {
		return
	}
	sites := make([]int, len(variances))
	for k := range sites {
		sites[k] = first + k
	}
	g.c.Block(block, g.basis, sites)
	for a, scale := range g.scales {
		floats.Scale(scale, block.Row(a))
	}
	lapack.Default().Trsm(lapack.N, g.factor, *block)
	noise := noisePerSite * float64(len(g.basis))
	known := make([]float64, len(variances))
	for a := range g.basis {
		for k, v := range block.Row(a) {
			known[k] += v * v
		}
	}
	for k, variance := range variances {
		variances[k] = variance - known[k]
		if variances[k] <= noise*variance {
			variances[k] = 0
		}
	}
}
