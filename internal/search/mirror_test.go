package search

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/testkit"
)

// mirroredCase has the symmetries of a small grid. Half of its rows, if it has any, have them too.
func mirroredCase(seed int) testkit.Case {
	rng, family := testkit.Rand(seed), testkit.Families[seed%len(testkit.Families)]
	shape := [][2]int{{3, 3}, {2, 5}, {3, 4}, {2, 4}}[seed%4]
	n, mirrors := shape[0]*shape[1], testkit.GridMirrors(rng, shape[0], shape[1])
	c, largest := family.Make(rng, n)
	out := testkit.Case{Name: family.Name, C: testkit.Symmetrised(c, mirrors), S: 1 + rng.IntN(largest)}
	if rng.IntN(3) == 0 {
		out.A, out.B = testkit.Rows(rng, n, out.S)
		for i := 0; i < len(out.B) && seed%2 == 0; i++ {
			testkit.Level(out.A.RawRowView(i), mirrors)
		}
	}
	out.All = testkit.Enumerate(out.C, out.S, out.A, out.B)
	return out
}

func TestMirroredSearchesAgreeWithEnumeration(t *testing.T) {
	count, mirrored := testkit.Scale(240, 60), 0
	for seed := range count {
		c := mirroredCase(seed)
		in, err := build(c)
		if err != nil {
			require.ErrorContains(t, err, "above the rank")
			continue
		}
		truth, bare := c.Regular(), config()
		bare.NoHeuristics, bare.NoClosedForms, bare.Threads = true, true, 1+seed%2
		for mode, cfg := range []Config{config(), bare} {
			if len(truth) > 0 {
				cfg.Witness = truth[0].Sites
			}
			for _, top := range []int{1, 2 + seed%19} {
				label := fmt.Sprintf("seed %d (%s), mode %d, top %d", seed, c.Name, mode, top)
				state := solveAndCheck(t, in, c, top, cfg, label)
				requireTheBest(t, c, top, state, label)
				if mode == 1 && top == 1 && state.mirrors != nil && state.Nodes > 1 {
					mirrored++
				}
			}
		}
	}
	assert.Greater(t, mirrored, count/4)
}

func TestMirrorsShrinkATreeAndSurviveCheckpoints(t *testing.T) {
	rng := testkit.Rand(1)
	c := testkit.Case{C: testkit.Symmetrised(testkit.Wishart(rng, 36, 8), testkit.GridMirrors(rng, 6, 6)), S: 15}
	in, err := build(c)
	require.NoError(t, err)
	cfg := config()
	cfg.Mix = mix("fact")
	blind := Start(in, 1, gap)
	require.Len(t, blind.mirrors, 7)
	blind.mirrors = nil
	want, err := Run(t.Context(), in, blind, cfg)
	require.NoError(t, err)

	state := Start(in, 1, gap)
	for cfg.NodeLimit = 25; !state.Settled(); {
		state, err = Run(t.Context(), in, state, cfg)
		require.NoError(t, err)
		var file bytes.Buffer
		require.NoError(t, state.Write(&file))
		state, err = ReadState(&file)
		require.NoError(t, err)
	}
	assert.InDelta(t, want.Solutions[0].Value, state.Solutions[0].Value, 1e-9)
	assert.Greater(t, state.Nodes, int64(50))
	assert.Less(t, state.Nodes, want.Nodes/3)
}
