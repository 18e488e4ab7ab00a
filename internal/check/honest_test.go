package check_test

import (
	"bytes"
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func readNumbers(t *testing.T, name string) (numbers []float64) {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	for _, field := range strings.Fields(strings.ReplaceAll(string(text), ",", " ")) {
		v, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		numbers = append(numbers, v)
	}
	return numbers
}

// storedCase reads a version 1 proof and its synthetic instance.
func storedCase(t *testing.T, name string) (*instance, []byte) {
	file, err := os.ReadFile(filepath.Join("testdata", name+".proof"))
	require.NoError(t, err)
	header := parse(t, file).Header
	in := newInstance(mat.NewSymDense(header.N, readNumbers(t, name+".csv")), header.S)
	in.fixed = header.Fixed
	if header.Rows > 0 {
		in.withRow(readNumbers(t, name+"-rows.csv")...)
	}
	return in, file
}

func TestProofsThatAbuseRoundingAreRejected(t *testing.T) {
	for name, optimum := range map[string]float64{"huge-price": 3.914021, "tiny-price": 2.541602, "exponent": 3.306} {
		in, file := storedCase(t, name)
		best, _ := in.truth()[0].value.Float64()
		require.InDelta(t, optimum, best, 1e-6)
		_, err := in.verify(t, file)
		require.ErrorContains(t, err, "above the claimed", name)
	}
}

func TestHonestProofsOfVersion1Pass(t *testing.T) {
	for _, name := range []string{"tiny-block", "smooth", "spread"} {
		in, file := storedCase(t, name)
		report, err := in.verify(t, file)
		require.NoError(t, err, name)
		requireTrue(t, report, in.truth())
	}
}

func TestSingularSubsetsAreNotCalledInfeasible(t *testing.T) {
	in, file := storedCase(t, "twins")
	report, err := in.verify(t, file)
	require.NoError(t, err)
	require.True(t, report.Rest == -inf && report.Singular)

	in = plain().withRow(0, 0, 1, 1, 0)
	d := in.draft()
	d.nodes, d.claim = []*proof.Node{closed("----", listing)}, claim(0, solution(35, 0, 1))
	report, err = in.verify(t, d.bytes(t))
	require.NoError(t, err)
	require.True(t, report.Rest == -inf && !report.Singular)
}

func TestHonestProofsOnAwkwardMatricesPass(t *testing.T) {
	engine := mesp.Engine{Solver: mesp.Newton, Threads: 1}
	proofs, escalated := 0, 0
	for seed := range testkit.Scale(135, 45) {
		rng := testkit.Rand(seed)
		in := awkward(rng, seed, 5+rng.IntN(18))
		p, err := in.public()
		if err != nil {
			continue
		}
		var files [2]bytes.Buffer
		var errs [2]error
		_, errs[0] = mesp.Bound(t.Context(), p, mesp.BoundOptions{Engine: engine, NoHeuristic: true, Proof: &files[0]})
		_, errs[1] = mesp.Solve(t.Context(), p, mesp.SolveOptions{Engine: engine, NodeLimit: 5, Proof: &files[1]})
		for i := range files {
			if errs[i] == nil {
				report, err := in.verify(t, files[i].Bytes())
				require.NoError(t, err, "seed %d", seed)
				proofs, escalated = proofs+1, escalated+report.Escalated
			}
		}
	}
	require.Greater(t, proofs, 70)
	require.Positive(t, escalated)
}

// tight returns a proof whose claim only more digits can confirm, with its root closed or left open.
func tight(t *testing.T, ending proof.Ending) (*instance, *draft) {
	const n = 30
	in := newInstance(testkit.Symmetric(n, func(i, j int) float64 { return 1 + 0x1p-20*float64(1-min(1, i-j)) }), n-1)
	copy(in.fixed, states(strings.Repeat("1", n-2)))
	d := in.draft()
	d.nodes = []*proof.Node{{Fixed: in.fixed, Steps: []proof.Step{hadamard}, Ending: ending}}
	d.claim.Rest = -20*(n-2)*math.Ln2 + math.Log(n-1+0x1p-20) + 1e-6
	report, err := in.verify(t, d.bytes(t))
	require.NoError(t, err)
	require.Equal(t, 1, report.Escalated)
	return in, d
}

func TestASecondReadingWorksOnPipesAndAtAnOffset(t *testing.T) {
	for _, ending := range []proof.Ending{proof.Closed, proof.Open} {
		in, d := tight(t, ending)
		file := d.bytes(t)
		offset := bytes.NewReader(append([]byte("xx"), file...))
		_, err := io.CopyN(io.Discard, offset, 2)
		require.NoError(t, err)
		for _, source := range []io.Reader{bytes.NewBuffer(file), offset} {
			_, err := check.Verify(t.Context(), in.problem(), source, 2)
			require.NoError(t, err)
		}
	}
}

// turncoat gives other bytes once it has been rewound.
type turncoat struct {
	*bytes.Reader
	second []byte
}

func (r *turncoat) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekStart {
		r.Reset(r.second)
	}
	return r.Reader.Seek(offset, whence)
}

func TestAProofMayNotChangeBetweenReadings(t *testing.T) {
	in := plain()
	d := in.draft()
	d.nodes, d.claim = []*proof.Node{closed("----", hadamard)}, claim(16)
	first := d.bytes(t)
	for _, change := range []func(){
		func() { d.Top++ },
		func() { d.Top, d.nodes[0].Fixed[0] = 1, -1 },
		func() { d.nodes = nil },
	} {
		change()
		_, err := check.Verify(t.Context(), in.problem(), &turncoat{Reader: bytes.NewReader(first), second: d.bytes(t)}, 1)
		require.ErrorContains(t, err, "changed while")
	}
}

func TestATieRaisesTheBoundToTheTruth(t *testing.T) {
	for _, nodes := range [][]*proof.Node{{closed("----", listing)}, {closed("----", twins(-1, []int{1}, 0), listing)}} {
		in := copied()
		d := in.draft()
		d.nodes, d.claim = nodes, claim(15-1e-10, solution(15, 0, 2))
		report, err := in.verify(t, d.bytes(t))
		require.NoError(t, err)
		requireTrue(t, report, in.truth())
		require.InDelta(t, math.Log(15), report.Rest, 1e-13)
	}
}

func TestRowsAreDecidedExactly(t *testing.T) {
	// An excess of 1 in a size of 10¹³ is just within the tolerance.
	in := plain().withRow(5e12+0.5, 0, 0, 0, 5e12-0.5)
	d := in.draft()
	d.claim = claim(inf, solution(35, 0, 1))
	_, err := in.verify(t, d.bytes(t))
	require.NoError(t, err)

	in = plain().withRow(5e-324, 5e-324, 5e-324, 1, 5e-324)
	d = in.draft()
	d.nodes, d.claim = []*proof.Node{closed("----", priced(farkas, 5e-324))}, claim(0)
	_, err = in.verify(t, d.bytes(t))
	require.NoError(t, err)
}

func TestCancellingEndsTheCheck(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in := plain()
	_, err := check.Verify(ctx, in.problem(), bytes.NewReader(in.draft().bytes(t)), 2)
	require.ErrorIs(t, err, context.Canceled)
}
