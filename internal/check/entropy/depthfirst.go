package entropy

import (
	"context"
	"errors"
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

const (
	// A search takes at most mostDeep sites, and may keep mostEntries numbers of its Schur complements.
	mostDeep    = 64
	mostEntries = 1 << 25
	// mostWork bounds a search, so that a damaged proof cannot take for ever. A child costs 1, and
	// a subset that is visited visitWork, which admits mostSubsets of them.
	mostWork  = 1 << 30
	visitWork = 1 << 9
	// pauseWork is the work between two looks at the context.
	pauseWork = 1 << 14
	// headroom is the binary exponent that the scaled variances, and the target, stay below.
	headroom = 400
)

var errTooMany = errors.New("the node has too many subsets to enumerate")

// depthFirst finds the subsets of one size whose determinant may be above a level.
//
// Along the path to a subset T, the operations are those of Cholesky's method on m[T,T], with the diagonal
// raised by more than the backward error. If m[T,T] is positive definite, every pivot is therefore
// positive (Demmel's theorem), and their product is at least its determinant. A computed variance never
// rises as sites are chosen, so the largest variances of any stage bound the pivots that are to come.
type depthFirst struct {
	sieve sieve
	visit func(places []int) // which are in no order
	limit int                // on the work

	m      *dense.Matrix
	scale  float64 // of m, a power of two that keeps the products in range
	target float64 // a subset whose computed product is at most this is at or below the level
	stages []stage // by the number of sites chosen
	chosen []int
	sorter dense.Sorter

	work, pause int
	err         error
}

// stage holds the candidates that are left after some choices, by falling variance.
type stage struct {
	variances []float64
	origins   []int32   // the positions in the stage before; for the first stage, the places
	places    []int32   // in m
	factor    []float64 // the row of the Cholesky factor for the last choice

	next    int       // the candidates before it are done with
	starts  []int32   // of each candidate's row of the Schur complement in entries, or −1
	entries []float64 // each row holds from next on
}

func searchable(n, size int) bool { return size <= mostDeep && n*n*size <= mostEntries }

// times is at least ab(1 − u)², through underflow too, and is never 0.
func times(a, b float64) float64 { return a*b + rigor.Tiny }

// run visits at least those subsets of the given size that the sieve lets through, and for which m[T,T]
// is positive definite with an ldet above level.
func (d *depthFirst) run(ctx context.Context, m *dense.Matrix, size int, level float64) error {
	d.m, d.chosen, d.work, d.pause, d.err = m, d.chosen[:0], 0, 0, nil
	if !d.aim(size, level) {
		return errRounding
	}
	for len(d.stages) < size {
		d.stages = append(d.stages, stage{})
	}
	d.stages = d.stages[:size]
	for k := range d.stages {
		d.stages[k].reserve(m.Rows)
	}
	// Twice the error of rigor.Cholesky covers multiplying by a reciprocal, where that divides.
	delta := 2 * rigor.Plain.CholeskyError(size, size)
	root := &d.stages[0]
	for j := range m.Rows {
		root.variances[j] = rigor.Raise(max(m.At(j, j)*d.scale, rigor.LeastDiagonal), delta)
		root.origins[j], root.places[j] = int32(j), int32(j)
	}
	root.truncate(d.sieve.start(root, size-1))
	d.sorter.Falling(root.variances, root.origins)
	copy(root.places, root.origins)
	root.open()
	d.explore(ctx, 0, 1)
	return d.err
}

// aim sets the scale and the target.
func (d *depthFirst) aim(size int, level float64) bool {
	largest := rigor.LeastDiagonal
	for j := range d.m.Rows {
		largest = max(largest, d.m.At(j, j))
	}
	if !(largest <= 1/rigor.LeastDiagonal) || math.IsNaN(level) {
		return false
	}
	_, highest := math.Frexp(largest)
	typical := math.Round(level / (float64(size) * math.Ln2))
	exponent := int(min(float64(highest), max(typical, float64(highest-headroom), -1000)))
	d.scale = math.Ldexp(1, -exponent)

	// math.Exp only proposes.
	d.target = math.Exp(min(headroom*math.Ln2, level-float64(size*exponent)*math.Ln2))
	for share := 4 * rigor.Roundoff; d.target > 0 && !(rigor.Log(d.target, size*exponent).High <= level); share *= 2 {
		d.target *= max(0, 1-share)
	}
	// A test has at most size products, of two roundings each, and a quotient.
	d.target = max(0, rigor.MulDown(d.target, 1-rigor.Plain.Error(2*size+4)))
	return true
}

// explore tries each candidate of a stage with those after it. product is that of the pivots so far.
func (d *depthFirst) explore(ctx context.Context, depth int, product float64) {
	s, after := &d.stages[depth], len(d.stages)-depth-1
	for p := 0; p+after < len(s.variances) && d.err == nil; p++ {
		with := times(product, s.variances[p])
		others, best := with, with // without the last of the best candidates, and with it
		for _, v := range s.variances[p+1 : p+1+after] {
			others, best = best, times(best, v)
		}
		if best <= d.target {
			return
		}
		d.spend(ctx, 1)
		s.next = p + 1
		if after > 0 && !d.condition(depth, p, d.least(others)) {
			continue
		}
		place := int(s.places[p])
		d.chosen = append(d.chosen, place)
		mark := d.sieve.take(place)
		if after == 0 && d.sieve.satisfied() {
			d.spend(ctx, visitWork)
			d.visit(d.chosen)
		} else if after > 0 && d.settle(depth+1, with) {
			d.explore(ctx, depth+1, with)
		}
		d.sieve.undo(mark)
		d.chosen = d.chosen[:depth]
	}
}

func (d *depthFirst) spend(ctx context.Context, work int) {
	d.work += work
	if d.work > d.pause {
		d.rest(ctx)
	}
}

func (d *depthFirst) rest(ctx context.Context) {
	d.pause, d.err = min(d.work+pauseWork, d.limit), ctx.Err()
	if d.work > d.limit {
		d.err = errTooMany
	}
}

// least returns the variance that the last site must exceed, where the others give a product.
func (d *depthFirst) least(others float64) float64 {
	return max(0, d.target/others-rigor.Tiny)
}

// condition starts the next stage with the candidates after p whose variances, given p, exceed least.
// It reports whether there are enough of them.
func (d *depthFirst) condition(depth, p int, least float64) bool {
	s, child := &d.stages[depth], &d.stages[depth+1]
	row, reciprocal := d.row(depth, p)[p+1:], 1/math.Sqrt(s.variances[p])
	before := s.variances[p+1:][:len(row)]
	variances, origins, count := child.variances[:len(row)], child.origins[:len(row)], 0
	for j, entry := range row {
		r := entry * reciprocal
		v := before[j] - r*r
		variances[count], origins[count] = v, int32(p+1+j)
		if v > least {
			count++
		}
	}
	child.truncate(count)
	return count >= len(d.stages)-depth-1
}

// settle sieves and sorts a stage that condition has started, and reports whether it is worth exploring.
func (d *depthFirst) settle(depth int, product float64) bool {
	parent, s, need := &d.stages[depth-1], &d.stages[depth], len(d.stages)-depth
	if last := d.chosen[depth-1]; d.sieve.touches(last) {
		for k, origin := range s.origins {
			s.places[k] = parent.places[origin]
		}
		s.truncate(d.sieve.after(last, s, need-1))
		if len(s.variances) < need {
			return false
		}
	}
	d.sorter.Falling(s.variances, s.origins)
	for _, v := range s.variances[:need-1] {
		product = times(product, v)
	}
	least, count := d.least(product), len(s.variances)
	if s.variances[need-1] <= least {
		return false
	}
	for s.variances[count-1] <= least {
		count--
	}
	s.truncate(count)
	p := parent.next - 1
	row, reciprocal := d.row(depth-1, p), 1/math.Sqrt(parent.variances[p])
	for k, origin := range s.origins {
		s.places[k], s.factor[k] = parent.places[origin], row[origin]*reciprocal
	}
	s.open()
	return true
}

// row returns a candidate's row of the Schur complement of a stage, which holds from stage.next on.
func (d *depthFirst) row(depth, i int) []float64 {
	s := &d.stages[depth]
	count := len(s.variances)
	if start := int(s.starts[i]); start >= 0 {
		return s.entries[start : start+count]
	}
	start := len(s.entries)
	if start+count > cap(s.entries) {
		s.entries = append(make([]float64, 0, min(2*start+8*count, max(count*count, start+count))), s.entries...)
	}
	s.starts[i], s.entries = int32(start), s.entries[:start+count]
	origins := s.origins[s.next:]
	row := s.entries[start+s.next:][:len(origins)]
	if depth == 0 {
		from := d.m.Row(int(s.origins[i]))
		for j, origin := range origins {
			row[j] = from[origin] * d.scale
		}
	} else {
		from, own, factor := d.row(depth-1, int(s.origins[i])), s.factor[i], s.factor[s.next:][:len(origins)]
		for j, origin := range origins {
			row[j] = from[origin] - own*factor[j]
		}
	}
	return s.entries[start:]
}

func (s *stage) reserve(n int) {
	if cap(s.origins) < n {
		s.variances, s.factor = make([]float64, n), make([]float64, n)
		s.origins, s.places, s.starts = make([]int32, n), make([]int32, n), make([]int32, n)
	}
	s.truncate(n)
}

func (s *stage) truncate(count int) {
	s.variances, s.origins = s.variances[:count], s.origins[:count]
}

// open forgets the rows of the last candidates.
func (s *stage) open() {
	s.next, s.entries = 0, s.entries[:0]
	for k := range s.origins {
		s.starts[k] = -1
	}
}
