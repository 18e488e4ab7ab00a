package dense

import "math"

const (
	// Lists of fewestRanked to mostRanked values are ranked by counting, which has no branch to mispredict.
	fewestRanked = 4
	mostRanked   = 128
	// rankedAtOnce is how many keys rankVector reads, and ranks it writes, in a pass.
	rankedAtOnce = 16
)

// Sorter sorts short lists that are partly in order. The zero value is ready.
type Sorter struct {
	keys, ranks [mostRanked + rankedAtOnce]int64
	values      [mostRanked]float64
	tags        [mostRanked]int32
}

// Falling sorts the values, which are not NaN, and moves the tags with them.
func (s *Sorter) Falling(values []float64, tags []int32) {
	tags = tags[:len(values)]
	if n := len(values); vectorised && n >= fewestRanked && n <= mostRanked {
		// The last bits make the keys distinct, and so the ranks a permutation. Insertion does the rest.
		for k, v := range values {
			s.keys[k] = int64(math.Float64bits(v)|(mostRanked-1)) - int64(k)
			s.values[k], s.tags[k] = v, tags[k]
		}
		rankVector(s.ranks[:n], s.keys[:n])
		for k, rank := range s.ranks[:n] {
			values[rank], tags[rank] = s.values[k], s.tags[k]
		}
	}
	for k := 1; k < len(values); k++ {
		if values[k-1] >= values[k] {
			continue
		}
		v, tag, at := values[k], tags[k], k
		for ; at > 0 && values[at-1] < v; at-- {
			values[at], tags[at] = values[at-1], tags[at-1]
		}
		values[at], tags[at] = v, tag
	}
}
