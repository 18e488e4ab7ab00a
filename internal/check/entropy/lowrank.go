package entropy

import (
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// strip is the number of sites whose slopes are computed together.
const strip = 128

// lowRank is the cut that reads only the rows of some pivots P.
//
// Let A be C with its variances raised, so that it is positive semidefinite on P and any subset S
// together, and is FFᵀ there. If G = I − Y·A[P,P]·Yᵀ is positive definite, then so is Θ = I − F_PᵀYᵀYF_P,
// with the same determinant, and Θ ⪯ I. Compressing Θ to the span of F_S's rows leaves a determinant of
// at least det Θ, by interlacing, so ldet A[S,S] ≤ ldet F_SΘF_Sᵀ − ldet G. With Hadamard's inequality,
//
//	ldet C[S,S] ≤ Σ_{j∈S} log(Aⱼⱼ − ‖Y·A[P,j]‖²) − ldet G.
//
// Put σⱼ = √Aⱼⱼ and sizeₐ = Σₚ |Yₐₚ|σₚ. Since |Aᵢⱼ| ≤ σᵢσⱼ, entry a of Y·A[P,j] has terms of at most sizeₐσⱼ
// in all, which bounds its rounding.
type lowRank struct {
	*Wide
	digits rigor.Precision
	ridge  float64
	least  float64 // variance
	pivots []int
	place  map[int]int // of each pivot
	size   []float64

	y, block, product dense.Matrix
	slope             []float64
}

func (l *lowRank) evaluate(w *Wide, p *proof.Piece, v *check.View, digits rigor.Precision) (check.Cut, error) {
	l.Wide, l.digits = w, digits
	if err := l.load(p); err != nil {
		return check.Cut{}, err
	}
	constant, err := l.constant()
	if err != nil {
		return check.Cut{}, err
	}
	l.slope = l.slope[:0]
	for sites := range slices.Chunk(slices.Concat(v.Ones, v.Free), strip) {
		if err := l.ctx.Err(); err != nil {
			return check.Cut{}, err
		}
		l.appendSlopes(sites)
	}
	var sum rigor.Sum
	sum.Add(constant)
	for _, slope := range l.slope[:len(v.Ones)] {
		sum.Add(slope)
	}
	return check.Cut{Constant: sum.Up(), Slope: l.slope[len(v.Ones):]}, nil
}

func (l *lowRank) load(p *proof.Piece) error {
	if len(p.Pivots) > widest || len(p.Y) > len(p.Pivots) || !(p.Shift >= 0 && p.Shift <= 1) {
		return errRange
	}
	l.ridge = max(p.Shift, l.defect)
	l.least = max(leastFloor, math.Ldexp(l.floor, l.exponent))
	l.pivots, l.place = p.Pivots, map[int]int{}
	deviations := make([]float64, len(p.Pivots))
	for a, j := range p.Pivots {
		if _, twice := l.place[j]; twice {
			return errors.New("a pivot is given twice")
		}
		l.place[j] = a
		deviations[a] = rigor.SqrtUp(l.variance(j))
	}
	l.y.Resize(len(p.Y), len(p.Pivots))
	l.size = l.size[:0]
	for a, row := range p.Y {
		if len(row) != len(p.Pivots) {
			return errRange
		}
		copy(l.y.Row(a), row)
		l.size = append(l.size, rigor.AbsDot(row, deviations))
	}
	return nil
}

// variance returns Aⱼⱼ.
func (l *lowRank) variance(j int) float64 {
	var entry [1]float64
	l.c.Entries(entry[:], j, l.all[j:j+1])
	return rigor.Raise(max(entry[0], l.least), l.ridge)
}

// multiply stores Y·A[P,sites] in product. Entry (a, k) is then wrong by at most
// rounding()·sizeₐ·σ + Tiny, where σ is that of the k-th site.
func (l *lowRank) multiply(sites []int) {
	if l.y.Rows == 0 {
		l.product.Resize(0, len(sites))
		return
	}
	if l.computed != nil {
		l.computed.Block(&l.block, l.pivots, sites)
	} else {
		l.block.Resize(len(l.pivots), len(sites))
		for a, i := range l.pivots {
			l.c.Entries(l.block.Row(a), i, sites)
		}
	}
	for k, j := range sites {
		if a, ok := l.place[j]; ok {
			l.block.Set(a, k, l.variance(j))
		}
	}
	l.digits.Multiply(&l.product, &l.y, &l.block)
}

// rounding bounds the error of a sum over the pivots, relative to the sum of its terms' sizes.
func (l *lowRank) rounding() float64 {
	return rigor.Inflate(rigor.Roundoff + l.digits.Error(len(l.pivots)))
}

// constant returns at least −ldet G.
//
// With ε = rounding() and zₐ = sizeₐ, the two products leave entry (a, b) of G within 2.01·ε·zₐ·z_b + 2u·[a = b]
// and a share of underflow, which is under 2⁻⁵⁰⁰(1 + z_b): the rows of Y sum to at most z/√least, and
// least ≥ 2⁻⁸⁸⁰. By Cauchy's inequality the first part is at most 2.01·ε·k·Diag(z²) as a quadratic form.
func (l *lowRank) constant() (float64, error) {
	k := l.y.Rows
	if k == 0 {
		return 0, nil
	}
	var transposed, g dense.Matrix
	l.multiply(l.pivots)
	transposed.Transpose(&l.y)
	g.Zero(k, k)
	for a := range k {
		g.Set(a, a, 1)
	}
	l.digits.AddUpperProduct(&g, -1, &l.product, &transposed)
	underflow := 0x1p-500 * float64(k) * (1 + slices.Max(l.size))
	for a, size := range l.size {
		doubt := 2.01*l.rounding()*float64(k)*size*size + 2*l.rounding() + underflow
		g.Set(a, a, rigor.AddDown(g.At(a, a), -rigor.Inflate(doubt)))
	}
	if !l.digits.FactorBelow(&g) {
		return 0, errors.New("its I − YCYᵀ is not proven positive definite")
	}
	return -rigor.LogDet(&g, k).Low, nil
}

// appendSlopes appends at least log(Aⱼⱼ − ‖w‖²) for each site, where w = Y·A[P,j]. If ŵ is within e of w
// entry by entry, then ‖w‖² ≥ ‖ŵ‖² − 2Σ|ŵₐ|eₐ.
func (l *lowRank) appendSlopes(sites []int) {
	l.multiply(sites)
	var squares, spread, total [strip]float64
	for a, size := range l.size {
		for k, v := range l.product.Row(a) {
			squares[k] += v * v
			spread[k] += size * math.Abs(v)
			total[k] += math.Abs(v)
		}
	}
	for k, j := range sites {
		variance := l.variance(j)
		doubt := 2*l.rounding()*rigor.SqrtUp(variance)*rigor.Inflate(spread[k]) + 2*rigor.Tiny*rigor.Inflate(total[k])
		doubt += (rigor.Roundoff+rigor.Plain.Error(len(l.size)))*squares[k] + rigor.Tiny
		l.slope = append(l.slope, rigor.LogUp(rigor.AddUp(rigor.AddUp(variance, -squares[k]), rigor.Inflate(doubt))))
	}
}
