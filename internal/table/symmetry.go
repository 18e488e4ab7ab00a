package table

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
)

// ErrNotSymmetric is the cause of a refusal, for errors.Is.
var ErrNotSymmetric = errors.New("the matrix is not symmetric")

// Asymmetry is measured on the correlation scale: |cᵢⱼ − cⱼᵢ| / √(cᵢᵢcⱼⱼ).
const (
	// computedAsymmetry is what float64 arithmetic leaves in, say, the inverse of a matrix of
	// condition 1e8.
	computedAsymmetry = 1e-8
	// mostAsymmetry keeps a typing error in a table of short numbers from passing for rounding.
	mostAsymmetry = 2e-3
)

// eachPair visits every (i, j) with j < i < n, in tiles that keep an entry and its mirror image
// in the cache. visit gets the columns from ≤ j < to of row i.
func eachPair(n int, visit func(i, from, to int)) {
	const tile = 64
	for top := 0; top < n; top += tile {
		for left := 0; left <= top; left += tile {
			for i := top; i < min(top+tile, n); i++ {
				visit(i, left, min(left+tile, i))
			}
		}
	}
}

// half counts the entries of a strict triangle.
type half struct{ gaps, zeros int }

func (h *half) add(v float64) {
	if math.IsNaN(v) {
		h.gaps++
	} else if v == 0 {
		h.zeros++
	}
}

// symmetrize makes the square array exactly symmetric and checks that it is finite. It mirrors
// the triangle that is named or alone present, and otherwise averages away rounding.
func symmetrize(a *format.Array, triangle Triangle, log *message.Notes) error {
	n, c := a.Rows, a.Data
	// Entry (i, j) is c[i*down+j*across].
	down, across := n, 1
	if a.ByColumn {
		down, across = 1, n
	}
	var lower, upper half
	eachPair(n, func(i, from, to int) {
		for j := from; j < to; j++ {
			lower.add(c[i*down+j*across])
			upper.add(c[j*down+i*across])
		}
	})
	pairs := n * (n - 1) / 2
	if triangle == "" && pairs > 0 && upper.gaps == pairs {
		triangle = Lower
	} else if triangle == "" && pairs > 0 && lower.gaps == pairs {
		triangle = Upper
	}
	if triangle != "" {
		log.Add(fmt.Sprintf("read the %s triangle and mirrored it", triangle))
		if triangle == Upper {
			down, across = across, down
		}
		eachPair(n, func(i, from, to int) {
			for j := from; j < to; j++ {
				c[j*down+i*across] = c[i*down+j*across]
			}
		})
	}
	if err := a.CheckFinite(); err != nil {
		return fmt.Errorf("%w. For a table of readings with gaps, add --observations", err)
	}
	err := average(a, log)
	switch {
	case err == nil:
		return nil
	case upper.zeros == pairs:
		return fmt.Errorf("%w. All is zero above the diagonal: if this is half of a covariance matrix, add --triangle lower", err)
	case lower.zeros == pairs:
		return fmt.Errorf("%w. All is zero below the diagonal: if this is half of a covariance matrix, add --triangle upper", err)
	case a.Folded:
		return fmt.Errorf("%w. The table is not square, and its %d numbers were tried as a list. For a row per time "+
			"and a column per site, add --observations; for a list of one triangle, --triangle", err, n*n)
	}
	return fmt.Errorf("%w. --triangle lower or upper reads one half only; --observations reads a table of readings", err)
}

// average replaces each pair of entries by its mean, if rounding explains their difference.
func average(a *format.Array, log *message.Notes) (err error) {
	n, c := a.Rows, a.Data
	deviations := make([]float64, n)
	for i := range n {
		deviations[i] = math.Sqrt(math.Abs(c[i*n+i]))
	}
	worst := 0.0
	eachPair(n, func(i, from, to int) {
		for j := from; j < to && err == nil; j++ {
			x, y := c[i*n+j], c[j*n+i]
			if x == y {
				continue
			}
			scale := deviations[i] * deviations[j]
			gap := math.Abs(x-y) / scale
			if gap > computedAsymmetry {
				// Each of the two may be off by the noise; the rest is a margin for its own rounding.
				if noise := a.Precision.Noise(max(math.Abs(x), math.Abs(y)), scale); gap > min(2.01*noise, mostAsymmetry) {
					err = fmt.Errorf("%w: entry (%d, %d) is %v and entry (%d, %d) is %v",
						ErrNotSymmetric, j+1, i+1, a.At(j, i), i+1, j+1, a.At(i, j))
					return
				}
			}
			worst = max(worst, gap)
			c[i*n+j], c[j*n+i] = x/2+y/2, x/2+y/2
		}
	})
	if worst > 0 {
		log.Add(fmt.Sprintf("averaged the two triangles, which differ by rounding (at most %.1e on the correlation scale)", worst))
	}
	return err
}
