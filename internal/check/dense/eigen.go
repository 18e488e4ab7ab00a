package dense

import (
	"cmp"
	"math"
	"slices"
)

const (
	// negligible is the entry beside the diagonal, relative to the norm, that counts as zero.
	negligible = 0x1p-59
	// safeSquares and its reciprocal bound the squared norms at which nothing that matters underflows.
	safeSquares = 0x1p400
	// sweepsEach is far more QR sweeps than an eigenvalue needs.
	sweepsEach = 30
	// cachedRows stay in the cache from one update to the next.
	cachedRows = 16
)

// Eigen finds all eigenvalues of a symmetric matrix, and then as many eigenvectors as are wanted. The
// zero value is ready, and reuses its workspace.
type Eigen struct {
	Values []float64 // falling

	reflectors      *Matrix // the caller's
	tau, d, e, w, y []float64
	rotations       []rotation
	order           []int
	lost            float64 // the negligible entry
}

// Decompose destroys a, which must hold both triangles and stay untouched until Leading is done. It
// returns false if a is not finite.
func (g *Eigen) Decompose(a *Matrix) bool {
	n, scale, squares := a.Rows, 1.0, sumOfSquares(a)
	if !(squares > 1/safeSquares && squares < safeSquares) {
		if scale = normalise(a); scale == 0 {
			return false
		}
		squares = sumOfSquares(a)
	}
	g.lost = negligible * math.Sqrt(squares)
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

func sumOfSquares(a *Matrix) (sum float64) {
	for i := range a.Rows {
		sum += Dot(a.Row(i), a.Row(i))
	}
	return sum
}

// normalise multiplies a by the power of two that brings its largest entry near 1, and returns that, or 0 if
// a is not finite.
func normalise(a *Matrix) float64 {
	largest := 0x1p-1000
	for i := range a.Rows {
		for _, v := range a.Row(i) {
			largest = max(largest, math.Abs(v))
		}
	}
	if !(largest < 0x1p1000) {
		return 0
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, -exponent)
	for i := range a.Rows {
		row := a.Row(i)
		for j := range row {
			row[j] *= scale
		}
	}
	return scale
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
//
// One pass over the rows applies a reflection, as the update by v and w, and multiplies them by the next
// reflector. It starts at a whole line of the cache, so the vectors have zeros in front.
func (g *Eigen) tridiagonalise(a *Matrix) {
	n := a.Rows
	g.reflectors = a
	g.d, g.e, g.tau = Grow(g.d, n), Grow(g.e, n), Grow(g.tau, n)
	g.w, g.y = Grow(g.w, n+line), Grow(g.y, n+line)
	clear(g.w)
	v, w, y := g.w[:n], g.w[:n], g.y[:n]
	for i := range n {
		row, start := a.Row(i), i&^(line-1)
		vi, wi := v[i], w[i]
		for j := i; j < n; j++ {
			row[j] -= vi*w[j] + wi*v[j]
		}
		g.d[i] = row[i]
		if i == n-1 {
			return
		}
		g.e[i], g.tau[i] = reflect(row[i+1], row[i+2:])
		clear(row[start : i+1])
		row[i+1] = 1
		reflectRows(a.From(i+1, start), a.Stride, i+1-start, v[start:], w[start:], row[start:], y[start:])
		v = row
		tau := g.tau[i]
		along := tau / 2 * Dot(y[start:], v[start:])
		clear(w[start : i+1])
		for j := i + 1; j < n; j++ {
			w[j] = tau * (y[j] - along*v[j])
		}
	}
}

// diagonalise is the QR method. It records its rotations instead of applying them.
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
	return math.Abs(g.e[k]) <= g.lost+0x1p-53*(math.Abs(g.d[k])+math.Abs(g.d[k+1]))
}

// sweep is a step of QR from first to last, with Wilkinson's shift. The root and the reciprocal do not wait
// for each other, and the next pivot p needs only one product more.
func (g *Eigen) sweep(first, last int) {
	d, e := g.d[:last+1], g.e[:last]
	half, square := (d[last-1]-d[last])/2, e[last-1]*e[last-1]
	shift := d[last] - square/(half+math.Copysign(math.Sqrt(half*half+square), half))
	p, c, s := d[first]-shift, 1.0, 0.0
	gamma := p // cp
	done := len(g.rotations)
	g.rotations = slices.Grow(g.rotations, last-first)[:done+last-first]
	rotations := g.rotations[done:]
	for i := range rotations {
		k := first + i
		beside, next := e[k], d[k+1]
		squares := p*p + beside*beside
		length, inverse := math.Sqrt(squares), 1/squares
		if i > 0 {
			e[k-1] = s * length
		}
		p, c, s = (p*(next-shift)-c*beside*beside)*inverse*length, p*inverse*length, beside*inverse*length
		d[k] = gamma + (next - c*p)
		gamma = c * p
		rotations[i] = rotation{k: k, c: c, s: s}
	}
	d[last], e[last-1] = gamma+shift, s*p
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
	w := g.w[:z.Cols]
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
