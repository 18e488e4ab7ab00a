package mesp_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/native"
)

var publishedColumns = map[string]string{"fact": "fact", "fact_comp": "fact-comp", "linx": "linx",
	"mix_fact_comp": "fact+fact-comp", "mix_fact_linx": "fact+linx", "mix_comp_linx": "fact-comp+linx"}

// engines lists the set-ups that a row is computed with. The paper's is too slow at n = 2000.
func engines(n int) (list []mesp.Engine) {
	for _, solver := range solvers() {
		list = append(list, mesp.Engine{Solver: solver})
	}
	if mesp.Native() && n < 2000 {
		list = append(list, mesp.Engine{Paper: true})
	}
	return list
}

func TestPublishedBounds(t *testing.T) {
	for _, file := range []struct {
		name      string
		n, stride int
	}{{"published63", 63, 11}, {"published63_constrained", 63, 14}, {"published124", 124, 29}, {"published2000", 2000, 20}} {
		t.Run(file.name, func(t *testing.T) {
			t.Parallel()
			for _, row := range table(t, file.name+".csv", file.stride) {
				p := benchmark(t, file.n, int(row["s"]), strings.HasSuffix(file.name, "constrained"))
				for column, name := range publishedColumns {
					if _, listed := row[column]; listed {
						comparePublished(t, p, row, column, name, 0)
					}
				}
				if row["gamma"] > 0 {
					comparePublished(t, p, row, "linx", "linx", row["gamma"])
				}
			}
		})
	}
}

func comparePublished(t *testing.T, p *mesp.Problem, row map[string]float64, column, name string, gamma float64) {
	published, lower, gap := row[column], row["lower_bound"], 1e-7
	if p.N() == 2000 {
		gap = 1e-6
	}
	var first float64
	for i, engine := range engines(p.N()) {
		label := fmt.Sprintf("s = %d, %s, γ = %g, %s, paper %v", p.S(), name, gamma, engine.Solver, engine.Paper)
		b := bounds(t, p, mesp.BoundOptions{Engine: engine, Bounds: []string{name}, Gamma: gamma, LowerBound: &lower})[0]
		assert.LessOrEqual(t, b.DualityGap, gap, label)
		assert.LessOrEqual(t, b.UpperBound, published+1e-6, label)
		if optimised := strings.Contains(name, "linx") && gamma == 0 || b.Alpha != nil; !optimised {
			assert.GreaterOrEqual(t, b.UpperBound, published-3e-5, label)
			if count, listed := row["fixed_"+column]; listed && published-lower > 1e-5 {
				assert.GreaterOrEqual(t, len(b.FixedToZero)+len(b.FixedToOne), int(count)-1, label)
			}
		}
		if i == 0 {
			first = b.UpperBound
		}
		assert.InDelta(t, first, b.UpperBound, 1e-6, label)
	}
}

func TestPublishedStrongerBounds(t *testing.T) {
	for _, row := range table(t, "stronger_bounds.csv", 3) {
		p := benchmark(t, int(row["n"]), int(row["s"]), false)
		var first []mesp.BoundValue
		for _, solver := range solvers() {
			b := bounds(t, p, mesp.BoundOptions{Engine: mesp.Engine{Solver: solver}, NoHeuristic: true,
				Bounds: []string{"aug-fact", "aug-fact-comp", "linx-double"}})
			assert.InDelta(t, row["aug_fact"], b[0].UpperBound, 1e-5, row)
			assert.InDelta(t, row["aug_fact_comp"], b[1].UpperBound, 1e-5, row)
			assert.LessOrEqual(t, b[2].UpperBound, row["linx_double"]+1e-4, row)
			if first == nil {
				first = b
			}
			for k := range b {
				assert.InDelta(t, first[k].UpperBound, b[k].UpperBound, 1e-6, row)
			}
		}
	}
}

func TestPublishedValuesAreReachedByHeuristic(t *testing.T) {
	reach := func(n, s int, value float64) {
		r, err := mesp.Heuristic(t.Context(), benchmark(t, n, s, false), mesp.HeuristicOptions{})
		require.NoError(t, err)
		assert.GreaterOrEqual(t, r.LowerBound, value-1e-5, "n = %d, s = %d", n, s)
		assert.GreaterOrEqual(t, r.UpperBound, value-1e-5)
	}
	for _, row := range table(t, "optima63.csv", 3) {
		reach(63, int(row["s"]), row["optimum"])
	}
	for _, row := range table(t, "best_known.csv", 14) {
		reach(int(row["n"]), int(row["s"]), row["lower_bound"])
	}
}

func TestPublishedOptimaAreProven(t *testing.T) {
	optima := map[int]float64{}
	for _, row := range table(t, "optima63.csv", 1) {
		optima[int(row["s"])] = row["optimum"]
	}
	for s := 1; s < 63; s++ {
		r := solveAndVerify(t, benchmark(t, 63, s, false), mesp.SolveOptions{})
		assert.Equal(t, mesp.StatusOptimal, r.Status)
		assert.LessOrEqual(t, r.Nodes, int64(1000))
		if optimum, known := optima[s]; known {
			assert.InDelta(t, optimum, r.LowerBound, 1e-6, "s = %d", s)
		}
	}
	for _, row := range table(t, "published63_constrained.csv", 1) {
		r := solveAndVerify(t, benchmark(t, 63, int(row["s"]), true), mesp.SolveOptions{})
		assert.Equal(t, mesp.StatusOptimal, r.Status)
		assert.LessOrEqual(t, r.Nodes, int64(5000))
		assert.GreaterOrEqual(t, r.LowerBound, row["lower_bound"]-1e-6)
	}
	r := solveAndVerify(t, benchmark(t, 2000, 80, false), mesp.SolveOptions{})
	assert.Equal(t, mesp.StatusOptimal, r.Status)
	assert.InDelta(t, 320.200458, r.LowerBound, 1e-5)
}

func TestPublishedFixing(t *testing.T) {
	for _, row := range table(t, "published2000.csv", 1)[:4] {
		s := int(row["s"])
		if !native.Available && s != 60 && os.Getenv("MESP_ALL_ROWS") == "" {
			continue
		}
		r, err := mesp.Fix(t.Context(), benchmark(t, 2000, s, false), mesp.FixOptions{})
		require.NoError(t, err)
		assert.GreaterOrEqual(t, r.LowerBound, row["lower_bound"]-1e-6)
		if s < 80 {
			assert.Equal(t, mesp.StatusOptimal, r.Status)
			assert.Equal(t, r.Selected, r.FixedToOne)
		} else {
			assert.LessOrEqual(t, r.Reduced.N(), 442)
		}
	}
}
