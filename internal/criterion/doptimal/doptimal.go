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
	in         *instance.Instance
	given      *covariance.Factor
	x, prior   lapack.Matrix // as given, with a row of x for each site
	replicates int
	copies     int // no row needs more than s
	white      *whitened
}

// New returns the problem of s runs, in which each row may be run replicates times. It keeps the prior.
func New(rows *covariance.Factor, prior lapack.Matrix, s, replicates int) (criterion.Criterion, error) {
	x := rows.Rows()
	d := &Design{given: rows, prior: prior, replicates: replicates, copies: min(replicates, s)}
	switch {
	case replicates < 1:
		return nil, instance.Errorf("the number of replicates is %d; it must be at least 1", replicates)
	case prior.Rows != x.Cols:
		return nil, instance.Errorf("the prior has order %d, but the rows have %d terms", prior.Rows, x.Cols)
	case d.copies > covariance.MaxOrder/x.Rows:
		return nil, instance.Errorf("%d rows with %d replicates each are more than %d candidates; allow fewer", x.Rows, d.copies, covariance.MaxOrder)
	}
	if err := d.CheckSize(s); err != nil {
		return nil, err
	}
	if err := memory.CheckFloats("the rows of the design", workCopies*(x.Rows*d.copies+x.Cols), x.Cols); err != nil {
		return nil, err
	}
	in, err := d.replicate(s)
	if err != nil {
		return nil, err
	}
	if d.white, err = whiten(d.x, prior); err != nil {
		return nil, err
	}
	return d.On(in)
}

// Resized returns the design at another s, with no constraints or fixed rows of the caller's.
func (d *Design) Resized(s int) (criterion.Criterion, error) {
	return New(d.given, d.prior, s, d.replicates)
}

// CheckSize says if s runs leave no choice.
func (d *Design) CheckSize(s int) error {
	rows := d.given.Order()
	if s < 1 {
		return instance.Errorf("s = %d; a design needs at least 1 run", s)
	}
	if s/rows >= min(s, d.replicates) {
		return instance.Errorf("s = %d leaves no choice among %d rows with --replicates %d; choose fewer runs, or allow more replicates",
			s, rows, d.replicates)
	}
	return nil
}

// replicate sets x, and returns the instance with a site for each copy of a row, and the rows that order them.
func (d *Design) replicate(s int) (in *instance.Instance, err error) {
	source, x := d.given, d.given.Rows()
	order := &sparse.Matrix{Cols: x.Rows * d.copies}
	if d.copies > 1 {
		all := mat.NewDense(order.Cols, x.Cols, nil)
		for j := range order.Cols {
			all.SetRow(j, x.Row(j/d.copies))
			if j%d.copies > 0 {
				order.Rows = append(order.Rows, sparse.Row{Sites: []int32{int32(j - 1), int32(j)}, Values: []float64{-1, 1}})
			}
		}
		if source, err = covariance.NewFactor(all, nil); err != nil {
			return nil, err
		}
	}
	if in, err = instance.New(source, s); err != nil {
		return nil, err
	}
	d.x, in.Origin = source.Rows(), d.given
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

// Replicates is how often a row may be run.
func (d *Design) Replicates() int { return d.replicates }

// Copies is the number of sites for each row.
func (d *Design) Copies() int { return d.copies }

// orderRows is the number of constraints that order the copies.
func (d *Design) orderRows() int { return d.x.Rows - d.x.Rows/d.copies }

// Name implements criterion.Criterion.
func (*Design) Name() string { return Name }

// Instance implements criterion.Criterion.
func (d *Design) Instance() *instance.Instance { return d.in }

// Fingerprint implements criterion.Criterion. It costs O(nm).
func (d *Design) Fingerprint() string {
	in := d.in.WithoutFirstRows(d.orderRows())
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
