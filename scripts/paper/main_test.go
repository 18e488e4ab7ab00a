package main

import (
	"encoding/csv"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/export"
)

// slack covers the search's gap and the solvers' tolerances.
const slack = 1e-5

// covariance returns a matrix of order n and rank min(n, samples), with unequal variances.
func covariance(n, samples int) *mat.SymDense {
	random := rand.New(rand.NewPCG(uint64(n), uint64(samples)))
	f := mat.NewDense(n, samples, nil)
	f.Apply(func(i, _ int, _ float64) float64 { return random.NormFloat64() * math.Pow(0.9, float64(i)) }, f)
	var c mat.SymDense
	c.SymOuterK(1, f)
	return &c
}

// syntheticData writes small stand-ins for the paper's files. The constraint forbids choosing both
// of the first two sites.
func syntheticData(t *testing.T) string {
	folder := t.TempDir()
	for file, r := range map[string]export.Reduced{
		"data63.mat":   {C: covariance(8, 12)},
		"data90.mat":   {C: covariance(5, 9)},
		"data124.mat":  {C: covariance(6, 9)},
		"data2000.mat": {C: covariance(28, 25)},
		"constraints63.mat": {
			C: covariance(8, 12), A: mat.NewDense(1, 8, []float64{1, 1, 0, 0, 0, 0, 0, 0}), B: []float64{1},
		},
	} {
		for i := range r.C.SymmetricDim() {
			r.Indices = append(r.Indices, i)
		}
		require.NoError(t, writeFile(filepath.Join(folder, file), r.WriteMATLAB))
	}
	return folder
}

// results is the output folder of a run.
type results struct {
	*testing.T
	folder string
}

func regenerate(t *testing.T, args ...string) results {
	r := results{t, filepath.Join(t.TempDir(), "results")}
	var progress strings.Builder
	args = append([]string{"-data", syntheticData(t), "-out", r.folder, "-time-limit", "1h"}, args...)
	require.NoError(t, run(t.Context(), args, &progress))
	assert.Contains(t, progress.String(), "finished")
	return r
}

func (r results) text(file string) string {
	content, err := os.ReadFile(filepath.Join(r.folder, file))
	require.NoError(r, err)
	return string(content)
}

func (r results) cells(file, heading string) (cells []string) {
	rows, err := csv.NewReader(strings.NewReader(r.text(file))).ReadAll()
	require.NoError(r, err)
	require.Contains(r, rows[0], heading, file)
	require.Greater(r, len(rows), 1, file)
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], heading)])
	}
	return cells
}

func (r results) numbers(file, heading string) (numbers []float64) {
	for _, cell := range r.cells(file, heading) {
		x, err := strconv.ParseFloat(cell, 64)
		require.NoError(r, err, "%s, column %s", file, heading)
		numbers = append(numbers, x)
	}
	return numbers
}

func builtWithCgo(t *testing.T) bool {
	info, ok := debug.ReadBuildInfo()
	require.True(t, ok)
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"})
}

// optimum enumerates the subsets of size s.
func optimum(c *mat.SymDense, s int, constrained bool) float64 {
	best := math.Inf(-1)
	for _, subset := range combin.Combinations(c.SymmetricDim(), s) {
		if !constrained || subset[1] != 1 {
			var part mat.SymDense
			part.SubsetSym(c, subset)
			value, _ := mat.LogDet(&part)
			best = max(best, value)
		}
	}
	return best
}

