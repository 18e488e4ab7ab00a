package lowrank

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

// safety multiplies each bound on a rounding error. Once would make the cut valid; the checker's own
// rounding and its allowance for that take twice more.
const safety = 4

// leastAllowance is that of every other bound.
const leastAllowance = 1e-10

// Cut is all that a proof needs. With no pivots it is Hadamard's inequality.
type Cut struct {
	Pivots []int
	Y      lapack.Matrix // a column for each pivot
	Prices []proof.Price

	constant float64   // at least −ldet(I − YCYᵀ)
	size     []float64 // of each row of Y: Σₚ |Yₐₚ|·√Cₚₚ, which bounds |YC|ₐⱼ/√Cⱼⱼ
}

// Certificate is a cut, and the bound that it gives. With h the slopes less the priced rows,
//
//	Bound = constant + πᵀb + Σ h over the kept sites and the highest free ones + allowance.
type Certificate struct {
	*Cut
	Bound      float64
	Reduced    []float64 // h, over the free sites in their order
	Last, Next float64   // the lowest h that counts, and the highest that does not
	// Infeasible says that no subset satisfies the priced rows. Bound is then −Inf.
	Infeasible bool
}

// gamma bounds the relative error of count operations, times the safety.
func gamma(count int) float64 { return safety * float64(count+4) * lapack.Roundoff }

// cut returns the cut whose FᵀYᵀ has the Ritz vectors as its columns, each scaled by √(1 − δ/λ). Where
// rounding leaves I − YCYᵀ in doubt it raises δ. It returns nil if that does not help.
func (b *Bounder) cut(vectors lapack.Matrix, lambda []float64, delta float64, prices []proof.Price) *Cut {
	c := &Cut{Pivots: slices.Clone(b.factor.pivots), Prices: prices}
	var directions, corner, half, gram lapack.Matrix
	half.Transpose(vectors)
	b.Kernels.Trsm(lapack.T, b.factor.corner, half)
	directions.Transpose(half)
	b.block(&corner, c.Pivots, places(c.Pivots), c.Pivots)
	k := directions.Rows
	half.Resize(k, len(c.Pivots))
	gram.Resize(k, k)
	for doubt := 2.0; doubt < 1e12; doubt *= 8 {
		c.Y.Copy(directions)
		c.size = make([]float64, k)
		// The error of YCYᵀ is at most γ·size·sizeᵀ entry by entry, and so at most γk·Diag(size²) as a
		// quadratic form. Cholesky's method adds a share of the diagonal, which is at most 1.
		slack := make([]float64, k)
		for a := range k {
			row := c.Y.Row(a)
			for p, y := range row {
				c.size[a] += math.Abs(y) * math.Sqrt(corner.At(p, p))
			}
			slack[a] = float64(k) * (gamma(2*len(row))*c.size[a]*c.size[a] + gamma(k))
			floats.Scale(math.Sqrt(max(0, 1-delta/lambda[a]-doubt*slack[a])), row)
		}
		b.Kernels.Gemm(lapack.N, lapack.N, 1, c.Y, corner, 0, half)
		b.Kernels.Gemm(lapack.N, lapack.T, -1, half, c.Y, 0, gram)
		for a := range k {
			if floats.Norm(c.Y.Row(a), 1) == 0 {
				c.size[a], slack[a] = 0, float64(k)*gamma(k)
			}
			gram.Add(a, a, 1-slack[a])
		}
		if b.Kernels.Cholesky(gram) {
			c.constant = -lapack.LogDet(gram)
			return c
		}
	}
	return nil
}

