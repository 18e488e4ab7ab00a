package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// Problem is a validated instance. It is immutable: each With method returns a new one, which shares
// the matrix.
type Problem struct{ in *instance.Instance }

func wrap(in *instance.Instance, err error) (*Problem, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Problem{in}, nil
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
	return wrap(instance.New(fullStorage(c), s))
}

func fullStorage(c mat.Symmetric) lapack.Matrix {
	n := c.SymmetricDim()
	if raw, ok := c.(mat.RawSymmetricer); ok && n > instance.LargeOrder {
		stored := raw.RawSymmetric()
		if m := (lapack.Matrix{Rows: n, Cols: n, Stride: stored.Stride, Data: stored.Data}); m.IsSymmetric() {
			return m
		}
	}
	m := lapack.NewMatrix(n, n)
	for i := range n {
		for j := i; j < n; j++ {
			m.Set(i, j, c.At(i, j))
			m.Set(j, i, m.At(i, j))
		}
	}
	return m
}

// WithSize returns the problem with another s.
func (p *Problem) WithSize(s int) (*Problem, error) { return wrap(p.in.WithSize(s)) }

// WithConstraints adds the rows of Ax ≤ b, where x is 1 at the chosen sites and 0 elsewhere. A row
// counts as satisfied if aᵀx − b ≤ 1e-13·(|a|ᵀx + |b|).
func (p *Problem) WithConstraints(a mat.Matrix, b []float64) (*Problem, error) {
	if d, ok := a.(*mat.Dense); a == nil || ok && d == nil {
		a = new(mat.Dense)
	}
	if count, _ := a.Dims(); count == 0 && len(b) == 0 {
		return p, nil
	}
	rows := lapack.NewMatrix(a.Dims())
	for i := range rows.Rows {
		mat.Row(rows.Row(i), i, a)
	}
	return wrap(p.in.WithRows(rows, b))
}

// WithFixed forces sites in or out. Kept sites count towards s.
func (p *Problem) WithFixed(keep, exclude []int) (*Problem, error) {
	return wrap(p.in.WithFixed(keep, exclude))
}

// N is the number of sites.
func (p *Problem) N() int { return p.in.N() }

// S is the number of sites to choose.
func (p *Problem) S() int { return p.in.S }

// Rank is the numerical rank of the correlation matrix. It takes O(n·rank²) time.
func (p *Problem) Rank() int { return p.in.Rank() }

// Covariance returns the matrix, which must not be changed.
func (p *Problem) Covariance() mat.Symmetric {
	c := mat.NewSymDense(1, nil)
	raw := c.RawSymmetric()
	raw.N, raw.Stride, raw.Data = p.N(), p.in.C.Stride, p.in.C.Data
	c.SetRawSymmetric(raw)
	return c
}

// Constraints returns a copy of A and b, or nil if there are none.
func (p *Problem) Constraints() (a *mat.Dense, b []float64) {
	return dense(p.in.A), slices.Clone(p.in.B)
}

// Fixed returns the sites that are forced in and out.
func (p *Problem) Fixed() (keep, exclude []int) {
	return instance.Sites(nil, p.in.Fixed, instance.In), instance.Sites(nil, p.in.Fixed, instance.Out)
}

// Fingerprint identifies the matrix, s, the constraints and the fixed sites, bit for bit.
func (p *Problem) Fingerprint() string { return p.in.Fingerprint() }

func (p *Problem) inRange(subset []int) bool {
	return !slices.ContainsFunc(subset, func(j int) bool { return j < 0 || j >= p.N() })
}

// Value returns the log-determinant of any subset: −Inf if it is singular, and NaN if an index is out
// of range. An ill-conditioned subset is computed with 32 digits.
func (p *Problem) Value(subset []int) float64 {
	if !p.inRange(subset) {
		return math.NaN()
	}
	return p.in.Value(subset)
}

// Feasible reports whether subset has s sites, and respects the constraints and the fixed sites.
func (p *Problem) Feasible(subset []int) bool {
	return p.in.Feasible(slices.Sorted(slices.Values(subset)))
}

// ConditionalVariances returns the variance of each site of subset given its other sites. It returns
// nil if the subset is numerically singular, or an index is out of range.
func (p *Problem) ConditionalVariances(subset []int) []float64 {
	if len(subset) == 0 || !p.inRange(subset) {
		return nil
	}
	return p.in.ConditionalVariances(subset)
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
