package covariance

import (
	"math"

	"github.com/mesp-solver/mesp/internal/vector"
)

// Matérn's correlation is a mixture of Gaussian ones. With z = u²/4κ,
//
//	ρ ∝ ∫ exp(−κ(eʸ − 1 − y)) · exp(−z·e⁻ʸ) dy.
//
// The trapezoidal rule gives that to full precision for any κ, with no Bessel or gamma function, and
// so with the same bits on every processor. Conversions to float64 forbid fused operations.

// negligible is an exponent v for which e⁻ᵛ, 3e-20, no longer counts beside 1.
const negligible = 45

// mixture is Σ weightₖ·exp(−z·rateₖ), by rising rate.
type mixture struct{ weight, rate []float64 }

func newMixture(kappa float64) mixture {
	// The rule's relative error is about |Γ(κ + 2πi/step)|/Γ(κ), under 1e-20 with this step.
	step := 1 / (8 * math.Ceil(math.Sqrt(kappa)/3))
	// Rates beyond e^700 would overflow, and matter only for z under 1e-300.
	const lowest = -700
	top := 0.0
	for kappa*excess(top*step) < negligible {
		top++
	}
	var m mixture
	var total compensated
	for k := top; ; k-- {
		y := float64(k * step)
		weight := vector.Exp(float64(-kappa * excess(y)))
		if y < 0 && kappa*excess(y) > negligible {
			break
		}
		if y < lowest {
			// The weights that are left fall geometrically, by e^(−κ·step).
			fall := float64(kappa * step)
			total.add(weight / (fall - excess(-fall)))
			break
		}
		m.weight, m.rate = append(m.weight, weight), append(m.rate, 1/growth(y))
		total.add(weight)
	}
	for k := range m.weight {
		m.weight[k] /= total.sum
	}
	return m
}

// growth returns eʸ for |y| ≤ 700.
func growth(y float64) float64 {
	if y < 0 {
		return 1 / vector.Exp(-y)
	}
	return vector.Exp(y)
}

// excess returns eʸ − 1 − y, without cancellation.
func excess(y float64) float64 {
	if math.Abs(y) > 1 {
		return float64(vector.Exp(y)) - 1 - y
	}
	sum := 1.0
	for k := 20.0; k > 2; k-- {
		sum = 1 + sum*y/k
	}
	return float64(sum * y * y / 2)
}

// at returns the mixture's value. It uses scratch, which is as long as the mixture.
func (m mixture) at(z float64, scratch []float64) float64 {
	scratch = scratch[:0]
	for _, rate := range m.rate {
		if z*rate > negligible {
			break
		}
		scratch = append(scratch, z*rate)
	}
	vector.Decay(scratch, 1)
	var total compensated
	for k, v := range scratch {
		total.add(float64(m.weight[k] * v))
	}
	return total.sum
}

// compensated is Kahan's sum.
type compensated struct{ sum, lost float64 }

func (c *compensated) add(v float64) {
	v -= c.lost
	sum := c.sum + v
	c.sum, c.lost = sum, (sum-c.sum)-v
}

const (
	// pieceShift drops all but the exponent and four bits of z: there are 16 pieces to an octave.
	pieceShift = 48
	// firstPiece starts at z = 2⁻⁶⁴. Sites that are closer still are rare, and get the mixture itself.
	firstPiece = (1023 - 64) << (52 - pieceShift)
	// vanished is the correlation from which on the table gives zero.
	vanished = 1e-19
)

// nodes are Chebyshev's points on [0, 1], rounded so that z is exact at each.
var nodes = [...]float64{10. / 1024, 86. / 1024, 228. / 1024, 412. / 1024, 612. / 1024, 796. / 1024, 938. / 1024, 1014. / 1024}

// maternTable holds the correlation as polynomials of degree 7 on pieces of z, each in the share of
// its piece that lies below z. Their error is under 4e-15.
type maternTable struct {
	exact  mixture
	pieces [][len(nodes)]float64
}

func newMaternTable(kappa float64) *maternTable {
	t := &maternTable{exact: newMixture(kappa)}
	scratch := make([]float64, len(t.exact.rate))
	for piece := uint64(firstPiece); ; piece++ {
		var values [len(nodes)]float64
		for k, node := range nodes {
			values[k] = t.exact.at(math.Float64frombits(piece<<pieceShift|uint64(node*(1<<pieceShift))), scratch)
		}
		if values[0] < vanished {
			return t
		}
		t.pieces = append(t.pieces, interpolate(values))
	}
}

// interpolate turns values at the nodes into coefficients, by Björck and Pereyra's method.
func interpolate(c [len(nodes)]float64) [len(nodes)]float64 {
	for order := 1; order < len(c); order++ {
		for k := len(c) - 1; k >= order; k-- {
			c[k] = (c[k] - c[k-1]) / (nodes[k] - nodes[k-order])
		}
	}
	for first := len(c) - 2; first >= 0; first-- {
		for k := first; k < len(c)-1; k++ {
			c[k] -= float64(nodes[first] * c[k+1])
		}
	}
	return c
}

// apply replaces each z by sill·ρ.
func (t *maternTable) apply(z []float64, sill float64) {
	for j, v := range z {
		bits := math.Float64bits(v)
		switch piece := bits>>pieceShift - firstPiece; {
		case piece < uint64(len(t.pieces)):
			c := &t.pieces[piece]
			x := float64(int64(bits&(1<<pieceShift-1))) / (1 << pieceShift)
			square := x * x
			low := float64(c[1]*x) + float64(square*(c[2]+float64(c[3]*x)))
			high := c[4] + float64(c[5]*x) + float64(square*(c[6]+float64(c[7]*x)))
			z[j] = sill * (c[0] + (low + float64(square*square*high)))
		case v == 0:
			z[j] = sill
		case bits>>pieceShift < firstPiece:
			z[j] = sill * t.exact.at(v, make([]float64, len(t.exact.rate)))
		default:
			z[j] = 0
		}
	}
}
