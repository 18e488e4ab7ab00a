//go:build cgo

package lapack

import (
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/native"
)

// OpenBLAS returns the OpenBLAS kernels, or nil in a build without cgo.
func OpenBLAS() *Kernels {
	avx512 := slices.Contains([]string{"skylakex", "cooperlake", "sapphirerapids"}, strings.ToLower(native.OpenBLASCore()))
	return &Kernels{name: "openblas", blas: native.BLAS(), impl: linked{}, banded: avx512}
}

type linked struct{}

func (linked) potrf(a Matrix) bool { return native.Potrf(a.Rows, a.Data, a.Stride) }

func (linked) trtri(a Matrix) bool { return native.Trtri(a.Rows, a.Data, a.Stride) }

func (linked) syev(vectors bool, a Matrix, w, work []float64, iwork []int32) bool {
	return native.Syevd(vectors, a.Rows, a.Data, a.Stride, w, work, iwork)
}

func (linked) pstrf(a Matrix, pivots []int, tol float64) int {
	return native.Pstrf(a.Rows, a.Data, a.Stride, pivots, tol)
}

func (linked) gelqf(a Matrix, tau, work []float64) {
	native.Gelqf(a.Rows, a.Cols, a.Data, a.Stride, tau, work)
}
