package check_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// forger makes proofs about one small instance: it mutates honest ones, and invents trees.
type forger struct {
	*instance
	rng    *rand.Rand
	truth  []subset
	honest [][]byte
	extra  float64 // a number of the fuzzer's
}

func awkward(rng *rand.Rand, seed, n int) *instance {
	c, largest := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
	in := newInstance(c, 1+rng.IntN(largest))
	if rng.IntN(2) == 0 {
		in.a, in.b = testkit.Rows(rng, n, in.s)
	}
	if rng.IntN(4) == 0 && in.s > 1 {
		in.fixed[rng.IntN(n)] = int8(2*rng.IntN(2) - 1)
	}
	return in
}

// nearlyMirrored has the mirrors of a small grid, but for one variance that may be a little higher.
func nearlyMirrored(rng *rand.Rand, seed int) *instance {
	cols := 2 + rng.IntN(2)
	in := awkward(rng, seed, 2*cols).withMirrors(testkit.GridMirrors(rng, 2, cols))
	in.c = testkit.Symmetrised(in.c, in.mirrors)
	j := rng.IntN(2 * cols)
	in.c.SetSym(j, j, in.c.At(j, j)*(1+math.Pow(10, -7-10*rng.Float64())))
	for i := range in.b {
		testkit.Level(in.a.RawRowView(i), in.mirrors)
	}
	return in
}

func newForger(tb testing.TB, seed int) *forger {
	rng := testkit.Rand(seed)
	f := &forger{instance: awkward(rng, seed, 4+rng.IntN(3)), rng: rng, extra: 1}
	if seed%5 == 3 {
		f.instance = nearlyMirrored(rng, seed)
	}
	if len(f.b) > 0 && rng.IntN(3) == 0 {
		scale := min(1e290, testkit.Hostile(rng))
		f.a.Scale(scale, f.a)
		for i := range f.b {
			f.b[i] *= scale
		}
	}
	if seed%5 == 4 {
		places := make([]float64, len(f.fixed))
		for j := range places {
			places[j] = float64(rng.IntN(4)) + float64(rng.IntN(3)-1)*min(1, testkit.Hostile(rng))
		}
		f.onALine(places...)
	}
	f.truth = f.instance.truth()
	p, err := f.public()
	if err != nil {
		return f
	}
	var searched, bounded bytes.Buffer
	engine := mesp.Engine{Solver: mesp.Newton, Threads: 1}
	if _, err := mesp.Solve(tb.Context(), p, mesp.SolveOptions{Engine: engine, Top: 1 + rng.IntN(3), Proof: &searched}); err == nil {
		f.honest = append(f.honest, searched.Bytes())
	}
	if _, err := mesp.Bound(tb.Context(), p, mesp.BoundOptions{Engine: engine, NoHeuristic: true, Proof: &bounded}); err == nil {
		f.honest = append(f.honest, bounded.Bytes())
	}
	return f
}

func (f *forger) sometimes(oneIn int) bool { return f.rng.IntN(oneIn) == 0 }

func (f *forger) number() float64 {
	switch f.rng.IntN(12) {
	case 0:
		return -testkit.Hostile(f.rng)
	case 1:
		return f.extra
	case 2, 3, 4:
		return f.rng.Float64()
	}
	return testkit.Hostile(f.rng)
}

func (f *forger) mutateNumber(v *float64) {
	if f.sometimes(2) {
		*v = f.number()
	} else {
		*v *= 1 + f.rng.NormFloat64()*math.Pow(10, -16*f.rng.Float64())
	}
}

func (f *forger) mutateStep(s *proof.Step) {
	s.Bound = inf
	numbers := []*float64{&s.Bound}
	if len(f.b) > 0 && len(s.Pi) == 0 && f.sometimes(2) {
		s.Pi = []proof.Price{{Row: f.rng.IntN(len(f.b)), Value: f.number()}}
	}
	for i := range s.Pi {
		numbers = append(numbers, &s.Pi[i].Value)
	}
	for i := range s.Pieces {
		p := &s.Pieces[i]
		numbers = append(numbers, &p.Shift, &p.Weight)
		for _, v := range [][]float64{p.X, p.Scale} {
			if len(v) > 0 {
				numbers = append(numbers, &v[f.rng.IntN(len(v))])
			}
		}
	}
	f.mutateNumber(numbers[f.rng.IntN(len(numbers))])
}

// mutated returns an honest proof with some numbers changed.
func (f *forger) mutated(tb testing.TB) *draft {
	d := parse(tb, f.honest[f.rng.IntN(len(f.honest))])
	for _, node := range d.nodes {
		for i := range node.Steps {
			if f.sometimes(2) {
				f.mutateStep(&node.Steps[i])
			}
		}
	}
	return d
}

func sitesIn(fixed []int8, state int8) (sites []int) {
	for j, f := range fixed {
		if f == state {
			sites = append(sites, j)
		}
	}
	return sites
}

// piece is at the best subset, where its cut is tight, or anywhere.
func (f *forger) piece(free []int, weight float64) proof.Piece {
	p := proof.Piece{Model: proof.Model(f.rng.IntN(4)), Weight: weight}
	atBest := len(f.truth) > 0 && f.sometimes(2)
	for _, j := range free {
		x := f.rng.Float64()
		if atBest {
			x = float64(min(1, 1+slices.Index(f.truth[0].sites, j)))
		}
		p.X, p.Scale = append(p.X, x), append(p.Scale, 1-x)
	}
	if p.Model != proof.Linx {
		f.floor(&p, free)
	}
	return p
}

