// Package native holds, with its subfolders, all of the project's own cgo: Ipopt's C interface, the link to OpenBLAS,
// its thread count, and the LAPACK calls that hot loops make in column-major order.
//
// OpenBLAS is linked as -lopenblas; with the build tag ownblas, CGO_LDFLAGS must name it. Ipopt is
// loaded when it is first needed, so neither building nor starting a program depends on it.
//
// Without cgo the package still builds; Available is then false and SolveIpopt fails.
package native

import (
	"errors"
	"fmt"
	"io"
)

// ErrUnavailable is returned by SolveIpopt in a build without cgo. The error for an Ipopt that is not
// installed, or does not load, matches it under errors.Is.
var ErrUnavailable = errors.New("this build has no Ipopt or OpenBLAS (it was made without cgo); `make native` builds one that does")

// Libraries names the files that serve a process. A name is empty where there is none.
type Libraries struct {
	BLAS, LAPACK string
	// OpenBLAS is false if another library has been put ahead of OpenBLAS, and gets its calls.
	OpenBLAS bool
	// Threading is how OpenBLAS was built: "pthread", "openmp" or "serial".
	Threading string
	// Ipopt is the file that is loaded when Ipopt is first needed.
	Ipopt string
}

// Program is a nonlinear program with dense derivatives: minimise f(x) subject to bounds on x and
// on c(x). A method returns false where its function is undefined, and Ipopt shortens the step.
type Program interface {
	// Values stores c(x) in c and returns f(x).
	Values(x, c []float64) (f float64, ok bool)
	// Derivatives stores ∇f(x) in grad and the rows of the Jacobian of c in jac.
	Derivatives(x, grad, jac []float64) bool
	// Hessian stores the lower triangle of σ∇²f + Σ λᵢ∇²cᵢ in h, row by row.
	Hessian(x []float64, sigma float64, lambda, h []float64) bool
	// Proceed is called once an iteration; false stops the solve.
	Proceed() bool
}

// Option is an Ipopt option, written as in an ipopt.opt file. The options in a file that
// option_file_name names override all others.
type Option struct{ Name, Value string }

// Task is one Ipopt solve.
type Task struct {
	Program            Program
	X                  []float64 // the start, overwritten by the last iterate
	Lower, Upper       []float64 // bounds on x
	RowLower, RowUpper []float64 // bounds on c(x)
	Options            []Option  // later ones override earlier ones
	NoHessian          bool      // use Ipopt's limited-memory BFGS
	Log                io.Writer // receives Ipopt's own log after the solve; may be nil
}

// Outcome is how an Ipopt solve ended.
type Outcome struct {
	Status      int // Ipopt's ApplicationReturnStatus
	Iterations  int
	Multipliers []float64 // of the rows
}

// Infinity is what Ipopt takes for an absent bound.
const Infinity = 1e20

// OptionError reports an option that Ipopt does not know, or a value that it does not take.
type OptionError struct {
	Option Option
	Reason string // may be empty
}

func (e *OptionError) Error() string {
	return withReason(fmt.Sprintf("Ipopt rejects the option %s=%s", e.Option.Name, e.Option.Value), e.Reason)
}

// StatusError reports that Ipopt could not run at all, or broke off.
type StatusError struct {
	Status int    // Ipopt's ApplicationReturnStatus
	Reason string // in Ipopt's words; may be empty
}

func (e *StatusError) Error() string {
	text := fmt.Sprintf("Ipopt failed with status %d", e.Status)
	if meaning, known := failures[e.Status]; known {
		text += " (" + meaning + ")"
	}
	return withReason(text, e.Reason)
}

const (
	statusInvalidOption = -12
	statusNoMemory      = -102
)

// failures are the statuses that are errors. The others say how far a solve got.
var failures = map[int]string{
	-11:                 "invalid problem",
	statusInvalidOption: "invalid option",
	-100:                "unrecoverable exception",
	-101:                "exception from outside Ipopt",
	statusNoMemory:      "out of memory",
	-199:                "internal error",
}

func withReason(text, reason string) string {
	if reason == "" {
		return text
	}
	return text + ": " + reason
}
