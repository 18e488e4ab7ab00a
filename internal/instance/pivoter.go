package instance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Pivoter is a Cholesky factorisation whose pivots the caller chooses, one at a time.
type Pivoter struct {
	Order     []int     // the sites taken
	Variances []float64 // given those; zero for them

	k      *lapack.Kernels
	c, l   lapack.Matrix
	column []float64
}

// Reset starts on c, with room for capacity pivots.
func (p *Pivoter) Reset(k *lapack.Kernels, c lapack.Matrix, capacity int) {
	p.k, p.c, p.Order = k, c, p.Order[:0]
	p.l.Resize(capacity, c.Rows)
	p.Variances, p.column = lapack.Grow(p.Variances, c.Rows), lapack.Grow(p.column, capacity)
	for j := range c.Rows {
		p.Variances[j] = c.At(j, j)
	}
}

// Take conditions on site j, whose variance must be positive. It costs O(n·len(Order)).
func (p *Pivoter) Take(j int) {
	taken := len(p.Order)
	row := p.l.Row(taken)
	copy(row, p.c.Row(j))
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
