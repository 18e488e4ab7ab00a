package lapack

import "github.com/mesp-solver/mesp/internal/memory"

// Matrix is a dense row-major matrix. Copies share their storage.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{rows, cols, max(cols, 1), memory.Floats(rows * cols)}
}

// Resize gives m a new shape and undefined entries. It allocates only when the storage must grow.
func (m *Matrix) Resize(rows, cols int) {
	size := rows * cols
	if cap(m.Data) < size {
		m.Data = memory.Floats(roomFor(size, cap(m.Data)))
	}
	*m = Matrix{rows, cols, max(cols, 1), m.Data[:size]}
}

// Grow returns a slice of length n with undefined entries, in the storage of s if that is enough.
func Grow[T float64 | int | int32 | int8](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, roomFor(n, cap(s)))
	}
	return s[:n]
}

// roomFor is the capacity to give a buffer for n entries. One that has had to grow once is likely to again.
func roomFor(n, before int) int { return n + min(n/4, before) }

// Row returns row i, sharing its storage.
func (m *Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride : i*m.Stride+m.Cols]
}

// At returns entry (i, j).
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores entry (i, j).
func (m *Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Add adds v to entry (i, j).
func (m *Matrix) Add(i, j int, v float64) { m.Data[i*m.Stride+j] += v }

// Trace returns the sum of the diagonal.
func (m *Matrix) Trace() (sum float64) {
	for j := range m.Rows {
		sum += m.At(j, j)
	}
	return sum
}

// View returns the rows×cols block that starts at (i, j), sharing its storage.
func (m *Matrix) View(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{rows, cols, m.Stride, nil}
	}
	return Matrix{rows, cols, m.Stride, m.Data[i*m.Stride+j:]}
}

// Copy makes m a copy of a.
func (m *Matrix) Copy(a Matrix) {
	m.Resize(a.Rows, a.Cols)
	for i := range a.Rows {
		copy(m.Row(i), a.Row(i))
	}
}

// Gather makes m the submatrix a[rows, cols]. A nil list stands for all.
func (m *Matrix) Gather(a Matrix, rows, cols []int) {
	r, c := len(rows), len(cols)
	if rows == nil {
		r = a.Rows
	}
	if cols == nil {
		c = a.Cols
	}
	m.Resize(r, c)
	for k := range r {
		i := k
		if rows != nil {
			i = rows[k]
		}
		src, dst := a.Row(i), m.Row(k)
		if cols == nil {
			copy(dst, src)
			continue
		}
		dst = dst[:len(cols)]
		for l, j := range cols {
			dst[l] = src[j]
		}
	}
}

// Transpose makes m the transpose of a.
func (m *Matrix) Transpose(a Matrix) {
	m.Resize(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Data[j*m.Stride+i] = v
		}
	}
}

// Mirror copies the lower triangle over the upper one.
func (m *Matrix) Mirror() {
	for i := range m.Rows {
		for j, v := range m.Row(i)[:i] {
			m.Data[j*m.Stride+i] = v
		}
	}
}

// ClearUpper zeroes all that is above the diagonal.
func (m *Matrix) ClearUpper() {
	for i := range min(m.Rows, m.Cols) {
		clear(m.Row(i)[i+1:])
	}
}

// IsSymmetric reports whether the two triangles of a square matrix are equal.
func (m *Matrix) IsSymmetric() bool {
	// Bands keep the columns that are being compared in the cache.
	const band = 64
	for first := 0; first < m.Rows; first += band {
		for i := first; i < m.Rows; i++ {
			for j := first; j < min(i, first+band); j++ {
				if m.At(i, j) != m.At(j, i) {
					return false
				}
			}
		}
	}
	return true
}
