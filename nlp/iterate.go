package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// interiorFloor keeps x off the faces where a slope is infinite. It costs about N times as much in
// the bound.
const interiorFloor = 1e-11

// iterate is what every solver keeps: a point, the pieces' values there, and the best certificate.
type iterate struct {
	p         *Problem
	sharp     bool
	interior  bool
	x         []float64
	alpha     []float64
	values    []float64
	slope     []float64 // of the mixed cut
	scratch   []float64
	certifier Certifier
	bound     float64 // of the last certificate, less its allowance
	best      Result
	workingSet
}

// begin evaluates the start, moving towards the centre while the objective is undefined.
func (it *iterate) begin(p *Problem, sharp bool, tol float64) error {
	it.reset(p, sharp)
	centre := float64(p.S) / float64(p.N)
	for j := range it.x {
		it.x[j] = centre
	}
	copy(it.x, p.Start)
	for _, pull := range [...]float64{0, 0.1, 1} {
		for j, v := range it.x {
			it.x[j] = v + pull*(centre-v)
			if it.interior {
				it.x[j] = min(1-interiorFloor, max(interiorFloor, it.x[j]))
			}
		}
		rebalance(it.x, float64(p.S))
		if it.eval(it.x, tol) {
			return nil
		}
	}
	return ErrUndefined
}

func (it *iterate) reset(p *Problem, sharp bool) {
	k := len(p.Pieces)
	it.p, it.sharp, it.interior = p, sharp, false
	it.x, it.slope, it.scratch = lapack.Grow(it.x, p.N), lapack.Grow(it.slope, p.N), lapack.Grow(it.scratch, p.N)
	it.alpha, it.values = lapack.Grow(it.alpha, k), lapack.Grow(it.values, k)
	for i, f := range p.Pieces {
		it.alpha[i] = 1 / float64(k)
		if s, ok := f.(Saddle); ok && s.Interior() {
			it.interior = true
		}
	}
	copy(it.alpha, p.Weights)
	it.best.Parameters = slices.Grow(it.best.Parameters[:0], k)[:k]
	it.best.Bound, it.best.Allowance, it.best.Infeasible = math.Inf(1), 0, false
	it.best.Value, it.best.Iterations = math.Inf(-1), 0
}

// rebalance moves x onto eᵀx = s within the box, keeping its zeros and ones where it can.
func rebalance(x []float64, s float64) {
	for range 20 {
		missing, room := s-floats.Sum(x), 0.0
		if math.Abs(missing) < 1e-13*s {
			return
		}
		for _, v := range x {
			room += v * (1 - v)
		}
		if math.Abs(missing) > 2*room {
			break
		}
		// This multiplies every odds x/(1−x) by one factor, chosen by Newton's method.
		factor := math.Exp(missing / room)
		for j, v := range x {
			x[j] = v * factor / (v*factor + (1 - v))
		}
	}
	sum, n := floats.Sum(x), float64(floats.Count(func(v float64) bool { return v > 0 }, x))
	sparse := n >= s
	if !sparse {
		n = float64(len(x))
	}
	for j, v := range x {
		if sum > s {
			x[j] = v * s / sum
		} else if sum < s && (v > 0 || !sparse) {
			x[j] = 1 - (1-v)*(n-s)/(n-sum)
		}
	}
}

// used reports whether piece i can matter.
func (it *iterate) used(i int) bool { return it.p.FreeWeights || it.alpha[i] > 0 }

// eval moves every piece to x and reports whether all are finite there.
func (it *iterate) eval(x []float64, tol float64) bool {
	clear(it.values)
	for i, f := range it.p.Pieces {
		if it.used(i) {
			if it.values[i] = f.Eval(x, tol); !isFinite(it.values[i]) {
				return false
			}
		}
	}
	return true
}

// mixCuts stores the weighted sum of the pieces' cuts in slope.
func (it *iterate) mixCuts(sharp bool) (constant, allowance float64) {
	clear(it.slope)
	for i, f := range it.p.Pieces {
		if a := it.alpha[i]; a > 0 {
			c, e := f.Cut(sharp, it.scratch)
			constant += a * c
			allowance += a * (e + 4*lapack.Roundoff*math.Abs(c))
			floats.AddScaled(it.slope, a, it.scratch)
		}
	}
	return constant, allowance
}

// certify makes the certificate at x, where the pieces must stand, and keeps it if it is the best.
func (it *iterate) certify() *Certificate {
	constant, allowance := it.mixCuts(it.sharp)
	cert := it.certifier.Certify(&it.p.Polytope, constant, allowance, it.slope)
	it.bound = cert.Bound - cert.Allowance
	best := &it.best
	if cert.Bound < best.Bound {
		best.Set(cert)
		best.X, best.Weights = append(best.X[:0], it.x...), append(best.Weights[:0], it.alpha...)
		for i, f := range it.p.Pieces {
			best.Parameters[i] = best.Parameters[i][:0]
			if s, ok := f.(Saddle); ok && it.used(i) {
				best.Parameters[i] = s.Parameters(best.Parameters[i])
			}
		}
	}
	value := it.objective()
	for i, b := range it.p.B {
		violation := floats.Dot(it.p.A.Row(i), it.x) - b
		if violation > nearlyFeasible {
			return cert
		}
		// The unit keeps the gap open at a row that is violated but has no multiplier yet.
		value -= max(0, violation) * (1 + cert.Pi[i])
	}
	if math.Abs(floats.Sum(it.x)-float64(it.p.S)) <= nearlyFeasible {
		best.Value = value - math.Abs((floats.Sum(it.x)-float64(it.p.S))*cert.Last)
	}
	return cert
}

// objective is Σ αᵢfᵢ, or min fᵢ when the weights are free.
func (it *iterate) objective() float64 {
	if it.p.FreeWeights {
		return slices.Min(it.values)
	}
	return floats.Dot(it.alpha, it.values)
}

// setWeights takes α from multipliers that are nearly on the simplex.
func (it *iterate) setWeights(multipliers []float64) {
	sum := 0.0
	for _, a := range multipliers {
		sum += max(0, a)
	}
	if sum > 0 && isFinite(sum) {
		for i, a := range multipliers {
			it.alpha[i] = max(0, a) / sum
		}
	}
}

func (it *iterate) result() (*Result, error) {
	if math.IsInf(it.best.Bound, 1) {
		return nil, ErrUndefined
	}
	return &it.best, nil
}

// CertifyAt returns the certificate at p.Start, any point of the box, without optimising x or α.
func CertifyAt(p *Problem) (*Result, error) {
	var it iterate
	it.reset(p, false)
	copy(it.x, p.Start)
	if !it.eval(it.x, 0) {
		return nil, ErrUndefined
	}
	it.certify()
	it.best.Value = it.objective()
	return it.result()
}
