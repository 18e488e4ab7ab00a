package lapack

// bandWidth cuts a triangle of order n into about four bands, which Gemm then takes as rectangles.
func bandWidth(n int) int { return max(32, (n/4+7)&^7) }

// useBands reports whether bands beat the routines made for triangles, at order n.
func (k *Kernels) useBands(n int) bool { return k.banded && n <= 200 }

// shape says what a product op(a)·b can skip.
type shape struct {
	triangular  bool // a is lower triangular
	lowerResult bool
}

// smallProduct stores op(a)·b in c, if there is a kernel for small matrices to do it.
func (k *Kernels) smallProduct(s shape, op Op, a, b, c Matrix) bool {
	if !k.isSmall(c.Rows) || !k.isSmall(b.Rows) || c.Cols == 0 {
		return false
	}
	defer k.stop(k.start())
	k.small.product(s, op, a, b, c)
	return true
}

// LowerProduct stores the lower triangle of aᵀb in c, in little more than half the work of Gemm.
func (k *Kernels) LowerProduct(a, b, c Matrix) {
	if k.smallProduct(shape{lowerResult: true}, T, a, b, c) {
		return
	}
	band := bandWidth(c.Rows)
	for i := 0; i < c.Rows; i += band {
		end := min(c.Rows, i+band)
		k.Gemm(T, N, 1, a.View(0, i, a.Rows, end-i), b.View(0, 0, b.Rows, end), 0, c.View(i, 0, end-i, end))
	}
}

// Gram stores the lower triangle of aᵀa in c.
func (k *Kernels) Gram(a, c Matrix) {
	if k.useBands(c.Rows) {
		k.LowerProduct(a, a, c)
		return
	}
	k.Syrk(T, 1, a, 0, c)
}

// TriangularGram stores the lower triangle of lᵀl in c, for a lower triangular l whose upper triangle
// is zero.
func (k *Kernels) TriangularGram(l, c Matrix) {
	if k.smallProduct(shape{triangular: true, lowerResult: true}, T, l, l, c) {
		return
	}
	n := l.Rows
	band := bandWidth(n)
	for i := 0; i < n; i += band {
		end := min(n, i+band)
		k.Gemm(T, N, 1, l.View(i, i, n-i, end-i), l.View(i, 0, n-i, end), 0, c.View(i, 0, end-i, end))
	}
}

// TriangularProduct stores op(l)·b in c, for a lower triangular l whose upper triangle is zero.
func (k *Kernels) TriangularProduct(op Op, l, b, c Matrix) {
	if k.smallProduct(shape{triangular: true}, op, l, b, c) {
		return
	}
	n := l.Rows
	if !k.useBands(n) {
		for i := range n {
			copy(c.Row(i), b.Row(i))
		}
		k.Trmm(op, l, c)
		return
	}
	band := bandWidth(n)
	for i := 0; i < n; i += band {
		end := min(n, i+band)
		out := c.View(i, 0, end-i, c.Cols)
		if op == N {
			k.Gemm(N, N, 1, l.View(i, 0, end-i, end), b.View(0, 0, end, b.Cols), 0, out)
		} else {
			k.Gemm(T, N, 1, l.View(i, i, n-i, end-i), b.View(i, 0, n-i, b.Cols), 0, out)
		}
	}
}
