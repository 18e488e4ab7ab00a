//go:build !cgo

package lapack

// OpenBLAS returns the OpenBLAS kernels, or nil in a build without cgo.
func OpenBLAS() *Kernels { return nil }
