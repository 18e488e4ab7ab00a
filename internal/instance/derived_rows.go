package instance

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/lapack"
)

// A row's tolerance depends on its terms, so moving terms to the right-hand side changes which subsets
// satisfy it. The rows here make up for that, and round so that no feasible subset is lost.

// widestBlur is the rounding in a row of the complementary problem that is let pass, as a share of what
// the smallest entries of a subset add up to.
const widestBlur = 1e-10

// RemainingRows returns the rows on the sites that fixed leaves free.
func (in *Instance) RemainingRows(fixed []int8) (*sparse.Matrix, []float64) {
	free := Sites(nil, fixed, Free)
	a := &sparse.Matrix{Cols: len(free), Rows: make([]sparse.Row, len(in.B))}
	b := make([]float64, len(in.B))
	for i, row := range in.A {
		var moved []float64
		for k, j := range row.Sites {
			if fixed[j] == In {
				moved = append(moved, row.Values[k])
			} else if place, isFree := slices.BinarySearch(free, int(j)); isFree {
				a.Rows[i].Append(place, row.Values[k])
			}
		}
		if len(moved) == 0 || wholeNumbers(row.Values, in.B[i]) {
			b[i] = in.B[i] - floats.Sum(moved)
		} else {
			b[i] = limitWithout(in.B[i], moved)
		}
	}
	return a, b
}

// ComplementRows returns the rows in the variables e − x.
func (in *Instance) ComplementRows() (*sparse.Matrix, []float64, error) {
	a := &sparse.Matrix{Cols: in.N(), Rows: make([]sparse.Row, len(in.B))}
	b := make([]float64, len(in.B))
	for i, row := range in.A {
		entries := row.Values
		if !wholeNumbers(entries, in.B[i]) && in.blurs(entries) {
			entries = withoutHugeEntries(entries, in.B[i])
		}
		exact := wholeNumbers(entries, in.B[i])
		switch {
		case exact:
			b[i] = in.B[i] - floats.Sum(entries)
		case in.blurs(entries):
			return nil, nil, Errorf("the entries of constraint %d are too far apart for its complement to hold for the same subsets; "+
				"scale its largest entries down", i+1)
		default:
			b[i] = limitWithout(in.B[i], entries)
		}
		for k, entry := range entries {
			negated := -entry
			if !exact {
				negated = entryTolerating(new(big.Rat).Neg(Tolerated(entry)))
			}
			a.Rows[i].Append(int(row.Sites[k]), negated)
		}
	}
	return a, b, nil
}

// wholeNumbers reports whether a row's sums are all exact, and its tolerance is too small to matter.
func wholeNumbers(entries []float64, b float64) bool {
	fractional := func(v float64) bool { return v != math.Trunc(v) }
	size := floats.Norm(entries, 1) + math.Abs(b)
	return !fractional(b) && !slices.ContainsFunc(entries, fractional) && 4*RowTolerance*size < 1
}

// blurs reports whether rounding at the size of the whole row would show beside its smallest entries.
func (in *Instance) blurs(entries []float64) bool {
	if len(entries) == 0 {
		return false
	}
	sizes := make([]float64, len(entries))
	for k, a := range entries {
		sizes[k] = math.Abs(a)
	}
	slices.Sort(sizes)
	zeros := in.N() - len(entries)
	least := floats.Sum(sizes[:max(1, in.S-zeros)])
	return 4*lapack.Roundoff*floats.Sum(sizes) > widestBlur*least
}

// withoutHugeEntries shrinks each entry that decides the row by itself, to a size at which it still does.
func withoutHugeEntries(entries []float64, b float64) []float64 {
	shrunk := slices.Clone(entries)
	unit := math.Inf(1)
	for _, a := range entries {
		unit = min(unit, math.Abs(a))
	}
	for _, sign := range []float64{-1, 1} {
		opposed := math.Abs(b) + unit
		for _, a := range shrunk {
			opposed += max(0, -sign*a)
		}
		for k, a := range shrunk {
			if sign*a > 2*opposed {
				shrunk[k] = sign * 2 * opposed
			}
		}
	}
	return shrunk
}

// limitWithout returns the right-hand side that b becomes when the given terms move to it.
func limitWithout(b float64, moved []float64) float64 {
	total := Tolerated(-b)
	for _, a := range moved {
		total.Add(total, Tolerated(a))
	}
	return -entryTolerating(total)
}

// entryTolerating returns the largest a for which Tolerated(a) ≤ target.
func entryTolerating(target *big.Rat) float64 {
	if target.Sign() == 0 {
		return 0
	}
	sign := float64(target.Sign())
	factor := new(big.Rat).Abs(Tolerated(sign))
	a, _ := factor.Quo(target, factor).Float64()
	if Tolerated(a).Cmp(target) > 0 {
		return math.Nextafter(a, math.Inf(-1))
	}
	return a
}
