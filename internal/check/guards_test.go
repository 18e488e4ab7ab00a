package check_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func diagonal(variances ...float64) *mat.SymDense {
	c := mat.NewSymDense(len(variances), nil)
	for j, v := range variances {
		c.SetSym(j, j, v)
	}
	return c
}

// plain has the subsets {0,1}, {0,2}, {0,3}, {1,2}, {1,3}, {2,3}, with determinants 35, 21, 14, 15, 10, 6.
func plain() *instance { return newInstance(diagonal(7, 5, 3, 2), 2) }

// tied has sites 0 and 1 exchangeable, but not copies.
func tied() *instance { return newInstance(diagonal(5, 5, 3, 2), 2) }

// copied has site 1 a copy of site 0.
func copied() *instance {
	in := tied()
	in.c.SetSym(0, 1, 5)
	return in
}

func states(text string) (fixed []int8) {
	for _, r := range text {
		fixed = append(fixed, int8(strings.IndexRune("0-1", r)-1))
	}
	return fixed
}

func closed(fixed string, steps ...proof.Step) *proof.Node {
	return &proof.Node{Fixed: states(fixed), Steps: steps}
}

func branched(fixed string, site int, peers ...int) *proof.Node {
	return &proof.Node{Fixed: states(fixed), Ending: proof.Branched, Site: site, Peers: peers}
}

func cut(pieces ...proof.Piece) proof.Step {
	return proof.Step{Rule: proof.Cut, Bound: inf, Pieces: pieces}
}

func weighted(weight float64) proof.Piece { return proof.Piece{Model: proof.Diagonal, Weight: weight} }

func fact(shift float64, x ...float64) proof.Step {
	return cut(proof.Piece{Model: proof.Fact, Weight: 1, Shift: shift, X: x})
}

func floored(shift float64, weights ...float64) proof.Step {
	step := fact(shift, 1, 1, 0, 0)
	step.Pieces[0].Scale = weights
	return step
}

func priced(step proof.Step, price float64) proof.Step {
	step.Pi = []proof.Price{{Row: 0, Value: price}}
	return step
}

func fixing(step proof.Step, state int8, sites ...int) proof.Step {
	for _, j := range sites {
		step.Fixes = append(step.Fixes, proof.Fix{Site: j, State: state})
	}
	return step
}

func twins(state int8, copies []int, originals ...int) proof.Step {
	return fixing(proof.Step{Rule: proof.Twins, Bound: inf, Sites: originals}, state, copies...)
}

func solution(det float64, sites ...int) proof.Solution {
	return proof.Solution{Sites: sites, Value: math.Log(det)}
}

func claim(det float64, solutions ...proof.Solution) proof.Claim {
	return proof.Claim{Rest: math.Log(det), Solutions: solutions}
}

var (
	hadamard = cut(weighted(1))
	listing  = proof.Step{Rule: proof.Enumeration, Bound: -inf}
	farkas   = proof.Step{Rule: proof.Rows, Bound: inf}
)

// forgery is a proof that is sound but for one thing.
type forgery struct {
	name, reason string
	in           *instance
	claim        proof.Claim
	nodes        []*proof.Node
}

func forged(name, reason string, in *instance, claim proof.Claim, nodes ...*proof.Node) forgery {
	return forgery{name: name, reason: reason, in: in, claim: claim, nodes: nodes}
}

func requireRejected(t *testing.T, forgeries ...forgery) {
	for _, f := range forgeries {
		t.Run(f.name, func(t *testing.T) {
			d := f.in.draft()
			d.nodes, d.claim, d.Top = f.nodes, f.claim, max(1, len(f.claim.Solutions))
			_, err := f.in.verify(t, d.bytes(t))
			require.ErrorContains(t, err, f.reason)
		})
	}
}

