package search

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/check"
	checkentropy "github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

const gap = 1e-6

func build(c testkit.Case) (*entropy.Entropy, error) {
	in, err := instance.New(covariance.NewDense(c.C), c.S)
	if err == nil && c.A != nil {
		in, err = in.WithRows(sparse.From(c.A), c.B)
	}
	if err != nil {
		return nil, err
	}
	return entropy.New(in)
}

func mix(names ...string) (m bound.Mix) {
	for _, name := range names {
		m = append(m, bound.For(bound.LogDet).Named(name))
	}
	return m
}

func config() Config {
	return Config{Options: criterion.Options{Engine: bound.Config{Kernels: lapack.Default()}}, Threads: 1}
}

// solveAndCheck searches, and has the checker confirm the proof.
func solveAndCheck(t *testing.T, in criterion.Criterion, c testkit.Case, top int, cfg Config, label string) *State {
	var file bytes.Buffer
	if cfg.Proof == nil {
		cfg.Proof = io.Discard
	}
	cfg.Proof = io.MultiWriter(&file, cfg.Proof)
	state, err := Run(t.Context(), in, Start(in, top, gap), cfg)
	require.NoError(t, err, label)
	w := proof.NewWriter(&file, 0)
	require.NoError(t, w.Write(state.Claim().Append(nil)))
	_, err = w.Flush()
	require.NoError(t, err)
	_, err = check.Verify(t.Context(), check.Problem{Criterion: checkentropy.New(check.Stored(c.C)), S: c.S, Rows: check.RowsOf(c.A, c.B), Fixed: in.Instance().Fixed}, &file, 1)
	if state.OnlySingular() {
		require.ErrorContains(t, err, "singular subsets may be feasible", label)
	} else {
		require.NoError(t, err, label)
	}
	return state
}

// requireTheBest compares a finished search with the enumeration of its case.
func requireTheBest(t *testing.T, c testkit.Case, top int, state *State, label string) {
	truth := c.Regular()
	require.True(t, state.Settled(), label)
	require.Len(t, state.Solutions, min(top, len(truth)), label)
	require.Equal(t, len(truth) == 0 && len(c.All) > 0, state.OnlySingular(), label)
	for k, s := range state.Solutions {
		require.InDelta(t, testkit.LogDet(c.C, s.Sites), s.Value, 1e-9, label)
		require.InDelta(t, truth[k].Value, s.Value, gap, label)
	}
	if len(truth) > top {
		require.GreaterOrEqual(t, state.Rest()+1e-9, truth[top].Value, label)
	}
}

func TestAgreesWithEnumeration(t *testing.T) {
	const shards = 4
	count := testkit.Scale(2400, 120)
	mixes := []bound.Mix{nil, nil, mix("fact"), mix("linx"), mix("linx-double"), mix("aug-fact-comp"), mix("aug-fact", "linx"),
		mix("floor-fact"), mix("floor-fact-comp"), mix("floor-fact", "linx"), nil}
	for shard := range shards {
		t.Run(fmt.Sprint(shard), func(t *testing.T) {
			t.Parallel()
			solved, infeasible, branched := 0, 0, 0
			for seed := shard; seed < count; seed += shards {
				c := testkit.NewCase(seed)
				in, err := build(c)
				if err != nil {
					require.ErrorContains(t, err, "above the rank")
					require.Contains(t, []string{"smooth", "nearly identical"}, c.Name, seed)
					continue
				}
				truth := c.Regular()
				bare := config()
				bare.NoHeuristics, bare.NoClosedForms, bare.Mix, bare.Threads = true, true, mixes[seed%len(mixes)], 1+seed%2
				for mode, cfg := range []Config{config(), bare} {
					if seed%4 < 3 {
						cfg.Engine.Kernels = cfg.Engine.Kernels.Tuned()
					}
					if len(truth) > 0 {
						cfg.Witness = truth[0].Sites
					}
					for _, top := range []int{1, 2 + seed%5} {
						label := fmt.Sprintf("seed %d (%s), mode %d, top %d", seed, c.Name, mode, top)
						state := solveAndCheck(t, in, c, top, cfg, label)
						requireTheBest(t, c, top, state, label)
						if state.Nodes > 1 {
							branched++
						}
					}
				}
				if solved++; len(c.All) == 0 {
					infeasible++
				}
			}
			require.Greater(t, solved, count/shards*9/10)
			require.Greater(t, branched, solved/2, "the tree must have work to do")
			if !testing.Short() {
				require.Positive(t, infeasible)
			}
		})
	}
}

