package mesp_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
)

// A sweep's checkpoint holds this list, and resumes only with the same one.
func TestComparedBounds(t *testing.T) {
	all := []string{"spectral", "fact", "fact-comp", "linx", "fact+fact-comp", "fact+linx", "fact-comp+linx"}
	withoutInverse := []string{"spectral", "fact", "linx", "fact+linx"}
	assert.Equal(t, all, problem(t, testkit.Wishart(testkit.Rand(1), 6, 8), 2).ComparedBounds())
	assert.Equal(t, withoutInverse, problem(t, testkit.Wishart(testkit.Rand(1), 6, 3), 2).ComparedBounds())
	large := mat.NewSymDense(501, nil)
	for j := range 501 {
		large.SetSym(j, j, 1)
	}
	assert.Equal(t, withoutInverse, problem(t, large, 2).ComparedBounds())
}
