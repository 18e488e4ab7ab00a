// Package information is the criterion ldet C[S,S] + ldet C⁻¹[S,S]: twice the mutual information between
// the chosen sites and all others (Krause, Singh and Guestrin).
package information

import (
	"slices"
	"sync"

	"github.com/mesp-solver/mesp/covariance"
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
const Name = proof.Information

// Information implements criterion.Criterion.
type Information struct {
	*shared.Regular
	in     *instance.Instance
	whole  func() float64      // ldet C
	scales func() [2][]float64 // of C and C⁻¹, by site; found when they are first needed
}

// New checks that the matrix is regular.
func New(in *instance.Instance) (criterion.Criterion, error) {
	regular, err := shared.NewRegular(in, Name)
	if err != nil {
		return nil, err
	}
	whole := sync.OnceValue(func() float64 { return entropy.LogDet(in.Source, others(in.Source, nil)) })
	return (&Information{Regular: regular, whole: whole}).On(in)
}

// On implements criterion.Criterion.
func (m *Information) On(in *instance.Instance) (criterion.Criterion, error) {
	out := &Information{Regular: m.Regular, in: in, whole: m.whole}
	out.scales = sync.OnceValue(out.findScales)
	return out, nil
}

// Name implements criterion.Criterion.
func (*Information) Name() string { return Name }

// Instance implements criterion.Criterion.
func (m *Information) Instance() *instance.Instance { return m.in }

// Fingerprint implements criterion.Criterion.
func (m *Information) Fingerprint() string { return shared.Fingerprint(Name, m.in.Fingerprint()) }

// Value is ldet C[S,S] + ldet C[S̄,S̄] − ldet C, which needs no inverse. It costs O(n³).
func (m *Information) Value(subset []int) float64 {
	source := m.in.Source
	return entropy.LogDet(source, subset) + entropy.LogDet(source, others(source, subset)) - m.whole()
}

func others(source covariance.Source, subset []int) (rest []int) {
	for j := range source.Order() {
		if !slices.Contains(subset, j) {
			rest = append(rest, j)
		}
	}
	return rest
}

// Classes implements criterion.Criterion.
func (m *Information) Classes() [][]int { return m.in.Classes() }

// Bounds implements criterion.Criterion.
func (*Information) Bounds() bound.Kinds { return bound.For(bound.Sum) }

// Describe implements criterion.Criterion.
func (*Information) Describe(h *proof.Header) { h.Criterion = Name }

// NewWorker implements criterion.Criterion.
func (m *Information) NewWorker(c criterion.Config) criterion.Worker { return m.newSolver(c) }

// NewExplorer implements criterion.Criterion.
func (m *Information) NewExplorer(c criterion.Config) criterion.Explorer { return m.newSolver(c) }

func (m *Information) newSolver(c criterion.Config) *shared.Solver {
	k := c.Engine.Kernels
	f := m.newForm(k, m.in, m.scales)
	return shared.NewSolver(m, c, f, heuristic.NewRambler(&landscape{Pair: heuristic.NewPair(k, false), form: f, direct: m.pair(k)}, 1, c.Pool, c.Seed))
}

func (m *Information) pair(k *lapack.Kernels) *shared.Pair {
	return &shared.Pair{Kernels: k, In: m.in, First: m.C, Second: m.Inverse, Sign: 1, Rounding: m.Rounding}
}

// Marginals implements criterion.Marginal.
func (m *Information) Marginals(subset []int) (own, gains []float64) {
	return m.pair(lapack.Default()).Marginals(subset)
}