func TestGuardsOfTheHeader(t *testing.T) {
	for reason, forge := range map[string]func(*draft, *instance){
		`criterion "targets"`: func(d *draft, _ *instance) { d.Criterion = "targets" },
		"s = 1":               func(d *draft, _ *instance) { d.S = 1 },
		"n = 5":               func(d *draft, _ *instance) { d.N, d.Fixed = 5, states("-----") },
		"1 constraints":       func(d *draft, _ *instance) { d.Rows = 1 },
		"other kept":          func(d *draft, _ *instance) { d.Fixed = states("0---") },
		"ridge is out":        func(d *draft, _ *instance) { d.Ridge = 0.5 },
		"semidefinite":        func(_ *draft, in *instance) { in.c.SetSym(0, 1, 6) },
		"not finite":          func(d *draft, in *instance) { d.Rows = len(in.withRow(1, 1, inf, 1, 1).b) },
	} {
		in := plain()
		d := in.draft()
		forge(d, in)
		_, err := in.verify(t, d.bytes(t))
		require.ErrorContains(t, err, reason)
	}
}

func TestGuardsOfTheTree(t *testing.T) {
	stated := hadamard
	stated.Bound = math.Log(34)
	requireRejected(t,
		forged("no tree", "not covered", plain(), claim(34)),
		forged("a branch left out", "not covered", plain(), claim(16), branched("----", 0), closed("0---", hadamard)),
		forged("an open root", "not covered", plain(), claim(34), &proof.Node{Fixed: states("----"), Steps: []proof.Step{hadamard}, Ending: proof.Open}),
		forged("a stray node", "not an open branch", plain(), claim(36), closed("----", hadamard), closed("0---", hadamard)),
		forged("a node twice", "not an open branch", plain(), claim(36), closed("----", hadamard), closed("----", hadamard)),
		forged("a site fixed twice", "fixed twice", plain(), claim(36), closed("----", fixing(hadamard, -1, 3, 3), hadamard)),
		forged("a fixed site branched on", "fixed twice", plain(), claim(inf), branched("----", 0), branched("1---", 0)),
		forged("a site as its own peer", "fixed twice", plain(), claim(inf), branched("----", 0, 0)),
		forged("closed without a step", "gives up", plain(), claim(34), closed("----")),
		forged("closed above the claim", "gives up", plain(), claim(34), closed("----", hadamard)),
		forged("a false fix out", "gives up", plain(), claim(16), closed("----", fixing(hadamard, -1, 0), hadamard)),
		forged("a false fix in", "gives up", plain(), claim(22), closed("----", fixing(hadamard, 1, 2), hadamard)),
		forged("a false stated bound", "not the stated", plain(), claim(36), closed("----", stated)),
		forged("a cut with no choice", "no choice left", plain(), claim(inf), closed("----", fixing(hadamard, 1, 0, 1), hadamard)),
	)
}

