package nlp

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	barrierIterations = 50
	// toBoundary is the share of the way to the boundary that a step may take.
	toBoundary = 0.995
	// firstCrossover is the complementarity at which the face is usually plain to see.
	firstCrossover = 1e-5
	// barrierEnd is the complementarity below which the normal equations have no digits left.
	barrierEnd = 1e-14
)

// barrier solves a qp by Mehrotra's predictor-corrector method, and hands the face that it finds
// back to block pivoting. Its complementary pairs are the n lower bounds, the n upper bounds and
// the rows; the pair of the equation is unused.
type barrier struct {
	slack, dual, dSlack, dDual, target []float64
	d, dd, weight, rhs                 []float64 // by variable
	pi, dPi, rowWeight, rowRHS         []float64 // by row
	all                                []int
}

func (b *barrier) solve(q *qp) bool {
	n, m := len(q.g), len(q.r)
	b.start(q)
	pairs, crossover := float64(2*n+m-1), firstCrossover
	for range barrierIterations {
		mu := floats.Dot(b.slack, b.dual) / pairs
		if mu < crossover {
			if b.face(q); q.pivot() {
				return true
			}
			crossover = mu * 1e-3
		}
		if mu < barrierEnd || !b.factor(q) {
			break
		}
		clear(b.target)
		t := b.direction(q)
		predicted := 0.0
		for i, s := range b.slack {
			predicted += (s + t*b.dSlack[i]) * (b.dual[i] + t*b.dDual[i])
		}
		fall := predicted / pairs / mu
		sigma := fall * fall * fall
		for i := range b.target {
			b.target[i] = sigma*mu - t*b.dSlack[i]*b.dDual[i]
		}
		t = toBoundary * b.direction(q)
		floats.AddScaled(b.d, t, b.dd)
		floats.AddScaled(b.pi, t, b.dPi)
		floats.AddScaled(b.slack, t, b.dSlack)
		floats.AddScaled(b.dual, t, b.dDual)
	}
	b.face(q)
	copy(q.d, b.d)
	copy(q.pi, b.pi)
	for j := range q.state {
		if min(b.slack[j], b.slack[n+j]) > 1e-7 {
			q.state[j] = free
		}
	}
	return isFinite(floats.Sum(q.d) + floats.Sum(q.pi))
}

func (b *barrier) start(q *qp) {
	n, m := len(q.g), len(q.r)
	for _, v := range [...]*[]float64{&b.slack, &b.dual, &b.dSlack, &b.dDual, &b.target} {
		*v = lapack.Grow(*v, 2*n+m)
	}
	for _, v := range [...]*[]float64{&b.d, &b.dd, &b.weight, &b.rhs} {
		*v = lapack.Grow(*v, n)
	}
	for _, v := range [...]*[]float64{&b.pi, &b.dPi, &b.rowWeight, &b.rowRHS} {
		*v = lapack.Grow(*v, m)
	}
	b.all = lapack.Grow(b.all, max(n, m))
	for i := range b.all {
		b.all[i] = i
	}
	const mu = 0.02
	for j := range n {
		margin := 0.1 * (q.hi[j] - q.lo[j])
		b.d[j] = min(q.hi[j]-margin, max(q.lo[j]+margin, 0))
		b.slack[j], b.slack[n+j] = b.d[j]-q.lo[j], q.hi[j]-b.d[j]
		b.dual[j], b.dual[n+j] = mu/b.slack[j], mu/b.slack[n+j]
	}
	b.pi[0], b.slack[2*n], b.dual[2*n] = q.centre[0], 0, 0
	for i := 1; i < m; i++ {
		b.slack[2*n+i] = max(0.1, q.r[i]-floats.Dot(q.a.Row(i), b.d))
		b.pi[i] = max(q.centre[i], mu/b.slack[2*n+i])
		b.dual[2*n+i] = b.pi[i]
	}
}

func (b *barrier) factor(q *qp) bool {
	n, m := len(q.g), len(q.r)
	for j := range n {
		b.weight[j] = b.dual[j]/b.slack[j] + b.dual[n+j]/b.slack[n+j]
	}
	b.rowWeight[0] = 0
	for i := 1; i < m; i++ {
		b.rowWeight[i] = b.slack[2*n+i] / b.dual[2*n+i]
	}
	copy(q.d, b.d)
	copy(q.pi, b.pi)
	q.residuals()
	return q.kkt.factor(q, b.all[:n], b.all[:m], b.weight, b.rowWeight)
}

// direction finds the Newton step towards slack∘dual = target and returns its longest safe length.
func (b *barrier) direction(q *qp) float64 {
	n, m := len(q.g), len(q.r)
	for j := range n {
		b.rhs[j] = q.residual[j] + b.target[j]/b.slack[j] - b.target[n+j]/b.slack[n+j]
	}
	copy(b.rowRHS, q.excess)
	for i := 1; i < m; i++ {
		b.rowRHS[i] += b.target[2*n+i] / b.dual[2*n+i]
	}
	clear(b.dd)
	clear(b.dPi)
	q.kkt.solve(b.rhs, b.rowRHS, b.dd, b.dPi)
	for j, d := range b.dd {
		b.dSlack[j], b.dSlack[n+j] = d, -d
	}
	for i := range 2 * n {
		b.dDual[i] = (b.target[i]-b.dual[i]*b.dSlack[i])/b.slack[i] - b.dual[i]
	}
	b.dSlack[2*n], b.dDual[2*n] = 0, 0
	for i := 2*n + 1; i < 2*n+m; i++ {
		b.dDual[i] = b.dPi[i-2*n]
		b.dSlack[i] = (b.target[i]-b.slack[i]*b.dDual[i])/b.dual[i] - b.slack[i]
	}
	t := 1.0
	for i, s := range b.slack {
		if s+t*b.dSlack[i] < 0 {
			t = -s / b.dSlack[i]
		}
		if b.dual[i]+t*b.dDual[i] < 0 {
			t = -b.dual[i] / b.dDual[i]
		}
	}
	return t
}

// face guesses the states: a bound holds where its multiplier has outgrown its slack.
func (b *barrier) face(q *qp) {
	n := len(q.g)
	for j := range n {
		scale := q.h.At(j, j) + 0.1
		switch {
		case b.dual[j] > scale*b.slack[j] && b.slack[j] < b.slack[n+j]:
			q.state[j] = atLower
		case b.dual[n+j] > scale*b.slack[n+j]:
			q.state[j] = atUpper
		default:
			q.state[j] = free
		}
	}
	for i := 1; i < len(q.r); i++ {
		q.rowState[i] = free
		if b.dual[2*n+i] > 0.1*b.slack[2*n+i] {
			q.rowState[i] = atUpper
		}
	}
}
