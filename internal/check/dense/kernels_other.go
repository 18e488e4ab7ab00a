//go:build !amd64 || purego

package dense

var vectorised = false

// These are nil, and never called.
var (
	addRowsVector, addRowsCompensatedVector func(y []float64, sign float64, x, b []float64, stride int)
	addOuterVector                          func(a []float64, stride int, scale float64, x, y []float64)
	rotateBackwardVector                    func(z []float64, stride, width int, rotations []rotation)
)
