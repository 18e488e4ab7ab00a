package sparse

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
)

// backwards gives its entries by falling column, as gonum's interface allows.
type backwards struct{ *mat.Dense }

func (b backwards) DoRowNonZero(i int, visit func(i, j int, value float64)) {
	for j := b.RawMatrix().Cols - 1; j >= 0; j-- {
		visit(i, j, b.At(i, j))
	}
}

func TestFromKeepsOnlyNonzeroEntries(t *testing.T) {
	dense := mat.NewDense(3, 4, []float64{0, 2, 0, -1, 0, 0, 0, 0, 5, 0, 0, 0})
	for _, a := range []mat.Matrix{dense, From(dense), backwards{dense}} {
		m := From(a)
		assert.True(t, mat.Equal(dense, m))
		assert.Equal(t, []int32{1, 3}, m.Rows[0].Sites)
		assert.Empty(t, m.Rows[1].Sites)
	}
}
