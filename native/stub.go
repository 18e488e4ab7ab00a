//go:build !cgo

package native

// Available reports whether this build is linked to OpenBLAS, and can load Ipopt.
const Available = false

// SolveIpopt returns ErrUnavailable.
func SolveIpopt(Task) (Outcome, error) { return Outcome{}, ErrUnavailable }

// CheckIpopt returns ErrUnavailable.
func CheckIpopt([]Option) error { return ErrUnavailable }

// HasIpopt is false without cgo.
func HasIpopt() bool { return false }

// FindLibraries finds none without cgo.
func FindLibraries() Libraries { return Libraries{} }

// IpoptVersion is empty without cgo.
func IpoptVersion() string { return "" }

// OpenBLASConfig is empty without cgo.
func OpenBLASConfig() string { return "" }

// OpenBLASCore is empty without cgo.
func OpenBLASCore() string { return "" }

// UseThreads has nothing to set without cgo.
func UseThreads(int) (release func()) { return func() {} }