// price evaluates the cut on the kept sites and on pool, a rising list of free ones. It also returns
// the sites that most deserve a place in the sample. It returns nil if ctx ends, or the bound is not
// finite.
func (b *Bounder) price(ctx context.Context, c *Cut, pool []int) (*Certificate, []int) {
	sites := slices.Concat(b.kept, pool)
	h, cells := make([]float64, len(sites)), make([]int32, len(sites))
	place, buffers := places(c.Pivots), make([][2]lapack.Matrix, b.Threads)
	b.Work += float64(min(len(sites), poolFactor*len(b.sample.sites))) * float64(len(c.Pivots)) * (b.entryWork() + float64(2*c.Y.Rows))
	if !parallel.Chunks(ctx, b.Threads, len(sites), batch, func(worker, first, end int) {
		block, w := &buffers[worker][0], &buffers[worker][1]
		b.block(block, c.Pivots, place, sites[first:end])
		w.Resize(c.Y.Rows, end-first)
		b.Kernels.Gemm(lapack.N, lapack.N, 1, c.Y, *block, 0, *w)
		b.slopes(h[first:end], c, *w, sites[first:end])
		nearest(cells[first:end], *block)
	}) {
		return nil, nil
	}
	certificate := b.maximise(c, c.constant, h, sites)
	if certificate == nil {
		return nil, nil
	}
	if len(c.Prices) > 0 {
		if rows := b.maximise(c, 0, make([]float64, len(h)), sites); rows != nil && rows.Bound < 0 {
			certificate.Bound, certificate.Infeasible = math.Inf(-1), true
		}
	}
	extra := len(c.Pivots)/4 + b.in.S - len(b.kept)
	newcomers := shortlist.Spread(certificate.Reduced, cells[len(b.kept):], len(c.Pivots)+1, 1, extra)
	return certificate, shortlist.Gather(pool, newcomers)
}

// maximise bounds constant + Σ h under the priced rows of c. It overwrites h, which runs over sites:
// the kept ones, and then free ones. It returns nil if the bound is not finite.
func (b *Bounder) maximise(c *Cut, constant float64, h []float64, sites []int) *Certificate {
	sum, size := b.subtractRows(h, c.Prices, sites)
	if floats.HasNaN(h) || math.IsInf(floats.Min(h), -1) {
		return nil
	}
	free, need := h[len(b.kept):], b.in.S-len(b.kept)
	top := shortlist.Gather(free, shortlist.Top(free, need+1))
	for _, v := range slices.Concat(h[:len(b.kept)], top[:need], []float64{constant}) {
		sum += v
		size += math.Abs(v) + 1
	}
	// The lowest slope may take part in the bound on a fixing.
	size += math.Abs(floats.Min(h))
	bound := sum + gamma(b.in.S+len(c.Prices)+c.Y.Rows)*size + leastAllowance
	if !(bound < math.Inf(1)) {
		return nil
	}
	return &Certificate{Cut: c, Bound: bound, Reduced: free, Last: top[need-1], Next: top[need]}
}

// slopes stores an upper bound on log(Cⱼⱼ − ‖wⱼ‖²) for each site, given w = YC[:,sites] as computed.
func (b *Bounder) slopes(dst []float64, c *Cut, w lapack.Matrix, sites []int) {
	var square, spread [batch]float64
	for a := range w.Rows {
		for k, v := range w.Row(a) {
			square[k] += v * v
			spread[k] += c.size[a] * math.Abs(v)
		}
	}
	// Each entry of w is within γ·sizeₐ·√Cⱼⱼ of the truth.
	entry, squares := gamma(len(c.Pivots)), floats.Dot(c.size, c.size)
	for k, j := range sites {
		variance := b.variance(j)
		doubt := 2*entry*math.Sqrt(variance)*spread[k] + (2*entry*entry*squares+gamma(w.Rows))*variance
		dst[k] = math.Log(max(0, variance-square[k]) + doubt)
	}
}

// nearest stores, for each column, the row of its largest entry.
func nearest(dst []int32, block lapack.Matrix) {
	var highest [batch]float64
	for p := range block.Rows {
		for k, v := range block.Row(p) {
			if v > highest[k] {
				highest[k], dst[k] = v, int32(p)
			}
		}
	}
}

// subtractRows takes Aᵀπ from h, which runs over sites. It returns πᵀb, and the size
// of the terms that a subset's sum can meet.
func (b *Bounder) subtractRows(h []float64, prices []proof.Price, sites []int) (sum, size float64) {
	if len(prices) == 0 {
		return 0, 0
	}
	load := make([]float64, b.in.N())
	for _, price := range prices {
		row, largest := &b.in.A[price.Row], 0.0
		for k, j := range row.Sites {
			load[j] += price.Value * instance.Loosened(row.Values[k])
			largest = max(largest, math.Abs(row.Values[k]))
		}
		sum -= price.Value * instance.Loosened(-b.in.B[price.Row])
		size += price.Value * (math.Abs(b.in.B[price.Row]) + float64(min(b.in.S, len(row.Sites)))*largest)
	}
	for k, j := range sites {
		h[k] -= load[j]
	}
	return sum, size
}
