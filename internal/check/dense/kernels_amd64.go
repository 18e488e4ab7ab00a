//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var (
	vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	wide       = vectorised && cpu.X86.HasAVX512F && cpu.X86.HasBMI2
)

//go:noescape
func addRowsVector(y []float64, sign float64, x, b []float64, stride int)

//go:noescape
func addRowsCompensatedVector(y []float64, sign float64, x, b []float64, stride int)

//go:noescape
func addOuterVector(a []float64, stride int, scale float64, x, y []float64)

//go:noescape
func rotateBackwardVector(z []float64, stride, width int, rotations []rotation)

//go:noescape
func addRowsWide(y []float64, sign float64, x, b []float64, stride int)

//go:noescape
func addOuterWide(a []float64, stride int, scale float64, x, y []float64)

//go:noescape
func reflectRowsWide(a []float64, stride, first int, v, w, x, y []float64)

//go:noescape
func rotateBackwardWide(z []float64, stride, width int, rotations []rotation)

//go:noescape
func dotWide(x, y []float64) float64

//go:noescape
func rankVector(ranks, keys []int64)
