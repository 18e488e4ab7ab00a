package mesp

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/lapack"
)

// Derived is a problem that is equivalent to another. A subset of it has the value, less Offset, of
// the subset that Original returns.
type Derived struct {
	*Problem
	Offset float64
	// Sites holds the original index of each site, and Kept the sites that have been conditioned on.
	Sites, Kept []int

	complementary bool
}

// derive returns what transform makes of the problem, which must be one of entropy.
func (p *Problem) derive(transform func(*entropy.Entropy) (*entropy.Derived, error)) (*Derived, error) {
	e, ok := p.objective.(*entropy.Entropy)
	if !ok {
		return nil, inputErrorf("only a problem of the criterion %s can be turned into another, and this is one of %s", entropy.Name, p.objective.Name())
	}
	if p.in.Spacing != nil {
		return nil, inputErrorf("a problem whose minimum distance is not held as constraints cannot be turned into another")
	}
	d, err := transform(e)
	if err != nil {
		return nil, public(err)
	}
	problem := &Problem{objective: d.Entropy, in: d.Instance()}
	return &Derived{Problem: problem, Offset: d.Offset, Sites: d.Sites, Kept: d.Kept}, nil
}

// Original returns the rising original indices that subset stands for.
func (d *Derived) Original(subset []int) []int {
	original := slices.Clone(d.Kept)
	for k, j := range d.Sites {
		if slices.Contains(subset, k) != d.complementary {
			original = append(original, j)
		}
	}
	slices.Sort(original)
	return original
}

// Complement returns the problem of choosing the n−s sites to leave out, on C⁻¹. It fails where
// rounding would change the values, or which subsets satisfy a constraint.
func (p *Problem) Complement() (*Derived, error) {
	d, err := p.derive(func(e *entropy.Entropy) (*entropy.Derived, error) { return e.Complement(lapack.Default()) })
	if err == nil {
		d.complementary = true
	}
	return d, err
}

// Scale returns the problem on γC.
func (p *Problem) Scale(gamma float64) (*Derived, error) {
	if !(gamma > 0) || math.IsInf(gamma, 1) {
		return nil, inputErrorf("the scale is %v; it must be positive and finite", gamma)
	}
	return p.derive(func(e *entropy.Entropy) (*entropy.Derived, error) { return e.Scaled(gamma) })
}

// Reduce returns the problem on the free sites alone: excluded sites are deleted, and kept sites are
// conditioned on by a Schur complement. It fails if no choice is left, or if rounding that matrix
// would change the values of good subsets.
func (p *Problem) Reduce() (*Derived, error) { return p.remainder(lapack.Default(), p.in.Fixed) }

func (p *Problem) remainder(k *lapack.Kernels, fixed []int8) (*Derived, error) {
	return p.derive(func(e *entropy.Entropy) (*entropy.Derived, error) { return e.Remainder(k, fixed) })
}
