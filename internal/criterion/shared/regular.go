package shared

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// mostRounding is the rounding above which first-order error analysis is not to be trusted.
	mostRounding = 0.02
	// Above exactOrder values are computed in float64 alone, so the rounding, which overstates their error
	// about n times, must be under plainRounding.
	exactOrder    = 1000
	plainRounding = 1e-4
	// workMatrices is about how many matrices of the whole order a criterion and one worker hold.
	workMatrices = 12
)

// Regular is a regular covariance matrix, scaled by powers of two to variances between ¼ and 2. Neither
// criterion that needs one depends on the scale of a site.
type Regular struct {
	C, Inverse lapack.Matrix
	// Rounding estimates how far rounding moves a log-determinant of a block or a Schur complement of
	// either matrix. They are exact for some C + E with |Eᵢⱼ| a few u·√(CᵢᵢCⱼⱼ), and so it is ‖E‖ times
	// the trace of the inverse correlation matrix.
	Rounding float64
}

// CheckOrder says if a matrix of order n is too large for the named criterion.
func CheckOrder(n int, name string) error {
	if n > instance.LargeOrder {
		return instance.Errorf("the criterion %s needs the inverse, and a matrix of order %d is too large to invert; "+
			"give at most %d sites, or use the criterion entropy", name, n, instance.LargeOrder)
	}
	return memory.CheckFloats("the criterion "+name, workMatrices*n, n)
}

// NewRegular inverts the matrix of in, which has passed CheckOrder, or says why the named criterion cannot.
func NewRegular(in *instance.Instance, name string) (*Regular, error) {
	n, k := in.N(), lapack.Default()
	one := *in
	one.S = 1
	if _, err := entropy.New(&one); err != nil { // it checks the entries, and definiteness
		return nil, err
	}
	r := &Regular{Inverse: lapack.NewMatrix(n, n), Rounding: math.Inf(1)}
	in.Source.Block(&r.C, nil, nil)
	entropy.Equilibrate(r.C)
	var half lapack.Matrix
	half.Copy(r.C)
	if k.Cholesky(half) && k.InvertLower(half) {
		k.Syrk(lapack.T, 1, half, 0, r.Inverse)
		r.Inverse.Mirror()
		r.Rounding = 0
		for j := range n {
			r.Rounding += 16 * float64(n+8) * lapack.Roundoff * r.C.At(j, j) * r.Inverse.At(j, j)
		}
	}
	if !(r.Rounding <= mostRounding) || n > exactOrder && r.Rounding > plainRounding {
		return nil, instance.Errorf("the criterion %s needs a regular matrix, and this one is singular or too near to it: some "+
			"sites determine others, so the information is unbounded.\nAdd noise to the variances: --shrinkage for readings, "+
			"--nugget for a model", name)
	}
	return r, nil
}

// Conditioner takes Schur complements, reusing its workspace. The zero value is ready.
type Conditioner struct{ factor, coupling lapack.Matrix }

// Condition stores in dst the covariance of sites, given other sites of c, and returns ldet c[given, given].
func (t *Conditioner) Condition(k *lapack.Kernels, dst *lapack.Matrix, c lapack.Matrix, given, sites []int) (logDet float64, ok bool) {
	if len(sites) == 0 {
		dst.Resize(0, 0)
		return 0, false
	}
	dst.Gather(c, sites, sites)
	if len(given) == 0 {
		return 0, true
	}
	t.factor.Gather(c, given, given)
	if !k.Cholesky(t.factor) {
		return 0, false
	}
	t.coupling.Gather(c, given, sites)
	k.Trsm(lapack.N, t.factor, t.coupling)
	k.Syrk(lapack.T, -1, t.coupling, 1, *dst)
	dst.Mirror()
	return lapack.LogDet(t.factor), true
}

// Pair restricts ldet First[S,S] + Sign·ldet Second[S,S] to nodes, for one goroutine.
type Pair struct {
	Kernels       *lapack.Kernels
	In            *instance.Instance
	First, Second lapack.Matrix
	Sign          float64
	Rounding      float64

	Reduced     instance.Reduced
	conditioner Conditioner
	slope       []float64
}

// Restrict implements Form.
func (p *Pair) Restrict(fixed []int8) (*instance.Reduced, bool) {
	p.In.Restrict(fixed, &p.Reduced)
	return &p.Reduced, p.Condition(p.Reduced.Ones)
}

// Condition sets the matrices and the offset of Reduced: those of its sites, given some others.
func (p *Pair) Condition(given []int) bool {
	r := &p.Reduced
	first, ok := p.conditioner.Condition(p.Kernels, &r.C, p.First, given, r.Sites)
	second, both := p.conditioner.Condition(p.Kernels, &r.Second, p.Second, given, r.Sites)
	r.Offset, r.Rounding = first+p.Sign*second, p.Rounding
	r.OffsetError = p.Rounding + 16*lapack.Roundoff*(math.Abs(first)+math.Abs(second))
	return ok && both
}

// Diagonal implements Form. A sum obeys Hadamard's inequality, and a difference does not.
func (p *Pair) Diagonal() (constant float64, slope []float64) {
	r := &p.Reduced
	if p.Sign < 0 && r.S > 1 {
		return 0, nil
	}
	p.slope = lapack.Grow(p.slope, r.N())
	for j := range p.slope {
		p.slope[j] = math.Log(r.C.At(j, j)) + p.Sign*math.Log(r.Second.At(j, j))
	}
	if floats.HasNaN(p.slope) {
		return 0, nil
	}
	return 0, p.slope
}
