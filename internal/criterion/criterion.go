// Package criterion is what the tree, and the work without a tree, know of the function that is
// maximised. Each criterion has a folder here. They share the Node, and the Relaxer that bounds it.
package criterion

import (
	"context"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Criterion is a function of the subsets of an instance. It is immutable, and safe for concurrent use.
type Criterion interface {
	// Name is what users, proofs and checkpoints call it.
	Name() string
	Instance() *instance.Instance
	// On returns the criterion on the same source with another s, other rows or other fixed sites.
	On(in *instance.Instance) (Criterion, error)
	// Fingerprint identifies the instance and all else that values depend on.
	Fingerprint() string
	// Value is computed afresh on the original input. It is −Inf for a singular subset.
	Value(subset []int) float64
	// Classes lists, for each site, those that it can be exchanged with, as instance.Classes does.
	Classes() [][]int
	// Bounds lists those that apply.
	Bounds() bound.Kinds
	// Describe adds the criterion's part to the header of a proof.
	Describe(*proof.Header)

	NewWorker(Config) Worker
	NewExplorer(Config) Explorer
}

// Pool collects subsets, which it checks and values itself. It is safe for concurrent use.
type Pool interface {
	heuristic.Sink
	// Leader returns the best subset so far. Its value is −Inf if there is none.
	Leader() proof.Solution
}

// Options are the choices of a caller.
type Options struct {
	Engine       bound.Config
	Mix          bound.Mix // nil leaves the choice of bounds to the criterion
	Seed         uint64
	NoHeuristics bool
	// NoClosedForms branches down to single subsets. It is there to test the tree on small instances.
	NoClosedForms bool
}

// Config is what a Worker or an Explorer is made from.
type Config struct {
	Options
	Pool Pool
	// Classes is nil when subsets must not be given up for their mirror images.
	Classes [][]int
	// Threads is how many goroutines an Explorer or a Surveyor may use, and a Worker at the root. Zero is one.
	Threads int
}

// Mirrored is a Criterion whose instance may have symmetries, exact or to within rounding.
type Mirrored interface {
	// Mirrors returns those that it finds, or nil.
	Mirrors() instance.Mirrors
	// Covering returns the criterion with the same values, whose every bound on a subset holds for its
	// mirror images too.
	Covering(instance.Mirrors) Criterion
}

// Surveyed is a Criterion that works on a root of many sites by means of its own, before any tree.
type Surveyed interface {
	// NewSurveyor returns one for a whole search. With branch, a tree is wanted even if it cannot end.
	NewSurveyor(c Config, branch bool) Surveyor
}

// Surveyor is given the root before a Worker is, and by one goroutine at a time.
type Surveyor interface {
	// Survey does a round of work. It returns Stuck once it leaves the root to the tree.
	Survey(ctx context.Context, n *Node) Progress
}

// Worker tightens the nodes of a tree, for one goroutine.
type Worker interface {
	// Tighten tries steps, the cheapest first, until one changes the node, which has 0 < Need < Free.
	// Failed numerics leave the node Stuck; an error means that trying again is pointless.
	Tighten(ctx context.Context, n *Node) (Progress, error)
	// Branch chooses a free site of a node that is Stuck.
	Branch(n *Node) Branching
}

// Branching is a site, and how likely the best subset of the node is to hold it.
type Branching struct {
	Site       int
	Likelihood float64
}

// Explorer finds subsets without a tree, for one goroutine.
type Explorer interface {
	// Restrict points the explorer at what the fixings leave, which is valid until the next call. Its
	// sites are always set; ok says that the rest is.
	Restrict(fixed []int8) (r *instance.Reduced, ok bool)
	// Ceiling is a bound that needs no solver; it may be +Inf.
	Ceiling() float64
	// Construct runs the methods that need no relaxation.
	Construct(ctx context.Context, methods Methods)
	// Round looks for subsets near the point of a relaxation.
	Round(ctx context.Context, methods Methods, out *bound.Outcome)
	// Explore searches widely, among the sites of the highest merit; with nil, among all.
	Explore(ctx context.Context, methods Methods, merit []float64, e heuristic.Effort)
}

// Methods is a set of heuristics.
type Methods uint8

// The heuristics. Swap improves what the first three construct.
const (
	Greedy Methods = 1 << iota
	DualGreedy
	Rounding
	Swap
	Tabu
	Annealing
	AllMethods = Greedy | DualGreedy | Rounding | Swap | Tabu | Annealing
)

// Header returns the header of a proof about c.
func Header(c Criterion, top int) *proof.Header {
	in := c.Instance()
	h := &proof.Header{N: in.N(), S: in.S, Rows: len(in.B), Top: top, Fixed: in.Fixed}
	c.Describe(h)
	return h
}
