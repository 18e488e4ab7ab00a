package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
)

// Criteria lists the values of --criterion.
var Criteria = []string{
	string(mesp.CriterionEntropy), string(mesp.CriterionInformation), string(mesp.CriterionTargets), string(mesp.CriterionDOptimal),
}

// GoalOptions say what is maximised. The zero value is entropy.
type GoalOptions struct {
	Criterion  mesp.Criterion // --criterion
	Targets    []string       // --targets: lists of sites
	Prior      string         // --prior: a number, or the path of a matrix
	Replicates int            // --replicates
}

func (o GoalOptions) checkGoal() error {
	switch {
	case len(o.Targets) > 0 && o.Criterion != mesp.CriterionTargets:
		return errors.New("--targets needs --criterion targets")
	case len(o.Targets) == 0 && o.Criterion == mesp.CriterionTargets:
		return errors.New("--criterion targets needs --targets, the sites to learn about")
	case (o.Prior != "" || o.Replicates != 0) && o.Criterion != mesp.CriterionDOptimal:
		return errors.New("--prior and --replicates need --criterion d-optimal")
	}
	return oneOf("--criterion", string(o.Criterion), Criteria...)
}

// PriorPath is the file that --prior names, if it does.
func (o GoalOptions) PriorPath() string {
	if _, err := strconv.ParseFloat(o.Prior, 64); err == nil {
		return ""
	}
	return o.Prior
}

// readGoal resolves the targets, and reads the prior.
func (in *Input) readGoal() (err error) {
	o := in.options
	in.Goal = mesp.Goal{Criterion: o.Criterion, Replicates: o.Replicates}
	if in.Goal.Targets, err = in.Resolve("--targets", o.Targets); err != nil {
		return err
	}
	for _, i := range in.Keep {
		if _, both := slices.BinarySearch(in.Goal.Targets, i); both {
			return blame("", fmt.Errorf("site %s is in both --keep and --targets; a target is never chosen, so leave it out of one of them",
				message.Quote(in.Sites.Name(i))))
		}
	}
	if o.Criterion != mesp.CriterionDOptimal {
		return nil
	}
	rows, ok := in.Matrix.Source.(*covariance.Factor)
	if !ok || rows.Nugget() != nil || o.Observations {
		return blame("", errors.New("--criterion d-optimal needs --features: FILE has a row for each candidate run, and a column for each "+
			"term. It takes no --model or --nugget; --prior makes every design regular"))
	}
	if o.Prior != "" {
		in.Goal.Prior, err = in.readPrior(rows.Rows().Cols)
	}
	return err
}

// readPrior returns a multiple of the identity, or the matrix of a file.
func (in *Input) readPrior(terms int) (mat.Symmetric, error) {
	o := in.options
	if o.PriorPath() == "" {
		size, _ := strconv.ParseFloat(o.Prior, 64)
		if !(size >= 0) || math.IsInf(size, 1) {
			return nil, blame("", fmt.Errorf("--prior is %s; give a finite number that is not negative, or a file with a matrix", o.Prior))
		}
		return mat.NewDiagDense(terms, slices.Repeat([]float64{size}, terms)), nil
	}
	prior, err := ReadMatrix(o.Prior, o.companion(""))
	if err != nil {
		return nil, err
	}
	if prior.Order() != terms {
		return nil, blame(o.Prior, fmt.Errorf("the prior has order %d, but the features have %s", prior.Order(), message.Count(terms, "term")))
	}
	// The information of a few runs is singular, and so its file is often indefinite by rounding.
	if err := prior.Mend(o.Repair); err != nil {
		return nil, err
	}
	for _, note := range prior.Notes {
		in.Matrix.Notes = append(in.Matrix.Notes, "--prior: "+note)
	}
	return prior.C, nil
}

// Replicated reports that a subset may list a site more than once.
func (in *Input) Replicated() bool { return in.Goal.Replicates > 1 }

// ResolveSubset is Resolve for a subset, which keeps its repeats if there are replicates.
func (in *Input) ResolveSubset(flag string, lists []string) ([]int, error) {
	subset, err := in.Resolve(flag, lists)
	if err != nil || in.Goal.Criterion != mesp.CriterionDOptimal {
		return subset, err
	}
	runs, err := resolveRepeats(in.Sites, flag, lists)
	if err == nil && len(runs) > len(subset) && !in.Replicated() {
		err = blame("", fmt.Errorf("%s lists a row more than once; --replicates allows that", flag))
	}
	return runs, err
}

// goalProblem returns the unconstrained problem of a criterion other than entropy.
func (in *Input) goalProblem(s int) (*mesp.Problem, error) {
	const cure = "Add noise to the variances: --shrinkage for readings, --nugget for a model"
	m, source := in.Matrix, in.Matrix.Source
	if m.C != nil {
		source = covariance.NewDense(m.C)
	}
	p, err := mesp.NewProblemFor(source, s, in.Goal)
	if refusal, refused := errors.AsType[*mesp.InputError](err); refused && refusal.Indefinite {
		err = fmt.Errorf("%w, and the criterion %s needs a regular one; a mended one would be singular.\n%s", err, in.Goal.Criterion, cure)
	}
	if err == nil && m.C != nil && m.Precision != (format.Precision{}) && m.Order() <= rankOrder {
		var spectrum Spectrum
		if spectrum, err = m.Spectrum(); err == nil && spectrum.Rank < m.Order() {
			err = blame("", fmt.Errorf("the criterion %s needs a regular matrix, and this one is singular at the file's precision (%v): "+
				"its rank is %d.\n%s; or save the matrix with more digits", in.Goal.Criterion, m.Precision, spectrum.Rank, cure))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.Path, err)
	}
	return p, nil
}
