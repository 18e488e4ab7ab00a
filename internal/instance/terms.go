package instance

import "github.com/mesp-solver/mesp/lapack"

// Terms is what a Reduced holds for a criterion that is not a single ldet C[T,T].
type Terms struct {
	// Second is the matrix of a second log-determinant, which is added or taken away.
	Second lapack.Matrix
	// LeftOut says that the two matrices and the offset value a choice by the sites that it leaves out.
	LeftOut bool
	// Scales holds, for C and for Second, a diagonal scaling that suits their bounds.
	Scales [2][]float64
	// Rounding estimates the relative error in the eigenvalues of C and Second.
	Rounding float64

	// A design has no C: its value is at most Offset + ldet(Prior + Features[T,:]ᵀFeatures[T,:]).
	Features, Prior lapack.Matrix
	// Likely, if set, returns a few more than S sites, from which a sparse starting point is made.
	Likely func() []int
}

// WithoutFirstRows returns the instance less that many of its constraints.
func (in *Instance) WithoutFirstRows(count int) *Instance {
	out := *in
	out.Rows = Rows{A: in.A[count:], B: in.B[count:], rising: in.rising[count:]}
	return &out
}
