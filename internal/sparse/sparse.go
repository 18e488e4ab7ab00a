// Package sparse holds the rows of a constraint matrix in space proportional to their nonzero entries.
package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Row lists the nonzero entries of a row, by rising site.
type Row struct {
	Sites  []int32
	Values []float64
}

// Append adds an entry after the others, unless it is zero.
func (r *Row) Append(site int, value float64) {
	if value != 0 {
		r.Sites = append(r.Sites, int32(site))
		r.Values = append(r.Values, value)
	}
}

// At returns the entry of a site.
func (r *Row) At(site int) float64 {
	if k, found := slices.BinarySearch(r.Sites, int32(site)); found {
		return r.Values[k]
	}
	return 0
}

// Matrix is a [mat.Matrix] and a [mat.RowNonZeroDoer].
type Matrix struct {
	Cols int
	Rows []Row
}

// From returns a copy of a. Of a [mat.RowNonZeroDoer] it reads only the nonzero entries.
func From(a mat.Matrix) *Matrix {
	rows, cols := a.Dims()
	m := &Matrix{Cols: cols, Rows: make([]Row, rows)}
	doer, isSparse := a.(mat.RowNonZeroDoer)
	for i := range m.Rows {
		row := &m.Rows[i]
		if isSparse {
			doer.DoRowNonZero(i, func(_, j int, value float64) { row.Append(j, value) })
			if row.rises() {
				continue
			}
			*row = Row{}
		}
		for j := range cols {
			row.Append(j, a.At(i, j))
		}
	}
	return m
}

func (r *Row) rises() bool {
	for k := 1; k < len(r.Sites); k++ {
		if r.Sites[k] <= r.Sites[k-1] {
			return false
		}
	}
	return true
}

// Dims implements mat.Matrix.
func (m *Matrix) Dims() (rows, cols int) { return len(m.Rows), m.Cols }

// At implements mat.Matrix.
func (m *Matrix) At(i, j int) float64 { return m.Rows[i].At(j) }

// T implements mat.Matrix.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoRowNonZero implements mat.RowNonZeroDoer.
func (m *Matrix) DoRowNonZero(i int, visit func(i, j int, value float64)) {
	row := m.Rows[i]
	for k, j := range row.Sites {
		visit(i, int(j), row.Values[k])
	}
}
