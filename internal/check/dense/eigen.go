package dense

import (
	"cmp"
	"math"
	"slices"
)

const (
	// negligible is the entry beside the diagonal, relative to the largest entry, that counts as zero.
	negligible = 0x1p-57
	// sweepsEach is far more QR sweeps than an eigenvalue needs.
	sweepsEach = 30
	// cachedRows stay in the cache from one update to the next.
	cachedRows = 16
)

// Eigen finds all eigenvalues of a symmetric matrix, and then as many eigenvectors as are wanted. The
// zero value is ready, and reuses its workspace.
type Eigen struct {
	Values []float64 // falling

	reflectors     *Matrix // the caller's
	tau, d, e, sum []float64
	rotations      []rotation
	order          []int
}

// Decompose destroys a, which must hold both triangles and stay untouched until Leading is done. It
// returns false if a is not finite.
func (g *Eigen) Decompose(a *Matrix) bool {
	n, largest := a.Rows, 0x1p-1000
	for i := range n {
		for _, v := range a.Row(i)[i:] {
			if size := math.Abs(v); !(size <= largest) {
				largest = max(largest, size)
			}
		}
	}
	if !(largest < 0x1p1000) {
		return false
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, -exponent)
	for i := range n {
		row := a.Row(i)
		for j := range row {
			row[j] *= scale
		}
	}
	g.tridiagonalise(a)
	if !g.diagonalise() {
		return false
	}
	g.order, g.Values = g.order[:0], g.Values[:0]
	for i := range n {
		g.order = append(g.order, i)
	}
	slices.SortFunc(g.order, func(i, j int) int { return cmp.Compare(g.d[j], g.d[i]) })
	for _, i := range g.order {
		g.Values = append(g.Values, g.d[i]/scale)
	}
	return true
}

// reflect finds the reflection I − τ(1, v)(1, v)ᵀ that takes (head, tail) to (length, 0), and stores v
// in tail.
func reflect(head float64, tail []float64) (length, tau float64) {
	squares := Dot(tail, tail)
	if squares < 0x1p-1020 {
		return head, 0
	}
	length = -math.Copysign(math.Sqrt(head*head+squares), head)
	scale := 1 / (head - length)
	for j := range tail {
		tail[j] *= scale
	}
	return length, (length - head) / length
}

// tridiagonalise is Householder's method. Row i keeps its reflector to the right of the diagonal.
func (g *Eigen) tridiagonalise(a *Matrix) {
	n := a.Rows
	g.reflectors = a
	g.d, g.e, g.tau, g.sum = Grow(g.d, n), Grow(g.e, n), Grow(g.tau, n), Grow(g.sum, n+4)
	for i := range n - 1 {
		v, rest := a.Row(i)[i+1:], a.From(i+1, i+1)
		g.e[i], g.tau[i] = reflect(v[0], v[1:])
		v[0] = 1
		w, tau := g.sum[:len(v)], g.tau[i]
		if tau == 0 {
			continue
		}
		clear(w)
		AddRows(w, 1, v, rest, a.Stride)
		along := tau / 2 * Dot(w, v)
		for j := range w {
			w[j] -= along * v[j]
		}
		for from := 0; from < len(v); from += cachedRows {
			to := min(from+cachedRows, len(v))
			addOuter(rest[from*a.Stride:], a.Stride, -tau, v[from:to], w)
			addOuter(rest[from*a.Stride:], a.Stride, -tau, w[from:to], v)
		}
	}
	for i := range n {
		g.d[i] = a.At(i, i)
	}
}

// diagonalise is the implicit QR method. It records its rotations instead of applying them.
func (g *Eigen) diagonalise() bool {
	g.rotations = g.rotations[:0]
	last := len(g.d) - 1
	for range sweepsEach * len(g.d) {
		for last > 0 && g.splits(last-1) {
			last--
		}
		if last == 0 {
			return true
		}
		first := last - 1
		for first > 0 && !g.splits(first-1) {
			first--
		}
		g.sweep(first, last)
	}
	return false
}

// splits reports that the entry between k and k+1 is lost in the rounding of its neighbours.
func (g *Eigen) splits(k int) bool {
	return math.Abs(g.e[k]) <= negligible+0x1p-53*(math.Abs(g.d[k])+math.Abs(g.d[k+1]))
}

// sweep chases a bulge from first to last, with Wilkinson's shift.
func (g *Eigen) sweep(first, last int) {
	d, e := g.d, g.e
	half, square := (d[last-1]-d[last])/2, e[last-1]*e[last-1]
	shift := d[last] - square/(half+math.Copysign(math.Sqrt(half*half+square), half))
	x, bulge := d[first]-shift, e[first]
	for k := first; k < last; k++ {
		length, c, s := x, 1.0, 0.0
		if squares := x*x + bulge*bulge; squares > 0x1p-1000 {
			length = math.Sqrt(squares)
			c, s = x/length, bulge/length
		}
		if k > first {
			e[k-1] = length
		}
		q := (d[k+1]-d[k])*s + 2*c*e[k]
		d[k] += s * q
		d[k+1] -= s * q
		x = c*q - e[k]
		e[k] = x
		if k+1 < last {
			bulge = s * e[k+1]
			e[k+1] *= c
		}
		g.rotations = append(g.rotations, rotation{k: k, c: c, s: s})
	}
}

// Leading stores the eigenvectors of the count largest eigenvalues in the columns of z, in O(n²·count).
func (g *Eigen) Leading(z *Matrix, count int) {
	n := len(g.d)
	z.Zero(n, (count+3)&^3)
	if count == 0 {
		return
	}
	for column, i := range g.order[:count] {
		z.Set(i, column, 1)
	}
	rotateBackward(z, g.rotations)
	w := g.sum[:z.Cols]
	for i := n - 3; i >= 0; i-- {
		v, rest := g.reflectors.Row(i)[i+1:], z.From(i+1, 0)
		clear(w)
		AddRows(w, 1, v, rest, z.Stride)
		addOuter(rest, z.Stride, -g.tau[i], v, w)
	}
	z.Cols = count
}

// StackedFactor stores in r an upper triangle with rᵀr ≈ Diag(d)² + bᵀb, by Householder's QR, which does
// not square the condition number. It destroys b, and uses column, of b.Rows entries.
func StackedFactor(r *Matrix, d []float64, b *Matrix, column []float64) {
	r.Zero(len(d), len(d))
	for j := range d {
		for i := range column {
			column[i] = b.At(i, j)
		}
		length, tau := reflect(d[j], column)
		r.Set(j, j, length)
		w, rest := r.Row(j)[j+1:], b.From(0, j+1)
		AddRows(w, 1, column, rest, b.Stride)
		addOuter(rest, b.Stride, -tau, column, w)
		for k := range w {
			w[k] *= -tau
		}
	}
}