// floor gives a factorization piece no weights, or weights and a shift that only a floor makes valid.
func (f *forger) floor(p *proof.Piece, free []int) {
	p.Scale = nil
	if f.sometimes(2) {
		return
	}
	for range free {
		p.Scale = append(p.Scale, 0.005+f.rng.Float64())
	}
	variance := f.c.At(free[0], free[0])
	if p.Model == proof.Complement && variance > 0 {
		variance = 1 / variance
	}
	p.Shift = variance * f.rng.Float64()
}

// step invents a step for a node, and applies its fixes.
func (f *forger) step(fixed []int8) proof.Step {
	free, need := sitesIn(fixed, 0), f.s-len(sitesIn(fixed, 1))
	if need <= 0 || need >= len(free) {
		return listing
	}
	s := proof.Step{Rule: proof.Rule(max(0, f.rng.IntN(9)-3)), Bound: inf}
	if f.sometimes(5) {
		s.Rule = proof.Enumeration
	}
	if f.apart != nil && f.sometimes(2) {
		s.Rule = proof.Spacing
	}
	if f.mirrors != nil && f.sometimes(2) {
		s.Rule = proof.Mirror
	}
	count := 1 + f.rng.IntN(2)
	for range count {
		s.Pieces = append(s.Pieces, f.piece(free, 1/float64(count)))
	}
	for range free {
		s.Sites = append(s.Sites, f.rng.IntN(2))
	}
	for i := range f.b {
		s.Pi = append(s.Pi, proof.Price{Row: i, Value: float64(f.rng.IntN(2)) * math.Abs(f.number())})
	}
	if f.sometimes(3) {
		f.mutateStep(&s)
	}
	site := free[f.rng.IntN(len(free))]
	switch {
	case s.Rule == proof.Twins:
		s = twins(-1, []int{site}, free[f.rng.IntN(len(free))])
	case s.Rule == proof.Enumeration:
		s.Bound = f.nearTruth()
		if f.sometimes(2) {
			s.Pieces = []proof.Piece{{Model: proof.Complement}}
		}
	case f.sometimes(2):
		s = fixing(s, int8(2*f.rng.IntN(2)-1), site)
	}
	for _, fix := range s.Fixes {
		fixed[fix.Site] = fix.State
	}
	return s
}

// grow invents the tree below a node.
func (f *forger) grow(d *draft, fixed []int8) {
	node := &proof.Node{Fixed: slices.Clone(fixed)}
	d.nodes = append(d.nodes, node)
	for range 1 + f.rng.IntN(2) {
		node.Steps = append(node.Steps, f.step(fixed))
	}
	free := sitesIn(fixed, 0)
	switch ending := f.rng.IntN(8); {
	case ending == 0:
		node.Ending = proof.Open
	case ending < 3:
		node.Steps = append(node.Steps, listing)
	case ending < 5 && len(free) > 1:
		f.rng.Shuffle(len(free), func(i, j int) { free[i], free[j] = free[j], free[i] })
		node.Ending, node.Site = proof.Branched, free[0]
		with := slices.Clone(fixed)
		with[node.Site], fixed[node.Site] = 1, -1
		if f.sometimes(4) {
			node.Peers, fixed[free[1]] = free[1:2], -1
		}
		f.grow(d, with)
		f.grow(d, fixed)
	}
}

// nearTruth returns −Inf, or a number within the last place of a subset's value or a little above.
func (f *forger) nearTruth() float64 {
	if len(f.truth) == 0 || f.sometimes(6) {
		return -inf
	}
	value, _ := f.truth[min(len(f.truth)-1, f.rng.IntN(2)*f.rng.IntN(4))].value.Float64()
	if f.sometimes(2) {
		return value + math.Pow(10, 2-16*f.rng.Float64()*f.rng.Float64())
	}
	return math.Nextafter(value, -inf)
}

// attempt forges a proof, and reports whether it was accepted. If so, it must be true.
func (f *forger) attempt(tb testing.TB) bool {
	d := f.draft()
	if len(f.honest) > 0 && f.sometimes(3) {
		d = f.mutated(tb)
	} else {
		f.grow(d, slices.Clone(f.fixed))
	}
	if f.sometimes(5) {
		d.Exponent, d.Floor, d.Ridge = f.rng.IntN(2001)-1000, f.number(), min(1e-6, f.number())
	}
	d.claim, d.Top = proof.Claim{Rest: f.nearTruth()}, 1+f.rng.IntN(3)
	for _, s := range f.truth[:min(len(f.truth), d.Top)] {
		if value, _ := s.value.Float64(); value > -inf && f.sometimes(2) {
			d.claim.Solutions = append(d.claim.Solutions, proof.Solution{Sites: s.sites, Value: value})
		}
	}
	report, err := f.verify(tb, d.bytes(tb))
	if err == nil {
		requireTrue(tb, report, f.truth)
	}
	return err == nil
}

func TestWhateverIsAcceptedOfAForgerIsTrue(t *testing.T) {
	const each = 60
	seeds, accepted := testkit.Scale(180, 45), 0
	for seed := range seeds {
		f := newForger(t, seed)
		for range each {
			if f.attempt(t) {
				accepted++
			}
		}
	}
	require.Greater(t, accepted, seeds*each/10, "the forger must get past the form")
	require.Less(t, accepted, seeds*each/2, "and tell lies")
}

func FuzzForger(f *testing.F) {
	for seed := range uint32(9) {
		f.Add(seed, seed, 1e20)
	}
	f.Fuzz(func(t *testing.T, instanceSeed, proofSeed uint32, number float64) {
		forger := newForger(t, int(instanceSeed>>1))
		forger.rng, forger.extra = testkit.Rand(int(proofSeed>>1)), number
		for range 50 {
			forger.attempt(t)
		}
	})
}
