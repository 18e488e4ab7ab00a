package nlp

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// Certificate bounds a cut c + gᵀx over the polytope. With h = g − Aᵀπ sorted as h₍₁₎ ≥ h₍₂₎ ≥ …,
//
//	Bound = c + πᵀb + h₍₁₎ + … + h₍ₛ₎ + Allowance.
//
// It is the paper's dual value, and the best π solves its linear program G(Θ).
type Certificate struct {
	Bound     float64
	Allowance float64 // for rounding
	Pi        []float64
	Reduced   []float64 // h
	Last      float64   // h₍ₛ₎
	Next      float64   // h₍ₛ₊₁₎
	// Infeasible says that the s smallest entries of Aᵀπ sum to more than πᵀb, so that the polytope is
	// empty. Bound is then −Inf.
	Infeasible bool
}

// IfOne returns the bound on the points with xⱼ = 1.
func (c *Certificate) IfOne(j int) float64 { return c.Bound - max(0, c.Last-c.Reduced[j]) }

// IfZero returns the bound on the points with xⱼ = 0.
func (c *Certificate) IfZero(j int) float64 { return c.Bound - max(0, c.Reduced[j]-c.Next) }

// Multipliers completes the paper's dual solution: h + υ − ν − τe = 0 with υ, ν ≥ 0.
func (c *Certificate) Multipliers() (upsilon, nu []float64, tau float64) {
	tau = (c.Last + c.Next) / 2
	upsilon, nu = make([]float64, len(c.Reduced)), make([]float64, len(c.Reduced))
	for j, h := range c.Reduced {
		upsilon[j], nu[j] = max(0, tau-h), max(0, h-tau)
	}
	return upsilon, nu, tau
}

// Set makes c a copy of from, reusing its storage.
func (c *Certificate) Set(from *Certificate) {
	pi, reduced := append(c.Pi[:0], from.Pi...), append(c.Reduced[:0], from.Reduced...)
	*c = *from
	c.Pi, c.Reduced = pi, reduced
}

// Certifier turns cuts into certificates, reusing its workspace. The zero value is ready.
type Certifier struct {
	lp     simplex
	sorted []float64
	cert   Certificate
}

// Certify bounds the cut constant + slopeᵀx + allowance over p, with the best π. The result is valid
// until the next call. Its Bound is +Inf if the cut is not finite.
func (c *Certifier) Certify(p *Polytope, constant, allowance float64, slope []float64) *Certificate {
	cert := &c.cert
	cert.Pi = lapack.Grow(cert.Pi, len(p.B))
	if len(p.B) > 0 && c.lp.solve(p, slope, cert.Pi) {
		if c.evaluate(p, 0, 0, nil); cert.Bound < 0 {
			cert.Bound, cert.Infeasible = math.Inf(-1), true
			return cert
		}
		c.lp.multipliers(cert.Pi)
	}
	c.evaluate(p, constant, allowance, slope)
	return cert
}

// evaluate completes the certificate from its π. A nil slope is zero.
func (c *Certifier) evaluate(p *Polytope, constant, allowance float64, slope []float64) {
	cert := &c.cert
	h := lapack.Grow(cert.Reduced, p.N)
	clear(h)
	copy(h, slope)
	sum, size := 0.0, 0.0
	for i, pi := range cert.Pi {
		if pi > 0 {
			largest := 0.0
			for j, a := range p.A.Row(i) {
				h[j] -= pi * a
				largest = max(largest, math.Abs(a))
			}
			sum += pi * p.B[i]
			size += pi * (math.Abs(p.B[i]) + float64(p.S)*largest)
		}
	}
	c.sorted = append(c.sorted[:0], h...)
	largestLast(c.sorted, p.S)
	for _, v := range c.sorted[p.N-p.S:] {
		sum += v
		size += math.Abs(v)
	}
	allowance += lapack.Roundoff * (8*math.Abs(constant) + float64(p.S+len(p.B)+8)*size)
	*cert = Certificate{Bound: constant + sum + allowance, Allowance: allowance, Pi: cert.Pi, Reduced: h,
		Last: c.sorted[p.N-p.S], Next: slices.Max(c.sorted[:p.N-p.S])}
	// A NaN shows in the sum or in the maximum.
	if !isFinite(cert.Bound) || math.IsNaN(cert.Next) {
		cert.Bound, cert.Last, cert.Next = math.Inf(1), 0, 0
		clear(h)
	}
}
