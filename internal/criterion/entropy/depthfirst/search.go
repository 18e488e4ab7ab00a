// Package depthfirst finds every subset of a small matrix whose determinant is above a target, when few
// sites are to be chosen.
//
// It keeps the candidates sorted by their variance given the sites chosen. The child that takes a
// candidate keeps only the later ones, and is pruned by Hadamard's inequality: the product of the largest
// variances. Rows of the Schur complements are computed when they are first needed.
//
// The operations on each subset are those of a Cholesky factorisation, so a matrix whose diagonal has been
// raised by that rounding loses no subset.
package depthfirst

import (
	"math"
	"math/rand/v2"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// MostSites and MostChosen bound a problem.
	MostSites  = 1 << placeBits
	MostChosen = 24
	// widestProduct bounds, in logarithms, the products of variances, which must stay in range.
	widestProduct = 230
	// So many candidates, or so many comparisons in sorting them, cost as much as the rest of testing a child.
	sitesPerUnit = 32
	pairsPerUnit = 1024
)

// Problem asks for the subsets of Need sites that may satisfy Ax ≤ B, and have ldet C[S,S] above a level.
type Problem struct {
	C    lapack.Matrix // with both triangles
	Need int
	A    lapack.Matrix
	B    []float64
}

// Visitor is given the subsets that a search finds.
type Visitor interface {
	// Visit returns the level from now on, which must not fall.
	Visit(chosen []int) (level float64)
}

// Search is a workspace. The zero value is ready, and allocates nothing once its buffers have grown.
type Search struct {
	c       lapack.Matrix
	need    int
	unit    float64 // variances are counted in these, so that products stay near 1
	level   float64 // that unit was chosen for
	target  float64 // the product, in units, that a subset must exceed
	visitor Visitor
	stages  [MostChosen + 1]stage
	chosen  []int
	rows    rows

	work, limit float64
	stands      float64  // for how many children the one in hand stands
	random      rand.PCG // for estimates
}

// stage holds the candidates after some sites have been chosen. Places count in this order.
type stage struct {
	count  int
	keys   []float64 // the variances, falling, each with its place in the stage before
	factor []float64 // the last column of the Cholesky factor
	pivot  int       // the candidate that is being tried; those before it are done with
	stride int
	schur  []float64 // by place; a row is valid from the pivot on, if it is known
	known  []bool
}

func (t *stage) reserve(n int) {
	t.stride = n + spareLanes
	t.keys = lapack.Grow(t.keys, t.stride)
	t.factor = lapack.Grow(t.factor, t.stride)
	t.schur = lapack.Grow(t.schur, n*t.stride)
	if cap(t.known) < n {
		t.known = make([]bool, n)
	}
	t.known = t.known[:n]
}

// Reset points the search at a problem and a level. It returns false if that is out of its range.
func (s *Search) Reset(p Problem, level float64) bool {
	n := p.C.Rows
	if n > MostSites || p.Need > MostChosen || p.Need < 2 {
		return false
	}
	largest := 0.0
	for j := range n {
		largest = max(largest, p.C.At(j, j))
	}
	if !(math.Abs(float64(p.Need)*math.Log(largest)-level) <= widestProduct) {
		return false
	}
	s.c, s.need, s.level = p.C, p.Need, level
	s.unit = math.Exp(level / float64(p.Need))
	s.chosen = lapack.Grow(s.chosen, p.Need)
	s.rows.reset(p)
	for depth := range p.Need {
		s.stages[depth].reserve(n)
	}
	return true
}

// Estimate predicts the work of Run from about that many paths of its tree. It stops once that is above
// limit. A unit of work is the test of one child with few candidates.
func (s *Search) Estimate(paths, limit float64) float64 {
	s.start(nil, paths, limit)
	return s.work
}

// Run visits the subsets, and reports whether it has seen them all. It gives up after limit units of work.
func (s *Search) Run(v Visitor, limit float64) (complete bool, work float64) {
	s.start(v, math.Inf(1), limit)
	return s.work <= limit, s.work
}

func (s *Search) start(v Visitor, paths, limit float64) {
	s.visitor, s.limit = v, limit
	s.work = 0
	s.setLevel(s.level)
	// The first stage is sifted from the diagonal, like a child whose pivot explains nothing.
	first, n := &s.stages[0], s.c.Rows
	diagonal, zeros := first.factor, s.stages[1].factor
	clear(zeros)
	for j := range n {
		diagonal[j] = s.c.At(j, j)
	}
	first.count = sift(first.keys, diagonal, zeros, 0, n, 0, 0)
	clear(first.factor)
	s.branch(0, 1, paths)
}

