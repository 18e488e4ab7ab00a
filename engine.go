package mesp

import (
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/native"
)

// Solver names a method for the relaxations.
type Solver string

// The solvers.
const (
	// Ipopt needs a build with cgo, and its library at run time. Its solves take turns within a process.
	Ipopt Solver = "ipopt"
	// Newton is an active-set Newton method made for this polytope.
	Newton Solver = "newton"
	// LBFGS is gonum's general solver, for comparison. It takes no constraints, and optimises no weights.
	LBFGS Solver = "lbfgs"
)

// Kernels names an implementation of BLAS and LAPACK.
type Kernels string

// The kernels. OpenBLAS needs a build with cgo.
const (
	OpenBLAS Kernels = "openblas"
	Gonum    Kernels = "gonum"
)

// Hessian names what Ipopt is given as second derivatives.
type Hessian string

// The choices.
const (
	HessianExact Hessian = "exact"
	HessianBFGS  Hessian = "bfgs"
)

// Factorization names an F with C = FFᵀ. The bounds do not depend on it.
type Factorization string

// The factorizations.
const (
	FactorCholesky   Factorization = "cholesky" // with pivoting
	FactorSpectral   Factorization = "spectral"
	FactorSquareRoot Factorization = "sqrt"
)

// IpoptOption is written as in an ipopt.opt file.
type IpoptOption struct{ Name, Value string }

// Engine holds the options that all the functions share.
type Engine struct {
	// Solver defaults to Ipopt for Bound and Fix where it can be loaded, and to Newton otherwise.
	Solver Solver
	// Kernels defaults to OpenBLAS where the build has it.
	Kernels Kernels
	// Threads defaults to GOMAXPROCS, which respects CPU affinity and container limits. With OpenBLAS,
	// a search is about a tenth faster if GOMAXPROCS is one more than Threads.
	Threads int
	// Seed drives the heuristics.
	Seed uint64
	// Paper asks for the paper's method: Ipopt over all variables from a cold start, BFGS for the
	// factorization bounds, the exact Hessian for linx, and a one-dimensional search for γ.
	Paper bool
	// Hessian defaults to the exact one, except as Paper says.
	Hessian Hessian
	// Factorization defaults to none, since the models can work on C itself; with Paper, to Cholesky.
	Factorization Factorization
	IpoptOptions  []IpoptOption
	IpoptLog      io.Writer
}

// choice returns the place of value among names, counting from 1, or 0 if it is empty.
func choice[T ~string](what string, value T, names ...string) (uint8, error) {
	at := slices.Index(names, string(value))
	if at < 0 && value != "" {
		return 0, inputErrorf("unknown %s %q; use %s", what, value, strings.Join(names, " or "))
	}
	return uint8(at + 1), nil
}

// resolve fills in the defaults, and checks the rest.
func (e *Engine) resolve(preferred Solver) (c bound.Config, err error) {
	if e.Threads < 0 {
		return c, inputErrorf("the number of threads is %d; it cannot be negative", e.Threads)
	}
	if e.Threads == 0 {
		e.Threads = runtime.GOMAXPROCS(0)
	}
	if c.Method, err = e.method(preferred); err != nil {
		return c, err
	}
	if c.Kernels, err = e.kernels(); err != nil {
		return c, err
	}
	curvature, err := choice("Hessian", e.Hessian, string(HessianExact), string(HessianBFGS))
	if err != nil {
		return c, err
	}
	factor, err := choice("factorization", e.Factorization, string(FactorCholesky), string(FactorSpectral), string(FactorSquareRoot))
	c.Paper, c.Curvature, c.Factorization, c.Log = e.Paper, bound.Curvature(curvature), bound.Factorization(factor), e.IpoptLog
	if err != nil || e.Solver != Ipopt {
		return c, err
	}
	for _, o := range e.IpoptOptions {
		c.Options = append(c.Options, native.Option(o))
	}
	return c, public(native.CheckIpopt(c.Options))
}

// preferredSolver is Ipopt, unless the bounds have nothing to solve and so no reason to load it.
func preferredSolver(bounds []string) Solver {
	solves := func(name string) bool {
		mix, err := bound.Kinds(bound.Table).Parse(name)
		return err == nil && !mix.Direct()
	}
	if len(bounds) == 0 || slices.ContainsFunc(bounds, solves) {
		return Ipopt
	}
	return Newton
}

func (e *Engine) method(preferred Solver) (bound.Method, error) {
	needsIpopt := e.Paper || e.Hessian == HessianBFGS || len(e.IpoptOptions) > 0 || e.IpoptLog != nil
	switch {
	case e.Solver == "" && (needsIpopt || preferred == Ipopt && native.CheckIpopt(nil) == nil):
		e.Solver = Ipopt
	case e.Solver == "":
		e.Solver = Newton
	}
	at, err := choice("solver", e.Solver, string(Newton), string(Ipopt), string(LBFGS))
	switch {
	case err != nil:
	case e.Solver != Ipopt && needsIpopt:
		err = inputErrorf("the paper's set-up, BFGS, and Ipopt's options and log need the solver ipopt, not %s", e.Solver)
	}
	return bound.Method(at - 1), err
}

func (e *Engine) kernels() (*lapack.Kernels, error) {
	switch _, err := choice("kernels", e.Kernels, string(OpenBLAS), string(Gonum)); {
	case err != nil:
		return nil, err
	case e.Kernels == Gonum:
		return lapack.Gonum(), nil
	case e.Kernels == OpenBLAS && !native.Available:
		return nil, inputErrorf("%v", native.ErrUnavailable)
	}
	return lapack.Default(), nil
}

// threadedOrder is the order from which OpenBLAS's threads gain more than they cost.
const threadedOrder = 400

// useThreads gives OpenBLAS the threads for a single large solve.
func (e *Engine) useThreads(n int) (release func()) {
	if n < threadedOrder {
		return func() {}
	}
	return native.UseThreads(e.Threads)
}

// BoundNames lists the bounds on entropy that Bound shows by default. A mix joins names with "+", as in
// "fact+linx". The names "floor-fact", "floor-fact-comp" and LowRank are taken as well.
func BoundNames() []string {
	return bound.For(bound.LogDet).Where(func(k *bound.Kind) bool { return !k.Approximate }).Names()
}

// Native reports whether this build has OpenBLAS, and finds Ipopt's library. It does not load Ipopt.
func Native() bool { return native.HasIpopt() }
