package bound

import (
	"io"

	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/native"
)

// Method is a solver.
type Method uint8

// The methods.
const (
	Newton Method = iota
	Ipopt
	LBFGS
)

// Curvature is what Ipopt is given as second derivatives.
type Curvature uint8

// The choices. The default is exact, but in the paper's set-up it is what the paper had.
const (
	DefaultCurvature Curvature = iota
	Exact
	BFGS
)

// Factorization is the F of C = FFᵀ.
type Factorization uint8

// The choices. With NoFactor the model works on C itself.
const (
	NoFactor Factorization = iota
	CholeskyFactor
	SpectralFactor
	SquareRootFactor
)

// Config says how bounds are computed.
type Config struct {
	Kernels       *lapack.Kernels
	Method        Method
	Paper         bool // all variables, a cold start, an explicit factor, and a search for γ
	AtNodes       bool // the bounds serve a tree, whose solves are short
	Curvature     Curvature
	Factorization Factorization
	Options       []native.Option
	Log           io.Writer
}
