package doptimal

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/relaxations"
)

// form implements shared.Form: the rows that are In go into the prior. The rows that order the copies bind
// no relaxation, whose optimum treats copies alike, so it leaves them to the tree.
type form struct {
	*Design
	k       *lapack.Kernels
	loose   *instance.Instance
	reduced instance.Reduced
	ones    lapack.Matrix

	natural     *relaxations.Natural
	zero, slope []float64
	greedy      landscape
}

func (d *Design) newForm(k *lapack.Kernels) *form {
	f := &form{Design: d, k: k, loose: d.in.WithoutFirstRows(d.orderRows()), natural: relaxations.NewNatural(k), greedy: landscape{k: k}}
	f.reduced.Likely = f.likely
	return f
}

func (f *form) Restrict(fixed []int8) (*instance.Reduced, bool) {
	r := &f.reduced
	f.loose.Restrict(fixed, r)
	for a := range r.Rows {
		r.Rows[a] += f.orderRows()
	}
	if r.N() == 0 {
		return r, false
	}
	r.Features.Gather(f.white.x, r.Sites, nil)
	r.Prior.Copy(f.white.prior)
	if len(r.Ones) > 0 {
		f.ones.Gather(f.white.x, r.Ones, nil)
		f.k.Syrk(lapack.T, 1, f.ones, 1, r.Prior)
	}
	r.Offset = f.white.offset
	r.OffsetError = 16*lapack.Roundoff*math.Abs(r.Offset) + float64(f.Terms())*whiteningError
	return r, true
}

// whiteningError is the share of the information that is allowed for the rounding of the whitened rows.
const whiteningError = 1e-12

// Diagonal is Hadamard's inequality on I + FP⁻¹Fᵀ, where the node's prior P is regular.
func (f *form) Diagonal() (constant float64, slope []float64) {
	r := &f.reduced
	f.zero, f.slope = lapack.Grow(f.zero, r.N()), lapack.Grow(f.slope, r.N())
	clear(f.zero)
	f.natural.Reset(r.Features, r.Prior)
	if math.IsInf(f.natural.Eval(f.zero, 0), -1) {
		return 0, nil
	}
	constant, _ = f.natural.Cut(false, f.slope)
	for j, leverage := range f.slope {
		f.slope[j] = math.Log1p(leverage)
	}
	// The prior may be little more than the ridge, of which rounding is a large share.
	return constant + float64(r.S+2)*f.natural.Rounding(), f.slope
}

// likely returns a few more than s greedy rows, and enough to span the terms.
func (f *form) likely() (sites []int) {
	r, g := &f.reduced, &f.greedy
	g.r, g.x = r, r.Features
	g.Clear()
	for range min(r.N(), max(r.S+r.S/5, f.Terms())+2) {
		j := floats.MaxIdx(g.leverages)
		g.Take(j)
		g.leverages[j] = math.Inf(-1)
		sites = append(sites, j)
	}
	return sites
}
