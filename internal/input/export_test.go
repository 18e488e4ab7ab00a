package input

import (
	"bytes"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/export"
)

func TestWriteSelection(t *testing.T) {
	s := mustSites(t, "name;cost;note\n=1+1;-2,5;@x\n007;1;ok\nÅs, N;3;1-2\n", named("=1+1", "007", "Ås, N"))
	var b bytes.Buffer
	require.NoError(t, export.WriteSelection(&b, s, []int{0, 1, 2}, []float64{0.5, 1e-9, 2}))
	assert.Equal(t, "\ufeffnumber,name,conditional_variance,cost,note\n"+
		"1,'=1+1,0.5,-2.5,'@x\n2,'007,1e-09,1,ok\n3,\"Ås, N\",2,3,'1-2\n", b.String())
}

func TestReducedInstanceReadsBack(t *testing.T) {
	r := &export.Reduced{
		C: mat.NewSymDense(3, small), S: 2, A: mat.NewDense(2, 3, []float64{1, 2, 3, 0.1, 0, -1}), B: []float64{4, 1.0 / 3},
		Indices: []int{1, 4, 6}, Fixed: []int{0}, Offset: -1.5,
	}
	var binary, matrix, rows bytes.Buffer
	require.NoError(t, r.WriteMATLAB(&binary))
	require.NoError(t, r.WriteCSV(&matrix))
	require.NoError(t, r.WriteConstraintsCSV(&rows))
	for matrix, rows := range map[string]string{binary.String(): binary.String(), matrix.String(): rows.String()} {
		m := mustRead(t, matrix, Options{})
		assert.Equal(t, small, entries(m))
		c, err := ReadConstraints(file(t, rows), m.Sites(), Options{})
		require.NoError(t, err)
		assert.Equal(t, [][]float64{{1, 2, 3, 4}, {0.1, 0, -1, 1.0 / 3}}, augmented(c))
	}
	assert.Equal(t, []string{"2", "5", "7"}, mustRead(t, matrix.String(), Options{}).Names)
	assert.Equal(t, []float64{-1.5}, entries(mustRead(t, binary.String(), Options{Variable: "offset"})))
	assert.ErrorContains(t, (&export.Reduced{C: r.C}).WriteMATLAB(io.Discard), "Indices has 0 entries")
	assert.NoError(t, (&export.Reduced{Fixed: []int{3}}).WriteMATLAB(io.Discard))
}
