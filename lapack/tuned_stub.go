//go:build !cgo || !amd64

package lapack

// Tuned returns k, since this build has no kernels of its own for small matrices.
func (k *Kernels) Tuned() *Kernels { return k }
