package mesp_test

import (
	"bytes"
	"go/build"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// parsed is a proof that can be changed and written again, with checksums that match.
type parsed struct {
	proof.Header
	nodes []*proof.Node
	claim proof.Claim
}

func parse(t *testing.T, file []byte) *parsed {
	r, err := proof.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	p := &parsed{Header: r.Header}
	for {
		node, err := r.Next()
		require.NoError(t, err)
		if node == nil {
			p.claim = r.Claim
			return p
		}
		p.nodes = append(p.nodes, node)
	}
}

func (p *parsed) bytes(t *testing.T) []byte {
	b := p.Append(nil)
	for _, n := range p.nodes {
		b = n.Append(b)
	}
	return testkit.Gzip(t, p.claim.Append(b))
}

// step returns the first step that suits.
func (p *parsed) step(t *testing.T, suits func(proof.Step) bool) *proof.Step {
	for _, n := range p.nodes {
		if i := slices.IndexFunc(n.Steps, suits); i >= 0 {
			return &n.Steps[i]
		}
	}
	require.Fail(t, "the proof has no such step")
	return nil
}

func (p *parsed) leaf() int {
	return slices.IndexFunc(p.nodes, func(n *proof.Node) bool { return n.Ending == proof.Closed })
}

func shifted(s proof.Step) bool { return len(s.Pieces) > 0 && s.Pieces[0].Shift > 0 }

func requireRejected(t *testing.T, p *mesp.Problem, file []byte, reason string) {
	t.Helper()
	_, err := mesp.Verify(t.Context(), p, bytes.NewReader(file), mesp.VerifyOptions{})
	var rejected *mesp.ProofError
	require.ErrorAs(t, err, &rejected)
	require.Regexp(t, reason, rejected.Reason)
}

func TestDamagedProofsAreRejected(t *testing.T) {
	p := fixtureProblem(t)
	var file bytes.Buffer
	solve(t, p, mesp.SolveOptions{Engine: threads(1), Bound: "aug-fact", Proof: &file})
	verify(t, p, parse(t, file.Bytes()).bytes(t))
	runnerUp := solve(t, p, mesp.SolveOptions{Top: 2}).Solutions[1]

	for _, c := range []struct {
		name, reason string
		damage       func(*parsed)
	}{
		{"a leaf dropped", "not covered", func(d *parsed) { d.nodes = slices.Delete(d.nodes, d.leaf(), d.leaf()+1) }},
		{"a leaf twice", "not an open branch", func(d *parsed) { d.nodes = append(d.nodes, d.nodes[d.leaf()]) }},
		{"no tree", "not covered", func(d *parsed) { d.nodes = nil }},
		{"a leaf without steps", "gives up subsets", func(d *parsed) { d.nodes[d.leaf()].Steps = nil }},
		{"the root closed", "node 1, step", func(d *parsed) { d.nodes, d.nodes[0].Ending = d.nodes[:1], proof.Closed }},
		{"a fixing flipped", "gives up subsets|not an open branch", func(d *parsed) {
			d.step(t, func(s proof.Step) bool { return len(s.Fixes) > 0 }).Fixes[0].State *= -1
		}},
		{"a fixing flipped in a leaf", "gives up subsets|step", func(d *parsed) {
			at := slices.IndexFunc(d.nodes, func(n *proof.Node) bool { return n.Ending == proof.Closed && len(n.Steps[0].Fixes) > 0 })
			d.nodes[at].Steps[0].Fixes[0].State *= -1
		}},
		{"a better value", "not the claimed", func(d *parsed) { d.claim.Solutions[0].Value += 1e-7 }},
		{"a lower bound", "above the claimed", func(d *parsed) { d.claim.Rest -= 0.05 }},
		{"the runner-up as the optimum", "above the claimed", func(d *parsed) {
			d.claim = proof.Claim{Solutions: []proof.Solution{{Sites: runnerUp.Selected, Value: runnerUp.Value}}, Rest: runnerUp.Value + 1e-6}
		}},
		{"infeasibility", "above the claimed", func(d *parsed) { d.claim = proof.Claim{Rest: math.Inf(-1)} }},
		{"an infeasible subset", "infeasible", func(d *parsed) { d.claim.Solutions[0].Sites = d.claim.Solutions[0].Sites[1:] }},
		{"t raised", "smallest eigenvalue", func(d *parsed) { d.step(t, shifted).Pieces[0].Shift *= 1 + 1e-6 }},
		{"t negative", "smallest eigenvalue", func(d *parsed) { d.step(t, shifted).Pieces[0].Shift *= -1 }},
		{"π negative", "negative", func(d *parsed) { d.step(t, func(s proof.Step) bool { return len(s.Pi) > 0 }).Pi[0].Value *= -1 }},
		{"x NaN", "NaN", func(d *parsed) { d.step(t, shifted).Pieces[0].X[0] = math.NaN() }},
		{"x negative", "out of range", func(d *parsed) { d.step(t, shifted).Pieces[0].X[0] = -0.1 }},
		{"the claim NaN", "NaN", func(d *parsed) { d.claim.Rest = math.NaN() }},
		{"a weight halved", "sum to 1", func(d *parsed) { d.step(t, shifted).Pieces[0].Weight /= 2 }},
		{"false twins", "not a copy", func(d *parsed) {
			d.nodes = []*proof.Node{{Fixed: d.Fixed, Steps: []proof.Step{{Rule: proof.Twins, Sites: []int{0}, Fixes: []proof.Fix{{Site: 1, State: -1}}}}}}
		}},
		{"false peers", "cannot be exchanged", func(d *parsed) {
			d.nodes = []*proof.Node{{Fixed: d.Fixed, Ending: proof.Branched, Site: 0, Peers: []int{1}}}
		}},
		{"a negative ridge", "ridge", func(d *parsed) { d.Ridge = -0.1 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := parse(t, file.Bytes())
			c.damage(d)
			requireRejected(t, p, d.bytes(t), c.reason)
		})
	}

	t.Run("a cut file", func(t *testing.T) {
		text := testkit.Gunzip(t, file.Bytes())
		for _, length := range []int{20, len(text) / 2, len(text) - 1} {
			requireRejected(t, p, testkit.Gzip(t, text[:length]), "cut short")
		}
		requireRejected(t, p, file.Bytes()[:file.Len()-1], "cut short")
	})
	t.Run("another instance", func(t *testing.T) {
		a, b := p.Constraints()
		best := parse(t, file.Bytes()).claim.Solutions[0].Sites
		outside := 0
		for slices.Contains(best, outside) {
			outside++
		}
		for _, site := range []int{best[0], outside} {
			c := mat.NewSymDense(p.N(), nil)
			c.CopySym(p.Covariance())
			c.SetSym(site, site, 50*c.At(site, site))
			requireRejected(t, constrain(t, problem(t, c, p.S()), a, b), file.Bytes(), "claimed|step")
		}
		requireRejected(t, problem(t, p.Covariance(), p.S()), file.Bytes(), "1 constraints, but 0")
		requireRejected(t, constrain(t, problem(t, p.Covariance(), p.S()), a, []float64{100}), file.Bytes(), "claimed")
	})
}

func TestEachBoundOfABoundProofIsChecked(t *testing.T) {
	p := fixtureProblem(t)
	var file bytes.Buffer
	r, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton}, Proof: &file})
	require.NoError(t, err)
	require.Equal(t, r.Bounds[r.Best].UpperBound, verify(t, p, file.Bytes()).UpperBound)
	for i := range r.Bounds {
		d := parse(t, file.Bytes())
		d.nodes[0].Steps[i].Bound -= 0.5
		requireRejected(t, p, d.bytes(t), "not the stated")
	}
}

