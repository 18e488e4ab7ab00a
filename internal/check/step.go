package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/proof"
)

// view is a node: need of the free sites are still to be chosen, and a choice T has a value of at most
// offset + ldet c[T,T]. Only reduce fills in c and offset.
type view struct {
	ones, free []int
	need       int
	c          *mat.SymDense
	offset     float64
}

// finding is a bound on a node, and the bound on it with free site k out (0) or in (1).
type finding struct {
	bound float64
	given func(k, state int) float64
}

// checkSteps returns the lowest bound on what is left of the node, and its worst disposal.
func (c *checker) checkSteps(node *proof.Node) (bound float64, worst disposal, err error) {
	fixed := slices.Clone(node.Fixed)
	bound, worst.bound = math.Inf(1), math.Inf(-1)
	dispose := func(step int, bound float64) {
		if !(bound <= worst.bound) && !math.IsNaN(worst.bound) {
			worst = disposal{bound, step}
		}
	}
	for i, step := range node.Steps {
		v := &view{ones: sitesIn(fixed, 1), free: sitesIn(fixed, 0)}
		v.need = c.S - len(v.ones)
		found, err := c.checkStep(v, step)
		if err == nil && !(found.bound <= step.Bound) {
			err = fmt.Errorf("its data give the bound %.12g, not the stated %.12g", found.bound, step.Bound)
		}
		if err != nil {
			return 0, worst, fmt.Errorf("step %d: %w", i+1, err)
		}
		bound = min(bound, found.bound)
		for _, f := range step.Fixes {
			other := found.bound
			if k, _ := slices.BinarySearch(v.free, f.Site); found.given != nil {
				other = found.given(k, int(1-f.State)/2)
			}
			dispose(i+1, other)
			fixed[f.Site] = f.State
		}
	}
	if node.Ending == proof.Closed {
		dispose(len(node.Steps), bound)
	}
	for _, j := range node.Peers {
		if !c.exchangeable(node.Site, j, false) {
			return 0, worst, fmt.Errorf("branching: sites %d and %d cannot be exchanged", node.Site+1, j+1)
		}
	}
	return bound, worst, nil
}

func (c *checker) checkStep(v *view, step proof.Step) (finding, error) {
	if step.Rule == proof.Enumeration {
		return finding{bound: step.Bound}, c.enumerate(v, step.Bound)
	}
	if v.need <= 0 || v.need >= len(v.free) {
		return finding{}, errors.New("the node has no choice left to bound")
	}
	switch step.Rule {
	case proof.Twins:
		return c.twins(v, step)
	case proof.Rows:
		return c.rows(v, step.Pi)
	}
	if !c.reduce(v) {
		return finding{}, errors.New("the sites that are fixed in are singular")
	}
	switch step.Rule {
	case proof.Partition:
		return partition(v, step.Sites)
	case proof.Spectral:
		return spectral(v)
	}
	mix, err := mixCuts(v, step.Pieces)
	if err != nil {
		return finding{}, err
	}
	return c.maximise(v, mix, step.Pi)
}

// reduce conditions on the sites that are in, by a Schur complement.
func (c *checker) reduce(v *view) bool {
	v.c, v.offset = c.block(v.free, c.header.Ridge), float64(c.S*c.header.Exponent)*math.Ln2
	if len(v.ones) == 0 {
		return true
	}
	u, ok := factor(c.block(v.ones, c.header.Ridge))
	if !ok {
		return false
	}
	w := mat.NewDense(len(v.ones), len(v.free), nil)
	w.Apply(func(a, b int, _ float64) float64 { return c.entry(v.ones[a], v.free[b]) }, w)
	blas64.Trsm(blas.Left, blas.Trans, 1, u, w.RawMatrix())
	blas64.Syrk(blas.Trans, -1, w.RawMatrix(), 1, v.c.RawSymmetric())
	v.offset += logDet(u)
	return true
}

