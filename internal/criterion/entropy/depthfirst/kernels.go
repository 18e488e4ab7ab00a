package depthfirst

import "math"

const (
	// placeBits is how many of the last bits of a key hold a place. The variance is rounded up to make room,
	// which lowers no determinant. So keys are distinct, and sort without a second array.
	placeBits = 9
	placeMask = 1<<placeBits - 1
	// spareLanes is how far past their entries the vector kernels may read and write.
	spareLanes = 8
)

func keyOf(variance float64, place int) float64 {
	return math.Float64frombits((math.Float64bits(variance) | placeMask) + 1 + uint64(place))
}

func place(key float64) int { return int(math.Float64bits(key) & placeMask) }

// projectPortable sets out[j] = scale·source[place(keys[j])] − along·factor[j], for from ≤ j < to.
func projectPortable(out, source, keys, factor []float64, from, to int, scale, along float64) {
	keys = keys[from:to]
	out, factor = out[from:][:len(keys)], factor[from:][:len(keys)]
	for j, key := range keys {
		out[j] = scale*source[place(key)] - along*factor[j]
	}
}

// siftPortable stores in out, falling, the keys of those variances[j] − row[j]²·perPivot that are above
// least, for from ≤ j < to. It returns their number.
func siftPortable(out, variances, row []float64, from, to int, perPivot, least float64) (count int) {
	for j := from; j < to; j++ {
		v := variances[j] - row[j]*row[j]*perPivot
		if !(v > least) {
			continue
		}
		key, at := keyOf(v, j), count
		for ; at > 0 && out[at-1] < key; at-- {
			out[at] = out[at-1]
		}
		out[at] = key
		count++
	}
	return count
}
