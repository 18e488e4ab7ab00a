//go:build !amd64

package depthfirst

func project(out, source, keys, factor []float64, from, to int, scale, along float64) {
	projectPortable(out, source, keys, factor, from, to, scale, along)
}

func sift(out, variances, row []float64, from, to int, perPivot, least float64) int {
	return siftPortable(out, variances, row, from, to, perPivot, least)
}
