package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/proof"
)

// maxAllowance is the estimate of rounding above which the estimate itself is not to be trusted.
const maxAllowance = 0.05

var errRounding = errors.New("its matrix is too ill-conditioned to give a bound")

// cut says that ldet c[T,T] ≤ constant + Σ_{j∈T} slopeⱼ for every choice T. The constant includes an
// allowance for rounding.
type cut struct {
	constant float64
	slope    []float64
}

// mixCuts returns the weighted mean of the pieces, plus the node's offset.
func mixCuts(v *view, pieces []proof.Piece) (cut, error) {
	mix, total := cut{v.offset, make([]float64, len(v.free))}, 0.0
	for _, p := range pieces {
		total += p.Weight
	}
	if !(math.Abs(total-1) < 1e-9) || slices.ContainsFunc(pieces, func(p proof.Piece) bool { return p.Weight < 0 }) {
		return mix, errors.New("the weights are negative, or do not sum to 1")
	}
	for _, p := range pieces {
		f, err := pieceCut(v.c, v.need, p)
		if err != nil {
			return mix, err
		}
		mix.constant += p.Weight / total * f.constant
		floats.AddScaled(mix.slope, p.Weight/total, f.slope)
	}
	return mix, nil
}

func pieceCut(c *mat.SymDense, s int, p proof.Piece) (cut, error) {
	n := c.SymmetricDim()
	within := func(v []float64, most float64) bool {
		return len(v) == n && floats.Min(v) >= 0 && floats.Max(v) <= most
	}
	switch {
	case p.Model == proof.Diagonal:
		f := cut{slope: make([]float64, n)}
		for j := range n {
			f.slope[j] = math.Log(c.At(j, j))
		}
		return f, nil
	case p.Model == proof.Linx && within(p.X, math.MaxFloat64) && within(p.Scale, math.MaxFloat64):
		return linx(c, p.X, p.Scale)
	case p.Model == proof.Fact && within(p.X, 1):
		return fact(c, s, p.X, p.Shift)
	case p.Model == proof.Complement && within(p.X, 1):
		return complement(c, s, p.X, p.Shift)
	}
	return cut{}, errors.New("a vector has the wrong length, or is out of range")
}

// fact is the factorization bound. Let c − tI = FFᵀ, and let Θ ≻ 0 have the eigenvalues β₁ ≤ β₂ ≤ …,
// all equal to β̄ from the s-th on. Hadamard's inequality in the metric Θ gives
//
//	ldet c[T,T] ≤ −Σ_{a≤s} log βₐ + Σ_{j∈T} log yⱼ,  where  Σ yⱼ = Σ_{j∈T} gⱼ + tΣ_{a≤s} βₐ,
//
// g = diag(FΘFᵀ), and gⱼ + tβ₁ ≤ yⱼ ≤ gⱼ + tβ̄. Then log y = (y − 1) − (y − 1 − log y), and the last
// bracket is least at the y nearest to 1. The point x only chooses Θ.
func fact(c *mat.SymDense, s int, x []float64, t float64) (cut, error) {
	n, largest := len(x), 0.0
	shifted := mat.NewSymDense(n, nil)
	shifted.CopySym(c)
	var support []int
	for j := range n {
		if shifted.SetSym(j, j, c.At(j, j)-t); x[j] > 0 {
			support = append(support, j)
		}
		largest = max(largest, c.At(j, j))
	}
	if t != 0 && (t < 0 || !definite(shifted)) {
		return cut{}, fmt.Errorf("the shift %g is not between 0 and the smallest eigenvalue", t)
	}
	if len(support) < s {
		return cut{}, errors.New("x has fewer than s positive entries")
	}

	// Θ has the eigenvectors of FᵀXF. With X^½FFᵀX^½ = VΛVᵀ, F times the a-th is FFᵀX^½Vₐ/√λₐ.
	m := len(support)
	columns, small := mat.NewDense(n, m, nil), mat.NewSymDense(m, nil)
	for a, j := range support {
		for i := range n {
			columns.Set(i, a, shifted.At(i, j)*math.Sqrt(x[j]))
		}
		for b, i := range support[:a+1] {
			small.SetSym(b, a, columns.At(i, a)*math.Sqrt(x[i]))
		}
	}
	var eigen mat.EigenSym
	var vectors, w mat.Dense
	if !eigen.Factorize(small, true) {
		return cut{}, errRounding
	}
	eigen.VectorsTo(&vectors)
	w.Mul(columns, vectors.Slice(0, m, m-s, m))
	lambda := eigen.Values(nil)
	slices.Reverse(lambda)
	for a := range lambda {
		lambda[a] = max(0, lambda[a])
	}
	head := s - 1 // the paper's ι
	for head > 0 && lambda[head-1]*float64(s-head) <= floats.Sum(lambda[head:]) {
		head--
	}
	bar := 1 / (floats.Sum(lambda[head:])/float64(s-head) + t)
	beta, f := slices.Repeat([]float64{bar}, s), cut{slope: make([]float64, n)}
	for a := range s {
		if a < head {
			beta[a] = 1 / (lambda[a] + t)
		}
		f.constant += t*beta[a] - 1 - math.Log(beta[a])
	}
	for j := range n {
		f.slope[j] = bar * shifted.At(j, j)
		for a := range head {
			f.slope[j] -= (bar - beta[a]) * w.At(j, s-1-a) * w.At(j, s-1-a) / lambda[a]
		}
	}

	size, trace := float64(s), floats.Sum(lambda)+float64(s)*t
	spread := size*max(lambda[0]+t, largest) + math.Sqrt(size*trace*min(c.Trace(), size*largest)*max(1, floats.Max(f.slope)))
	allowance := 4 * roundoff * (bar*spread + float64(n))
	for j, g := range f.slope {
		g = max(0, g)
		y := min(max(1, g+t*beta[0]-allowance), g+t*bar+allowance)
		f.slope[j] = g - (y - 1 - math.Log(y))
	}
	return f.allow(allowance)
}

