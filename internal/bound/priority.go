package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/relaxations"
)

// Priorities appends, for each site, how much branching on it promises for the last outcome, which
// must come from a solver. Only the order means anything. A mix follows its heaviest bound.
//
// A factorization bound overrates a fractional site the more, the larger its variance, and only
// conditioning on the site takes that back. So it pays to branch on sites of large variance that are
// nearly in: the child without the site is soon pruned, and the other one is tighter. linx-double
// behaves like a weighted entropy, and its weights tell how far each child will fall.
func (e *Engine) Priorities(dst []float64) []float64 {
	first, x := len(dst), e.out.X
	heaviest := floats.MaxIdx(e.out.Weights)
	kind := e.out.Mix[heaviest]
	if kind == LinxDouble {
		dst = e.double.Stiffness(dst)
	}
	for j := range x {
		switch {
		case kind == Fact || kind == AugFact:
			dst = append(dst, factPriority(x[j], e.r.C.At(j, j)))
		case kind.Complementary():
			inverse := e.problem.Pieces[heaviest].(*relaxations.Complement).Inverse()
			dst = append(dst, factPriority(1-x[j], inverse.At(j, j)))
		case len(dst) > first+j:
			dst[first+j] *= x[j] * (1 - x[j])
		default:
			dst = append(dst, x[j]*(1-x[j]))
		}
	}
	return dst
}

// factPriority keeps sites with x = 1 in order too, for a point that has no fractional ones.
func factPriority(x, variance float64) float64 {
	return x * x * math.Sqrt(1+1e-9-x) * variance
}
