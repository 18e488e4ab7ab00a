package covariance

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

// MaxOrder is the most sites that a Field or a Factor may have.
const MaxOrder = 1_000_000

// largestInput keeps sums of squares, and their products, far from overflow.
const largestInput = 1e100

// copyRows returns a copy of x, which has a row of numbers for each site. A message calls one of
// them what.
func copyRows(x mat.Matrix, what string) (lapack.Matrix, error) {
	var rows lapack.Matrix
	n, width := 0, 0
	if d, ok := x.(*mat.Dense); x != nil && (!ok || d != nil) {
		n, width = x.Dims()
	}
	if n == 0 || width == 0 {
		return rows, fmt.Errorf("there are no sites, or they have no %s", what)
	}
	if n > MaxOrder {
		return rows, fmt.Errorf("there are %d sites, and the limit is %d; use a coarser grid or a sample of them", n, MaxOrder)
	}
	rows = lapack.NewMatrix(n, width)
	for j := range n {
		for a, v := range mat.Row(rows.Row(j), j, x) {
			if !(math.Abs(v) <= largestInput) {
				return rows, fmt.Errorf("%s %d of site %d is %g; give a number of at most %g in size, or leave the site out",
					what, a+1, j+1, v, largestInput)
			}
		}
	}
	return rows, nil
}

// panelEntries is the size of a panel that stays in the first-level cache.
const panelEntries = 2048

var panels = sync.Pool{New: func() any { return new([]float64) }}

// pairs fills dst with a function of the pairs of rows of points, and adds own to each entry that
// pairs a site with itself. It hands fill one point, and a panel of others with a row per coordinate.
func pairs(dst *lapack.Matrix, points lapack.Matrix, rows, cols []int, fill func(dst, point, panel []float64), own func(site int) float64) {
	dst.Resize(listed(rows, points.Rows), listed(cols, points.Rows))
	storage := panels.Get().(*[]float64)
	defer panels.Put(storage)
	step := max(vector.Width, panelEntries/points.Cols&^(vector.Width-1))
	for first := 0; first < dst.Cols; first += step {
		width := min(step, dst.Cols-first)
		*storage = lapack.Grow(*storage, width*points.Cols)
		panel := *storage
		var present siteFilter
		for b := range width {
			j := siteAt(cols, first+b)
			present.add(j)
			for a, v := range points.Row(j) {
				panel[a*width+b] = v
			}
		}
		for r := range dst.Rows {
			i, out := siteAt(rows, r), dst.Row(r)[first:first+width]
			fill(out, points.Row(i), panel)
			if !present.mayHold(i) || own(i) == 0 {
				continue
			}
			for b := range out {
				if siteAt(cols, first+b) == i {
					out[b] += own(i)
				}
			}
		}
	}
}

// siteFilter is a set of sites that may hold more than was added.
type siteFilter [256]uint64

func (f *siteFilter) add(j int) { f[uint8(j>>6)] |= 1 << (j & 63) }

func (f *siteFilter) mayHold(j int) bool { return f[uint8(j>>6)]&(1<<(j&63)) != 0 }

func listed(list []int, all int) int {
	if list == nil {
		return all
	}
	return len(list)
}

func siteAt(list []int, k int) int {
	if list == nil {
		return k
	}
	return list[k]
}
