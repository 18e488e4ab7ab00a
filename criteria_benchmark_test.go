package mesp_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// posed reads a benchmark file as the command line would.
func posed(tb testing.TB, name string, s int, o input.GoalOptions) *mesp.Problem {
	in, err := input.Read(testkit.Benchmark(tb, name), input.Options{GoalOptions: o, SourceOptions: input.SourceOptions{Features: o.Criterion == mesp.CriterionDOptimal}})
	require.NoError(tb, err)
	p, err := in.Problem(s)
	require.NoError(tb, err)
	return p
}

// knownDesign is a benchmark design with the best value that is known for it.
type knownDesign struct {
	name string
	s    int
	best float64
}

func knownDesigns(tb testing.TB) (all []knownDesign) {
	text, err := os.ReadFile(testkit.Benchmark(tb, "expected/d_optimal.csv"))
	require.NoError(tb, err)
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(tb, err)
	for _, record := range records[1:] {
		d := knownDesign{name: record[0]}
		_, err := fmt.Sscan(record[1]+" "+record[2], &d.s, &d.best)
		require.NoError(tb, err)
		all = append(all, d)
	}
	return all
}

func (d knownDesign) problem(tb testing.TB) *mesp.Problem {
	return posed(tb, "designs/"+d.name+".npy", d.s, input.GoalOptions{Criterion: mesp.CriterionDOptimal, Prior: "1e-6"})
}

// knownDigits is the accuracy of the known values.
const knownDigits = 1e-5

// measured searches for a time, or with MESP_NODE_LIMIT set for that many nodes on one thread, and reports.
func measured(b *testing.B, p *mesp.Problem, limit time.Duration) (r *mesp.Result) {
	var last mesp.Progress
	o := mesp.SolveOptions{TimeLimit: limit, Progress: func(now mesp.Progress) { last = now }}
	if nodes, err := strconv.ParseInt(os.Getenv("MESP_NODE_LIMIT"), 10, 64); err == nil {
		o.TimeLimit, o.NodeLimit, o.Threads = 0, nodes, 1
	}
	for b.Loop() {
		r = solve(b, p, o)
	}
	b.ReportMetric(float64(r.Nodes), "nodes")
	b.ReportMetric(r.Gap(), "gap")
	b.ReportMetric(100*last.Explored, "%explored")
	return r
}

// BenchmarkCriteria measures the figures of docs/criteria.md, and fails where one misses its target. Run it by
// `make bench-criteria`.
func BenchmarkCriteria(b *testing.B) {
	b.Run("information", benchmarkInformation)
	b.Run("targets", benchmarkTargets)
	b.Run("known", func(b *testing.B) {
		for _, d := range knownDesigns(b) {
			b.Run(d.name, func(b *testing.B) {
				r := measuredHeuristic(b, d.problem(b))
				assert.GreaterOrEqual(b, r.LowerBound, d.best-knownDigits)
				b.ReportMetric(r.LowerBound-d.best, "over-known")
			})
		}
	})
	b.Run("designs", benchmarkDesigns)
	b.Run("quadratic", func(b *testing.B) {
		r := measured(b, design(b, testkit.Quadratic(3), 14, mesp.Goal{}), time.Minute)
		assert.Equal(b, mesp.StatusOptimal, r.Status)
		assert.InDelta(b, 0.463045, math.Exp(r.LowerBound/10)/14, 1e-6)
	})
	b.Run("rows", func(b *testing.B) {
		p := design(b, testkit.Design(testkit.Rand(1), 0, 100_000, 20), 40, mesp.Goal{})
		r := measuredHeuristic(b, p)
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(100*p.Efficiency(r.Gap()), "%efficiency")
		b.ReportMetric(float64(memory.Sys)/1e6, "MB-of-the-process")
		assert.Positive(b, p.Efficiency(r.Gap()))
		assert.Less(b, memory.Sys, uint64(1e9))
	})
}

func measuredHeuristic(b *testing.B, p *mesp.Problem) (r *mesp.Result) {
	for b.Loop() {
		var err error
		r, err = mesp.Heuristic(b.Context(), p, mesp.HeuristicOptions{})
		require.NoError(b, err)
	}
	b.ReportMetric(r.Gap(), "gap")
	return r
}

func benchmarkInformation(b *testing.B) {
	const fewNodes = 2000
	for _, c := range []struct {
		name, extension string
		s               int
		limit           time.Duration
	}{
		{"data63", ".mat", 10, time.Minute}, {"data90", ".mat", 10, time.Minute},
		{"merced86", ".npy", 10, time.Minute}, {"merced86", ".npy", 15, 5 * time.Minute},
		{"data63", ".mat", 20, time.Minute}, {"data90", ".mat", 20, time.Minute}, {"merced86", ".npy", 20, time.Minute},
	} {
		b.Run(fmt.Sprintf("%s,s=%d", c.name, c.s), func(b *testing.B) {
			r := measured(b, posed(b, "matrices/"+c.name+c.extension, c.s, input.GoalOptions{Criterion: mesp.CriterionInformation}), c.limit)
			bits := r.LowerBound / 2 / math.Ln2
			b.ReportMetric(1e6*bits, "microbits")
			switch c.s {
			case 10:
				assert.Equal(b, mesp.StatusOptimal, r.Status)
				assert.LessOrEqual(b, r.Nodes, int64(fewNodes))
			case 15:
				assert.Equal(b, mesp.StatusOptimal, r.Status)
				assert.GreaterOrEqual(b, bits, 17.543603-5e-7)
			}
		})
	}
}

func benchmarkTargets(b *testing.B) {
	p := posed(b, "matrices/data63.mat", 1, input.GoalOptions{Criterion: mesp.CriterionTargets, Targets: []string{"51-63"}})
	var most, total int64
	for b.Loop() {
		for s := 1; s <= 50; s++ {
			sized, err := p.WithSize(s)
			require.NoError(b, err)
			r := solve(b, sized, mesp.SolveOptions{Engine: mesp.Engine{Threads: 1}, NodeLimit: 2000})
			assert.Equal(b, mesp.StatusOptimal, r.Status, "s = %d", s)
			most, total = max(most, r.Nodes), total+r.Nodes
		}
	}
	b.ReportMetric(float64(most), "most-nodes")
	b.ReportMetric(float64(total), "nodes")
}

func benchmarkDesigns(b *testing.B) {
	const wanted = 16
	all, run, proven := knownDesigns(b), 0, 0
	for _, d := range all {
		b.Run(d.name, func(b *testing.B) {
			r := measured(b, d.problem(b), time.Minute)
			assert.GreaterOrEqual(b, r.LowerBound, d.best-knownDigits)
			run++
			if r.Status == mesp.StatusOptimal {
				proven++
			}
		})
	}
	fmt.Printf("%d of %d designs are proven\n", proven, run)
	if run == len(all) && os.Getenv("MESP_NODE_LIMIT") == "" {
		assert.GreaterOrEqual(b, proven, wanted)
	}
}
