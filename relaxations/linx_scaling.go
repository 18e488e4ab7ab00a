package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// scalingSystem is Newton's system for the scaling of LinxDouble, in the changes
// Δlog u = t + d and Δlog v = t. The Hessian of ldet K is then the Laplacian [L₁₁ L₁₂; L₂₁ L₂₂] of a
// graph whose weights are the squared inner products of the 2n scaled columns. Eliminating t leaves
// S = L₂₂ − L₂₁L₁₁⁻¹L₁₂, and −∇²f = ½(S⁻¹ − Diag(1/ℓ + 1/m)).
type scalingSystem struct {
	k       *lapack.Kernels
	ready   bool
	u, v    []float64     // where it was factorised
	ell, m  []float64     // the leverages there
	l11     lapack.Matrix // the inverse of L₁₁'s Cholesky factor
	l12     lapack.Matrix
	coupled lapack.Matrix // l11·L₁₂
	schur   lapack.Matrix // the inverse of S's Cholesky factor
	work    lapack.Matrix
	t, d, r []float64
}

func (s *scalingSystem) factor(f *forms, u, v, p, q []float64, ridge float64) {
	n := len(u)
	s.u, s.v = append(s.u[:0], u...), append(s.v[:0], v...)
	for _, b := range [...]*[]float64{&s.ell, &s.m, &s.t, &s.d, &s.r} {
		*b = lapack.Grow(*b, n)
	}
	for _, m := range [...]*lapack.Matrix{&s.l11, &s.l12, &s.coupled, &s.schur, &s.work} {
		m.Resize(n, n)
	}
	for j := range n {
		s.ell[j], s.m[j] = u[j]*p[j], v[j]*q[j]
	}
	s.assemble(f, ridge)
	if s.ready = s.k.Cholesky(s.l11) && s.k.InvertLower(s.l11); !s.ready {
		return
	}
	s.k.TriangularProduct(lapack.N, s.l11, s.l12, s.coupled)
	s.k.Gram(s.coupled, s.work)
	for i := range n {
		out := s.schur.Row(i)[:i+1]
		for j, w := range s.work.Row(i)[:len(out)] {
			out[j] -= w
		}
	}
	s.ready = s.k.Cholesky(s.schur) && s.k.InvertLower(s.schur)
}

// assemble builds the three blocks. Diagonals are sums of the edges, which does not cancel when x
// is near 0 or 1. The ridge blends in a diagonal that keeps the Hessian of f semidefinite.
func (s *scalingSystem) assemble(f *forms, ridge float64) {
	n, keep := len(s.u), 1-ridge
	degree, degreeU := s.t, s.d
	clear(degree)
	clear(degreeU)
	for i := range n {
		cc, ic, ii := f.cc.Row(i)[:i], f.ic.Row(i)[:i], f.ii.Row(i)[:i]
		l11, l12, l22 := s.l11.Row(i)[:i], s.l12.Row(i)[:i], s.schur.Row(i)[:i]
		ui, vi, u, v := keep*s.u[i], keep*s.v[i], s.u[:i], s.v[:i]
		sum, sumU := 0.0, 0.0
		for j := range cc {
			ci := f.ic.Data[j*n+i]
			uu, uv, vu := ui*u[j]*cc[j]*cc[j], ui*v[j]*ci*ci, vi*u[j]*ic[j]*ic[j]
			all := uu + uv + vu + vi*v[j]*ii[j]*ii[j]
			l11[j], l22[j], l12[j] = -all, -uu, -(uu + vu)
			s.l12.Data[j*n+i] = -(uu + uv)
			sum, sumU = sum+all, sumU+uu+uv
			degree[j] += all
			degreeU[j] += uu + vu
		}
		degree[i], degreeU[i] = sum, sumU
	}
	for j := range n {
		own := keep * s.u[j] * s.v[j] * f.ic.At(j, j) * f.ic.At(j, j)
		blend := ridge * s.spread(j)
		s.l11.Set(j, j, degree[j]+blend*(s.ell[j]+s.m[j]))
		s.l12.Set(j, j, degreeU[j]+blend*s.ell[j])
		s.schur.Set(j, j, degreeU[j]+own+blend*s.ell[j])
	}
}

// spread is ℓm/(ℓ + m), which is x(1 − x) at the optimal scaling.
func (s *scalingSystem) spread(j int) float64 { return s.ell[j] * s.m[j] / (s.ell[j] + s.m[j]) }

// solve finds the t and d that bring ℓ + m to 1 and log(ℓ/m) to the log-odds of x.
func (s *scalingSystem) solve(x []float64) {
	for j, x := range x {
		total := s.ell[j] + s.m[j]
		s.r[j] = 1 - total
		s.d[j] = s.spread(j)*math.Log(x*s.m[j]/((1-x)*s.ell[j])) + s.r[j]*s.ell[j]/total
	}
	s.k.Gemv(lapack.N, 1, s.l11, s.r, 0, s.t)
	s.k.Gemv(lapack.T, -1, s.coupled, s.t, 1, s.d)
	s.k.Gemv(lapack.N, 1, s.schur, s.d, 0, s.r)
	s.k.Gemv(lapack.T, 1, s.schur, s.r, 0, s.d)
	copy(s.r, s.t)
	s.k.Gemv(lapack.N, -1, s.coupled, s.d, 1, s.r)
	s.k.Gemv(lapack.T, 1, s.l11, s.r, 0, s.t)
}

// lag is the largest change in a log(u/v) or, but for a common factor, in a log v that is still to come.
func (s *scalingSystem) lag(x []float64) float64 {
	s.solve(x)
	return max(floats.Norm(s.d, math.Inf(1)), (floats.Max(s.t)-floats.Min(s.t))/2)
}

// step stores in u and v the scaling that Newton's step of the given length reaches for x.
func (s *scalingSystem) step(x []float64, length float64, u, v []float64) {
	s.solve(x)
	// A common factor of u and v changes nothing, so it is taken out before the step is bounded.
	common := 0.0
	for j, t := range s.t {
		common += (t + s.d[j]/2) / float64(len(x))
	}
	for j, t := range s.t {
		u[j] = s.u[j] * math.Exp(length*clamp(t+s.d[j]-common, scalingStep))
		v[j] = s.v[j] * math.Exp(length*clamp(t-common, scalingStep))
	}
}

// addCurvature adds weight·(S⁻¹ − Diag(1/ℓ + 1/m)) to the lower triangle of h.
func (s *scalingSystem) addCurvature(weight float64, h lapack.Matrix) {
	s.k.TriangularGram(s.schur, s.work)
	for i := range h.Rows {
		out := h.Row(i)[:i+1]
		for j, w := range s.work.Row(i)[:len(out)] {
			out[j] += weight * w
		}
		out[i] -= weight * (1 - 1e-9) / s.spread(i)
	}
}
