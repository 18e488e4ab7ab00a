package doptimal

import (
	"errors"
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// mostLeftOut bounds the order of the matrix of the rows that are left out, so that a damaged proof cannot ask
// for much memory.
const mostLeftOut = 4096

// bounder implements check.Bounder.
type bounder struct {
	*Criterion
	check.OnlyCuts
	whitener whitener
	chosen   dense.Matrix

	// The node: no choice T is above offset + ldet(RᵀR + F[T,:]ᵀF[T,:]). stack holds the triangle R, and then F.
	stack, factor dense.Matrix
	free, need    int
	effort        check.Effort
	digits        rigor.Precision

	z, a, b, gram dense.Matrix
	product       rigor.Product
	cuts          entropy.Cuts
	slope         []float64
}

// Restrict adds the rows that are in to the prior. An entry of that sum is wrong by at most
// (u + κ)√(MₐₐM_bb) + Tiny, so m times that on the diagonal covers them all.
func (b *bounder) Restrict(v *check.View, effort check.Effort) error {
	m := b.prior.Rows
	b.free, b.need, b.effort, b.digits = len(v.Free), v.Need, effort, effort.Precision()
	b.factor.Copy(&b.prior)
	if len(v.Ones) > 0 {
		gather(&b.b, &b.rows, v.Ones, 0)
		b.addGram(&b.factor, &b.b)
		share := rigor.Inflate(float64(m) * rigor.Inflate(rigor.Roundoff+b.digits.Error(len(v.Ones))))
		for a := range m {
			b.factor.Set(a, a, rigor.AddUp(rigor.Raise(b.factor.At(a, a), share), 2*float64(m)*rigor.Tiny))
		}
	}
	if !b.digits.FactorAbove(&b.factor, m) {
		return check.ErrRounding
	}
	gather(&b.stack, &b.rows, v.Free, m)
	for a := range m {
		copy(b.stack.Row(a)[a:], b.factor.Row(a)[a:])
	}
	b.slope = dense.Grow(b.slope, b.free)
	return nil
}

// addGram adds rowsᵀrows to the upper triangle of dst.
func (b *bounder) addGram(dst, rows *dense.Matrix) {
	b.a.Transpose(rows)
	b.digits.AddUpperProduct(dst, 1, &b.a, rows)
}

func (b *bounder) Cut(p *proof.Piece) (check.Cut, error) {
	var constant float64
	var err error
	switch p.Model {
	case proof.Diagonal:
		constant = b.hadamard()
	case proof.Natural:
		constant, err = b.natural(p.X)
	case proof.Fact, proof.Complement:
		constant, err = b.leftOut(p)
	default:
		err = check.ErrModel
	}
	return check.Cut{Constant: rigor.AddUp(b.offset, constant), Slope: b.slope}, err
}

// hadamard is Hadamard's inequality. If ‖RZ − I‖ ≤ η, then with A = FZ
//
//	ldet(RᵀR + F[T,:]ᵀF[T,:]) ≤ −2 log|det Z| + 2mη + Σ_{j∈T} log(1 + ‖aⱼ‖²).
func (b *bounder) hadamard() float64 {
	m := b.factor.Rows
	b.digits.InvertUpper(&b.z, &b.factor)
	b.product.Multiply(b.digits, &b.stack, &b.z)
	for j := range b.slope {
		b.slope[j] = rigor.LogUp(rigor.AddUp(1, b.product.Square(m+j)))
	}
	return rigor.AddUp(-rigor.LogDet(&b.z, m).Low, rigor.MulUp(2*float64(m), b.digits.InverseError(&b.z, &b.factor)))
}

// transform proposes a Z that turns RᵀR + FᵀDiag(x)F into about I, and multiplies the stack by it. A nil x is e.
func (b *bounder) transform(x []float64) bool {
	m := b.factor.Rows
	b.b.Copy(&b.stack)
	count := b.stack.Rows - len(x)
	for j, v := range x {
		if v > 0 {
			root, row := math.Sqrt(v), b.b.Row(count)
			for a, entry := range b.stack.Row(m + j) {
				row[a] = root * entry
			}
			count++
		}
	}
	b.b.Rows = count
	b.gram.Zero(m, m)
	b.addGram(&b.gram, &b.b)
	if !b.digits.Cholesky(&b.gram, m) {
		return false
	}
	b.digits.InvertUpper(&b.z, &b.gram)
	b.product.Multiply(b.digits, &b.stack, &b.z)
	return true
}

// natural is the tangent of the natural bound. Since ldet M ≤ tr M − m, for any triangle Z
//
//	ldet(RᵀR + F[T,:]ᵀF[T,:]) ≤ −2 log|det Z| + ‖RZ‖² − m + Σ_{j∈T} ‖fⱼZ‖².
func (b *bounder) natural(x []float64) (float64, error) {
	if !check.InBox(x, b.free) {
		return 0, check.ErrRange
	}
	if !b.transform(x) {
		return 0, check.ErrRounding
	}
	m := b.factor.Rows
	var sum rigor.Sum
	sum.Add(-rigor.LogDet(&b.z, m).Low)
	sum.Add(-float64(m))
	for a := range m {
		sum.Add(b.product.Square(a))
	}
	for j := range b.slope {
		b.slope[j] = b.product.Square(m + j)
	}
	return sum.Up(), nil
}

// leftOut is one of entropy's cuts, for the rows that are left out. Let A be the computed product of the stack
// and Z, and μ at least ‖A‖² plus the ridge of its errors. With B the rows of A that a choice leaves out,
//
//	ldet(RᵀR + F[T,:]ᵀF[T,:]) ≤ m·log(1 + ε) − 2 log|det Z| + ldet(μI − BᵀB),
//
// and the last term is (m − |T̄|)·log μ + ldet(μI − BBᵀ). The last entry of the piece's Scale is the ridge by
// which the solver raised that matrix; it is only a hint.
func (b *bounder) leftOut(p *proof.Piece) (float64, error) {
	if b.free > mostLeftOut {
		return 0, errors.New("the node has too many rows for a bound on those that are left out")
	}
	piece, last := *p, len(p.Scale)-1
	if last < 0 {
		return 0, check.ErrRange
	}
	piece.Scale = p.Scale[:last]
	if !b.transform(nil) {
		return 0, check.ErrRounding
	}
	m, out, size := b.factor.Rows, b.free-b.need, rigor.Frobenius(&b.product.Matrix)
	// No sum of products of A's entries here is wrong by more than this, in norm.
	rounding := rigor.Inflate(rigor.Inflate(rigor.Roundoff+b.digits.Error(m+b.free))*rigor.MulUp(size, size) + float64(m+b.free)*rigor.Tiny)
	mu := rigor.AddUp(b.largestEigenvalue(), rigor.AddUp(rounding, errorRidge(&b.product)))

	rows := dense.Matrix{Rows: b.free, Cols: m, Stride: b.product.Stride, Data: b.product.From(m, 0)}
	b.a.Transpose(&rows)
	k := &b.gram
	k.Zero(b.free, b.free)
	b.digits.AddUpperProduct(k, -1, &rows, &b.a)
	k.Mirror()
	diagonal := rigor.AddUp(mu, rounding)
	if b.effort < check.Utmost {
		diagonal = max(diagonal, 1+p.Scale[last])
	}
	for j := range b.free {
		k.Set(j, j, rigor.AddUp(k.At(j, j), diagonal))
	}
	cut, err := b.cuts.Cut(k, out, b.effort, &piece)
	if err != nil {
		return 0, err
	}
	var sum rigor.Sum
	logMu := rigor.Log(mu, 0)
	sum.Add(changeOfTerms(&b.z))
	sum.Add(max(rigor.MulUp(float64(m-out), logMu.Low), rigor.MulUp(float64(m-out), logMu.High)))
	cut = cut.Flipped()
	sum.Add(cut.Constant)
	copy(b.slope, cut.Slope)
	return sum.Up(), nil
}

// largestEigenvalue bounds that of AᵀA as computed, by Gershgorin's discs.
func (b *bounder) largestEigenvalue() (largest float64) {
	m := b.product.Cols
	b.gram.Zero(m, m)
	b.addGram(&b.gram, &b.product.Matrix)
	b.gram.Mirror()
	for a := range m {
		var sum rigor.Sum
		for _, v := range b.gram.Row(a) {
			sum.Add(math.Abs(v))
		}
		largest = max(largest, sum.Up())
	}
	return largest
}
