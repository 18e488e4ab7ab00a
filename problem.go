package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/criterion/targets"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/lapack"
)

// Problem is a validated instance. It is immutable: each With method returns a new one, which shares
// the matrix.
type Problem struct {
	objective criterion.Criterion
	in        *instance.Instance // the objective's
}

func wrap(objective criterion.Criterion, err error) (*Problem, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Problem{objective: objective, in: objective.Instance()}, nil
}

// on returns the problem's criterion on a variant of its instance.
func (p *Problem) on(in *instance.Instance, err error) (*Problem, error) {
	if err != nil {
		return nil, public(err)
	}
	return wrap(p.objective.On(in))
}

// NewProblem returns the problem of choosing s sites. The matrix must be positive semidefinite, and s
// at most its rank and between 1 and n−1.
//
// Above order 4096 definiteness is only sampled, and a [mat.SymDense] whose storage holds both
// triangles is not copied; it must then stay unchanged.
func NewProblem(c mat.Symmetric, s int) (*Problem, error) {
	if c == nil {
		return nil, inputErrorf("the matrix is nil")
	}
	n := c.SymmetricDim()
	if n > instance.LargeOrder && storesBothTriangles(c) {
		return NewProblemFrom(covariance.NewDense(c), s)
	}
	if err := memory.CheckFloats("a copy of the matrix", n, n); err != nil {
		return nil, public(err)
	}
	type entriesOnly struct{ mat.Symmetric } // hides the storage, so that it is copied
	return NewProblemFrom(covariance.NewDense(entriesOnly{c}), s)
}

func storesBothTriangles(c mat.Symmetric) bool {
	raw, ok := c.(mat.RawSymmetricer)
	if !ok {
		return false
	}
	storage := raw.RawSymmetric()
	m := lapack.Matrix{Rows: storage.N, Cols: storage.N, Stride: storage.Stride, Data: storage.Data}
	return m.IsSymmetric()
}

// NewProblemFrom is NewProblem for a matrix that is read through a source. One of up to 4096 sites is
// stored. A larger one never is; it may have up to [covariance.MaxOrder] sites, s may be up to 4096, and
// its entries must be those of a positive semidefinite matrix to within rounding.
func NewProblemFrom(source covariance.Source, s int) (*Problem, error) {
	if source == nil {
		return nil, inputErrorf("the source is nil")
	}
	in, err := instance.NewStored(source, s)
	if err != nil {
		return nil, public(err)
	}
	return wrap(entropy.New(in))
}

// WithSize returns the problem with another s.
func (p *Problem) WithSize(s int) (*Problem, error) {
	if d := p.design(); d != nil && (d.CheckSize(s) != nil || min(s, d.Replicates()) != d.Copies()) {
		return p.redesigned(s)
	}
	if count := len(p.targets()); count > 0 {
		if err := targets.CheckSize(p.N(), count, s); err != nil {
			return nil, public(err)
		}
	}
	return p.on(p.in.WithSize(s))
}

// WithConstraints adds the rows of Ax ≤ b, where x is 1 at the chosen sites and 0 elsewhere. A row
// counts as satisfied if aᵀx − b ≤ 1e-13·(|a|ᵀx + |b|). Only the nonzero entries are stored, and of a
// [mat.RowNonZeroDoer] only those are read.
func (p *Problem) WithConstraints(a mat.Matrix, b []float64) (*Problem, error) {
	if d, ok := a.(*mat.Dense); a == nil || ok && d == nil {
		a = new(mat.Dense)
	}
	if count, _ := a.Dims(); count == 0 && len(b) == 0 {
		return p, nil
	}
	if _, cols := a.Dims(); cols != p.N() {
		return nil, inputErrorf("the constraints have %d columns, but the matrix has %d sites", cols, p.N())
	}
	return p.on(p.in.WithRows(p.spread(sparse.From(a)), b))
}

// WithFixed forces sites in or out. Kept sites count towards s.
func (p *Problem) WithFixed(keep, exclude []int) (*Problem, error) {
	if err := p.refuseTargets(keep, "kept"); err != nil {
		return nil, err
	}
	if p.copies() > 1 {
		if !p.inRange(keep) || !p.inRange(exclude) {
			return nil, inputErrorf("a kept or excluded index is outside 0 to %d", p.N()-1)
		}
		keep, exclude = p.sitesOf(slices.Compact(slices.Sorted(slices.Values(keep)))), p.allCopies(exclude)
	}
	return p.on(p.in.WithFixed(keep, exclude))
}

// N is the number of sites.
func (p *Problem) N() int { return p.in.N() / p.copies() }

// S is the number of sites to choose.
func (p *Problem) S() int { return p.in.S }

