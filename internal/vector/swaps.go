package vector

// The functions of this file serve heuristics. Their last bits depend on the processor.

// AddTwo adds αx + βy to dst.
func AddTwo(dst []float64, alpha float64, x []float64, beta float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for j := addTwoHead(dst, alpha, x, beta, y); j < len(dst); j++ {
		dst[j] += alpha*x[j] + beta*y[j]
	}
}

// Above returns the j for which b[j]² + m·d[j] > floor, in the storage of dst, which must have room
// for len(b) of them.
func Above(dst []int32, b, d []float64, m, floor float64) []int32 {
	dst, d = dst[:len(b)], d[:len(b)]
	j, count := aboveHead(dst, b, d, m, floor)
	for ; j < len(b); j++ {
		if b[j]*b[j]+m*d[j] > floor {
			dst[count] = int32(j)
			count++
		}
	}
	return dst[:count]
}
