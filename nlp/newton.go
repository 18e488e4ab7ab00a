package nlp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// armijo is the share of the first-order gain that a step must realise.
	armijo = 0.01
	// backtracks bounds the line search, which shrinks the step threefold each time.
	backtracks = 12
	// innerShare is the part of a step's gain that a Saddle may leave in its inner minimum.
	innerShare = 0.2
	// floorShare is the part of the gap that keeping an interior function off the faces may cost.
	floorShare = 0.05
	// hugeMultiplier is far above the price of any scaled row that can be satisfied.
	hugeMultiplier = 1e3
	// stallLimit ends a solve whose gap has not shrunk by a tenth in this many iterations; or in
	// twice as many for an interior function, whose gap jumps about.
	stallLimit = 12
	// logitLimit bounds a step of an interior function, in log-odds.
	logitLimit = 3.0
	// fewRows is the number of side constraints up to which all enter every subproblem.
	fewRows = 12
)

// Newton is an active-set Newton method: each step maximises the quadratic model over the polytope,
// within a working set, and a line search on the Lagrangian guards it. Free weights are the
// multipliers of max{z : z ≤ fᵢ(x)}. Once its buffers have grown it allocates nothing.
type Newton struct {
	iterate
	qp         qp
	pi         []float64 // multipliers of the side constraints
	tau        float64   // and of eᵀx = s
	watched    []int8    // rows that have been near to binding
	rows       []int     // the rows in the subproblem
	gradients  lapack.Matrix
	gradient   []float64 // Σ αᵢ∇fᵢ on the working set
	prices     []float64 // Aᵀπ + τe on the working set
	trial      []float64
	gain       float64 // that the last step promised
	floorShare float64 // or 0, once those limits have got in the way
	polished   bool    // the Saddles' inner minima at x are far more accurate than usual
	damping    float64 // grows when steps are cut short
}

// NewNewton returns a solver that uses the given kernels.
func NewNewton(k *lapack.Kernels) *Newton { return &Newton{qp: qp{k: k}} }

// Solve implements Solver.
func (n *Newton) Solve(ctx context.Context, p *Problem, s Settings) (*Result, error) {
	s = s.withDefaults()
	if err := n.begin(p, s.Sharp, math.Inf(1)); err != nil {
		return nil, err
	}
	n.trial, n.watched, n.damping = lapack.Grow(n.trial, p.N), lapack.Grow(n.watched, len(p.B)), 1
	clear(n.watched)
	n.polished, n.gain, n.floorShare = false, math.Inf(1), floorShare
	record, stalled := math.Inf(1), 0
	for {
		cert := n.certify()
		// The value converges well before the certificate does.
		hopeless := s.UseCutoff && n.gain <= s.Patience*(n.best.Value-s.Cutoff)
		if hopeless || s.met(&n.best) || n.best.Iterations >= s.MaxIterations || ctx.Err() != nil {
			break
		}
		gap := math.Abs(n.bound - n.objective())
		if stalled++; gap < 0.9*record {
			record, stalled = gap, 0
		}
		if stalled > stallLimit && (!n.interior || stalled > 2*stallLimit) {
			break
		}
		if n.best.Iterations == 0 {
			n.pi, n.tau = append(n.pi[:0], cert.Pi...), 0
		}
		n.best.Iterations++
		n.choose(n.pi, 8+n.support()/2, 3)
		if !n.step(gap) {
			break
		}
	}
	return n.result()
}

// step moves x, and leaves the pieces there. It returns false if no progress is possible.
func (n *Newton) step(gap float64) bool {
	rough := false
	for i, f := range n.p.Pieces {
		if s, ok := f.(Saddle); ok && n.used(i) {
			n.values[i], rough = s.Anchor(gap), !n.polished
		}
	}
	n.model(gap)
	solved := n.qp.solve()
	// The rows may need a longer step than an interior function's limits allow, which shows as huge multipliers.
	if n.interior && n.floorShare > 0 && (!solved || floats.Max(n.qp.pi) > hugeMultiplier) {
		n.floorShare = 0
		n.model(gap)
		solved = n.qp.solve()
	}
	if !solved {
		return false
	}
	n.readMultipliers()

	base := floats.Dot(n.alpha, n.values)
	noise := n.best.Allowance + 1e-11 + 1e-13*math.Abs(base)
	t := 1.0
	for range backtracks {
		gain, cost := n.propose(t)
		tol := innerShare * math.Abs(gain-cost)
		if n.eval(n.trial, tol) && floats.Dot(n.alpha, n.values)-base-cost >= armijo*max(0, gain-cost)-noise {
			n.x, n.trial = n.trial, n.x
			n.damping, n.polished = max(1, n.damping/t/2), false
			n.gain = math.Abs(gain-cost) / t
			return true
		}
		// The step may have failed only because a Saddle overstated its value at x.
		if rough && t < 1 {
			n.polished, n.damping = true, 8*n.damping
			return n.eval(n.x, tol/100)
		}
		t /= 3
	}
	return false
}

// propose stores in trial the point at length t, and returns the first-order change of the
// objective and the change of the constraints' terms in the Lagrangian.
func (n *Newton) propose(t float64) (gain, cost float64) {
	q := &n.qp
	copy(n.trial, n.x)
	for k, j := range n.set {
		x := n.x[j]
		switch {
		case n.interior:
			odds := x / (1 - x) * math.Exp(min(logitLimit, max(-logitLimit, t*q.d[k]/(x*(1-x)))))
			x = min(1-interiorFloor, max(interiorFloor, odds/(1+odds)))
		case t == 1 && q.state[k] != free:
			x = max(0, float64(q.state[k]))
		default:
			x = min(1, max(0, x+t*q.d[k]))
		}
		n.trial[j] = x
	}
	rebalance(n.trial, float64(n.p.S))
	for k, j := range n.set {
		gain += n.gradient[k] * (n.trial[j] - n.x[j])
		cost += n.prices[k] * (n.trial[j] - n.x[j])
	}
	return gain, cost
}

// readMultipliers takes π, τ and α from the subproblem, and forms the two halves of the
// Lagrangian's gradient.
func (n *Newton) readMultipliers() {
	q, size := &n.qp, len(n.set)
	if n.p.FreeWeights {
		n.setWeights(q.pi[1+len(n.rows):])
		n.mixGradients()
	}
	clear(n.pi)
	n.tau = q.pi[0]
	n.prices = lapack.Grow(n.prices, size)
	floats.ScaleTo(n.prices, n.tau, q.a.Row(0)[:size])
	for r, i := range n.rows {
		n.pi[i] = max(0, q.pi[1+r])
		floats.AddScaled(n.prices, n.pi[i], q.a.Row(1 + r)[:size])
	}
}

func (n *Newton) mixGradients() {
	n.gradient = lapack.Grow(n.gradient, len(n.set))
	clear(n.gradient)
	for i, a := range n.alpha {
		if a > 0 {
			floats.AddScaled(n.gradient, a, n.gradients.Row(i))
		}
	}
}
