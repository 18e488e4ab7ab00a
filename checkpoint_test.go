package mesp_test

import (
	"bytes"
	"flag"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func encode(t *testing.T, c *mesp.Checkpoint) []byte {
	var file bytes.Buffer
	require.NoError(t, c.Write(&file))
	return file.Bytes()
}

func decode(t *testing.T, data []byte) *mesp.Checkpoint {
	c, err := mesp.ReadCheckpoint(bytes.NewReader(data))
	require.NoError(t, err)
	return c
}

// run is a search whose checkpoint and proof outlive each call.
type run struct {
	checkpoint *mesp.Checkpoint
	proof      []byte
}

func (r *run) piece() []byte {
	if r.checkpoint == nil {
		return nil
	}
	return slices.Clone(r.proof[:r.checkpoint.ProofBytes()])
}

func (r *run) solve(t *testing.T, p *mesp.Problem, o mesp.SolveOptions) *mesp.Result {
	proof := bytes.NewBuffer(r.piece())
	var last *mesp.Checkpoint
	o.Resume, o.Proof, o.Save = r.checkpoint, proof, func(c *mesp.Checkpoint) error { last = c; return nil }
	result := solve(t, p, o)
	r.checkpoint, r.proof = decode(t, encode(t, last)), proof.Bytes()
	return result
}

// split makes r the trunk, and returns the parts.
func (r *run) split(t *testing.T, p *mesp.Problem, parts int) (runs []*run) {
	proof := bytes.NewBuffer(r.piece())
	trunk, open, err := mesp.Split(t.Context(), p, parts, mesp.SolveOptions{Resume: r.checkpoint, Proof: proof})
	require.NoError(t, err)
	r.checkpoint, r.proof = decode(t, encode(t, trunk)), proof.Bytes()
	for _, c := range open {
		require.Positive(t, c.Open())
		require.True(t, c.Part())
		runs = append(runs, &run{checkpoint: decode(t, encode(t, c))})
	}
	return runs
}

func merge(t *testing.T, p *mesp.Problem, runs []*run) *mesp.Result {
	var proof bytes.Buffer
	var all []*mesp.Checkpoint
	for _, r := range runs {
		proof.Write(r.piece())
		all = append(all, r.checkpoint)
	}
	result, err := mesp.Merge(p, all, &proof)
	require.NoError(t, err)
	require.InDelta(t, result.UpperBound, verify(t, p, proof.Bytes()).UpperBound, 1e-9)
	return result
}

func TestResumingEndsWithTheSameAnswerAndAWholeProof(t *testing.T) {
	p := moderate(t)
	want := solve(t, p, mesp.SolveOptions{Top: 2})
	var r run
	result := r.solve(t, p, mesp.SolveOptions{Top: 2, NodeLimit: 10, NoHeuristics: true})
	// Time limits stop in the middle of nodes.
	for limit := time.Millisecond; result.Status != mesp.StatusOptimal; limit *= 2 {
		require.InDelta(t, result.UpperBound, verify(t, p, r.proof).UpperBound, 1e-9)
		result = r.solve(t, p, mesp.SolveOptions{TimeLimit: limit})
	}
	require.Equal(t, want.Solutions, result.Solutions)
	require.Equal(t, want.Solutions[1].Selected, verify(t, p, r.proof).Solutions[1].Selected)
	require.Equal(t, result.Nodes, r.solve(t, p, mesp.SolveOptions{}).Nodes)
}

// A checkpoint taken while the workers run must be as good as one taken at rest.
func TestResumingFromACheckpointOfARunningSearch(t *testing.T) {
	p := moderate(t)
	var proof bytes.Buffer
	var saved []*mesp.Checkpoint
	want := solve(t, p, mesp.SolveOptions{Engine: threads(3), Proof: &proof, SaveEvery: time.Nanosecond,
		Save: func(c *mesp.Checkpoint) error { saved = append(saved, c); return nil }})
	for _, c := range []*mesp.Checkpoint{saved[0], saved[len(saved)/2]} {
		r := run{c, proof.Bytes()}
		require.InDelta(t, want.LowerBound, r.solve(t, p, mesp.SolveOptions{}).LowerBound, 1e-12)
		require.LessOrEqual(t, verify(t, p, r.proof).UpperBound, want.LowerBound+1e-6)
	}
}

func TestSplitAndMerge(t *testing.T) {
	p := moderate(t)
	want := solve(t, p, mesp.SolveOptions{})
	trunk := new(run)
	parts := trunk.split(t, p, 3)
	require.Len(t, parts, 3)
	all := append([]*run{trunk}, parts...)
	part := parts[0].solve(t, p, mesp.SolveOptions{})
	require.Equal(t, mesp.StatusFeasible, part.Status)
	require.Equal(t, math.Inf(1), part.UpperBound)
	require.InDelta(t, part.LowerBound, parts[0].checkpoint.UpperBound(), 1e-6)
	parts[1].solve(t, p, mesp.SolveOptions{NodeLimit: 1})
	unfinished := merge(t, p, all)
	require.Equal(t, mesp.StatusFeasible, unfinished.Status)
	require.Greater(t, unfinished.UpperBound, want.LowerBound+1e-6)

	for _, wrong := range [][]int{{0, 1, 2}, {1, 2, 3}, {0, 1, 2, 2}, {0, 1, 2, 3, 3}, {1}} {
		var list []*mesp.Checkpoint
		for _, k := range wrong {
			list = append(list, all[k].checkpoint)
		}
		_, err := mesp.Merge(p, list, nil)
		require.ErrorContains(t, err, "each exactly once")
	}

	again := parts[2].split(t, p, 2)
	for _, r := range append(again, parts[1]) {
		r.solve(t, p, mesp.SolveOptions{})
	}
	whole := merge(t, p, append(all, again...))
	require.Equal(t, mesp.StatusOptimal, whole.Status)
	require.Equal(t, want.Selected, whole.Selected)
}

func TestExchangedSubsetsAreChecked(t *testing.T) {
	p := moderate(t)
	want := solve(t, p, mesp.SolveOptions{})
	r := solve(t, p, mesp.SolveOptions{NoHeuristics: true, NodeLimit: 1, Exchange: func([]mesp.Solution) [][]int {
		return [][]int{nil, {-1, 99}, slices.Repeat([]int{3}, p.S()), append(slices.Clone(want.Selected), 35), want.Selected}
	}})
	require.Equal(t, want.Solutions, r.Solutions)
}

func TestForeignOrDamagedCheckpointsAreRefused(t *testing.T) {
	p := moderate(t)
	var r run
	r.solve(t, p, mesp.SolveOptions{NodeLimit: 3})
	scaled, err := p.Scale(1 + 1e-15)
	require.NoError(t, err)
	_, err = mesp.Solve(t.Context(), scaled.Problem, mesp.SolveOptions{Resume: r.checkpoint})
	require.ErrorContains(t, err, "another instance")
	_, err = mesp.Solve(t.Context(), p, mesp.SolveOptions{Resume: r.checkpoint, Top: 2})
	require.ErrorContains(t, err, "top 1")

	file := encode(t, r.checkpoint)
	text := testkit.Gunzip(t, file)
	for cause, data := range map[string][]byte{
		"damaged":    file[:len(file)-3],
		"open nodes": testkit.Gzip(t, text[:bytes.LastIndexByte(text[:len(text)-1], '\n')+1]),
		"version 3":  testkit.Gzip(t, bytes.Replace(text, []byte(`"version":2`), []byte(`"version":3`), 1)),
	} {
		_, err := mesp.ReadCheckpoint(bytes.NewReader(data))
		require.ErrorContains(t, err, cause)
	}
}

var update = flag.Bool("update", false, "write the fixtures of the current format versions")

// fixtureProblem is synthetic. Its entries are small whole numbers, the same on every machine.
func fixtureProblem(t *testing.T) *mesp.Problem {
	const n = 36
	f, costs, state := mat.NewDense(n, n+2, nil), mat.NewDense(1, n, nil), 1
	draw := func(int, int, float64) float64 { state = state * 75 % 65537; return float64(state%9 - 4) }
	f.Apply(draw, f)
	costs.Apply(draw, costs)
	c := testkit.Symmetric(n, func(i, j int) float64 { return mat.Dot(f.RowView(i), f.RowView(j)) })
	return constrain(t, problem(t, c, 16), costs, []float64{-12})
}

// squareGrid is synthetic too, and has a square's symmetries up to rounding.
func squareGrid(t *testing.T, side, s int) *mesp.Problem {
	field, err := covariance.NewField(gridPoints(side), exponential)
	require.NoError(t, err)
	p, err := mesp.NewProblemFrom(field, s)
	require.NoError(t, err)
	return p
}

func TestASplitSearchKeepsItsMirrors(t *testing.T) {
	p := squareGrid(t, 7, 17)
	whole := solveAndVerify(t, p, mesp.SolveOptions{Engine: threads(1)})
	merged, parts := splitAndMerge(t, p, mesp.SolveOptions{})
	require.Equal(t, 3, parts)
	require.Equal(t, mesp.StatusOptimal, merged.Status)
	require.InDelta(t, whole.LowerBound, merged.LowerBound, 1e-12)
	require.Less(t, merged.Nodes, 2*whole.Nodes)
}

// Files of every released format version must open for good.
func TestStoredFormats(t *testing.T) {
	p, mirrored := fixtureProblem(t), squareGrid(t, 6, 11)
	if *update {
		writeFixture(t, p, "testdata/version2")
		writeFixture(t, mirrored, "testdata/version2-mirrors")
	}
	for stem, p := range map[string]*mesp.Problem{"version1": p, "version2": p, "version2-mirrors": mirrored} {
		t.Run(stem, func(t *testing.T) { resumeFixture(t, p, "testdata/"+stem) })
	}
}

func writeFixture(t *testing.T, p *mesp.Problem, stem string) {
	var r run
	r.solve(t, p, mesp.SolveOptions{Engine: threads(1), NodeLimit: 6, Bound: "floor-fact"})
	require.NoError(t, os.WriteFile(stem+".checkpoint", encode(t, r.checkpoint), 0o644))
	require.NoError(t, os.WriteFile(stem+".proof", r.proof, 0o644))
}

func resumeFixture(t *testing.T, p *mesp.Problem, stem string) {
	proof, err := os.ReadFile(stem + ".proof")
	require.NoError(t, err)
	checkpoint, err := os.ReadFile(stem + ".checkpoint")
	require.NoError(t, err)
	want, early := solve(t, p, mesp.SolveOptions{}), verify(t, p, proof)
	require.Equal(t, 6, early.Nodes)
	require.True(t, early.UpperBound > want.LowerBound && !math.IsInf(early.UpperBound, 0))

	r := run{decode(t, checkpoint), proof}
	require.InDelta(t, want.LowerBound, r.solve(t, p, mesp.SolveOptions{}).LowerBound, 1e-12)
	require.InDelta(t, want.LowerBound, verify(t, p, r.proof).UpperBound, 1e-6)
}
