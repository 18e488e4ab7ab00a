//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// The assembly reads these. Without AVX2 each head does nothing.
var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

// A head does its function's work on whole groups of Width entries, and returns how many entries
// that was.

//go:noescape
func distancesHead(dst, point, panel []float64, scale float64) int

//go:noescape
func dotsHead(dst, point, panel []float64) int

//go:noescape
func sqrtHead(x []float64) int

//go:noescape
func decayHead(x []float64, scale float64) int

//go:noescape
func addTwoHead(dst []float64, alpha float64, x []float64, beta float64, y []float64) int

//go:noescape
func aboveHead(dst []int32, b, d []float64, m, floor float64) (done, count int)
