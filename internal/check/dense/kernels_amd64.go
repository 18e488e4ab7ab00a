//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addRowsVector(y []float64, sign float64, x, b []float64, stride int)

//go:noescape
func addRowsCompensatedVector(y []float64, sign float64, x, b []float64, stride int)

//go:noescape
func addOuterVector(a []float64, stride int, scale float64, x, y []float64)

//go:noescape
func rotateBackwardVector(z []float64, stride, width int, rotations []rotation)
