package mesp

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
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

func derive(d *instance.Derived, err error) (*Derived, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Derived{Problem: &Problem{d.Instance}, Offset: d.Offset, Sites: d.Sites, Kept: d.Kept}, nil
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

// Complement returns the problem of choosing the n−s sites to leave out, on C⁻¹.
func (p *Problem) Complement() (*Derived, error) {
	d, err := derive(p.in.Complement(lapack.Default()))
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
	return derive(p.in.Scaled(gamma))
}

// Reduce returns the problem on the free sites alone: excluded sites are deleted, and kept sites are
// conditioned on by a Schur complement. There must be a choice left.
func (p *Problem) Reduce() (*Derived, error) {
	return derive(p.in.Remainder(lapack.Default(), p.in.Fixed))
}
