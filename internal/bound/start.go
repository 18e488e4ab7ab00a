package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// The start of an interior bound is kept off the faces, from which it would only creep away. A point
// that comes with its scaling is moved as little as float32 allows, since the two belong together.
const (
	coldMargin = 1e-2
	warmMargin = 1e-6
)

// Start is what a model is prepared from. It makes starting points, from a Warm where it can and from
// the greedy order otherwise.
type Start struct {
	*instance.Reduced
	// Gamma is the γ that was asked for, or 0. SearchGamma says that the engine searches for it.
	Gamma       float64
	SearchGamma bool
	// Sharp says that the bound serves a search, and not a comparison.
	Sharp bool
	// Memory is what the model remembered, if anything. Places holds each site's place in its vectors.
	Memory Memory
	Places []int

	k        *lapack.Kernels
	warm     *Warm
	greedy   instance.Pivoter
	marginal float64 // the variance of greedy's s-th pivot; 0 until it has run
	x        []float64
	first    []float64 // nil for the centre
}

func (s *Start) begin(k *lapack.Kernels, r *instance.Reduced, t Task) {
	s.k, s.Reduced, s.warm = k, r, t.Warm
	s.Gamma, s.Sharp = t.Gamma, t.Sharp
	s.marginal = 0
	s.Places = s.Places[:0]
	for a, j := range t.Warm.sites {
		if len(s.Places) < r.N() && int(j) == r.Sites[len(s.Places)] {
			s.Places = append(s.Places, a)
		}
	}
	if len(s.Places) < r.N() {
		s.warm = noWarm
	}
}

// recall returns what the bound remembered, or the zero value.
func (s *Start) recall(k *Kind) Memory {
	if at := slices.Index(s.warm.mix, k); at >= 0 {
		return s.warm.memories[at]
	}
	return Memory{}
}

// FirstPoint returns the x that the solver starts from.
func (s *Start) FirstPoint() []float64 {
	if s.first == nil {
		return slices.Repeat([]float64{float64(s.S) / float64(s.N())}, s.N())
	}
	return s.first
}

// Marginal returns the variance of greedy's last choice. It stands in for λₛ, which costs O(n³).
func (s *Start) Marginal() float64 {
	s.runGreedy()
	return s.marginal
}

// runGreedy takes a few more than s greedy pivots.
func (s *Start) runGreedy() {
	if s.marginal > 0 {
		return
	}
	if s.Likely != nil {
		s.greedy.Order, s.marginal = s.Likely(), 1
		return
	}
	count := min(s.N(), s.S+s.S/5+2)
	s.greedy.Reset(s.k, s.C, count)
	s.marginal = math.SmallestNonzeroFloat32
	for taken := range count {
		j := floats.MaxIdx(s.greedy.Variances)
		if !(s.greedy.Variances[j] > 0) {
			break
		}
		if taken < s.S {
			s.marginal = s.greedy.Variances[j]
		}
		s.greedy.Take(j, s.C.Row(j))
	}
}

// sparse reports whether s is so far below n that the optimal x has few positive entries.
func (s *Start) sparse() bool { return 3*s.S <= s.N() }

// point returns the first x, or nil for the centre.
func (s *Start) point(mix Mix) []float64 {
	s.x = lapack.Grow(s.x, s.N())
	switch {
	case s.warm.x != nil:
		margin := s.margin(mix)
		for j, a := range s.Places {
			s.x[j] = min(1-margin, max(margin, float64(s.warm.x[a])))
		}
		s.widen()
	case !s.sparse() || mix.interior() || mix.Complementary():
		return nil
	default:
		s.runGreedy()
		clear(s.x)
		for _, j := range s.greedy.Order {
			s.x[j] = min(1, float64(s.S)/float64(len(s.greedy.Order)))
		}
	}
	return s.x
}

func (s *Start) margin(mix Mix) (margin float64) {
	for _, k := range mix {
		if k.Interior && s.recall(k).BySite == nil {
			return coldMargin
		} else if k.Interior {
			margin = warmMargin
		}
	}
	return margin
}

// widen adds greedy's sites to a sparse x whose support is too small for s. The solver would spread
// the rest over all sites, and pay for their number cubed.
func (s *Start) widen() {
	support := floats.Count(func(x float64) bool { return x > 0 }, s.x)
	if support > s.S || !s.sparse() {
		return
	}
	s.runGreedy()
	for _, j := range s.greedy.Order {
		if s.x[j] == 0 && support < s.S+2 {
			s.x[j] = 0.5
			support++
		}
	}
}
