package nlp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// dualRidge is ε. It gives dependent rows and polytopes without interior unique multipliers.
	dualRidge = 1e-11
	// pivotSlack is the violation of a sign condition that pivoting ignores, so that ties cannot cycle.
	pivotSlack = 1e-13
	// pivotPatience is how many block pivots may fail to reduce the number of violations.
	pivotPatience = 4
)

// The state of a variable or of a row.
const (
	atLower int8 = -1
	free    int8 = 0
	atUpper int8 = 1 // for a row: binding
)

// qp is the subproblem of a Newton step:
//
//	maximise gᵀd − ½dᵀHd  subject to  lo ≤ d ≤ hi,  (Ad − r)₀ = ε(π − π̄)₀,  Ad − r ≤ ε(π − π̄).
//
// H is positive definite, with its lower triangle stored, and π̄ is the last estimate of π.
type qp struct {
	k         *lapack.Kernels
	h, a      lapack.Matrix
	g, lo, hi []float64
	r, centre []float64 // centre is π̄
	d, pi     []float64 // the solution
	state     []int8    // of the variables; on entry a guess
	rowState  []int8

	free, binding []int
	residual      []float64 // g − Hd − Aᵀπ
	excess        []float64 // Ad − r − ε(π − π̄)
	kkt           kkt
	barrier       barrier
}

func (q *qp) resize(n, m int) {
	q.h.Resize(n, n)
	q.a.Resize(m, n)
	for _, v := range [...]*[]float64{&q.g, &q.lo, &q.hi, &q.d, &q.residual} {
		*v = lapack.Grow(*v, n)
	}
	for _, v := range [...]*[]float64{&q.r, &q.centre, &q.pi, &q.excess} {
		*v = lapack.Grow(*v, m)
	}
	q.state, q.rowState = lapack.Grow(q.state, n), lapack.Grow(q.rowState, m)
	clear(q.h.Data)
	clear(q.a.Data)
	clear(q.g)
}

// solve tries block pivoting, which needs two or three factorisations from a good guess, and turns
// to an interior-point method when that cycles.
func (q *qp) solve() bool {
	return q.pivot() || q.barrier.solve(q)
}

func (q *qp) pivot() bool {
	fewest, patience := math.MaxInt, pivotPatience
	for patience > 0 && q.solveFace() {
		changes := q.exchange()
		if changes == 0 {
			return true
		}
		if patience--; changes < fewest {
			fewest, patience = changes, pivotPatience
		}
	}
	return false
}

// solveFace solves the equations of the face that the states name.
func (q *qp) solveFace() bool {
	q.free, q.binding = q.free[:0], q.binding[:0]
	for j, s := range q.state {
		switch s {
		case free:
			q.free, q.d[j] = append(q.free, j), 0
		case atLower:
			q.d[j] = q.lo[j]
		default:
			q.d[j] = q.hi[j]
		}
	}
	for i, s := range q.rowState {
		q.pi[i] = 0
		if s == atUpper {
			q.binding, q.pi[i] = append(q.binding, i), q.centre[i]
		}
	}
	if !q.kkt.factor(q, q.free, q.binding, nil, nil) {
		return false
	}
	q.residuals()
	q.kkt.solve(q.residual, q.excess, q.d, q.pi)
	q.residuals()
	return true
}

func (q *qp) residuals() {
	copy(q.residual, q.g)
	q.k.Symv(-1, q.h, q.d, q.residual)
	for i, pi := range q.pi {
		floats.AddScaled(q.residual, -pi, q.a.Row(i))
		q.excess[i] = floats.Dot(q.a.Row(i), q.d) - q.r[i] - dualRidge*(pi-q.centre[i])
	}
}

// exchange changes the state of all that violates its sign condition, and counts the changes.
func (q *qp) exchange() (changes int) {
	for j, s := range q.state {
		switch {
		case s == free && q.d[j] < q.lo[j]-pivotSlack:
			q.state[j] = atLower
		case s == free && q.d[j] > q.hi[j]+pivotSlack:
			q.state[j] = atUpper
		case float64(s)*q.residual[j] < -pivotSlack:
			q.state[j] = free
		default:
			continue
		}
		changes++
	}
	for i := 1; i < len(q.pi); i++ {
		if q.pi[i] < -pivotSlack || q.rowState[i] == free && q.excess[i] > pivotSlack {
			q.rowState[i] = atUpper - q.rowState[i]
			changes++
		}
	}
	return changes
}

// kkt solves systems with the matrix [H+D Aᵀ; A −(ε+E)] on chosen variables and rows.
type kkt struct {
	k          *lapack.Kernels
	vars, rows []int
	l, b, s    lapack.Matrix // H+D = LLᵀ; the rows of B are L⁻¹aᵢ; S factorises BBᵀ+ε+E
	u, v       []float64
}

func (f *kkt) factor(q *qp, vars, rows []int, d, e []float64) bool {
	f.k, f.vars, f.rows = q.k, vars, rows
	f.l.Resize(len(vars), len(vars))
	for a, i := range vars {
		src, dst := q.h.Row(i), f.l.Row(a)[:a+1]
		for b, j := range vars[:a+1] {
			dst[b] = src[j]
		}
		if d != nil {
			dst[a] += d[i]
		}
	}
	if !q.k.Cholesky(f.l) {
		return false
	}
	f.b.Resize(len(rows), len(vars))
	f.s.Resize(len(rows), len(rows))
	for a, i := range rows {
		src, dst := q.a.Row(i), f.b.Row(a)
		for b, j := range vars {
			dst[b] = src[j]
		}
		q.k.Trsv(lapack.N, f.l, dst)
		for b := range a + 1 {
			f.s.Set(a, b, floats.Dot(dst, f.b.Row(b)))
		}
		// The relative part covers the rounding of BBᵀ when rows are dependent.
		f.s.Add(a, a, dualRidge+1e-14*f.s.At(a, a))
		if e != nil {
			f.s.Add(a, a, e[i])
		}
	}
	return q.k.Cholesky(f.s)
}

// solve adds to d and pi the changes that cancel the two residuals.
func (f *kkt) solve(residual, excess, d, pi []float64) {
	f.u, f.v = lapack.Grow(f.u, len(f.vars)), lapack.Grow(f.v, len(f.rows))
	for a, j := range f.vars {
		f.u[a] = residual[j]
	}
	f.k.Trsv(lapack.N, f.l, f.u)
	for a, i := range f.rows {
		f.v[a] = floats.Dot(f.b.Row(a), f.u) + excess[i]
	}
	f.k.Solve(f.s, f.v)
	for a, i := range f.rows {
		floats.AddScaled(f.u, -f.v[a], f.b.Row(a))
		pi[i] += f.v[a]
	}
	f.k.Trsv(lapack.T, f.l, f.u)
	for a, j := range f.vars {
		d[j] += f.u[a]
	}
}
