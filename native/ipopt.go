package native

// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/cgo"
	"strconv"
	"strings"
	"sync"
	"unsafe"
)

// ipoptLock is held from create to free: MUMPS crashes when two threads are inside it.
var ipoptLock sync.Mutex

// loadIpopt waits until Ipopt is needed, since some builds of it start MPI as they load.
var loadIpopt = sync.OnceValue(func() error {
	file, err := ipoptFile()
	if err != nil {
		return err
	}
	defer lendFolder("HOME", os.Getenv("HOME") == "", "/")()
	defer lendFolder("TMPDIR", !takesFiles(os.TempDir()), "/tmp")()
	// The dynamic linker keeps its complaint by thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	path := C.CString(file)
	defer C.free(unsafe.Pointer(path))
	if complaint := C.mesp_ipopt_load(path); complaint != nil {
		reason := strings.TrimPrefix(C.GoString(complaint), file+": ")
		return unavailable{fmt.Sprintf("Ipopt's library %s cannot be used: %s", file, reason)}
	}
	return nil
})

// lendFolder sets a variable until restore is called, if it is needed: Open MPI ends the process when it
// starts without a home, or without a temporary folder.
func lendFolder(name string, needed bool, folder string) (restore func()) {
	before, wasSet := os.LookupEnv(name)
	if !needed {
		return func() {}
	}
	_ = os.Setenv(name, folder)
	if wasSet {
		return func() { _ = os.Setenv(name, before) }
	}
	return func() { _ = os.Unsetenv(name) }
}

func takesFiles(folder string) bool {
	made, err := os.MkdirTemp(folder, "ipopt-")
	return err == nil && os.Remove(made) == nil
}

// SolveIpopt runs Ipopt, one solve at a time in the process. Ipopt prints nothing and reads no
// ipopt.opt. A solve that merely fails to converge is no error: Outcome.Status says how it ended.
func SolveIpopt(t Task) (Outcome, error) {
	if err := loadIpopt(); err != nil {
		return Outcome{}, err
	}
	plan, err := newPlan(t.Options)
	if err != nil {
		return Outcome{}, err
	}
	ipoptLock.Lock()
	defer ipoptLock.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	var log, complaints journal
	defer log.close()
	defer complaints.close()
	out, err := solve(t, plan, &log, &complaints)
	if bad, ok := errors.AsType[*OptionError](err); ok {
		bad.Reason = complaints.reason()
	}
	if failed, ok := errors.AsType[*StatusError](err); ok {
		failed.Reason = complaints.reason()
	}
	if lost := log.copyTo(t.Log); err == nil {
		err = lost
	}
	return out, err
}

func solve(t Task, plan plan, log, complaints *journal) (Outcome, error) {
	n, m := len(t.X), len(t.RowLower)
	entries := n * (n + 1) / 2
	if t.NoHessian {
		entries = 0
		plan.options = append(plan.options, Option{Name: "hessian_approximation", Value: "limited-memory"})
	}
	p := C.mesp_ipopt_create(C.int(n), doubles(t.Lower), doubles(t.Upper),
		C.int(m), doubles(t.RowLower), doubles(t.RowUpper), C.int(entries))
	if p == nil {
		return Outcome{}, &StatusError{Status: statusNoMemory}
	}
	defer C.mesp_ipopt_free(p)

	rejected := configure(p, plan.options)
	_ = complaints.open(p, errorLevel) // with no temporary folder, a failure only lacks its reason
	if rejected != nil {
		set(p, *rejected) // once more, now that the complaint is heard
		return Outcome{}, &OptionError{Option: *rejected}
	}
	if t.Log != nil {
		if err := log.open(p, plan.logLevel); err != nil {
			return Outcome{}, err
		}
	}

	s := &session{program: t.Program, n: n, m: m,
		rows: make([]float64, m), grad: make([]float64, n), jac: make([]float64, m*n)}
	handle := cgo.NewHandle(s)
	defer handle.Delete()
	out := Outcome{Multipliers: make([]float64, m)}
	s.inTeam = enter()
	out.Status = int(C.mesp_ipopt_solve(p, doubles(t.X), doubles(out.Multipliers), C.uintptr_t(handle)))
	leave(s.inTeam)
	out.Iterations = s.iterations
	if _, failed := failures[out.Status]; failed && s.err == nil {
		return out, &StatusError{Status: out.Status}
	}
	return out, s.err
}

// configure sets the options, up to the first that Ipopt rejects.
func configure(p C.mesp_ipopt, options []Option) (rejected *Option) {
	set(p, Option{Name: "print_level", Value: "0"})
	set(p, Option{Name: "sb", Value: "yes"})
	set(p, Option{Name: "option_file_name"})
	// Ipopt complains of a bad option on standard output until print_level takes effect, which is at
	// the start of a solve. A solve without a start point does that much and returns.
	C.mesp_ipopt_solve(p, nil, nil, 0)
	for _, o := range options {
		if !set(p, o) {
			return &o
		}
	}
	return nil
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
	if v, err := parseNumber(o.Value); err == nil && C.mesp_ipopt_number(p, name, C.double(v)) != 0 {
		return true
	}
	return C.mesp_ipopt_string(p, name, value) != 0
}