func TestGuardsOfCutsAndRows(t *testing.T) {
	// Each of these rows holds for every subset.
	slack := func() *instance { return plain().withRow(0, 0, 1, 1, 3) }
	tiny := plain().withRow(5e-324, 5e-324, 5e-324, 5e-324, 1e-323)
	spectral := proof.Step{Rule: proof.Spectral, Bound: inf}
	partition := func(blocks ...int) proof.Step { return proof.Step{Rule: proof.Partition, Bound: inf, Sites: blocks} }
	linx := func(u, v []float64) proof.Step { return cut(proof.Piece{Model: proof.Linx, Weight: 1, X: u, Scale: v}) }
	large := newInstance(diagonal(slices.Repeat([]float64{1}, 40)...), 20)
	root := strings.Repeat("-", 40)
	requireRejected(t,
		forged("no pieces", "sum to 1", plain(), claim(2), closed("----", cut())),
		forged("light weights", "sum to 1", plain(), claim(36), closed("----", cut(weighted(0.25), weighted(0.25)))),
		forged("a negative weight", "weight is negative", plain(), claim(36), closed("----", cut(weighted(2), weighted(-1)))),
		forged("weights just under 1", "gives up", plain(), claim(35-1e-10), closed("----", cut(weighted(0.5), weighted(0.5-1e-10)))),
		forged("a negative price", "negative", slack(), claim(2), closed("----", priced(hadamard, -10))),
		forged("a negative price of Farkas", "negative", slack(), claim(0), closed("----", priced(farkas, -1))),
		forged("an infinite price", "infinite", slack(), claim(0), closed("----", priced(farkas, inf))),
		forged("a price that overflows", "no finite bound", slack(), claim(2), closed("----", priced(hadamard, math.MaxFloat64))),
		forged("a bound of zero as Farkas's", "gives up", plain().withRow(1, 1, 1, 1, 2), claim(0), closed("----", priced(farkas, 0))),
		forged("subnormal rows", "gives up", tiny, claim(0), closed("----", priced(farkas, 0.4))),
		forged("a row met within its tolerance", "gives up", plain().withRow(1, 1, 1, 1, 2-3e-13), claim(0), closed("----", priced(farkas, 1))),
		forged("a false fix by rows", "gives up", plain().withRow(1, 0, 0, 0, 1), claim(16), closed("----", fixing(priced(farkas, 1), -1, 0), hadamard)),
		forged("a shift above the eigenvalue", "smallest eigenvalue", plain(), claim(inf), closed("----", fact(2.001, 1, 1, 0, 0))),
		forged("a negative shift", "smallest eigenvalue", plain(), claim(inf), closed("----", fact(-1, 1, 1, 0, 0))),
		forged("a floor above the claim", "gives up", plain(), claim(34.99999), closed("----", floored(4, 1, 0.5, 0.1, 1))),
		forged("a floor with too few weights", "wrong length", plain(), claim(inf), closed("----", floored(4, 1, 1))),
		forged("a floor with a weight of zero", "out of range", plain(), claim(inf), closed("----", floored(4, 1, 1, 1, 0))),
		forged("a floor with an infinite weight", "out of range", plain(), claim(inf), closed("----", floored(4, 1, 1, 1, inf))),
		forged("a floor that overflows", "ill-conditioned", plain(), claim(inf), closed("----", floored(1e300, 1e300, 1, 1, 1))),
		forged("a short x", "wrong length", plain(), claim(inf), closed("----", fact(0, 1, 1))),
		forged("x above 1", "out of range", plain(), claim(inf), closed("----", fact(0, 2, 1, 0, 0))),
		forged("too small a support", "fewer than s", plain(), claim(inf), closed("----", fact(0, 1, 0, 0, 0))),
		forged("a short x of the complement", "wrong length", plain(), claim(inf), closed("----", cut(proof.Piece{Model: proof.Complement, Weight: 1}))),
		forged("linx without a scale", "wrong length", plain(), claim(inf), closed("----", linx(make([]float64, 4), nil))),
		forged("a singular linx", "no finite bound", plain(), claim(2), closed("----", linx(make([]float64, 4), make([]float64, 4)))),
		forged("a slope that overflows", "no finite bound", newInstance(diagonal(1e29, 5, 3, 2), 2), claim(16),
			closed("----", linx(make([]float64, 4), []float64{1e-300, 1, 1, 1}))),
		forged("spectral above the claim", "gives up", plain(), claim(34.99999), closed("----", spectral)),
		forged("a partition above the claim", "gives up", plain(), claim(34.99999), closed("----", partition(0, 1, 0, 1))),
		forged("a partition of fewer sites", "not of the free sites", newInstance(diagonal(2, 3, 5, 7), 2), claim(7), closed("----", partition(0, 1))),
		forged("a huge block", "too large", large, claim(2), closed(root, partition(make([]int, 40)...))),
	)
}

