package native

// #include <stdint.h>
import "C"

import (
	"fmt"
	"math"
	"runtime/cgo"
	"unsafe"
)

// session is the Go state of one solve, which the callbacks reach through a cgo.Handle.
type session struct {
	program         Program
	n, m            int
	rows, grad, jac []float64
	iterations      int
	inTeam          bool  // what enter returned, for Ipopt's own calls of OpenBLAS
	err             error // a panic in a callback
}

// guard runs one callback. No panic crosses into C: it is kept as an error and ends the solve.
func guard(handle C.uintptr_t, call func(*session) bool) (ok C.int) {
	s := cgo.Handle(handle).Value().(*session)
	// The program calls OpenBLAS too.
	leave(s.inTeam)
	defer func() {
		s.inTeam = enter()
		if r := recover(); r != nil {
			s.err, ok = fmt.Errorf("panic in an Ipopt callback: %v", r), 0
		}
	}()
	if s.err == nil && call(s) {
		return 1
	}
	return 0
}

func slice(p *C.double, n int) []float64 {
	if p == nil {
		return nil
	}
	return unsafe.Slice((*float64)(p), n)
}

// finite keeps NaN and ±Inf away from Ipopt, whose linear solver can crash on them.
func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

//export mespValues
func mespValues(handle C.uintptr_t, x, f, rows *C.double) C.int {
	return guard(handle, func(s *session) bool {
		value, ok := s.program.Values(slice(x, s.n), s.rows)
		if !ok || !finite(value) || !finite(s.rows...) {
			return false
		}
		if f != nil {
			*f = C.double(value)
		}
		copy(slice(rows, s.m), s.rows)
		return true
	})
}

//export mespDerivatives
func mespDerivatives(handle C.uintptr_t, x, grad, jac *C.double) C.int {
	return guard(handle, func(s *session) bool {
		ok := s.program.Derivatives(slice(x, s.n), s.grad, s.jac) && finite(s.grad...) && finite(s.jac...)
		if !ok {
			// Ipopt 3.11 reads the output of a failed call in places.
			clear(s.grad)
			clear(s.jac)
		}
		copy(slice(grad, s.n), s.grad)
		copy(slice(jac, s.m*s.n), s.jac)
		return ok
	})
}

//export mespHessian
func mespHessian(handle C.uintptr_t, x *C.double, sigma C.double, lambda, values *C.double) C.int {
	return guard(handle, func(s *session) bool {
		h := slice(values, s.n*(s.n+1)/2)
		return s.program.Hessian(slice(x, s.n), float64(sigma), slice(lambda, s.m), h) && finite(h...)
	})
}

//export mespProceed
func mespProceed(handle C.uintptr_t, iteration C.int) C.int {
	return guard(handle, func(s *session) bool {
		s.iterations = int(iteration)
		return s.program.Proceed()
	})
}
