//go:build !amd64 || purego

package dense

var vectorised, wide = false, false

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

func addRowsWide(y []float64, sign float64, x, b []float64, stride int) {
	addRowsPortable(y, sign, x, b, stride)
}

func addOuterWide(a []float64, stride int, scale float64, x, y []float64) {
	addOuterPortable(a, stride, scale, x, y)
}

func reflectRowsWide(a []float64, stride, first int, v, w, x, y []float64) {
	reflectRowsPortable(a, stride, first, v, w, x, y)
}

func rotateBackwardWide(z []float64, stride, width int, rotations []rotation) {
	rotateBackwardPortable(z, stride, width, rotations)
}

func dotWide(x, y []float64) float64 { return dotPortable(x, y) }

// rankVector stores how many keys are above each.
func rankVector(ranks, keys []int64) {
	clear(ranks)
	for k, key := range keys {
		for _, other := range keys {
			if other > key {
				ranks[k]++
			}
		}
	}
}
