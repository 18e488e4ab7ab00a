//go:build !cgo

package native

// Available reports whether Ipopt and OpenBLAS are linked.
const Available = false

// SolveIpopt returns ErrUnavailable.
func SolveIpopt(Task) (Outcome, error) { return Outcome{}, ErrUnavailable }

// IpoptVersion is empty without cgo.
func IpoptVersion() string { return "" }

// OpenBLASConfig is empty without cgo.
func OpenBLASConfig() string { return "" }

// OpenBLASCore is empty without cgo.
func OpenBLASCore() string { return "" }

// UseThreads has nothing to set without cgo.
func UseThreads(int) (release func()) { return func() {} }
