// Package targets is the criterion ldet C[S,S] − ldet R[S,S], where R is the covariance given some
// targets: twice the mutual information between the chosen sites and those.
package targets

import (
	"fmt"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/criterion/shared"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

// Name is the criterion's name.
const Name = proof.Targets

// Targets implements criterion.Criterion. Its instance has the targets Out.
type Targets struct {
	in      *instance.Instance
	targets []int
	own     float64 // ldet C[T,T]

	// c has its variances raised by a ridge, and r comes from a matrix with them lowered. So c ⪰ r holds
	// through the rounding of a Schur complement, as the bound needs.
	c, r     lapack.Matrix
	rounding float64
}

// New checks the rising list of targets, and that the matrix is regular.
func New(in *instance.Instance, targets []int) (criterion.Criterion, error) {
	n := in.N()
	switch {
	case len(targets) == 0:
		return nil, instance.Errorf("the criterion %s needs at least one target", Name)
	case targets[0] < 0 || targets[len(targets)-1] >= n:
		return nil, instance.Errorf("a target is outside 0 to %d", n-1)
	}
	t := &Targets{targets: targets}
	if err := CheckSize(n, len(targets), in.S); err != nil {
		return nil, err
	}
	in, err := in.WithFixed(nil, targets)
	if err != nil {
		return nil, err
	}
	regular, err := shared.NewRegular(in, Name)
	if err != nil {
		return nil, err
	}
	t.in, t.c, t.rounding, t.own = in, regular.C, regular.Rounding, entropy.LogDet(in.Source, targets)
	var lowered lapack.Matrix
	lowered.Copy(t.c)
	all, ridge := make([]int, n), 4*float64(n+8)*lapack.Roundoff
	for j := range all {
		all[j] = j
		lowered.Set(j, j, t.c.At(j, j)*(1-ridge))
		t.c.Set(j, j, t.c.At(j, j)*(1+ridge))
	}
	if _, ok := new(shared.Conditioner).Condition(lapack.Default(), &t.r, lowered, targets, all); !ok {
		return nil, instance.Errorf("the targets are linearly dependent")
	}
	return t, nil
}

// CheckSize says if there are fewer than s sites besides the targets.
func CheckSize(n, targets, s int) error {
	if left := n - targets; s > left {
		return instance.Errorf("s = %d, but only %d of the %d sites are not targets, which are never chosen", s, left, n)
	}
	return nil
}

// Sites returns the targets, which must not be changed.
func (t *Targets) Sites() []int { return t.targets }

// On implements criterion.Criterion.
func (t *Targets) On(in *instance.Instance) (criterion.Criterion, error) {
	out := *t
	out.in = in
	return &out, nil
}

// Name implements criterion.Criterion.
func (*Targets) Name() string { return Name }

// Instance implements criterion.Criterion.
func (t *Targets) Instance() *instance.Instance { return t.in }

// Fingerprint implements criterion.Criterion.
func (t *Targets) Fingerprint() string {
	return shared.Fingerprint(Name, fmt.Sprint(t.in.Fingerprint(), t.targets))
}

// Value is ldet C[S,S] + ldet C[T,T] − ldet C[S∪T,S∪T]. It is +Inf if the subset holds a target.
func (t *Targets) Value(subset []int) float64 {
	source := t.in.Source
	return entropy.LogDet(source, subset) + t.own - entropy.LogDet(source, slices.Concat(t.targets, subset))
}

// Classes implements criterion.Criterion. A target is never free, so it is nobody's peer in a tree.
func (t *Targets) Classes() [][]int { return t.in.Classes() }

// Bounds implements criterion.Criterion.
func (*Targets) Bounds() bound.Kinds { return bound.For(bound.Difference) }

// Describe implements criterion.Criterion.
func (*Targets) Describe(h *proof.Header) { h.Criterion = Name }

// NewWorker implements criterion.Criterion.
func (t *Targets) NewWorker(c criterion.Config) criterion.Worker { return t.newSolver(c) }

// NewExplorer implements criterion.Criterion.
func (t *Targets) NewExplorer(c criterion.Config) criterion.Explorer { return t.newSolver(c) }

func (t *Targets) newSolver(c criterion.Config) *shared.Solver {
	k := c.Engine.Kernels
	return shared.NewSolver(t, c, t.pair(k), heuristic.NewRambler(heuristic.NewPair(k, true), 1, c.Pool, c.Seed))
}

func (t *Targets) pair(k *lapack.Kernels) *shared.Pair {
	return &shared.Pair{Kernels: k, In: t.in, First: t.c, Second: t.r, Sign: -1, Rounding: t.rounding}
}

// Marginals implements criterion.Marginal.
func (t *Targets) Marginals(subset []int) (own, gains []float64) {
	return t.pair(lapack.Default()).Marginals(subset)
}
