package search

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/nlp"
)

// costlyOrder is the order from which a round ends as soon as one bound fixes something, since the
// others will be far cheaper on what is left.
const costlyOrder = 500

// Fixable lists what a certificate fixes: every subset with a site the other way is below lower. The
// certificate's allowance holds the margin, so no optimal subset is lost.
func Fixable(cert *nlp.Certificate, sites []int, lower float64) (fixes []instance.Fixing) {
	if lower = min(lower, cert.Bound); cert.Infeasible {
		return nil
	}
	for k, j := range sites {
		if cert.IfOne(k) < lower {
			fixes = append(fixes, instance.Fixing{Site: j, State: instance.Out})
		} else if cert.IfZero(k) < lower {
			fixes = append(fixes, instance.Fixing{Site: j, State: instance.In})
		}
	}
	return fixes
}

// Fix is one round of the paper's iterated fixing: the bounds and the heuristics run on the same
// reduced instance, and all that any bound fixes is fixed. It reports whether there was anything.
func (r *Root) Fix(ctx context.Context, tasks []bound.Task, e heuristic.Effort) (bool, error) {
	r.Construct(ctx)
	var certificates []nlp.Certificate
	for _, t := range tasks {
		t.Sharp = !r.Engine.Paper
		out, err := r.Bound(ctx, t)
		if Declined(err) {
			continue
		} else if err != nil {
			return false, err
		}
		certificates = append(certificates, nlp.Certificate{})
		cert := &certificates[len(certificates)-1]
		cert.Set(&out.Certificate)
		r.Round(ctx, out)
		if ctx.Err() != nil || !r.Engine.Paper && r.Reduced.N() >= costlyOrder && 10*len(Fixable(cert, r.Reduced.Sites, r.Pool.Best())) > r.Reduced.N() {
			break
		}
	}
	r.Explore(ctx, e, 1e-9)
	if _, err := r.Rescue(ctx, 1e-9); err != nil || math.IsInf(r.Pool.Best(), -1) {
		return false, err
	}
	found := false
	for i := range certificates {
		for _, f := range Fixable(&certificates[i], r.Reduced.Sites, r.Pool.Best()) {
			r.Fixed[f.Site], found = f.State, true
		}
	}
	if !found {
		return false, nil
	}
	return true, r.reduce()
}
