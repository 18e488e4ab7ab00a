package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func benchmark(t *testing.T, name string, o Options) *Matrix {
	t.Helper()
	m, err := ReadMatrix(testkit.Benchmark(t, name), o)
	require.NoError(t, err)
	return m
}

func TestBenchmarkMatrices(t *testing.T) {
	for name, n := range map[string]int{
		"matrices/data90.mat": 90, "as-found/Data124.dms": 124,
		"as-found/gain_matrix_118.csv": 117, "as-found/gain_matrix_300.csv": 299,
	} {
		m := benchmark(t, name, Options{})
		assert.Equal(t, n, m.C.SymmetricDim(), name)
		assert.Equal(t, n, spectrum(t, m).Rank, name)
	}
	assert.Equal(t, 2000, benchmark(t, "matrices/data2000.mat", Options{}).C.SymmetricDim())
}

func TestBenchmarkFormatsAgree(t *testing.T) {
	for _, n := range []string{"63", "124"} {
		m := benchmark(t, "matrices/data"+n+".mat", Options{})
		assert.InDeltaSlice(t, entries(m), entries(benchmark(t, "as-found/Data"+n+".dms", Options{})), 1e-12)
		c, err := ReadConstraints(testkit.Benchmark(t, "matrices/constraints"+n+".mat"), m.Sites(), Options{})
		require.NoError(t, err)
		assert.NotEmpty(t, c.B)
		_, err = ReadConstraints(testkit.Benchmark(t, "matrices/constraints90.mat"), m.Sites(), Options{})
		refused(t, err, "90 columns")
	}
}

func TestOzone(t *testing.T) {
	const name = "as-found/ozone_observations.csv"
	_, err := ReadMatrix(testkit.Benchmark(t, name), Options{})
	refused(t, err, "--observations")

	m := benchmark(t, name, observed(Options{}))
	s := spectrum(t, m)
	assert.Equal(t, []int{150, 3, 89, 88}, []int{len(m.Names), len(m.Dropped), m.Observations, s.Rank})
	assert.Greater(t, s.SmallestCorrelation, -1e-12)
	assert.Contains(t, strings.Join(m.Notes, "\n"), "rank at most 88")

	sites, err := ReadSites(testkit.Benchmark(t, "as-found/ozone_sites.csv"), m, Options{})
	require.NoError(t, err)
	assert.True(t, sites.Geographic)
	assert.Empty(t, sites.Notes)

	assert.Len(t, benchmark(t, name, observed(Options{Missing: DropSites})).Names, 67)
	assert.ErrorIs(t, benchmark(t, name, observed(Options{Missing: Pairwise})).Mend(false), covariance.ErrIndefinite)
}
