package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// model builds the subproblem at x.
func (n *Newton) model(gap float64) {
	p, q, size := n.p, &n.qp, len(n.set)
	n.watchRows()
	if p.FreeWeights {
		q.resize(size+1, 1+len(n.rows)+len(p.Pieces))
	} else {
		q.resize(size, 1+len(n.rows))
	}
	n.gradients.Resize(len(p.Pieces), size)
	for i, f := range p.Pieces {
		if n.used(i) {
			f.Gradient(n.set, n.gradients.Row(i))
		}
		if n.alpha[i] > 0 {
			f.Hessian(n.set, n.alpha[i], q.h.View(0, 0, size, size))
		}
	}
	n.mixGradients()
	n.modelRows()
	n.modelBox(gap)
	if p.FreeWeights {
		n.modelWeights(gap)
	} else {
		copy(q.g, n.gradient)
	}
}

// watchRows lists the side constraints that the subproblem needs. A row that is left out and then
// violated joins at the next step, and stays.
func (n *Newton) watchRows() {
	n.rows = n.rows[:0]
	for i, b := range n.p.B {
		if len(n.p.B) <= fewRows || n.pi[i] > 0 || floats.Dot(n.p.A.Row(i), n.x) > b-0.1 {
			n.watched[i] = 1
		}
		if n.watched[i] == 1 {
			n.rows = append(n.rows, i)
		}
	}
}

func (n *Newton) modelRows() {
	p, q := n.p, &n.qp
	for k := range n.set {
		q.a.Set(0, k, 1)
	}
	q.r[0], q.centre[0], q.rowState[0] = float64(p.S)-floats.Sum(n.x), n.tau, atUpper
	for r, i := range n.rows {
		a := p.A.Row(i)
		for k, j := range n.set {
			q.a.Set(1+r, k, a[j])
		}
		q.r[1+r], q.centre[1+r], q.rowState[1+r] = p.B[i]-floats.Dot(a, n.x), n.pi[i], free
		if n.pi[i] > 0 {
			q.rowState[1+r] = atUpper
		}
	}
}

// modelBox sets the bounds of the step and guesses which hold. It also adds a ridge to H, which is
// singular where eigenvalues are averaged; the ridge fades with the gap, so convergence stays fast.
func (n *Newton) modelBox(gap float64) {
	q := &n.qp
	ridge := n.damping * (1e-9 + 0.02*min(1, gap/float64(len(n.set))))
	// Nearer to a face an interior variable gains nothing that shows yet, and its slope turns erratic.
	floor := max(interiorFloor, n.floorShare*min(1, gap)/float64(n.p.N))
	threshold := n.certifier.cert.Last
	for k, j := range n.set {
		x := n.x[j]
		q.lo[k], q.hi[k], q.state[k] = -x, 1-x, free
		scale := 1.0
		switch h := n.certifier.cert.Reduced[j]; {
		case n.interior:
			q.lo[k] *= min(logitLimit, max(1e-3, math.Log(x/floor)))
			q.hi[k] *= min(logitLimit, max(1e-3, math.Log((1-x)/floor)))
			if reach := logitLimit * x * (1 - x); n.floorShare > 0 {
				q.lo[k], q.hi[k] = max(q.lo[k], -reach), min(q.hi[k], reach)
			}
			scale = 0.25 / (x * (1 - x))
		case x == 0 && h < threshold:
			q.state[k] = atLower
		case x == 1 && h >= threshold:
			q.state[k] = atUpper
		}
		q.h.Add(k, k, ridge*scale+1e-12*q.h.At(k, k))
	}
}

// modelWeights adds the variable z, the gain in min fᵢ, with a row z ≤ fᵢ − min f + ∇fᵢᵀd for each
// piece. The small curvature in z only scales the multipliers.
func (n *Newton) modelWeights(gap float64) {
	q, z := &n.qp, len(n.set)
	reach := 10 * (1 + gap)
	q.g[z], q.lo[z], q.hi[z], q.state[z] = 1, -1e3*reach, reach, free
	q.h.Set(z, z, 0.1/reach)
	lowest := slices.Min(n.values)
	for i, value := range n.values {
		r := 1 + len(n.rows) + i
		floats.ScaleTo(q.a.Row(r)[:z], -1, n.gradients.Row(i))
		q.a.Set(r, z, 1)
		q.r[r], q.centre[r], q.rowState[r] = value-lowest, n.alpha[i], free
		if n.alpha[i] > 0 {
			q.rowState[r] = atUpper
		}
	}
}
