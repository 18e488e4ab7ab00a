package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// The start of linx-double is kept off the faces, from which it would only creep away. A point that
// comes with its scaling is moved as little as float32 allows, since the two belong together.
const (
	coldMargin = 1e-2
	warmMargin = 1e-6
)

// Warm is what a solve leaves for later ones on the same sites, or on fewer. It is immutable and
// compact, since a search keeps one for each pair of open nodes.
type Warm struct {
	sites      []int32
	x          []float32
	logA, logB []float32 // the scaling of linx-double
	gamma      float64
	mix        Mix
	weights    []float64
}

// Bytes estimates the memory that w holds.
func (w *Warm) Bytes() int {
	if w == nil {
		return 0
	}
	return 160 + 4*(len(w.sites)+len(w.x)+len(w.logA)+len(w.logB))
}

// Warm returns the start that the last outcome, which must come from a solver, gives.
func (e *Engine) Warm() *Warm {
	out, n := &e.out, e.r.N()
	w := &Warm{sites: make([]int32, n), x: make([]float32, n), mix: out.Mix, weights: slices.Clone(out.Weights)}
	for j, x := range out.X {
		w.sites[j], w.x[j] = int32(e.r.Sites[j]), float32(x)
	}
	for i, k := range out.Mix {
		switch y := out.Parameters[i]; {
		case len(y) == 0:
		case k == Linx:
			w.gamma = y[0]
		default:
			w.logA, w.logB = make([]float32, n), make([]float32, n)
			for j, x := range out.X {
				w.logA[j], w.logB[j] = float32(math.Log(y[j]/x)), float32(math.Log(y[n+j]/(1-x)))
			}
		}
	}
	return w
}

// starter makes starting points, from a Warm where it can and from the greedy order otherwise.
type starter struct {
	k          *lapack.Kernels
	reduced    *instance.Reduced
	warm       *Warm
	at         []int // where the warm start has each site
	greedy     instance.Pivoter
	marginal   float64 // the variance of greedy's last pivot; 0 until it has run
	x          []float64
	expA, expB []float64
}

func (s *starter) begin(k *lapack.Kernels, r *instance.Reduced, w *Warm) {
	s.k, s.reduced, s.warm, s.marginal, s.at = k, r, w, 0, s.at[:0]
	for a, j := range w.sites {
		if len(s.at) < r.N() && int(j) == r.Sites[len(s.at)] {
			s.at = append(s.at, a)
		}
	}
	if len(s.at) < r.N() {
		s.warm = new(Warm)
	}
}

// runGreedy takes a few more than s greedy pivots.
func (s *starter) runGreedy() {
	r := s.reduced
	if s.marginal > 0 {
		return
	}
	count := min(r.N(), r.S+r.S/5+2)
	s.greedy.Reset(s.k, r.C, count)
	s.marginal = math.SmallestNonzeroFloat32
	for taken := range count {
		j := floats.MaxIdx(s.greedy.Variances)
		if !(s.greedy.Variances[j] > 0) {
			break
		}
		if taken < r.S {
			s.marginal = s.greedy.Variances[j]
		}
		s.greedy.Take(j)
	}
}

// point returns the first x, or nil for the centre. When s ≪ n it is sparse, as the optimum is.
func (s *starter) point(mix Mix) []float64 {
	r := s.reduced
	s.x = lapack.Grow(s.x, r.N())
	switch {
	case s.warm.x != nil:
		margin := 0.0
		if mix.Has(LinxDouble) {
			if margin = coldMargin; s.warm.logA != nil {
				margin = warmMargin
			}
		}
		for j, a := range s.at {
			s.x[j] = min(1-margin, max(margin, float64(s.warm.x[a])))
		}
		s.widen()
	case 3*r.S > r.N() || mix.Has(LinxDouble) || slices.ContainsFunc(mix, Kind.Complementary):
		return nil
	default:
		s.runGreedy()
		clear(s.x)
		for _, j := range s.greedy.Order {
			s.x[j] = min(1, float64(r.S)/float64(len(s.greedy.Order)))
		}
	}
	return s.x
}

// widen adds greedy's sites to a sparse x whose support is too small for s. The solver would spread
// the rest over all sites, and pay for their number cubed.
func (s *starter) widen() {
	r := s.reduced
	support := floats.Count(func(x float64) bool { return x > 0 }, s.x)
	if support > r.S || 3*r.S > r.N() {
		return
	}
	s.runGreedy()
	for _, j := range s.greedy.Order {
		if s.x[j] == 0 && support < r.S+2 {
			s.x[j], support = 0.5, support+1
		}
	}
}

// gamma returns the first γ. The good start 1/λₛ² needs O(n³); greedy's last pivot stands in for λₛ.
func (s *starter) gamma() float64 {
	if s.warm.gamma > 0 {
		return s.warm.gamma
	}
	s.runGreedy()
	return 1 / (s.marginal * s.marginal)
}

// scaling returns the first eᵃ and eᵇ of linx-double.
func (s *starter) scaling() (expA, expB []float64) {
	n := s.reduced.N()
	s.expA, s.expB = lapack.Grow(s.expA, n), lapack.Grow(s.expB, n)
	if s.warm.logA != nil {
		for j, a := range s.at {
			s.expA[j], s.expB[j] = math.Exp(float64(s.warm.logA[a])), math.Exp(float64(s.warm.logB[a]))
		}
		return s.expA, s.expB
	}
	gamma := s.gamma()
	for j := range n {
		s.expA[j], s.expB[j] = gamma, 1
	}
	return s.expA, s.expB
}
