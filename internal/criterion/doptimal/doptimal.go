// Package doptimal is the criterion ldet(P + X[S,:]ᵀX[S,:]) of D-optimal design, with a row of X for each
// candidate and a prior P ⪰ 0. The value is −Inf unless that matrix is positive definite.
//
// A row that may be run K times is K neighbouring sites. The first rows of the instance's constraints say
// that each copy needs the one before it, so that a design is one subset and not many.
package doptimal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/shared"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/lapack"
)

// Name is the criterion's name.
const Name = proof.DOptimal

// workCopies is about how many copies of the rows the criterion and one worker hold.
const workCopies = 6

// Design implements criterion.Criterion.
type Design struct {
	in       *instance.Instance
	x, prior lapack.Matrix // as given, with a row of x for each site
	copies   int
	white    *whitened
}

// New returns the problem of s runs, in which each row of x may be run copies times.
func New(x, prior lapack.Matrix, s, copies int) (criterion.Criterion, error) {
	switch {
	case copies < 1 || copies > covariance.MaxOrder/x.Rows:
		return nil, instance.Errorf("%d rows may have between 1 and %d replicates, not %d", x.Rows, covariance.MaxOrder/x.Rows, copies)
	case prior.Rows != x.Cols:
		return nil, instance.Errorf("the prior has order %d, but the rows have %d terms", prior.Rows, x.Cols)
	}
	if err := CheckSize(x.Rows, copies, s); err != nil {
		return nil, err
	}
	if err := memory.CheckFloats("the rows of the design", workCopies*(x.Rows*copies+x.Cols), x.Cols); err != nil {
		return nil, err
	}
	in, err := replicated(x, s, copies)
	if err != nil {
		return nil, err
	}
	d := &Design{x: in.Source.(*covariance.Factor).Rows(), prior: prior, copies: copies}
	if d.white, err = whiten(d.x, prior); err != nil {
		return nil, err
	}
	return d.On(in)
}

// CheckSize says if s runs leave no choice.
func CheckSize(rows, copies, s int) error {
	if s < 1 || s >= rows*copies {
		return instance.Errorf("s = %d is outside 1 to %d, for %d rows that may each be run at most %d times; --replicates allows more runs",
			s, rows*copies-1, rows, copies)
	}
	return nil
}

// replicated returns the instance with a site for each copy of a row, and the rows that order them.
func replicated(x lapack.Matrix, s, copies int) (*instance.Instance, error) {
	n := x.Rows * copies
	all, order := mat.NewDense(n, x.Cols, nil), &sparse.Matrix{Cols: n}
	for j := range n {
		all.SetRow(j, x.Row(j/copies))
		if j%copies > 0 {
			order.Rows = append(order.Rows, sparse.Row{Sites: []int32{int32(j - 1), int32(j)}, Values: []float64{-1, 1}})
		}
	}
	source, err := covariance.NewFactor(all, nil)
	if err != nil {
		return nil, instance.Errorf("%v", err)
	}
	in, err := instance.New(source, s)
	if err != nil {
		return nil, err
	}
	return in.WithRows(order, make([]float64, len(order.Rows)))
}

// On implements criterion.Criterion.
func (d *Design) On(in *instance.Instance) (criterion.Criterion, error) {
	out := *d
	out.in = in
	return &out, out.checkSpan()
}

// Terms is the number of columns of X.
func (d *Design) Terms() int { return d.x.Cols }

// Data returns X, with a row for each site, and P. They must not be changed.
func (d *Design) Data() (x, prior lapack.Matrix) { return d.x, d.prior }

// Copies is how often a row may be run.
func (d *Design) Copies() int { return d.copies }

// OrderRows is the number of constraints that order the copies.
func (d *Design) OrderRows() int { return d.x.Rows - d.x.Rows/d.copies }

// Name implements criterion.Criterion.
func (*Design) Name() string { return Name }

// Instance implements criterion.Criterion.
func (d *Design) Instance() *instance.Instance { return d.in }

// Fingerprint implements criterion.Criterion. It costs O(nm).
func (d *Design) Fingerprint() string {
	in := d.in.WithoutFirstRows(d.OrderRows())
	numbers := [][]float64{d.prior.Data, in.B}
	for j := 0; j < d.x.Rows; j += d.copies {
		numbers = append(numbers, d.x.Row(j))
	}
	text := fmt.Appendf(nil, "%d %d %v", in.S, d.copies, in.Fixed)
	for _, row := range in.A {
		text, numbers = fmt.Append(text, row.Sites), append(numbers, row.Values)
	}
	return shared.Fingerprint(Name, string(text), numbers...)
}

// Classes implements criterion.Criterion. The copies of a row are ordered, and so not exchangeable.
func (*Design) Classes() [][]int { return nil }

// Bounds implements criterion.Criterion.
func (*Design) Bounds() bound.Kinds { return bound.For(bound.Design) }

// Describe implements criterion.Criterion.
func (d *Design) Describe(h *proof.Header) { h.Criterion, h.Ridge = Name, d.white.ridge }

// NewWorker implements criterion.Criterion.
func (d *Design) NewWorker(c criterion.Config) criterion.Worker {
	return &worker{Solver: d.newSolver(c), copies: d.copies}
}

// NewExplorer implements criterion.Criterion.
func (d *Design) NewExplorer(c criterion.Config) criterion.Explorer { return d.newSolver(c) }

func (d *Design) newSolver(c criterion.Config) *shared.Solver {
	k := c.Engine.Kernels
	rambler := heuristic.NewRambler(&landscape{k: k}, d.copies, firstCopies{Pool: c.Pool, copies: d.copies}, c.Seed)
	return shared.NewSolver(d, c, d.newForm(k), rambler)
}

// worker branches on the first free copy of a row: without it, the row has no more runs.
type worker struct {
	*shared.Solver
	copies int
}

func (w *worker) Branch(n *criterion.Node) criterion.Branching {
	b := w.Solver.Branch(n)
	first := b.Site - b.Site%w.copies
	b.Site = first + slices.Index(n.Fixed[first:], instance.Free)
	return b
}

// firstCopies passes on a subset with the first copies of its rows.
type firstCopies struct {
	criterion.Pool
	copies int
}

func (f firstCopies) Offer(subset []int) {
	for k, j := range subset {
		subset[k] = j - j%f.copies
		if k > 0 && subset[k-1] >= subset[k] {
			subset[k] = subset[k-1] + 1
		}
	}
	f.Pool.Offer(subset)
}

// checkSpan says if every design is singular, whatever the side constraints.
func (d *Design) checkSpan() error {
	in, m := d.in, d.Terms()
	const cure = "--prior makes every design regular"
	kept := instance.Sites(nil, in.Fixed, instance.In)
	if instance.Count(in.Fixed, instance.Out) > 0 {
		if math.IsInf(d.Value(instance.Sites(slices.Clone(kept), in.Fixed, instance.Free)), -1) {
			return instance.Errorf("the rows that are not excluded cannot span the %d terms; exclude fewer, or %s", m, cure)
		}
	}
	if missing := m - d.rank(kept); in.S-len(kept) < missing {
		return instance.Errorf("s = %d runs cannot span the %d terms: that takes at least %d; choose more, or %s", in.S, m, len(kept)+missing, cure)
	}
	return nil
}
