// Package bound joins a reduced instance, the models of a mix and a solver into a certified bound.
//
// Each bound has a file, which holds its Kind and its Model, and a line in Table.
package bound

import (
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
)

// Table lists every bound, in the order in which they are shown.
var Table = []*Kind{
	spectral,
	fact,
	factComplement,
	linx,
	augFact,
	augFactComplement,
	linxDouble,
	floorFact,
	floorFactComplement,
	augFactSum,
	remote,
	natural,
	designAugFact,
	designAugFactComplement,
}

// Objective is the form of function that a bound relaxes.
type Objective string

// LogDet is ldet C[S,S].
const LogDet Objective = "ldet"

// Kind describes a bound.
type Kind struct {
	Name      string // unique among the bounds of an objective
	Objective Objective
	Cost      Cost
	// New returns a model for one goroutine. A bound that has no variables has Direct in its place.
	New    func(Config) Model
	Direct func(Config, *instance.Reduced) (nlp.Certificate, proof.Rule, error)

	// Rounds is how many rough solves come first when there is no Memory, each to give the next one. A model
	// that has been at work before gets a third as many.
	Rounds int
	// Approximate says that the bound is not exact at points of zeros and ones. It is shown only on request.
	Approximate bool

	// Handicap, if positive, lets the search choose the bound, and weighs its gap against the others'.
	Handicap float64
	// Toll, if positive, is the most that the handicap adds to a gap. It suits a bound that only costs more.
	Toll float64
	// Dominated says that another bound is never weaker, so that the search takes this one only for its cost.
	Dominated bool
	// Complementary says that it works on the inverse, and so needs a regular matrix.
	Complementary bool
	// Interior says that x must stay off the faces of the box.
	Interior bool
	// Gamma says that the model is a GammaModel.
	Gamma bool
	// Paper says that the paper has the bound, and PaperHessian that it gave the solver the exact Hessian.
	Paper, PaperHessian bool
}

// Weigh returns the gap under a bound without a handicap that is worth as much as gap under this one.
func (k *Kind) Weigh(gap float64) float64 {
	if k.Toll > 0 {
		return min(gap*k.Handicap, gap+k.Toll)
	}
	return gap * k.Handicap
}

// Unweigh is the inverse of Weigh.
func (k *Kind) Unweigh(gap float64) float64 {
	if k.Toll > 0 {
		return max(gap/k.Handicap, gap-k.Toll)
	}
	return gap / k.Handicap
}

// Model is a bound at work. After Prepare, the methods refer to the same instance. They are given the
// solver's x and, if the function is an nlp.Saddle, its parameters.
type Model interface {
	// Prepare returns the concave function that relaxes the instance of start.
	Prepare(start *Start) (nlp.Function, error)
	// Remember returns what later solves should start from, besides x.
	Remember(x, parameters []float64) Memory
	// Priorities appends, for each site, how much branching on it promises. Only the order means anything.
	Priorities(dst, x []float64) []float64
	// AppendPieces appends what lets the checker make the cut, with the given weight.
	AppendPieces(dst []proof.Piece, weight float64, x, parameters []float64) []proof.Piece
}

// Kinds is a list of different bounds.
type Kinds []*Kind

// For returns the bounds of an objective.
func For(objective Objective) Kinds {
	return Kinds(Table).Where(func(k *Kind) bool { return k.Objective == objective })
}

// Where returns the bounds that pass a test.
func (ks Kinds) Where(passes func(*Kind) bool) Kinds {
	return slices.DeleteFunc(slices.Clone(ks), func(k *Kind) bool { return !passes(k) })
}

// Names lists the bounds' names.
func (ks Kinds) Names() []string {
	names := make([]string, len(ks))
	for i, k := range ks {
		names[i] = k.Name
	}
	return names
}

// Named returns the bound of that name, or nil.
func (ks Kinds) Named(name string) *Kind {
	for _, k := range ks {
		if k.Name == name {
			return k
		}
	}
	return nil
}

// Parse reads a name such as "fact+linx", made of these bounds.
func (ks Kinds) Parse(name string) (Mix, error) {
	var mix Mix
	for part := range strings.SplitSeq(name, "+") {
		k := ks.Named(strings.ToLower(strings.TrimSpace(part)))
		if k == nil {
			return nil, instance.Errorf("unknown bound %q; the bounds are %s, and + mixes them", part, strings.Join(ks.Names(), ", "))
		}
		if slices.Contains(mix, k) {
			return nil, instance.Errorf("the mix %q names %s twice", name, k.Name)
		}
		mix = append(mix, k)
	}
	for _, k := range mix {
		if k.Direct != nil && len(mix) > 1 {
			return nil, instance.Errorf("the %s bound has no variables and cannot be mixed; fact is never weaker", k.Name)
		}
	}
	return mix, nil
}

// Mix is a bound, or several different ones that are mixed.
type Mix []*Kind

func (m Mix) String() string { return strings.Join(Kinds(m).Names(), "+") }

// Direct reports that there are no variables, and so nothing to solve or to branch on.
func (m Mix) Direct() bool { return len(m) == 1 && m[0].Direct != nil }

// Complementary reports whether the mix needs the inverse.
func (m Mix) Complementary() bool {
	return slices.ContainsFunc(m, func(k *Kind) bool { return k.Complementary })
}

// HasGamma reports whether part of the mix is scaled by γ.
func (m Mix) HasGamma() bool { return slices.ContainsFunc(m, func(k *Kind) bool { return k.Gamma }) }

func (m Mix) interior() bool { return slices.ContainsFunc(m, func(k *Kind) bool { return k.Interior }) }
