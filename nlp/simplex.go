package nlp

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	golapack "gonum.org/v1/gonum/lapack/gonum"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// primalTolerance is the violation that the simplex method accepts. It costs only tightness.
	primalTolerance = 1e-10
	// pivotTolerance keeps the basis away from singularity.
	pivotTolerance = 1e-9
	// sumRow stands for eᵀx = s in a list of rows.
	sumRow = -1
)

// simplex maximises gᵀx over a polytope by the dual simplex method with bound flipping. Every
// iterate has π ≥ 0, so it may stop anywhere. The basis holds only the binding rows, which are few,
// and is factorised afresh at each pivot. (gonum's lp.Simplex would need a dense row per upper bound.)
type simplex struct {
	p      *Polytope
	rows   []int // binding rows, sumRow first
	basic  []int // as many variables
	x      []float64
	h, dh  []float64 // reduced costs and their change along the step
	y, dy  []float64 // multipliers of rows and their change
	ones   []float64
	lu     lapack.Matrix
	pivots []int
	breaks []breakpoint
}

// breakpoint is a step length at which a reduced cost changes sign.
type breakpoint struct {
	step float64
	j    int
}

// solve stores the optimal π in pi and leaves a vertex in x. If the dual is unbounded it stores the
// ray instead and returns true.
func (l *simplex) solve(p *Polytope, g, pi []float64) (unbounded bool) {
	l.start(p, g)
	for range 50 + 10*min(len(p.B), p.N) {
		if !l.factor() {
			break
		}
		position, row, violation := l.worst()
		if math.Abs(violation) <= primalTolerance {
			break
		}
		l.direction(position, row, violation)
		if !l.step(position, row, math.Abs(violation)) {
			l.spread(l.dy, pi)
			if position < 0 {
				pi[row] = 1
			}
			return true
		}
	}
	l.multipliers(pi)
	return false
}

func (l *simplex) multipliers(pi []float64) { l.spread(l.y, pi) }

func (l *simplex) spread(values, pi []float64) {
	clear(pi)
	for k, i := range l.rows {
		if i != sumRow && values[k] > 0 {
			pi[i] = values[k]
		}
	}
}

func (l *simplex) row(i int) ([]float64, float64) {
	if i == sumRow {
		return l.ones, float64(l.p.S)
	}
	return l.p.A.Row(i), l.p.B[i]
}

// start takes the s largest entries of g, which is optimal without side constraints.
func (l *simplex) start(p *Polytope, g []float64) {
	l.p = p
	l.x, l.h, l.dh = lapack.Grow(l.x, p.N), lapack.Grow(l.h, p.N), lapack.Grow(l.dh, p.N)
	l.ones, l.breaks = lapack.Grow(l.ones, p.N), l.breaks[:0]
	for j, v := range g {
		l.breaks = append(l.breaks, breakpoint{-v, j})
	}
	l.sortBreaks()
	last := l.breaks[p.S-1].j
	for rank, b := range l.breaks {
		l.x[b.j], l.h[b.j], l.ones[b.j] = 0, g[b.j]-g[last], 1
		if rank < p.S {
			l.x[b.j] = 1
		}
	}
	l.rows, l.basic, l.y = append(l.rows[:0], sumRow), append(l.basic[:0], last), append(l.y[:0], g[last])
}

func (l *simplex) sortBreaks() {
	slices.SortFunc(l.breaks, func(a, b breakpoint) int { return cmp.Compare(a.step, b.step) })
}

// factor factorises the basis and solves for the basic variables.
func (l *simplex) factor() bool {
	k := len(l.rows)
	l.lu.Resize(k, k)
	l.pivots, l.dy = lapack.Grow(l.pivots, k), lapack.Grow(l.dy, k)
	for r, i := range l.rows {
		a, b := l.row(i)
		l.dy[r] = b - floats.Dot(a, l.x)
		for c, j := range l.basic {
			l.lu.Set(r, c, a[j])
		}
	}
	if !(golapack.Implementation{}).Dgetf2(k, k, l.lu.Data, k, l.pivots) {
		return false
	}
	l.backSolve(blas.NoTrans)
	for c, j := range l.basic {
		l.x[j] += l.dy[c]
	}
	return true
}

func (l *simplex) backSolve(op blas.Transpose) {
	k := len(l.rows)
	golapack.Implementation{}.Dgetrs(op, k, 1, l.lu.Data, k, l.pivots, l.dy, 1)
}

// worst finds the largest violation: of the basic variable at position (negative below 0), or,
// with position −1, of a row.
func (l *simplex) worst() (position, row int, violation float64) {
	for c, j := range l.basic {
		if v := l.x[j] - min(1, max(0, l.x[j])); math.Abs(v) > math.Abs(violation) {
			position, violation = c, v
		}
	}
	for i, b := range l.p.B {
		if v := floats.Dot(l.p.A.Row(i), l.x) - b; v > math.Abs(violation) && !slices.Contains(l.rows, i) {
			position, row, violation = -1, i, v
		}
	}
	return position, row, violation
}

// direction finds the edge of the dual that prices the violation out.
func (l *simplex) direction(position, row int, violation float64) {
	clear(l.dy)
	clear(l.dh)
	if position >= 0 {
		l.dy[position] = -math.Copysign(1, violation)
	} else {
		floats.AddScaled(l.dh, -1, l.p.A.Row(row))
		for c, j := range l.basic {
			l.dy[c] = l.dh[j]
		}
	}
	l.backSolve(blas.Trans)
	for r, i := range l.rows {
		a, _ := l.row(i)
		floats.AddScaled(l.dh, -l.dy[r], a)
	}
}

// step follows the edge while the dual objective falls, and pivots. It returns false if it falls
// for ever.
func (l *simplex) step(position, row int, descent float64) bool {
	length, freed := math.Inf(1), -1
	for r := 1; r < len(l.rows); r++ {
		if l.dy[r] < -pivotTolerance && -l.y[r]/l.dy[r] < length {
			length, freed = -l.y[r]/l.dy[r], r
		}
	}
	l.breaks = l.breaks[:0]
	for j, d := range l.dh {
		if (l.x[j] == 0 && d > pivotTolerance || l.x[j] == 1 && d < -pivotTolerance) && !slices.Contains(l.basic, j) {
			if t := max(0, -l.h[j]/d); t <= length {
				l.breaks = append(l.breaks, breakpoint{t, j})
			}
		}
	}
	l.sortBreaks()
	entering := -1
	for _, b := range l.breaks {
		if descent -= math.Abs(l.dh[b.j]); descent <= primalTolerance {
			length, entering = b.step, b.j
			break
		}
		l.x[b.j] = 1 - l.x[b.j]
	}
	if entering < 0 && freed < 0 {
		return false
	}

	floats.AddScaled(l.y, length, l.dy)
	floats.AddScaled(l.h, length, l.dh)
	if position >= 0 {
		j := l.basic[position]
		l.x[j] = min(1, max(0, l.x[j]))
		l.basic = slices.Delete(l.basic, position, position+1)
	} else {
		l.rows, l.y = append(l.rows, row), append(l.y, length)
	}
	if entering >= 0 {
		l.basic = append(l.basic, entering)
	} else {
		l.rows, l.y = slices.Delete(l.rows, freed, freed+1), slices.Delete(l.y, freed, freed+1)
	}
	return true
}
