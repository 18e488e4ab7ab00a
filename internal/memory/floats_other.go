//go:build !linux

package memory

// Floats returns n zeros. Only Linux is asked for huge pages.
func Floats(n int) []float64 { return make([]float64, n) }
