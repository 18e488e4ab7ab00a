package entropy

import (
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
)

// mirrorRidges is how many times the ridge the cover of mirror images may add to it. A grid's matrix is
// symmetric only up to the rounding of its coordinates and of its model.
const mirrorRidges = 8

// Mirrors implements criterion.Mirrored.
func (e *Entropy) Mirrors() instance.Mirrors {
	return e.in.Mirrors(mirrorRidges * e.ridge / float64(e.in.S))
}

// Covering implements criterion.Mirrored. The matrices of a subset and of its image differ by at most s
// times the asymmetry, in norm on the correlation scale, so that much more ridge covers both.
func (e *Entropy) Covering(m instance.Mirrors) criterion.Criterion {
	out := *e
	out.ridge += float64(e.in.S) * e.in.Asymmetry(m)
	return &out
}
