package relaxations

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// sparsePencil works at the order of the support T, where v = e outside T. With B = C[:,T] Diag(√u)
// and X = I − Diag(v) on T,
//
//	N = I + BᵀB,   M = Diag(v) + X^½ B_T N⁻¹ B_Tᵀ X^½,   det K = det N · det M,
//	aᵀK⁻¹b = aᵀb − U(a)ᵀU(b) + V(a)ᵀV(b),
//
// where U(a) = L_N⁻¹Bᵀa and V(a) = L_M⁻¹X^½(a_T − B_T N⁻¹Bᵀa). Only the rows T of C² are needed.
type sparsePencil struct {
	k       *lapack.Kernels
	c       lapack.Matrix
	squares [][]float64 // rows of C², made when first needed
	norms   []float64   // its diagonal

	support        []int
	missing        []int
	rootU, rootX   []float64
	n, m           lapack.Matrix // L_N⁻¹ and L_M⁻¹
	bt             lapack.Matrix // L_N⁻¹B_Tᵀ
	uc, vc, ui, vi lapack.Matrix // U and V of the columns of C and of I
	work, work2    lapack.Matrix
	priced         bool // the four hold all n columns
	p, q           []float64
	size           float64 // of the terms that cancel
	forms          forms
}

func (s *sparsePencil) reset(c lapack.Matrix) {
	s.c, s.squares, s.norms = c, nil, nil
}

// needSquares makes sure of the given rows of C².
func (s *sparsePencil) needSquares(rows []int) {
	n := s.c.Rows
	if s.squares == nil {
		s.squares, s.norms, s.p, s.q = make([][]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for j := range n {
			s.norms[j] = floats.Dot(s.c.Row(j), s.c.Row(j))
		}
	}
	s.missing = s.missing[:0]
	for _, j := range rows {
		if s.squares[j] == nil {
			s.missing = append(s.missing, j)
		}
	}
	if len(s.missing) == 0 {
		return
	}
	s.work.Gather(s.c, s.missing, nil)
	fresh := lapack.NewMatrix(len(s.missing), n)
	s.k.Gemm(lapack.N, lapack.N, 1, s.work, s.c, 0, fresh)
	for a, j := range s.missing {
		s.squares[j] = fresh.Row(a)
	}
}

func (s *sparsePencil) factor(u, v []float64) float64 {
	s.support, s.priced = support(s.support[:0], u), false
	s.needSquares(s.support)
	t := len(s.support)
	s.rootU, s.rootX = lapack.Grow(s.rootU, t), lapack.Grow(s.rootX, t)
	s.n.Resize(t, t)
	s.size = 0
	for a, i := range s.support {
		s.rootU[a], s.rootX[a] = math.Sqrt(u[i]), math.Sqrt(1-v[i])
		for b, j := range s.support[:a+1] {
			s.n.Set(a, b, s.rootU[a]*s.rootU[b]*s.squares[i][j])
		}
		s.n.Add(a, a, 1)
		s.size += s.n.At(a, a)
	}
	if !s.k.Cholesky(s.n) || !s.k.InvertLower(s.n) {
		return undefined
	}
	s.bt.Gather(s.c, s.support, s.support)
	scaleRows(s.bt, s.rootU)
	s.k.Trmm(lapack.N, s.n, s.bt)
	s.m.Resize(t, t)
	s.k.Syrk(lapack.T, 1, s.bt, 0, s.m)
	for a, i := range s.support {
		row := s.m.Row(a)[:a+1]
		floats.Mul(row, s.rootX[:a+1])
		floats.Scale(s.rootX[a], row)
		row[a] += v[i]
	}
	if !s.k.Cholesky(s.m) || !s.k.InvertLower(s.m) {
		return undefined
	}
	return -lapack.LogDet(s.n) - lapack.LogDet(s.m)
}

func scaleRows(m lapack.Matrix, by []float64) {
	for a, v := range by {
		floats.Scale(v, m.Row(a))
	}
}

// whiten computes U and V for the columns set (nil for all) of C and of I.
func (s *sparsePencil) whiten(set []int) {
	s.vc.Gather(s.c, s.support, set)
	s.ui.Copy(s.vc)
	s.uc.Resize(s.vc.Rows, s.vc.Cols)
	s.vi.Resize(s.vc.Rows, s.vc.Cols)
	clear(s.vi.Data)
	for a, i := range s.support {
		row, at := s.uc.Row(a), i
		if set == nil {
			copy(row, s.squares[i])
		} else {
			for b, j := range set {
				row[b] = s.squares[i][j]
			}
			at, _ = slices.BinarySearch(set, i)
		}
		s.vi.Set(a, at, 1)
	}
	for _, pair := range [...][2]lapack.Matrix{{s.uc, s.vc}, {s.ui, s.vi}} {
		u, v := pair[0], pair[1]
		scaleRows(u, s.rootU)
		s.k.Trmm(lapack.N, s.n, u)
		s.k.Gemm(lapack.T, lapack.N, -1, s.bt, u, 1, v)
		scaleRows(v, s.rootX)
		s.k.Trmm(lapack.N, s.m, v)
	}
}

func (s *sparsePencil) diagonals(set []int) (p, q []float64) {
	if s.priced {
		return s.p, s.q
	}
	s.whiten(set)
	s.priced = set == nil
	s.work.Resize(2, s.uc.Cols)
	clear(s.work.Data)
	p, q = s.work.Row(0), s.work.Row(1)
	for a := range s.support {
		addSquares(p, s.uc.Row(a), -1)
		addSquares(p, s.vc.Row(a), 1)
		addSquares(q, s.ui.Row(a), -1)
		addSquares(q, s.vi.Row(a), 1)
	}
	for b := range p {
		j := b
		if set != nil {
			j = set[b]
		}
		// Rounding up by the size of what cancelled keeps the logarithms of a sharp cut safe.
		s.p[j] = max(0, s.norms[j]+p[b]) + 16*lapack.Roundoff*s.norms[j]
		s.q[j] = max(0, 1+q[b]) + 16*lapack.Roundoff
	}
	return s.p, s.q
}

func (s *sparsePencil) allowance() float64 {
	return 16 * lapack.Roundoff * (s.size*max(1, slices.Max(s.q)) + float64(s.c.Rows))
}

func (s *sparsePencil) products(set []int) *forms {
	s.needSquares(set)
	if s.priced {
		for _, m := range [...]*lapack.Matrix{&s.uc, &s.vc, &s.ui, &s.vi} {
			s.work2.Gather(*m, nil, set)
			m.Copy(s.work2)
		}
		s.priced = false
	} else {
		s.whiten(set)
	}
	f := &s.forms
	f.resize(len(set))
	f.ic.Gather(s.c, set, set)
	clear(f.ii.Data)
	for a, i := range set {
		for b, j := range set[:a+1] {
			f.cc.Set(a, b, s.squares[i][j])
		}
		f.ii.Set(a, a, 1)
	}
	s.k.Syrk(lapack.T, -1, s.uc, 1, f.cc)
	s.k.Syrk(lapack.T, 1, s.vc, 1, f.cc)
	s.k.Gemm(lapack.T, lapack.N, -1, s.ui, s.uc, 1, f.ic)
	s.k.Gemm(lapack.T, lapack.N, 1, s.vi, s.vc, 1, f.ic)
	s.k.Syrk(lapack.T, -1, s.ui, 1, f.ii)
	s.k.Syrk(lapack.T, 1, s.vi, 1, f.ii)
	return f
}