// setLevel keeps the target a little low, for the rounding of exponentials and of products.
func (s *Search) setLevel(level float64) {
	slack := 8 * lapack.Roundoff * (math.Abs(level) + 2*MostChosen)
	s.target = math.Exp(level - s.level - slack)
}

// product returns the product of some variances, in units.
func product(keys []float64, perUnit float64) float64 {
	p := 1.0
	for _, v := range keys {
		p *= v * perUnit
	}
	return p
}

// branch tries the candidates of a stage, whose chosen sites have the given product. In an estimate, paths
// is the share of the sample that falls to it.
func (s *Search) branch(depth int, chosen, paths float64) {
	t, left, perUnit := &s.stages[depth], s.need-depth, 1/s.unit
	clear(t.known[:t.count])
	var sample sample
	if s.visitor == nil {
		sample = newSample(s.promising(t, left, chosen), left, paths, float64(s.random.Uint64()>>11)/(1<<53))
	}
	for i := 0; i+left <= t.count && s.work <= s.limit; i++ {
		// A later candidate must be above this to complete the best of the others.
		least := s.unit * s.target / (chosen * product(t.keys[i:i+left-1], perUnit))
		if t.keys[i+left-1] <= least {
			return
		}
		for t.keys[t.count-1] <= least {
			t.count--
		}
		share := paths
		if s.visitor == nil {
			share = sample.draw(i)
		}
		if share == 0 {
			continue
		}
		t.pivot = i
		s.stands = 1 / min(1, share)
		s.spend(1 + float64(t.count-i)/sitesPerUnit)
		s.take(depth, chosen*t.keys[i]*perUnit, least, share)
	}
}

func (s *Search) spend(work float64) { s.work += work * s.stands }

// promising counts the children that Hadamard's inequality leaves to be tested.
func (s *Search) promising(t *stage, left int, chosen float64) (count int) {
	for count+left <= t.count && chosen*product(t.keys[count:count+left], 1/s.unit) > s.target {
		count++
	}
	return count
}

// take chooses the pivot of a stage, and searches the candidates after it that stay above least.
func (s *Search) take(depth int, chosen, least, paths float64) {
	t, left := &s.stages[depth], s.need-depth-1
	if left == 0 {
		s.visit()
		return
	}
	next, row, variance := &s.stages[depth+1], s.row(depth, t.pivot), t.keys[t.pivot]
	next.count = sift(next.keys, t.keys, row, t.pivot+1, t.count, 1/variance, least)
	s.spend(float64(next.count*next.count) / pairsPerUnit)
	if s.rows.any() && next.count >= left {
		s.keepFeasible(depth)
	}
	if next.count < left || chosen*product(next.keys[:left], 1/s.unit) <= s.target {
		return
	}
	project(next.factor, row, next.keys, next.factor, 0, next.count, 1/math.Sqrt(variance), 0)
	next.pivot = 0
	s.branch(depth+1, chosen, paths)
}

// row returns a row of a stage's Schur complement.
func (s *Search) row(depth, i int) []float64 {
	t := &s.stages[depth]
	row := t.schur[i*t.stride:][:t.stride]
	if !t.known[i] {
		t.known[i] = true
		if depth == 0 {
			project(row, s.c.Row(place(t.keys[i])), t.keys, t.factor, t.pivot, t.count, 1, 0)
		} else {
			project(row, s.row(depth-1, place(t.keys[i])), t.keys, t.factor, t.pivot, t.count, 1, t.factor[i])
		}
	}
	return row
}

// site returns the index in the problem of a stage's candidate.
func (s *Search) site(depth, i int) int {
	for ; depth >= 0; depth-- {
		i = place(s.stages[depth].keys[i])
	}
	return i
}

// visitWork is about what it costs to value a subset.
const visitWork = 100

func (s *Search) visit() {
	for depth := range s.chosen {
		s.chosen[depth] = s.site(depth, s.stages[depth].pivot)
	}
	if !s.rows.fit(s.chosen) {
		return
	}
	s.spend(visitWork)
	if s.visitor != nil {
		s.setLevel(s.visitor.Visit(s.chosen))
	}
}