// maximise bounds a cut over the feasible choices. For π ≥ 0, adding πᵀ(b − Ax) lowers it at none of
// them, and what results is largest at the need largest entries of h = slope − Aᵀπ.
func (c *checker) maximise(v *view, f cut, prices []proof.Price) (finding, error) {
	h, total := f.slope, f.constant
	loosen := func(a float64) float64 { return a - 2*rowTolerance*math.Abs(a) }
	for _, p := range prices {
		if !(p.Value >= 0) {
			return finding{}, fmt.Errorf("the multiplier of constraint %d is negative", p.Row+1)
		}
		total -= p.Value * loosen(-c.B[p.Row])
		for _, j := range v.ones {
			total -= p.Value * loosen(c.A.At(p.Row, j))
		}
		for k, j := range v.free {
			h[k] -= p.Value * loosen(c.A.At(p.Row, j))
		}
	}
	if sum := total + floats.Sum(h); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return finding{}, errors.New("its data give no finite bound")
	}
	sorted := slices.Sorted(slices.Values(h))
	top := sorted[len(h)-v.need:]
	last, next := top[0], sorted[len(h)-v.need-1]
	total += floats.Sum(top) + roundoff*(4*math.Abs(f.constant)+float64(v.need)*floats.Norm(top, 1)/2)
	return finding{total, func(k, state int) float64 {
		if state == 1 {
			return total - max(0, last-h[k])
		}
		return total - max(0, h[k]-next)
	}}, nil
}

// rows is Farkas's lemma: where the zero function has a negative bound, nothing is feasible.
func (c *checker) rows(v *view, prices []proof.Price) (finding, error) {
	found, err := c.maximise(v, cut{slope: make([]float64, len(v.free))}, prices)
	verdict := func(bound float64) float64 {
		if bound < 0 {
			return math.Inf(-1)
		}
		return math.Inf(1)
	}
	return finding{verdict(found.bound), func(k, state int) float64 { return verdict(found.given(k, state)) }}, err
}

// twins drops copies of sites that stay free. A subset with a copy is singular, or has a mirror image.
func (c *checker) twins(v *view, step proof.Step) (finding, error) {
	if len(step.Sites) != len(step.Fixes) {
		return finding{}, errors.New("each copy needs one original")
	}
	for k, f := range step.Fixes {
		original := step.Sites[k]
		stays := slices.Contains(v.free, original) && !slices.ContainsFunc(step.Fixes, func(f proof.Fix) bool { return f.Site == original })
		if f.State > 0 || !stays || !c.exchangeable(original, f.Site, true) {
			return finding{}, fmt.Errorf("site %d is not a copy of a free site %d", f.Site+1, original+1)
		}
	}
	return finding{math.Inf(1), func(int, int) float64 { return math.Inf(-1) }}, nil
}

// exchangeable reports whether swapping two sites changes neither C nor A; as copies, they must also
// be perfectly correlated.
func (c *checker) exchangeable(i, j int, copies bool) bool {
	c.mu.Lock()
	c.symmetric, c.singular = true, c.singular || copies
	c.mu.Unlock()
	for k := range c.header.N {
		if c.C.At(i, k) != c.C.At(j, k) && (copies || k != i && k != j) {
			return false
		}
	}
	for r := range c.B {
		if c.A.At(r, i) != c.A.At(r, j) {
			return false
		}
	}
	return c.C.At(i, i) == c.C.At(j, j)
}

// partition is Fischer's inequality: ldet c[T,T] is at most the sum over the blocks of any partition.
func partition(v *view, block []int) (finding, error) {
	const largestBlock = 16
	if len(block) != len(v.free) {
		return finding{}, errors.New("the partition is not of the free sites")
	}
	members := make([][]int, slices.Max(block)+1)
	for k, b := range block {
		members[b] = append(members[b], k)
	}
	best := slices.Repeat([]float64{math.Inf(-1)}, v.need+1) // by the number of sites
	best[0] = v.offset
	for _, sites := range members {
		if len(sites) > largestBlock {
			return finding{}, errors.New("a block is too large to enumerate")
		}
		own := slices.Repeat([]float64{math.Inf(-1)}, len(sites)+1)
		subsets(v.c, sites, 1, v.need, func(chosen []int, value float64) { own[len(chosen)] = max(own[len(chosen)], value) })
		for total := v.need; total > 0; total-- {
			for k := 1; k <= min(total, len(sites)); k++ {
				best[total] = max(best[total], best[total-k]+own[k])
			}
		}
	}
	return finding{bound: best[v.need]}, nil
}
