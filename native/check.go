//go:build cgo

package native

import (
	"errors"
)

// CheckIpopt loads Ipopt and tries the options, if there are any, on a small problem: Ipopt finds some
// faults, such as a linear solver that is not installed, only when it solves. If the options are to
// blame, the error is an *OptionError.
func CheckIpopt(options []Option) error {
	if len(options) == 0 {
		return loadIpopt()
	}
	err := try(options)
	failed, ok := errors.AsType[*StatusError](err)
	if !ok || try(nil) != nil {
		return err
	}
	// The option to blame is the one that follows the longest start of the list that works.
	count := len(options) - 1
	for count > 0 && try(options[:count]) != nil {
		count--
	}
	return &OptionError{Option: options[count], Reason: failed.Reason}
}

func try(options []Option) error {
	_, err := SolveIpopt(Task{
		Program:  parabola{},
		X:        []float64{0.9, 0.1},
		Lower:    []float64{0, 0},
		Upper:    []float64{1, 1},
		RowLower: []float64{1},
		RowUpper: []float64{1},
		Options:  options,
	})
	return err
}

// parabola minimises x₀² + x₁², with the row x₀ + x₁.
type parabola struct{}

func (parabola) Values(x, c []float64) (float64, bool) {
	c[0] = x[0] + x[1]
	return x[0]*x[0] + x[1]*x[1], true
}

func (parabola) Derivatives(x, grad, jac []float64) bool {
	grad[0], grad[1] = 2*x[0], 2*x[1]
	jac[0], jac[1] = 1, 1
	return true
}

func (parabola) Hessian(_ []float64, sigma float64, _, h []float64) bool {
	h[0], h[1], h[2] = 2*sigma, 0, 2*sigma
	return true
}

func (parabola) Proceed() bool { return true }
