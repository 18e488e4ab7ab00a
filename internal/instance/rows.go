package instance

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/mesp-solver/mesp/internal/spacing"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/lapack"
)

// RowTolerance is ε: a subset satisfies a row if aᵀx − b ≤ ε(|a|ᵀx + |b|). It lets costs of 0.1 and
// 0.2 meet a budget of 0.3, and does not depend on the scale of the row.
const RowTolerance = 1e-13

// Rows are the side constraints: Ax ≤ B, and a spacing that stands for more rows than could be stored.
type Rows struct {
	A       []sparse.Row
	B       []float64
	Spacing *spacing.Rule // or nil

	rising [][]int32 // of each row: the places of its entries, by rising value
}

// WithRows returns the instance with more constraints. It keeps a.
func (in *Instance) WithRows(a *sparse.Matrix, b []float64) (*Instance, error) {
	if a.Cols != in.N() {
		return nil, Errorf("the constraints have %d columns, but the matrix has %d sites", a.Cols, in.N())
	}
	if len(a.Rows) != len(b) {
		return nil, Errorf("A has %d rows, but b has %d entries", len(a.Rows), len(b))
	}
	out := *in
	out.A = slices.Concat(in.A, a.Rows)
	out.B = slices.Concat(in.B, b)
	out.rising = slices.Clone(in.rising)
	for i, row := range a.Rows {
		size := math.Abs(b[i])
		order := make([]int32, len(row.Values))
		for k, v := range row.Values {
			order[k] = int32(k)
			size += math.Abs(v)
		}
		if math.IsNaN(size) || math.IsInf(size, 0) {
			return nil, Errorf("constraint %d has an entry that is NaN, infinite or too large to add up", i+1)
		}
		slices.SortStableFunc(order, func(k, l int32) int { return cmp.Compare(row.Values[k], row.Values[l]) })
		out.rising = append(out.rising, order)
	}
	return &out, nil
}

// Matrix returns A, which must not be changed.
func (in *Instance) Matrix() *sparse.Matrix { return &sparse.Matrix{Cols: in.N(), Rows: in.A} }

// Satisfied reports whether the rising list subset satisfies every row, in exact arithmetic.
func (r *Rows) Satisfied(subset []int) bool {
	var terms []float64
	for i, b := range r.B {
		terms = appendEntries(terms[:0], &r.A[i], subset)
		if !fits(terms, b) {
			return false
		}
	}
	return r.Spacing.Allows(subset)
}

// appendEntries appends the nonzero entries that row has in subset, walking the shorter of the two.
func appendEntries(dst []float64, row *sparse.Row, subset []int) []float64 {
	if len(row.Sites) > len(subset) {
		for _, j := range subset {
			if a := row.At(j); a != 0 {
				dst = append(dst, a)
			}
		}
		return dst
	}
	for k, j := range row.Sites {
		if _, chosen := slices.BinarySearch(subset, int(j)); chosen {
			dst = append(dst, row.Values[k])
		}
	}
	return dst
}

// fits reports whether Σ terms − b ≤ ε(Σ|terms| + |b|).
func fits(terms []float64, b float64) bool {
	sum, size := -b, math.Abs(b)
	for _, a := range terms {
		sum += a
		size += math.Abs(a)
	}
	excess := sum - RowTolerance*size
	doubt := 2*float64(len(terms)+4)*lapack.Roundoff*size + 4*math.SmallestNonzeroFloat64
	if size == 0 || math.Abs(excess) > doubt {
		return excess <= 0
	}
	exact := Tolerated(-b)
	for _, a := range terms {
		exact.Add(exact, Tolerated(a))
	}
	return exact.Sign() <= 0
}

// Tolerated returns a − ε|a|, exactly. A subset satisfies a row if these values of its entries and of
// −b sum to at most zero.
func Tolerated(a float64) *big.Rat {
	allowance := new(big.Rat).SetFloat64(math.Abs(a))
	allowance.Mul(allowance, big.NewRat(1, 1/RowTolerance))
	return allowance.Sub(new(big.Rat).SetFloat64(a), allowance)
}

// Loosened returns an entry of A that no subset that is Satisfied can violate through rounding.
func Loosened(a float64) float64 { return a - 4*RowTolerance*math.Abs(a) }
