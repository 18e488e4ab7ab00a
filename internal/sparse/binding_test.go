package sparse

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
)

func TestBindKeepsTheRowsThatCanBeViolated(t *testing.T) {
	a := From(mat.NewDense(3, 4, []float64{1, 1, 0, 0, 4, 9, 2, -1, 0, -1, 0, 0}))
	b := Bind(4, a.Rows, []float64{1, 3, -1}, []int{3, 0}, []int{2})
	assert.Equal(t, []int{1, 2}, b.Origin)
	assert.Equal(t, []float64{0.25, -1}, b.B)
	assert.Equal(t, []Row{{[]int32{0}, []float64{-0.25}}, {[]int32{0}, []float64{1}}}, b.Columns(2))
}
