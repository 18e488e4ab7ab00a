package native

/*
#cgo pkg-config: ipopt
#include <stdlib.h>
#include "shim.h"
*/
import "C"

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/cgo"
	"slices"
	"strconv"
	"sync"
	"unsafe"
)

// ipoptLock is held from create to free: MUMPS crashes when two threads are inside it.
var ipoptLock sync.Mutex

const (
	// statusInvalidOption is Ipopt's Invalid_Option, as for a linear solver that is not installed.
	statusInvalidOption = -12
	// statusNoMemory is Ipopt's Insufficient_Memory.
	statusNoMemory = -102
	// defaultLogLevel is Ipopt's usual table of iterations.
	defaultLogLevel = 5
)

// IpoptVersion returns the version of the Ipopt that the program was built with.
func IpoptVersion() string { return C.GoString(C.mesp_ipopt_version()) }

// SolveIpopt runs Ipopt, one solve at a time in the process. Ipopt prints nothing and reads no
// ipopt.opt. A solve that merely fails to converge is no error: Outcome.Status says how it ended.
func SolveIpopt(t Task) (Outcome, error) {
	ipoptLock.Lock()
	defer ipoptLock.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	if t.Log == nil {
		return solve(t, "")
	}
	// The C interface can log only to a named file.
	log, err := os.CreateTemp("", "ipopt-*.log")
	if err != nil {
		return Outcome{}, fmt.Errorf("keeping Ipopt's log: %w", err)
	}
	defer func() { _, _ = log.Close(), os.Remove(log.Name()) }()
	out, err := solve(t, log.Name())
	if err == nil {
		_, err = io.Copy(t.Log, log)
	}
	return out, err
}

func solve(t Task, logPath string) (Outcome, error) {
	n, m := len(t.X), len(t.RowLower)
	entries := n * (n + 1) / 2
	options := slices.Clone(t.Options)
	if t.NoHessian {
		entries = 0
		options = append(options, Option{"hessian_approximation", "limited-memory"})
	}
	p := C.mesp_ipopt_create(C.int(n), doubles(t.Lower), doubles(t.Upper),
		C.int(m), doubles(t.RowLower), doubles(t.RowUpper), C.int(entries))
	if p == nil {
		return Outcome{}, &StatusError{statusNoMemory}
	}
	defer C.mesp_ipopt_free(p)

	level, err := configure(p, options)
	if err != nil {
		return Outcome{}, err
	}
	if logPath != "" {
		path := C.CString(logPath)
		defer C.free(unsafe.Pointer(path))
		if C.mesp_ipopt_log(p, path, C.int(level)) == 0 {
			return Outcome{}, fmt.Errorf("cannot open %s for Ipopt's log", logPath)
		}
	}

	s := &session{program: t.Program, n: n, m: m,
		rows: make([]float64, m), grad: make([]float64, n), jac: make([]float64, m*n)}
	handle := cgo.NewHandle(s)
	defer handle.Delete()
	out := Outcome{Multipliers: make([]float64, m)}
	out.Status = int(C.mesp_ipopt_solve(p, doubles(t.X), doubles(out.Multipliers), C.uintptr_t(handle)))
	out.Iterations = s.iterations
	if s.err == nil && (out.Status == statusInvalidOption || out.Status == statusNoMemory) {
		return out, &StatusError{out.Status}
	}
	return out, s.err
}

// configure sets the options and returns the level of the log, which print_level chooses.
func configure(p C.mesp_ipopt, options []Option) (logLevel int, err error) {
	for _, o := range []Option{{"print_level", "0"}, {"sb", "yes"}, {"option_file_name", ""}} {
		set(p, o)
	}
	// Ipopt complains of a bad option on standard output until print_level takes effect, which is at
	// the start of a solve. A solve without a start point does that much and returns.
	C.mesp_ipopt_solve(p, nil, nil, 0)
	logLevel = defaultLogLevel
	for _, o := range options {
		switch o.Name {
		case "print_level":
			if logLevel, err = strconv.Atoi(o.Value); err != nil || logLevel < 0 || logLevel > 12 {
				return 0, &OptionError{o}
			}
		case "sb":
		default:
			if !set(p, o) {
				return 0, &OptionError{o}
			}
		}
	}
	return logLevel, nil
}

// set gives Ipopt one option. The C interface cannot tell an option's type, so each type that the
// value could have is tried.
func set(p C.mesp_ipopt, o Option) bool {
	name, value := C.CString(o.Name), C.CString(o.Value)
	defer C.free(unsafe.Pointer(name))
	defer C.free(unsafe.Pointer(value))
	if i, err := strconv.ParseInt(o.Value, 10, 32); err == nil && C.mesp_ipopt_integer(p, name, C.int(i)) != 0 {
		return true
	}
	if v, err := strconv.ParseFloat(o.Value, 64); err == nil && C.mesp_ipopt_number(p, name, C.double(v)) != 0 {
		return true
	}
	return C.mesp_ipopt_string(p, name, value) != 0
}