func TestDefaultRun(t *testing.T) {
	r := regenerate(t)
	index := r.text(indexFile)
	for _, label := range []string{"Figure 1", "Figure 2", "Figure 3", "Figure 4", "Figure 5", "Figure 6", "Table 1", "Table 2"} {
		assert.Contains(t, index, "## "+label+":")
	}
	for _, link := range regexp.MustCompile(`\]\((.+?)\)`).FindAllStringSubmatch(index, -1) {
		assert.NotEmpty(t, r.text(link[1]))
	}
	assert.NotContains(t, index, "Not finished")
	assert.True(t, strings.HasPrefix(r.text("figure-1-gap.png"), "\x89PNG"))
	assert.True(t, strings.HasPrefix(r.text("figure-1-gap.pdf"), "%PDF"))

	assert.Equal(t, []float64{2, 3, 4, 5, 6, 7}, r.numbers("figure-1-values.csv", "s"))
	assert.Equal(t, []float64{5, 6, 7}, r.numbers("figure-6-values.csv", "s"))
	for figure, constrained := range map[string]bool{"figure-1": false, "figure-6": true} {
		for i, s := range r.numbers(figure+"-values.csv", "s") {
			assert.InDelta(t, optimum(covariance(8, 12), int(s), constrained), r.numbers(figure+"-values.csv", "best_known")[i], slack)
			assert.Equal(t, "optimal", r.cells(figure+"-values.csv", "status")[i])
			gap := func(name string) float64 { return r.numbers(figure+"-gap.csv", name)[i] }
			for _, name := range slices.Concat(paperBounds, newerBounds) {
				assert.GreaterOrEqual(t, gap(name), -slack, name)
			}
			assert.LessOrEqual(t, gap("aug-fact"), gap("fact")+slack)
			assert.LessOrEqual(t, gap("linx-double"), gap("linx")+slack)
			assert.InDelta(t, 0, gap("search"), slack)
			for _, mix := range mixes {
				assert.GreaterOrEqual(t, r.numbers(figure+"-mixing.csv", mix)[i], -slack, mix)
			}
		}
	}

	assert.NotContains(t, r.text("figure-4-gap.csv"), "comp", "a singular matrix has no complementary bound")
	assert.Equal(t, []string{""}, r.cells("figure-4-time.csv", "fact (paper)"))
	assert.Equal(t, []string{""}, r.cells("figure-4-gap.csv", "linx-double"))
	assert.Equal(t, []string{"fixing (newton)", "search"}, r.cells("table-1-summary.csv", "method"))
	assert.True(t, strings.HasPrefix(r.cells("table-1-summary.csv", "rounds")[0], "20/28"))

	assert.Equal(t, []float64{8, 5, 6, 28}, r.numbers("table-2-newton.csv", "n"))
	mean := stat.Mean(r.numbers("figure-1-time.csv", "fact (newton)"), nil)
	assert.InDelta(t, mean, r.numbers("table-2-newton.csv", "fact mean")[0], 1e-3*mean)

	ipopt := builtWithCgo(t)
	assert.Equal(t, !ipopt, strings.Contains(index, noIpopt))
	assert.Equal(t, ipopt, r.cells("table-2-paper.csv", "linx (BFGS) mean")[0] != "")
	assert.Equal(t, ipopt, r.cells("figure-5-paper.csv", "bfgs_seconds")[0] != "")
	assert.Equal(t, ipopt, strings.Contains(index, "figure-5-paper.png"))
}

func TestFullRunOfChosenExperiments(t *testing.T) {
	r := regenerate(t, "-full", "-quick", "-repeats", "2", "-only", "near-rank,fixing")
	assert.Contains(t, r.text(indexFile), "Not run: Figure 1")
	assert.NoFileExists(t, filepath.Join(r.folder, "table-2-paper.csv"))
	assert.Equal(t, builtWithCgo(t), slices.Contains(r.cells("table-1-summary.csv", "method"), "fixing (paper)"))
	assert.Equal(t, builtWithCgo(t), slices.Contains(r.cells("near-rank-bounds.csv", "setup"), string(bfgsSetup)))

	byName := map[string]float64{}
	for i, name := range r.cells("near-rank-bounds.csv", "bound") {
		bound := r.numbers("near-rank-bounds.csv", "upper_bound")[i]
		if earlier, ok := byName[name]; ok {
			assert.InDelta(t, earlier, bound, 10*slack, "the set-ups disagree on %s", name)
		}
		byName[name] = bound
	}
}

func TestSizes(t *testing.T) {
	assert.Equal(t, []int{860, 880, 900, 920, 940}, nearRank(2000, 949))
	assert.Equal(t, []int{2, 12, 22, 32, 42, 52, 62}, sample(everySize(63, 63), quickSizes))
}

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	for want, args := range map[string][]string{
		"make data":           nil,
		"unknown experiment":  {"-only", "n63,n64"},
		"unexpected argument": {"n63"},
		"-repeats":            {"-repeats", "0"},
		"-time-limit":         {"-time-limit", "0s"},
	} {
		out := filepath.Join(t.TempDir(), "results")
		assert.ErrorContains(t, run(t.Context(), append([]string{"-data", t.TempDir(), "-out", out}, args...), io.Discard), want)
		assert.NoDirExists(t, out)
	}
}
