package input

import (
	"errors"
	"fmt"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/format"
)

const (
	// LargeOrder is the order above which nothing takes O(n³) time or a second matrix unless asked to.
	LargeOrder = 4096
	// rankOrder is the order up to which the rank at the file's precision takes under a second to find.
	rankOrder = 1000
)

// Problem returns the problem of choosing s sites. It may mend the matrix, and add to the notes.
func (in *Input) Problem(s int) (p *mesp.Problem, err error) {
	if in.isEntropy() {
		p, err = in.Matrix.problem(s, in.options.Repair)
	} else {
		p, err = in.goalProblem(s)
	}
	if err != nil {
		return nil, err
	}
	return in.constrain(p)
}

func (in *Input) isEntropy() bool {
	return in.Goal.Criterion == "" || in.Goal.Criterion == mesp.CriterionEntropy
}

// constrain adds the rows, the fixed sites and the spacing.
func (in *Input) constrain(p *mesp.Problem) (_ *mesp.Problem, err error) {
	if len(in.Constraints.B) > 0 {
		if p, err = p.WithConstraints(&in.Constraints.A, in.Constraints.B); err != nil {
			return nil, err
		}
	}
	if len(in.Keep)+len(in.Exclude) > 0 {
		if p, err = p.WithFixed(in.Keep, in.Exclude); err != nil {
			return nil, err
		}
	}
	if apart := in.Constraints.Spacing; apart != nil {
		return p.WithSpacing(apart.Points, apart.Distance)
	}
	return p, nil
}

// problem returns the unconstrained problem of the matrix.
func (m *Matrix) problem(s int, repair bool) (*mesp.Problem, error) {
	if m.C == nil {
		p, err := m.sourceProblem(s)
		return p, m.explain(err, s)
	}
	large := m.Order() > LargeOrder
	p, err := m.sharedProblem(s)
	refusal, refused := errors.AsType[*mesp.InputError](err)
	indefinite := refused && refusal.Indefinite
	switch {
	case indefinite && large && !repair:
		return nil, fmt.Errorf("%s: %w.\n--repair uses the nearest matrix that is; at this order that is slow", m.Path, err)
	case indefinite, err == nil && large && repair: // a large matrix has only been sampled
		if err := m.Mend(repair); err != nil {
			return nil, err
		}
		p, err = m.sharedProblem(s)
	}
	if err == nil {
		err = m.checkRank(s)
	}
	if err == nil {
		return p, nil
	}
	return nil, m.explain(err, s)
}

// sharedProblem makes no copy of the matrix, so the problem must be made again after mending.
func (m *Matrix) sharedProblem(s int) (*mesp.Problem, error) {
	return mesp.NewProblemFrom(covariance.NewDense(m.C), s)
}

// explain adds the file and, for an s above the rank of the readings, the cure to any error.
func (m *Matrix) explain(err error, s int) error {
	if err == nil {
		return nil
	}
	if m.Observations > 0 && s >= m.Observations && s < m.Order() {
		err = fmt.Errorf("%w.\n%d times give a rank of at most %d; --shrinkage auto gives full rank", err, m.Observations, m.Observations-1)
	}
	return fmt.Errorf("%s: %w", m.Path, err)
}

// checkRank refuses an s at which the answer would be made of the file's rounding errors.
func (m *Matrix) checkRank(s int) error {
	if m.Precision == (format.Precision{}) || m.Order() > rankOrder {
		return nil
	}
	spectrum, err := m.Spectrum()
	if err == nil && s > spectrum.Rank {
		return blame("", fmt.Errorf("s = %d is above the rank, which is %d at the file's precision (%v).\n"+
			"Choose fewer sites, or save the matrix with more digits", s, spectrum.Rank, m.Precision))
	}
	return err
}

// Spectrum returns that of the matrix, after any repair that the options ask for. It returns nil if the
// matrix is large, and neither wanted nor to be repaired.
func (in *Input) Spectrum(wanted bool) (*Spectrum, error) {
	m, repair := in.Matrix, in.options.Repair
	if m.Order() > LargeOrder && !wanted && (!repair || m.C == nil) {
		return nil, nil
	}
	if m.C == nil {
		var err error
		if m, err = m.stored(); err != nil {
			return nil, err
		}
	}
	s, err := m.Spectrum()
	if err != nil || !repair || !s.Indefinite {
		return &s, err
	}
	if err := m.Mend(true); err != nil {
		return nil, err
	}
	s, err = m.Spectrum()
	return &s, err
}
