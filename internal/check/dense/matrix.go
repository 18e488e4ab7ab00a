// Package dense is the checker's own linear algebra: a matrix, some kernels, and the factorisations
// that only propose. Nothing that it returns is trusted; package rigor bounds the error of the sums.
package dense

// line is the number of entries in a line of the cache, and in the widest register.
const line = 8

// Matrix is stored by rows. The zero value is empty, and Resize reuses its storage.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Grow returns v with length n and undefined entries.
func Grow(v []float64, n int) []float64 {
	if cap(v) < n {
		return make([]float64, n, n+min(n/4, 1<<16))
	}
	return v[:n]
}

// Resize leaves the entries undefined.
func (m *Matrix) Resize(rows, cols int) {
	m.Rows, m.Cols, m.Stride = rows, cols, cols
	if cols > line {
		m.Stride = (cols + line - 1) &^ (line - 1)
	}
	if cols > 0 && m.Stride%64 == 0 {
		m.Stride += line // or a column would fall into a few sets of the cache
	}
	m.Data = Grow(m.Data, rows*m.Stride)
}

// Zero resizes m and clears it.
func (m *Matrix) Zero(rows, cols int) {
	m.Resize(rows, cols)
	clear(m.Data)
}

// At returns an entry.
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores an entry.
func (m *Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Row returns a row, which shares the storage.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// From returns the storage from the entry (i, j) on, as the kernels take it.
func (m *Matrix) From(i, j int) []float64 { return m.Data[min(len(m.Data), i*m.Stride+j):] }

// Trailing returns the block of the rows and columns from k on, which shares the storage.
func (m *Matrix) Trailing(k int) Matrix {
	return Matrix{Rows: m.Rows - k, Cols: m.Cols - k, Stride: m.Stride, Data: m.From(k, k)}
}

// Copy makes m a copy of a.
func (m *Matrix) Copy(a *Matrix) {
	m.Resize(a.Rows, a.Cols)
	for i := range a.Rows {
		copy(m.Row(i), a.Row(i))
	}
}

// Transpose makes m the transpose of a.
func (m *Matrix) Transpose(a *Matrix) {
	m.Resize(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Data[j*m.Stride+i] = v
		}
	}
}

// Principal makes m the submatrix a[places, places].
func (m *Matrix) Principal(a *Matrix, places []int) {
	m.Resize(len(places), len(places))
	for k, i := range places {
		from, to := a.Row(i), m.Row(k)
		for l, j := range places {
			to[l] = from[j]
		}
	}
}

// Mirror copies the upper triangle onto the lower one.
func (m *Matrix) Mirror() {
	for i := range m.Rows {
		for j := i + 1; j < m.Cols; j++ {
			m.Set(j, i, m.At(i, j))
		}
	}
}
