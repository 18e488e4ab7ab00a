package synthetic

import (
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func TestSeedDeterminesTheNetwork(t *testing.T) {
	assert.Equal(t, Network(25, 3), Network(25, 3))
	assert.NotEqual(t, Network(25, 3).Sites, Network(25, 4).Sites)
}

func TestCovarianceIsPositiveDefiniteInBothTriangles(t *testing.T) {
	for _, n := range []int{1, 2, 60, 200} {
		c := Network(n, 1).Covariance
		full := mat.NewDense(n, n, c.RawSymmetric().Data)
		assert.True(t, mat.Equal(full, full.T()), "n=%d", n)

		var cholesky mat.Cholesky
		require.True(t, cholesky.Factorize(c), "n=%d", n)
		assert.Less(t, cholesky.Cond(), 1e5, "n=%d", n)
	}
}

func TestExampleHasSitesInEveryRegion(t *testing.T) {
	net := Example()
	require.Len(t, net.Sites, 60)
	count := map[string]int{}
	for _, site := range net.Sites {
		count[site.Region]++
		assert.GreaterOrEqual(t, site.Cost, baseCost)
	}
	for _, name := range []string{"north", "south", "east", "west"} {
		assert.GreaterOrEqual(t, count[name], 5, name)
	}
}

func TestLargeNetworkHasDistinctNamesAndOneMatrix(t *testing.T) {
	const n = 2000
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	net := Network(n, 1)
	runtime.ReadMemStats(&after)
	assert.Less(t, float64(after.TotalAlloc-before.TotalAlloc), 1.05*8*n*n)

	distinct := map[string]bool{}
	for _, name := range net.Names() {
		distinct[name] = true
	}
	assert.Len(t, distinct, n)
}

func TestReadingsHaveTheNetworksCovariance(t *testing.T) {
	const n, days = 5, 20000
	net := Network(n, 2)
	readings, err := net.Readings(days, 0, 1)
	require.NoError(t, err)
	table := mat.NewDense(days, n, nil)
	for day, reading := range readings {
		table.SetRow(day, reading.Values)
	}
	var sample mat.SymDense
	stat.CovarianceMatrix(&sample, table, nil)
	assert.True(t, mat.EqualApprox(&sample, net.Covariance, 0.5), "%v", mat.Formatted(&sample))
	assert.Equal(t, "2024-02-01", readings[31].Date.Format(time.DateOnly))
}

func TestReadingsGoMissingAtTheGivenRate(t *testing.T) {
	readings, err := Network(20, 2).Readings(500, 0.1, 1)
	require.NoError(t, err)
	missing := 0
	for _, reading := range readings {
		for _, v := range reading.Values {
			if math.IsNaN(v) {
				missing++
			}
		}
	}
	assert.InDelta(t, 1000, missing, 100)
}
