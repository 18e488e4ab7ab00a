package rootnode

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/nlp"
)

// Fixable lists what a certificate fixes: every subset with a site the other way is below lower. The
// certificate's allowance holds the margin, so no optimal subset is lost.
func Fixable(cert *nlp.Certificate, sites []int, lower float64) (fixes []instance.Fixing) {
	if cert.Infeasible {
		return nil
	}
	lower = min(lower, cert.Bound)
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
		if bound.Declined(err) {
			continue
		} else if err != nil {
			return false, err
		}
		certificates = append(certificates, nlp.Certificate{})
		cert := &certificates[len(certificates)-1]
		cert.Set(&out.Certificate)
		r.Round(ctx, out)
		if ctx.Err() != nil || r.shrinksCostlyWork(cert) {
			break
		}
	}
	r.Explore(ctx, e, 1e-9)
	if _, err := r.Rescue(ctx, 1e-9); err != nil || math.IsInf(r.Pool.Best(), -1) {
		return false, err
	}
	if err := r.Check(); err != nil {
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

// shrinksCostlyWork reports whether a round should end with this certificate, since the other bounds
// will be far cheaper on what it leaves.
func (r *Root) shrinksCostlyWork(cert *nlp.Certificate) bool {
	n := r.Reduced.N()
	return !r.Engine.Paper && bound.Costly(n) && 10*len(Fixable(cert, r.Reduced.Sites, r.Pool.Best())) > n
}
