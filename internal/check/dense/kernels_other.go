//go:build !amd64 || purego

package dense

var vectorised = false

func addRowsVector(y []float64, sign float64, x, b []float64, stride int) {
	addRowsPortable(y, sign, x, b, stride)
}

func addRowsCompensatedVector(y []float64, sign float64, x, b []float64, stride int) {
	addRowsCompensatedPortable(y, sign, x, b, stride)
}

func addOuterVector(a []float64, stride int, scale float64, x, y []float64) {
	addOuterPortable(a, stride, scale, x, y)
}

func rotateBackwardVector(z []float64, stride, width int, rotations []rotation) {
	rotateBackwardPortable(z, stride, width, rotations)
}