func TestGuardsOfSymmetry(t *testing.T) {
	best := solution(15, 0, 2)
	oneOut := []*proof.Node{branched("----", 1, 0), closed("-1--", listing), closed("00--", listing)}
	requireRejected(t,
		forged("peers of other variances", "cannot be exchanged", plain(), claim(inf), oneOut...),
		forged("peers with other rows", "cannot be exchanged", tied().withRow(0, 1, 0, 0, 0), claim(7), oneOut...),
		forged("peers with other covariances", "cannot be exchanged",
			newInstance(mat.NewSymDense(4, []float64{5, 0, 0, 0, 0, 5, 3, 0, 0, 3, 3, 0, 0, 0, 0, 2}), 2), claim(inf), oneOut...),
		forged("a peer's mirror image left out of the list", "mirror image", tied(), claim(11, solution(25, 0, 1), solution(15, 1, 2)), oneOut...),
		forged("a twin's mirror image left out of the list", "mirror image", copied(), claim(11, best), closed("----", twins(-1, []int{1}, 0), listing)),
		forged("twins that are only peers", "not a copy", tied(), claim(16), closed("----", twins(-1, []int{1}, 0), hadamard)),
		forged("twins with other rows", "not a copy", copied().withRow(1, 0, 0, 0, 0), claim(7), closed("----", twins(-1, []int{1}, 0), listing)),
		forged("twins of each other", "not a copy", copied(), claim(7), closed("----", twins(-1, []int{0, 1}, 1, 0), listing)),
		forged("a twin of itself", "not a copy", plain(), claim(16), closed("----", twins(-1, []int{0}, 0), hadamard)),
		forged("a twin fixed in", "not a copy", copied(), claim(inf), closed("----", twins(1, []int{1}, 0), listing)),
		forged("a twin of a site that is out", "not a copy", copied(), claim(inf), branched("----", 0), closed("0---", twins(-1, []int{1}, 0))),
		forged("a twin with no original", "one original", copied(), claim(inf), closed("----", twins(-1, []int{1}))),
		forged("twins as a bound", "gives up", copied(), claim(14), closed("----", twins(-1, []int{1}, 0))),
		forged("infeasible but for a pair of twins", "singular subsets", copied().withRow(0, 0, 1, 1, 0), claim(0), closed("----", twins(-1, []int{1}, 0), listing)),
	)
}

func TestGuardsOfASpacing(t *testing.T) {
	apart := proof.Step{Rule: proof.Spacing, Bound: inf}
	// Site 0 is in, and the step gives up its best subset, which has site 1.
	withFirst := func(steps ...proof.Step) []*proof.Node {
		return []*proof.Node{branched("----", 0), closed("1---", steps...), closed("0---", listing)}
	}
	second, dropped := claim(21, solution(21, 0, 2)), withFirst(fixing(apart, -1, 1), listing)
	excused := plain().onALine(0, 0.5, 3, 6)
	excused.apart.Excused = []int{0, 1}
	halfExcused := plain().onALine(0, 0.5, 3, 6)
	halfExcused.apart.Excused = []int{0}
	requireRejected(t,
		forged("no spacing", "none was given", plain(), second, dropped...),
		forged("exactly the distance", "gives up", plain().onALine(0, 1, 3, 6), second, dropped...),
		forged("further than float64 can tell", "gives up", plain().onALine(-1e-200, 1, 3, 6), second, dropped...),
		forged("an excused pair", "gives up", excused, second, dropped...),
		forged("a close site fixed in", "gives up", plain().onALine(0, 0.5, 3, 6), claim(15), withFirst(fixing(apart, 1, 1), listing)...),
		forged("closed though not crowded", "gives up", plain().onALine(0, 0.5, 3, 6), claim(15), withFirst(apart)...),
		forged("a crowded solution", "infeasible", plain().onALine(1e-200, 1, 3, 6), claim(inf, solution(35, 0, 1))),
		forged("a solution with one site excused", "infeasible", halfExcused, claim(inf, solution(35, 0, 1))),
		forged("peers in other places", "cannot be exchanged", tied().onALine(0, 3, 0.5, 6), claim(inf), branched("----", 1, 0)),
	)
	honest := plain().onALine(1e-200, 1, 3, 6)
	d := honest.draft()
	d.nodes, d.claim = dropped, second
	_, err := honest.verify(t, d.bytes(t))
	require.NoError(t, err)
}

