package instance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// RankTolerance is the conditional variance, relative to the variance, that rounding can produce.
func RankTolerance(n int) float64 { return 16 * float64(n) * lapack.Roundoff }

// Pivoter is a Cholesky factorisation whose pivots the caller chooses, one at a time.
type Pivoter struct {
	Order     []int     // the sites taken
	Variances []float64 // given those; zero for them

	k      *lapack.Kernels
	l      lapack.Matrix
	column []float64
}

// Reset starts on c, with room for capacity pivots.
func (p *Pivoter) Reset(k *lapack.Kernels, c lapack.Matrix, capacity int) {
	p.reserve(k, c.Rows, capacity)
	for j := range c.Rows {
		p.Variances[j] = c.At(j, j)
	}
}

func (p *Pivoter) reserve(k *lapack.Kernels, n, capacity int) {
	p.k = k
	p.Order = p.Order[:0]
	p.l.Resize(capacity, n)
	p.Variances = lapack.Grow(p.Variances, n)
	p.column = lapack.Grow(p.column, capacity)
}

// Take conditions on site j, whose variance must be positive, given its row of the matrix. It costs
// O(n·len(Order)).
func (p *Pivoter) Take(j int, covariances []float64) {
	taken := len(p.Order)
	row := p.l.Row(taken)
	copy(row, covariances)
	for a := range taken {
		p.column[a] = p.l.At(a, j)
	}
	p.k.Gemv(lapack.T, -1, p.l.View(0, 0, taken, len(row)), p.column[:taken], 1, row)
	floats.Scale(1/math.Sqrt(p.Variances[j]), row)
	for i, v := range row {
		p.Variances[i] -= v * v
	}
	p.Order = append(p.Order, j)
	for _, i := range p.Order {
		p.Variances[i] = 0
	}
}

// Pivot takes up to limit pivots on the correlation scale, among the sites that fixed, which may be
// nil, does not have Out. It stops at the numerical rank, and costs O(n·limit²).
func (in *Instance) Pivot(limit int, fixed []int8) *Pivoter {
	p := new(Pivoter)
	p.reserve(lapack.Default(), in.N(), limit)
	copy(p.Variances, in.Variances)
	var buffer lapack.Matrix
	for range limit {
		best, largest := -1, RankTolerance(in.N())
		for j, d := range p.Variances {
			if d > largest*in.Variances[j] && (fixed == nil || fixed[j] != Out) {
				best, largest = j, d/in.Variances[j]
			}
		}
		if best < 0 {
			break
		}
		p.Take(best, in.Row(&buffer, best))
	}
	return p
}

// Rank is the numerical rank on the correlation scale. It takes O(n·rank²) time.
func (in *Instance) Rank() int { return len(in.Pivot(in.N(), nil).Order) }

// Singular reports whether the sites that are not Out are numerically dependent.
func (in *Instance) Singular() bool {
	left := in.N() - Count(in.Fixed, Out)
	return len(in.Pivot(left, in.Fixed).Order) < left
}
