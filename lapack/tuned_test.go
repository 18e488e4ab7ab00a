//go:build cgo && amd64

package lapack

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/native/small"
)

func init() {
	for _, own := range small.Supported() {
		allKernels = append(allKernels, OpenBLAS().with(own))
	}
}

// The own eigensolver may refuse a cluster, but not an ordinary matrix: that would go unseen, and be slow.
func TestOrdinaryMatricesNeedNoFallback(t *testing.T) {
	for _, own := range small.Supported() {
		for n := 1; n < 100; n++ {
			c := testkit.Wishart(testkit.Rand(n), n, 2*n).RawSymmetric().Data
			values := make([]float64, (n+1)/2)
			work := make([]float64, small.Workspace(n)+1)
			for i := range work {
				work[i] = math.NaN()
			}
			require.Equal(t, len(values), own.Leading(n, c, n, len(values), values, c, n, work), "order %d", n)
			require.True(t, math.IsNaN(work[len(work)-1]), "the workspace is overrun")
		}
	}
}