// Rank is the numerical rank of the correlation matrix. It takes O(n·rank²) time. For a large
// source that is not stored it counts only up to 4096.
func (p *Problem) Rank() int { return entropy.Rank(p.in) }

// Source returns the source of the matrix.
func (p *Problem) Source() covariance.Source { return p.in.Origin }

// Covariance returns the matrix, which must not be changed. If that is not stored, its entries are
// computed as they are read.
func (p *Problem) Covariance() mat.Symmetric {
	stored, ok := p.in.Stored()
	if !ok {
		return computedMatrix{p.Source()}
	}
	c := mat.NewSymDense(1, nil)
	raw := c.RawSymmetric()
	raw.N, raw.Stride, raw.Data = p.N(), stored.Stride, stored.Data
	c.SetRawSymmetric(raw)
	return c
}

// computedMatrix is a source as a mat.Symmetric.
type computedMatrix struct{ source covariance.Source }

func (c computedMatrix) SymmetricDim() int      { return c.source.Order() }
func (c computedMatrix) Dims() (rows, cols int) { return c.source.Order(), c.source.Order() }
func (c computedMatrix) T() mat.Matrix          { return c }

func (c computedMatrix) At(i, j int) float64 {
	var entry lapack.Matrix
	c.source.Block(&entry, []int{i}, []int{j})
	return entry.At(0, 0)
}

// Constraints returns a dense copy of A, and b, or nil if there are none.
func (p *Problem) Constraints() (a *mat.Dense, b []float64) {
	rows, b := p.givenRows()
	if len(b) == 0 {
		return nil, nil
	}
	return mat.DenseCopyOf(rows), slices.Clone(b)
}

// SparseConstraints returns A, as a [mat.RowNonZeroDoer], and b. They must not be changed.
func (p *Problem) SparseConstraints() (a mat.Matrix, b []float64) { return p.givenRows() }

// ConstraintCount is the number of rows of A.
func (p *Problem) ConstraintCount() int { return len(p.in.B) - p.orderRows() }

// Fixed returns the sites that are forced in and out. Targets are not among them.
func (p *Problem) Fixed() (keep, exclude []int) {
	keep, exclude = instance.Sites(nil, p.in.Fixed, instance.In), instance.Sites(nil, p.in.Fixed, instance.Out)
	return p.firstCopies(keep), slices.DeleteFunc(p.firstCopies(exclude), p.isTarget)
}

// Fingerprint identifies the goal, the matrix, s, the constraints and the fixed sites, bit for bit.
func (p *Problem) Fingerprint() string { return p.objective.Fingerprint() }

func (p *Problem) inRange(subset []int) bool {
	return !slices.ContainsFunc(subset, func(j int) bool { return j < 0 || j >= p.N() })
}

// Value returns the criterion's log-determinant for any subset: −Inf if it is singular, and NaN if an index is out
// of range. An ill-conditioned subset is computed with 32 digits.
func (p *Problem) Value(subset []int) float64 {
	if !p.inRange(subset) {
		return math.NaN()
	}
	if p.copies() > 1 {
		subset = p.sitesOf(subset)
	}
	return p.objective.Value(subset)
}

// Feasible reports whether subset has s sites, and respects the constraints and the fixed sites.
func (p *Problem) Feasible(subset []int) bool {
	return p.inRange(subset) && p.in.Feasible(p.sitesOf(subset))
}

// ConditionalVariances returns the variance of each site of subset given its other sites. It returns
// nil if the subset is numerically singular, or an index is out of range. For CriterionDOptimal it is
// the variance of the prediction at each row from the other runs, which is +Inf if those are singular.
func (p *Problem) ConditionalVariances(subset []int) []float64 {
	if len(subset) == 0 || !p.inRange(subset) {
		return nil
	}
	if d := p.design(); d != nil {
		sites := slices.Clone(subset)
		for k := range sites {
			sites[k] *= d.Copies()
		}
		return d.LeftOutVariances(sites)
	}
	return entropy.ConditionalVariances(p.in.Source, subset)
}

// Entropy is the differential entropy, in nats, of s Gaussian variables whose covariance matrix has
// the given log-determinant.
func Entropy(logDet float64, s int) float64 {
	return (logDet + float64(s)*math.Log(2*math.Pi*math.E)) / 2
}

// dense returns a copy of m, or nil if it is empty.
func dense(m lapack.Matrix) *mat.Dense {
	if m.Rows == 0 || m.Cols == 0 {
		return nil
	}
	var own lapack.Matrix
	own.Copy(m)
	return mat.NewDense(m.Rows, m.Cols, own.Data)
}
