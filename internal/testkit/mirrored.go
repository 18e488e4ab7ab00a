package testkit

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// GridMirrors returns the turns and reflections of a grid of at least two rows and columns, whose sites are
// numbered at random.
func GridMirrors(rng *rand.Rand, rows, cols int) (mirrors [][]int) {
	name := rng.Perm(rows * cols)
	count := 4
	if rows == cols {
		count = 8
	}
	for kind := 1; kind < count; kind++ {
		mirror := make([]int, rows*cols)
		for j := range mirror {
			row, col := j/cols, j%cols
			if kind&1 != 0 {
				row = rows - 1 - row
			}
			if kind&2 != 0 {
				col = cols - 1 - col
			}
			if kind&4 != 0 {
				row, col = col, row
			}
			mirror[name[j]] = name[row*cols+col]
		}
		mirrors = append(mirrors, mirror)
	}
	return mirrors
}

// Symmetrised returns the sum of c and its mirror images, which has the mirrors up to the rounding of that sum.
func Symmetrised(c mat.Symmetric, mirrors [][]int) *mat.SymDense {
	return Symmetric(c.SymmetricDim(), func(i, j int) float64 {
		sum := c.At(i, j)
		for _, mirror := range mirrors {
			sum += c.At(mirror[i], mirror[j])
		}
		return sum
	})
}

// Level gives each site the highest of the values that it and its images have.
func Level(values []float64, mirrors [][]int) {
	before := slices.Clone(values)
	for _, mirror := range mirrors {
		for j, image := range mirror {
			values[j] = max(values[j], before[image])
		}
	}
}
