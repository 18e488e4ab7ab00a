package mesp

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/criterion/doptimal"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/criterion/information"
	"github.com/mesp-solver/mesp/internal/criterion/shared"
	"github.com/mesp-solver/mesp/internal/criterion/targets"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// Criterion names the function of a subset S that is maximised. Every value and bound is that function.
type Criterion string

// The criteria.
const (
	// CriterionEntropy is ldet C[S,S].
	CriterionEntropy Criterion = entropy.Name
	// CriterionInformation is ldet C[S,S] + ldet C⁻¹[S,S]: twice the mutual information between the chosen
	// sites and all others, excluded ones included. It needs a regular C of up to 4096 sites.
	CriterionInformation Criterion = information.Name
	// CriterionTargets is ldet C[S,S] − ldet R[S,S], where R is the covariance given the targets: twice the
	// mutual information between the chosen sites and those. It needs a regular C of up to 4096 sites.
	CriterionTargets Criterion = targets.Name
	// CriterionDOptimal is ldet(P + X[S,:]ᵀX[S,:]). The source must be a [covariance.Factor] with no nugget,
	// whose rows are X. s may exceed the number of its columns, the terms.
	CriterionDOptimal Criterion = doptimal.Name
)

// Goal is a criterion, with what it needs besides the source. The zero value is entropy.
type Goal struct {
	Criterion Criterion
	// Targets are the sites that CriterionTargets learns about. They are never chosen.
	Targets []int
	// Prior is the P of CriterionDOptimal, the information so far. It is positive semidefinite; nil is 0.
	Prior mat.Symmetric
	// Replicates is how often CriterionDOptimal may run each row; the default is 1. A subset then lists a row
	// as often as it is run, the x of a constraint counts its runs, and a kept row is run at least once.
	Replicates int
}

// NewProblemFor is NewProblemFrom for any criterion. It copies what it needs of goal.
func NewProblemFor(source covariance.Source, s int, goal Goal) (*Problem, error) {
	if err := goal.check(); err != nil {
		return nil, err
	}
	switch {
	case source == nil || goal.Criterion == CriterionEntropy:
		return NewProblemFrom(source, s)
	case goal.Criterion == CriterionDOptimal:
		return newDesign(source, s, goal)
	}
	if err := shared.CheckOrder(source.Order(), string(goal.Criterion)); err != nil {
		return nil, public(err)
	}
	in, err := instance.NewStored(source, s)
	if err != nil {
		return nil, public(err)
	}
	if dense, ok := source.(*covariance.Dense); ok { // whose storage may be the caller's
		var own lapack.Matrix
		own.Copy(dense.Matrix())
		in.Source = covariance.NewDense(mat.NewSymDense(own.Rows, own.Data))
		in.Origin = in.Source
	}
	if goal.Criterion == CriterionInformation {
		return wrap(information.New(in))
	}
	return wrap(targets.New(in, slices.Compact(slices.Sorted(slices.Values(goal.Targets)))))
}

// check fills in the default criterion, and refuses what belongs to another.
func (g *Goal) check() error {
	g.Criterion = cmp.Or(g.Criterion, CriterionEntropy)
	if _, err := choice("criterion", g.Criterion, entropy.Name, information.Name, targets.Name, doptimal.Name); err != nil {
		return err
	}
	switch {
	case len(g.Targets) > 0 && g.Criterion != CriterionTargets:
		return inputErrorf("targets need the criterion %s, not %s", CriterionTargets, g.Criterion)
	case (g.Prior != nil || g.Replicates != 0) && g.Criterion != CriterionDOptimal:
		return inputErrorf("a prior and replicates need the criterion %s, not %s", CriterionDOptimal, g.Criterion)
	}
	return nil
}

func newDesign(source covariance.Source, s int, goal Goal) (*Problem, error) {
	rows, ok := source.(*covariance.Factor)
	if !ok || slices.ContainsFunc(rows.Nugget(), func(v float64) bool { return v != 0 }) {
		return nil, inputErrorf("the criterion %s needs a row of features for each candidate, and no nugget", CriterionDOptimal)
	}
	terms := rows.Rows().Cols
	prior := lapack.NewMatrix(terms, terms)
	if goal.Prior != nil {
		prior.Copy(covariance.NewDense(goal.Prior).Matrix())
	}
	return wrap(doptimal.New(rows, prior, s, cmp.Or(goal.Replicates, 1)))
}

// Goal returns what is maximised. For CriterionDOptimal, Prior and Replicates are always set.
func (p *Problem) Goal() Goal {
	goal := Goal{Criterion: p.Criterion(), Targets: slices.Clone(p.targets())}
	if d := p.design(); d != nil {
		_, prior := d.Data()
		goal.Prior, goal.Replicates = mat.NewSymDense(prior.Rows, slices.Clone(prior.Data)), d.Replicates()
	}
	return goal
}

// Criterion is that of Goal.
func (p *Problem) Criterion() Criterion { return Criterion(p.objective.Name()) }

// design is nil unless the criterion is CriterionDOptimal.
func (p *Problem) design() *doptimal.Design {
	d, _ := p.objective.(*doptimal.Design)
	return d
}

func (p *Problem) targets() []int {
	if t, ok := p.objective.(*targets.Targets); ok {
		return t.Sites()
	}
	return nil
}

func (p *Problem) isTarget(j int) bool {
	_, found := slices.BinarySearch(p.targets(), j)
	return found
}

// refuseTargets says if one of sites, which play the given part, is a target.
func (p *Problem) refuseTargets(sites []int, part string) error {
	if at := slices.IndexFunc(sites, p.isTarget); at >= 0 {
		return inputErrorf("site %d (counting from 1) is both a target and %s; targets are never chosen, so leave it out of one of the two", sites[at]+1, part)
	}
	return nil
}

// replicates is how often a subset may list a site.
func (p *Problem) replicates() int {
	if d := p.design(); d != nil {
		return d.Replicates()
	}
	return 1
}
