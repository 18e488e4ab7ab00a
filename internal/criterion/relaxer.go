package criterion

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
)

const (
	// patience is the duality gap, as a share of the distance to the cutoff, at which a node that
	// cannot be pruned stops.
	patience = 0.15
	// refix is the share of the sites that must have been fixed for a node to be solved again.
	refix = 0.15
	// nodeIterations ends a solve that is not converging; branching will help more.
	nodeIterations = 60
)

// Restriction is what a Relaxer needs of a criterion's worker.
type Restriction interface {
	// Restrict returns what the fixings leave, which is valid until the next call.
	Restrict(fixed []int8) (r *instance.Reduced, ok bool)
	// Relaxed is told of each relaxation that does not prune the node, and whether it is the node's first.
	Relaxed(ctx context.Context, n *Node, out *bound.Outcome, first bool)
	// Tiny reports whether the criterion would now close the node without a relaxation.
	Tiny(n *Node) bool
}

// Relaxer bounds nodes by relaxations, and chooses among those. A node inherits its parent's bound;
// audits of the others, which grow rarer while they lose, let a subtree change.
type Relaxer struct {
	Engine *bound.Engine

	restriction Restriction
	given       bound.Mix   // the one mix that the caller asked for, or nil
	choices     bound.Kinds // the bounds that it may choose
	schedules   []schedule  // by choice

	visit       int // the node that the rest is about
	reduced     *instance.Reduced
	solves      int
	sites       []int // of the last solve that did not prune
	x, priority []float64
}

// NewRelaxer returns a relaxer that chooses among the given bounds.
func NewRelaxer(o Options, bounds bound.Kinds, restriction Restriction) *Relaxer {
	choices := bounds.Where(func(k *bound.Kind) bool { return k.Handicap > 0 })
	o.Engine.AtNodes = true
	return &Relaxer{
		Engine:      bound.NewEngine(o.Engine),
		restriction: restriction,
		given:       o.Mix,
		choices:     choices,
		schedules:   make([]schedule, len(choices)),
	}
}

// Relax solves the relaxation of the node, whose restriction is reduced, uses its certificate, and
// looks whether another bound would do better.
func (r *Relaxer) Relax(ctx context.Context, n *Node, reduced *instance.Reduced) (Progress, error) {
	r.reduced = reduced
	if r.visit != n.Visit {
		r.visit, r.solves = n.Visit, 0
	}
	out, err := r.solveAny(ctx, n)
	if out == nil {
		return Stuck, err
	}
	if out.Bound > n.Cutoff() {
		r.remember(n, out)
		r.restriction.Relaxed(ctx, n, out, r.solves == 1)
	}
	before := n.Free
	reached := min(out.Bound, max(out.Value, n.Cutoff()))
	progress := n.Apply(r.Engine)
	if progress == Closed || progress == Changed && r.worthRebuilding(n, before) {
		return progress, nil
	}
	return r.audit(ctx, n, reached)
}

func (r *Relaxer) remember(n *Node, out *bound.Outcome) {
	n.Hint.Warm = r.Engine.Warm()
	r.solves++
	r.sites = append(r.sites[:0], r.reduced.Sites...)
	r.x = append(r.x[:0], out.X...)
	r.priority = r.Engine.Priorities(r.priority[:0])
}

func (r *Relaxer) worthRebuilding(n *Node, freeBefore int) bool {
	many := float64(freeBefore-n.Free) >= refix*float64(freeBefore)
	return many || n.Depth == 0 || n.Decided() || r.restriction.Tiny(n)
}

// solve returns nil where the numerics fail, and an error only if Ipopt itself does.
func (r *Relaxer) solve(ctx context.Context, n *Node, mix bound.Mix, cutoff, patience float64) (*bound.Outcome, error) {
	settings := nlp.Settings{
		Sharp:         true,
		UseCutoff:     true,
		Cutoff:        cutoff,
		Patience:      patience,
		MaxIterations: nodeIterations,
		Tolerance:     max(1e-9, min(1e-4, n.Gap/10)),
	}
	if math.IsInf(cutoff, -1) {
		settings.UseCutoff = false
		settings.Tolerance = 1e-2
	}
	out, err := r.Engine.Solve(ctx, r.reduced, bound.Task{Mix: mix, Warm: n.Hint.Warm, Settings: settings})
	_, rejected := errors.AsType[*native.OptionError](err)
	_, failed := errors.AsType[*native.StatusError](err)
	if rejected || failed {
		return nil, err
	}
	return out, nil
}

// choice returns the place of the node's bound among the choices, or −1.
func (r *Relaxer) choice(n *Node) int {
	return slices.IndexFunc(r.choices, func(k *bound.Kind) bool { return k.Name == n.Hint.Bound })
}

func (r *Relaxer) mix(choice int) bound.Mix { return bound.Mix(r.choices[choice : choice+1]) }

// solveAny solves the bound that the node has inherited, or failing that another.
func (r *Relaxer) solveAny(ctx context.Context, n *Node) (*bound.Outcome, error) {
	if r.given != nil {
		return r.solve(ctx, n, r.given, n.Cutoff(), patience)
	}
	if r.choice(n) < 0 {
		n.Hint.Bound = r.choices.FirstAtNode(n.Free, n.Need).Name
	}
	inherited := r.choice(n)
	for tried := range r.choices {
		choice := (inherited + tried) % len(r.choices)
		if tried > 0 && (!r.choices[choice].AffordableAtNode(n.Free, n.Need) || Stopped(ctx)) {
			continue
		}
		out, err := r.solve(ctx, n, r.mix(choice), n.Cutoff(), patience)
		if out != nil || err != nil {
			n.Hint.Bound = r.choices[choice].Name
			return out, err
		}
	}
	return nil, nil
}

// Branch returns the free site of the highest priority in the node's last relaxation or, if there was
// none, of the highest weight.
func (r *Relaxer) Branch(n *Node, weights []float64) Branching {
	best, highest := Branching{Site: -1}, math.Inf(-1)
	if r.visit == n.Visit && r.solves > 0 {
		for k, j := range r.sites {
			if n.Fixed[j] == instance.Free && r.priority[k] > highest {
				best, highest = Branching{Site: j, Likelihood: r.x[k]}, r.priority[k]
			}
		}
	}
	if best.Site >= 0 {
		return best
	}
	for j, state := range n.Fixed {
		if state == instance.Free && (best.Site < 0 || weights[j] > weights[best.Site]) {
			best = Branching{Site: j, Likelihood: 0.5}
		}
	}
	return best
}
