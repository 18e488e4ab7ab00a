package batch

import (
	"bufio"
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/testkit"
)

var update = flag.Bool("update", false, "write the fixture of the newest job folder afresh")

const modelJobFixture = "testdata/job-v2"

// sourceProblems returns a problem with sparse rows on n sites for each kind of source.
func sourceProblems(n int) (problems []*mesp.Problem) {
	rng, rows, nugget := testkit.Rand(n), mat.NewDense(n, 3, nil), make([]float64, n)
	rows.Apply(func(int, int, float64) float64 { return rng.Float64() }, rows)
	for j := range nugget {
		nugget[j] = rng.Float64()
	}
	a := mat.NewDense(3, n, nil) // the last row is empty
	a.Set(0, 1, 1)
	a.Set(0, 7, 1)
	a.Set(1, n-1, -0.5)
	model := covariance.Model{Family: covariance.Matern, Range: 0.3, Smoothness: 0.8, Nugget: 0.01, Angle: 30, Ratio: 0.5}
	for _, source := range []covariance.Source{
		must(covariance.NewField(rows, model)),
		must(covariance.NewFactor(rows, nil)),
		must(covariance.NewFactor(rows, nugget)),
	} {
		problems = append(problems, must(must(mesp.NewProblemFrom(source, 3)).WithConstraints(a, []float64{1, 0, 2})))
	}
	return problems
}

func TestSourcesAreStoredByTheirDefinition(t *testing.T) {
	for _, n := range []int{40, 5000} {
		for _, p := range sourceProblems(n) {
			var file bytes.Buffer
			require.NoError(t, WriteProblem(&file, p))
			size := int64(file.Len())
			assert.Less(t, size, int64(40*n+600))
			_, err := ReadProblem(bufio.NewReader(bytes.NewReader(file.Bytes()[:size-9])), size)
			assert.ErrorContains(t, err, "damaged")
			read := must(ReadProblem(bufio.NewReader(&file), size))
			assert.Equal(t, p.Fingerprint(), read.Fingerprint())
			assert.IsType(t, p.Source(), read.Source())
		}
	}
}

func TestASpacingIsStoredWithItsProblem(t *testing.T) {
	p := must(sourceProblems(40)[0].WithFixed([]int{3, 4}, nil))
	points := mat.NewDense(40, 1, nil)
	points.Apply(func(i, _ int, _ float64) float64 { return float64(i) }, points)
	p = must(p.WithSpacing(points, 2.5))
	var file bytes.Buffer
	require.NoError(t, WriteProblem(&file, p))
	size := int64(file.Len())
	_, err := ReadProblem(bufio.NewReader(bytes.NewReader(file.Bytes()[:size-9])), size)
	assert.ErrorContains(t, err, "damaged")
	read := must(ReadProblem(bufio.NewReader(&file), size))
	assert.True(t, read.Feasible([]int{3, 4, 7}))
	assert.False(t, read.Feasible([]int{3, 4, 6}))
}

func TestAJobOnAModelStillOpens(t *testing.T) {
	if *update {
		require.NoError(t, os.RemoveAll(modelJobFixture))
		p := must(sourceProblems(26)[0].WithSize(8))
		runPart(t, must(CreateJob(t.Context(), modelJobFixture, p, Description{Source: "synthetic", Settings: weak, Proof: true}, 2, 1)), 1, 2)
		for _, pattern := range []string{"/*.lock*", "/*/*.lock*"} {
			for _, path := range must(filepath.Glob(modelJobFixture + pattern)) {
				require.NoError(t, os.Remove(path))
			}
		}
	}
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(modelJobFixture)))
	assert.IsType(t, &covariance.Field{}, must(OpenJob(dir)).Problem.Source())
	finish(t, dir)
}
