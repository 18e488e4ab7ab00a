package search

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// bestOfMany lists the subsets of a case that is too large for exact arithmetic: it ranks them all by a
// plain elimination, and values the count best exactly.
func bestOfMany(c testkit.Case, rows *instance.Rows, count int) (best []testkit.Subset) {
	n := c.C.SymmetricDim()
	schur := make([]*mat.Dense, c.S+1)
	for depth := range schur {
		schur[depth] = mat.DenseCopyOf(c.C)
	}
	var extend func(chosen []int, from int, det float64)
	extend = func(chosen []int, from int, det float64) {
		if len(chosen) == c.S {
			if (len(best) < count || det > best[count-1].Value) && rows.Satisfied(chosen) {
				best = append(best, testkit.Subset{Sites: slices.Clone(chosen), Value: det})
				slices.SortStableFunc(best, func(a, b testkit.Subset) int { return cmp.Compare(b.Value, a.Value) })
				best = best[:min(count, len(best))]
			}
			return
		}
		now, next := schur[len(chosen)], schur[len(chosen)+1]
		for p := from; p+c.S-len(chosen) <= n; p++ {
			pivot := now.RawRowView(p)
			for i := p + 1; i < n && len(chosen)+1 < c.S; i++ {
				before, after := now.RawRowView(i), next.RawRowView(i)
				for j := i; j < n; j++ {
					after[j] = before[j] - pivot[i]*pivot[j]/pivot[p]
				}
			}
			extend(append(chosen, p), p+1, det*pivot[p])
		}
	}
	extend(nil, 0, 1)
	for k := range best {
		best[k].Value = testkit.LogDet(c.C, best[k].Sites)
	}
	return best
}

// methodsIn counts the steps of a proof by the method that made them.
func methodsIn(t *testing.T, file []byte, used map[string]int) {
	reader, err := proof.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	for node, _ := reader.Next(); node != nil; node, _ = reader.Next() {
		for _, step := range node.Steps {
			switch {
			case step.Rule == proof.Enumeration && len(step.Pieces) > 0:
				used["descent on the inverse"]++
			case step.Rule == proof.Enumeration && len(node.Steps) <= 2 && instance.Count(node.Fixed, instance.Free) >= 20:
				used["descent"]++
			case step.Rule == proof.Cut && len(step.Pieces[0].Scale) > 0 && step.Pieces[0].Model == proof.Fact:
				used["floor"]++
			case step.Rule == proof.Cut && len(step.Pieces[0].Scale) > 0 && step.Pieces[0].Model == proof.Complement:
				used["floor on the inverse"]++
			}
		}
	}
}

func TestLargerInstancesAgreeWithEnumeration(t *testing.T) {
	const n = 22
	used := map[string]int{}
	for seed := range testkit.Scale(48, 8) {
		rng := testkit.Rand(seed)
		c := testkit.Case{C: testkit.Gaussian(rng, n, 0.25), S: []int{6, 16, 7, 15}[seed%4]}
		if seed%5 == 4 {
			c.C = testkit.Scaled(testkit.Wishart(rng, n, n+2), func() float64 { return math.Exp(rng.NormFloat64()) })
		}
		if seed%3 == 2 {
			c.A, c.B = testkit.Rows(rng, n, c.S)
		}
		objective, err := build(c)
		require.NoError(t, err)
		top := 1 + 3*(seed/4%2)
		truth := bestOfMany(c, &objective.Instance().Rows, top+1)
		for _, name := range []string{"", []string{"floor-fact", "floor-fact-comp"}[seed%2]} {
			label, cfg := fmt.Sprintf("seed %d, bound %q", seed, name), config()
			cfg.Engine.Kernels = cfg.Engine.Kernels.Tuned()
			cfg.NoHeuristics = seed%7 == 3
			if name != "" {
				cfg.Mix = mix(name)
			}
			if len(truth) > 0 {
				cfg.Witness = truth[0].Sites
			}
			var file bytes.Buffer
			cfg.Proof = &file
			state := solveAndCheck(t, objective, c, top, cfg, label)
			require.True(t, state.Settled(), label)
			require.Len(t, state.Solutions, min(top, len(truth)), label)
			for k, s := range state.Solutions {
				require.InDelta(t, truth[k].Value, s.Value, gap, label)
			}
			if len(truth) > top {
				require.GreaterOrEqual(t, state.Rest()+1e-9, truth[top].Value, label)
			}
			methodsIn(t, file.Bytes(), used)
		}
	}
	require.Len(t, used, 4, used)
}
