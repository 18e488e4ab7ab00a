package entropy

import (
	"errors"
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// Cover implements check.Coverer.
//
// If no mirror moves an entry by more than ε√(CᵢᵢCⱼⱼ), the matrices of a subset and of its image differ by
// at most sε·Diag C, in the order of semidefinite matrices. So the inequalities work on C with each variance
// raised by the share sε, which is above both.
func (e *Criterion) Cover(mirrors [][]int, s int) error {
	n := len(e.all)
	own, image, deviations := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range n {
		e.c.Entries(own[:1], j, e.all[j:j+1])
		if !(own[0] >= 0) {
			return errors.New("a variance is negative")
		}
		deviations[j] = max(0, rigor.Down(math.Sqrt(own[0])))
	}
	asymmetry := 0.0
	for i := range n {
		e.c.Entries(own, i, e.all[:i+1])
		for _, mirror := range mirrors {
			e.c.Entries(image, mirror[i], mirror[:i+1])
			for j, v := range own[:i+1] {
				if v != image[j] {
					change := rigor.Up(math.Abs(v - image[j]))
					asymmetry = max(asymmetry, rigor.Up(rigor.Up(change/deviations[i])/deviations[j]))
				}
			}
		}
	}
	share := rigor.MulUp(asymmetry, float64(s))
	if !(share <= largestRidge) {
		return errors.New("the matrix does not have the proof's mirrors")
	}
	if asymmetry > 0 {
		e.c = raised{Matrix: e.c, share: share}
	}
	return nil
}

// raised is a matrix with each variance, which is not negative, raised by at least a share of itself.
type raised struct {
	check.Matrix
	share float64
}

func (r raised) Entries(dst []float64, i int, cols []int) {
	r.Matrix.Entries(dst, i, cols)
	for k, j := range cols {
		if j == i {
			dst[k] = rigor.Raise(dst[k], r.share)
		}
	}
}