func (f cut) allow(allowance float64) (cut, error) {
	if f.constant += allowance; !(allowance <= maxAllowance) {
		return f, errRounding
	}
	return f, nil
}

// complement is fact for the sites that are left out: ldet c[T,T] = ldet c + ldet c⁻¹[T̄,T̄].
func complement(c *mat.SymDense, s int, x []float64, t float64) (cut, error) {
	n := len(x)
	inverse, y := mat.NewSymDense(n, nil), make([]float64, n)
	inverse.CopySym(c)
	u, ok := factor(inverse)
	if !ok {
		return cut{}, errRounding
	}
	offset, trace := logDet(u), 0.0
	lapack64.Potri(u) // in place; it cannot fail once there is a factor
	for j := range n {
		y[j], trace = 1-x[j], trace+c.At(j, j)*inverse.At(j, j)
	}
	f, err := fact(inverse, n-s, y, t)
	if err != nil {
		return f, err
	}
	f.constant += offset + floats.Sum(f.slope)
	floats.Scale(-1, f.slope)
	return f.allow(4 * roundoff * float64(n) * trace)
}

// linx is the linx bound, under any scaling. det c[T,T] is the determinant of the columns cⱼ (j ∈ T)
// and eⱼ (j ∉ T), so for any invertible Y, Hadamard's inequality gives
//
//	ldet c[T,T] ≤ −ldet Y + Σ_{j∈T} log ‖Ycⱼ‖ + Σ_{j∉T} log ‖Yeⱼ‖.
//
// u and v only choose Y, as R⁻ᵀ where RᵀR = c·Diag(u)·c + Diag(v).
func linx(c *mat.SymDense, u, v []float64) (cut, error) {
	n := len(u)
	stack, tau, work := mat.NewDense(2*n, n, nil), make([]float64, n), make([]float64, 64*n)
	z, diagonal := mat.DenseCopyOf(c), slices.Clone(v)
	for i := range n {
		for j, entry := range floats.ScaleTo(stack.RawRowView(i), math.Sqrt(u[i]), z.RawRowView(i)) {
			diagonal[j] += entry * entry
		}
		stack.Set(n+i, i, math.Sqrt(v[i]))
	}
	lapack64.Geqrf(stack.RawMatrix(), tau, work, len(work))
	upper := func(m *mat.Dense) blas64.Triangular {
		return blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: m.RawMatrix().Data}
	}
	// Solving RYᵀ = I keeps Ycⱼ short where inverting R in place would not.
	inverse := mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
	blas64.Trsm(blas.Left, blas.NoTrans, 1, upper(stack), inverse.RawMatrix())
	yt := upper(inverse)
	blas64.Trmm(blas.Right, blas.NoTrans, 1, yt, z.RawMatrix()) // the rows are now Ycⱼ
	f, trace, spread := cut{-logDet(yt) / 2, make([]float64, n)}, 0.0, 0.0
	for j := range n {
		norm := floats.Norm(inverse.RawRowView(j)[j:], 2)
		f.slope[j], f.constant = -math.Log(norm), f.constant+math.Log(norm)
		trace, spread = trace+norm*norm*diagonal[j], spread+norm*norm*c.At(j, j)
	}
	for j := range n {
		f.slope[j] += math.Log(floats.Norm(z.RawRowView(j), 2) + 2*roundoff*math.Sqrt(spread*c.At(j, j)))
	}
	return f.allow(8 * roundoff * math.Sqrt(float64(n)*trace))
}

// spectral is the product of the largest eigenvalues, by interlacing.
func spectral(v *view) (finding, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(v.c, false) {
		return finding{}, errRounding
	}
	lambda, bound := eigen.Values(nil), v.offset
	for _, l := range lambda[len(lambda)-v.need:] {
		bound += math.Log(l + 4*roundoff*float64(len(lambda))*floats.Max(lambda))
	}
	return finding{bound: bound}, nil
}
