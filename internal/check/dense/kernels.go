package dense

import "math"

// AddRows adds sign·Σₗ x[l]·b[l·stride+j] to each y[j], where sign is 1 or −1.
func AddRows(y []float64, sign float64, x, b []float64, stride int) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	b = b[:(len(x)-1)*stride+len(y)]
	switch {
	case wide:
		addRowsWide(y, sign, x, b, stride)
	case vectorised:
		addRowsVector(y, sign, x, b, stride)
	default:
		addRowsPortable(y, sign, x, b, stride)
	}
}

func addRowsPortable(y []float64, sign float64, x, b []float64, stride int) {
	l := 0
	for ; l+2 <= len(x); l += 2 {
		first, second := b[l*stride:][:len(y)], b[(l+1)*stride:][:len(y)]
		f, g := sign*x[l], sign*x[l+1]
		for j := range y {
			y[j] += f*first[j] + g*second[j]
		}
	}
	if l < len(x) {
		f := sign * x[l]
		for j, v := range b[l*stride:][:len(y)] {
			y[j] += f * v
		}
	}
}

// AddRowsCompensated is AddRows as if with twice the digits, rounded once at the end: the algorithm
// Dot2 of Ogita, Rump and Oishi.
func AddRowsCompensated(y []float64, sign float64, x, b []float64, stride int) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	b = b[:(len(x)-1)*stride+len(y)]
	if vectorised {
		addRowsCompensatedVector(y, sign, x, b, stride)
		return
	}
	addRowsCompensatedPortable(y, sign, x, b, stride)
}

func addRowsCompensatedPortable(y []float64, sign float64, x, b []float64, stride int) {
	for j, sum := range y {
		lost := 0.0
		for l, v := range x {
			f, g := sign*v, b[l*stride+j]
			product := float64(f * g) // the conversion forbids fusing
			var rest float64
			sum, rest = TwoSum(sum, product)
			lost += rest + math.FMA(f, g, -product)
		}
		y[j] = sum + lost
	}
}

// TwoSum returns the rounded sum, and exactly what that lacks (Knuth). After an overflow the second is
// not finite.
func TwoSum(a, b float64) (sum, rest float64) {
	a, b = float64(a), float64(b) // a caller's product must not be fused into the sum
	sum = a + b
	virtual := sum - a
	return sum, (a - (sum - virtual)) + (b - virtual)
}

// addOuter adds scale·x[l]·y[j] to each a[l·stride+j].
func addOuter(a []float64, stride int, scale float64, x, y []float64) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	a = a[:(len(x)-1)*stride+len(y)]
	switch {
	case wide:
		addOuterWide(a, stride, scale, x, y)
	case vectorised:
		addOuterVector(a, stride, scale, x, y)
	default:
		addOuterPortable(a, stride, scale, x, y)
	}
}

func addOuterPortable(a []float64, stride int, scale float64, x, y []float64) {
	for l, v := range x {
		row, f := a[l*stride:][:len(y)], scale*v
		for j, w := range y {
			row[j] += f * w
		}
	}
}

// reflectRows takes vwᵀ + wvᵀ from the rows of a square matrix from first on, and stores in y their
// combination by x. a starts at that row, which must exist.
func reflectRows(a []float64, stride, first int, v, w, x, y []float64) {
	n := len(v)
	a, w, x, y = a[:(n-first-1)*stride+n], w[:n], x[:n], y[:n]
	if wide {
		reflectRowsWide(a, stride, first, v, w, x, y)
		return
	}
	reflectRowsPortable(a, stride, first, v, w, x, y)
}

func reflectRowsPortable(a []float64, stride, first int, v, w, x, y []float64) {
	clear(y)
	for from := first; from < len(v); from += cachedRows {
		to, rows := min(from+cachedRows, len(v)), a[(from-first)*stride:]
		addOuter(rows, stride, -1, v[from:to], w)
		addOuter(rows, stride, -1, w[from:to], v)
		AddRows(y, 1, x[from:to], rows, stride)
	}
}

// rotation turns the rows k and k+1 of a matrix.
type rotation struct {
	k    int
	c, s float64
}

// rotateBackward applies the rotations, the last first, to z, whose width is a multiple of 4.
func rotateBackward(z *Matrix, rotations []rotation) {
	switch {
	case wide:
		rotateBackwardWide(z.Data, z.Stride, z.Cols, rotations)
	case vectorised:
		rotateBackwardVector(z.Data, z.Stride, z.Cols, rotations)
	default:
		rotateBackwardPortable(z.Data, z.Stride, z.Cols, rotations)
	}
}

func rotateBackwardPortable(z []float64, stride, width int, rotations []rotation) {
	for i := len(rotations) - 1; i >= 0; i-- {
		r := rotations[i]
		x, y := z[r.k*stride:][:width], z[(r.k+1)*stride:][:width]
		for j := range x {
			x[j], y[j] = r.c*x[j]-r.s*y[j], r.s*x[j]+r.c*y[j]
		}
	}
}

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	if wide && len(x) > 0 {
		return dotWide(x, y)
	}
	return dotPortable(x, y)
}

func dotPortable(x, y []float64) float64 {
	var even, odd float64
	for j := 1; j < len(x); j += 2 {
		even += x[j-1] * y[j-1]
		odd += x[j] * y[j]
	}
	if len(x)%2 == 1 {
		even += x[len(x)-1] * y[len(x)-1]
	}
	return even + odd
}
