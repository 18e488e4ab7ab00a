package nlp

import "slices"

// largestLast moves the count largest values to the end, the least of them first. It is Hoare's selection,
// with a partition that has no branch on the data.
func largestLast(values []float64, count int) {
	const few = 8
	at := len(values) - count
	// Ties, and unlucky pivots, end in a sort.
	for tries := 0; len(values) > few && tries < 32; tries++ {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		below := partition(values, max(min(a, b), min(max(a, b), c)))
		switch {
		case below == 0:
			slices.Sort(values)
			return
		case at < below:
			values = values[:below]
		default:
			values, at = values[below:], at-below
		}
	}
	slices.Sort(values)
}

// partition moves the values below pivot to the front, and counts them.
func partition(values []float64, pivot float64) (below int) {
	for j, v := range values {
		values[j] = values[below]
		values[below] = v
		step := 0
		if v < pivot {
			step = 1
		}
		below += step
	}
	return below
}