func hard(t *testing.T, n, s int) (criterion.Criterion, testkit.Case) {
	c := testkit.Case{C: testkit.Wishart(testkit.Rand(3), n, n+3), S: s}
	in, err := build(c)
	require.NoError(t, err)
	return in, c
}

func TestFullQueueDives(t *testing.T) {
	in, c := hard(t, 40, 16)
	cfg := config()
	cfg.Mix, cfg.NoClosedForms = mix("fact"), true
	wide := solveAndCheck(t, in, c, 1, cfg, "best first")

	cfg.QueueBytes = 2000
	s, err := newSearch(in, Start(in, 1, gap), cfg)
	require.NoError(t, err)
	most := 0
	s.pause = func() bool { most = max(most, s.queue.len()); return false }
	narrow, err := s.run(t.Context())
	require.NoError(t, err)
	require.Greater(t, narrow.Nodes, int64(10*most))
	require.LessOrEqual(t, most, 10+in.Instance().N())
	require.InDelta(t, wide.Solutions[0].Value, narrow.Solutions[0].Value, gap)
	require.InDelta(t, 1, narrow.Explored, 1e-9)
}

func TestStoppedSearchProvesItsBound(t *testing.T) {
	in, c := hard(t, 52, 26)
	optimum := solveAndCheck(t, in, c, 1, config(), "whole").Solutions[0].Value
	previous := math.Inf(1)
	for _, limit := range []int64{1, 3, 10} {
		cfg := config()
		cfg.NodeLimit = limit
		state := solveAndCheck(t, in, c, 1, cfg, "limited")
		require.Equal(t, limit, state.Nodes)
		require.False(t, state.Settled())
		require.GreaterOrEqual(t, state.Rest(), optimum)
		require.LessOrEqual(t, state.Rest(), previous)
		previous = state.Rest()
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	state, err := Run(ctx, in, Start(in, 1, gap), config())
	require.NoError(t, err)
	require.Len(t, state.Solutions, 1)
	require.GreaterOrEqual(t, state.Rest(), optimum)
	require.False(t, math.IsInf(state.Rest(), 0))
}

// A complementary bound fails at every node of a singular matrix that has enough free sites.
func TestFailedNumericsLoseNoNode(t *testing.T) {
	c := testkit.Case{C: testkit.Wishart(testkit.Rand(1), 12, 5), S: 4}
	in, err := build(c)
	require.NoError(t, err)
	cfg := config()
	cfg.Mix, cfg.NoHeuristics, cfg.NoClosedForms = mix("fact-comp"), true, true
	state := solveAndCheck(t, in, c, 1, cfg, "failing")
	require.InDelta(t, testkit.Enumerate(c.C, c.S, nil, nil)[0].Value, state.Solutions[0].Value, 1e-9)
}

func FuzzReadState(f *testing.F) {
	in, err := build(testkit.Case{C: testkit.Wishart(testkit.Rand(3), 30, 33), S: 12})
	require.NoError(f, err)
	cfg := config()
	cfg.NodeLimit = 2
	state, err := Run(f.Context(), in, Start(in, 2, gap), cfg)
	require.NoError(f, err)
	var file bytes.Buffer
	require.NoError(f, state.Write(&file))
	f.Add(testkit.Gunzip(f, file.Bytes()))
	f.Fuzz(func(t *testing.T, text []byte) {
		state, err := ReadState(bytes.NewReader(testkit.Gzip(t, text)))
		if err != nil || state.N != in.Instance().N() {
			return
		}
		var again bytes.Buffer
		require.NoError(t, state.Write(&again))
		read, err := ReadState(&again)
		require.NoError(t, err)
		require.Equal(t, state.Open(), read.Open())
		_, err = Run(t.Context(), in, state, cfg)
		require.NoError(t, err)
	})
}