func TestTheCheckerImportsNothingOfTheSolver(t *testing.T) {
	const module = "github.com/mesp-solver/mesp"
	below, err := filepath.Glob("internal/check/*/*.go")
	require.NoError(t, err)
	folders := []string{"internal/proof", "internal/check"}
	for _, file := range below {
		folders = append(folders, filepath.Dir(file))
	}
	for _, folder := range slices.Compact(folders) {
		pkg, err := build.ImportDir(folder, 0)
		require.NoError(t, err)
		for _, path := range pkg.Imports {
			allowed := path == module+"/internal/proof" || strings.HasPrefix(path, module+"/internal/check")
			solvers := strings.HasPrefix(path, module) || strings.Contains(path, "netlib") || strings.Contains(path, "optimize")
			require.False(t, solvers && !allowed, "%s imports %s", folder, path)
		}
	}
}

// Whatever the checker accepts must be true, and it must never panic.
func FuzzVerify(f *testing.F) {
	c := testkit.Wishart(testkit.Rand(2), 17, 18)
	a, b := mat.NewDense(1, 17, []float64{1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2}), []float64{13}
	p := constrain(f, problem(f, c, 8), a, b)
	optimum := testkit.Enumerate(c, 8, a, b)[0].Value
	for _, name := range []string{"aug-fact", "aug-fact-comp", "linx+fact"} {
		var file bytes.Buffer
		solve(f, p, mesp.SolveOptions{Engine: threads(1), Bound: name, Proof: &file})
		f.Add(testkit.Gunzip(f, file.Bytes()))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if v, err := mesp.Verify(t.Context(), p, bytes.NewReader(testkit.Gzip(t, text)), mesp.VerifyOptions{Threads: 1}); err == nil {
			require.GreaterOrEqual(t, v.UpperBound, optimum-1e-9)
			require.LessOrEqual(t, v.LowerBound, optimum+1e-9)
		}
	})
}