func TestGuardsOfEnumerationsAndTheClaim(t *testing.T) {
	level := proof.Step{Rule: proof.Enumeration, Bound: math.Log(22)}
	kept := plain()
	kept.fixed = states("--10")
	leaveOut := level
	leaveOut.Pieces = []proof.Piece{{Model: proof.Complement}}
	large := newInstance(testkit.Wishart(testkit.Rand(1), 40, 50), 20)
	deep := newInstance(diagonal(slices.Repeat([]float64{1}, 140)...), 70)
	flat := newInstance(mat.NewSymDense(60, slices.Repeat([]float64{1}, 3600)), 6)
	flat.withRow(slices.Concat(slices.Repeat([]float64{1}, 54), make([]float64, 7))...) // only the last six will do
	requireRejected(t,
		forged("the best left out", "a feasible subset has", plain(), claim(22), closed("----", level)),
		forged("the second left out", "a feasible subset has", plain(), claim(16, solution(35, 0, 1)), closed("----", listing, listing)),
		forged("a level above the claim", "gives up", plain(), claim(16, solution(35, 0, 1)), closed("----", level)),
		forged("a leaf with all sites in", "a feasible subset has", plain(), claim(22), closed("----", fixing(hadamard, 1, 0, 1), listing)),
		forged("a leaf with all others out", "a feasible subset has", plain(), claim(22), closed("----", fixing(hadamard, -1, 2, 3), listing)),
		forged("infeasible but for a singular leaf", "singular subsets", copied().withRow(0, 0, 1, 1, 0), claim(0), closed("----", listing)),
		forged("an endless enumeration", "too many subsets", large, claim(inf), closed(strings.Repeat("-", 40), listing)),
		forged("a search too deep", "too many subsets", deep, claim(inf), closed(strings.Repeat("-", 140), level)),
		forged("the best left out of the complement", "a feasible subset has", plain(), claim(22), closed("----", leaveOut)),
		forged("the best just meets a row", "a feasible subset has", plain().withRow(1, 1, 0, 0, 2-3e-13), claim(22), closed("----", level)),
		forged("the best just meets a flipped row", "a feasible subset has", plain().withRow(1, 1, 0, 0, 2-3e-13), claim(22), closed("----", leaveOut)),
		forged("the best meets a row by a later site", "a feasible subset has", plain().withRow(3, -3, 1, 1, 0), claim(22), closed("----", level)),
		forged("infeasible but for singular subsets of a search", "singular subsets", flat, claim(0), closed(strings.Repeat("-", 60), listing)),
		forged("a value too high", "not the claimed", plain(), claim(inf, solution(35.000001, 0, 1))),
		forged("a value too low", "not the claimed", plain(), claim(inf, solution(34.999999, 0, 1))),
		forged("a singular solution", "not the claimed", copied(), claim(inf, solution(0, 0, 1))),
		forged("a solution twice", "given twice", plain(), claim(inf, solution(35, 0, 1), solution(35, 0, 1))),
		forged("a solution twice in another order", "infeasible", plain(), claim(inf, solution(35, 0, 1), solution(35, 1, 0))),
		forged("a solution of another size", "infeasible", plain(), claim(inf, solution(105, 0, 1, 2))),
		forged("a solution without a kept site", "infeasible", kept, claim(inf, solution(35, 0, 1))),
		forged("a solution with an excluded site", "infeasible", excluded(), claim(inf, solution(6, 2, 3))),
		forged("a solution against a row", "infeasible", plain().withRow(1, 1, 0, 0, 1), claim(inf, solution(35, 0, 1))),
		forged("a solution just past the tolerance", "infeasible", plain().withRow(5e12, 0, 0, 0, 5e12-1), claim(inf, solution(35, 0, 1))),
		forged("a solution against a subnormal row", "infeasible", plain().withRow(5e-324, 0, 0, 0, 0), claim(inf, solution(35, 0, 1))),
	)
}

func excluded() *instance {
	in := plain()
	in.fixed = states("---0")
	return in
}
