package covariance

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/lapack"
)

// reference returns the first cell and the numbers of each row of a table in testdata.
func reference(t *testing.T, name string) (first []string, numbers [][]float64) {
	file, err := os.Open("testdata/" + name)
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(records), 50)
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for a, cell := range record {
			row[a], _ = strconv.ParseFloat(cell, 64)
		}
		first, numbers = append(first, record[0]), append(numbers, row)
	}
	return first, numbers
}

func whole(source Source) (c lapack.Matrix) {
	source.Block(&c, nil, nil)
	return c
}

func fieldOn(t testing.TB, m Model, dims int, coordinates ...float64) *Field {
	f, err := NewField(mat.NewDense(len(coordinates)/dims, dims, coordinates), m)
	require.NoError(t, err)
	return f
}

func TestFieldAgreesWithGstat(t *testing.T) {
	families, rows := reference(t, "gstat.csv")
	for k, row := range rows {
		m := Model{Family: Family(families[k]), Range: 2.5, Sill: 1.7, Nugget: 0.3, Smoothness: row[1], Angle: row[2], Ratio: row[3]}
		c := whole(fieldOn(t, m, 3, 5, -3, 1, 5+row[4], -3+row[5], 1+row[6]))
		assert.InDelta(t, row[7], c.At(1, 1), 1e-14)
		assert.InDelta(t, row[8], c.At(0, 1), 1e-13, "%+v", m)
	}
}

func TestMaternAgreesWithBesselFunctions(t *testing.T) {
	_, rows := reference(t, "matern.csv")
	for len(rows) > 0 {
		kappa, points := rows[0][0], []float64{0}
		for _, row := range rows[:10] {
			points = append(points, row[1])
		}
		c := whole(fieldOn(t, Model{Family: Matern, Range: 1, Smoothness: kappa}, 1, points...))
		for k, row := range rows[:10] {
			assert.InDelta(t, row[2], c.At(0, k+1), 4e-15, "κ = %g, u = %g", kappa, row[1])
		}
		rows = rows[10:]
	}
}

func TestMaternTableFollowsItsMixture(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, kappa := range []float64{1e-50, 0.02, 0.7, 2.5, 25, 1e6, 1e50} {
		table := newMaternTable(kappa)
		scratch := make([]float64, len(table.exact.rate))
		for range 3000 {
			z := []float64{math.Exp(12*rng.NormFloat64() - 2), 15 * rng.Float64()}
			want := []float64{table.exact.at(z[0], scratch), table.exact.at(z[1], scratch)}
			table.apply(z, 1)
			require.InDeltaSlice(t, want, z, 4e-15, "κ = %g", kappa)
		}
	}
	smooth := whole(fieldOn(t, Model{Family: Matern, Range: 0.5e-10, Smoothness: 1e20}, 1, 0, 1))
	assert.InDelta(t, math.Exp(-1), smooth.At(0, 1), 1e-14, "the limit is the Gaussian model")
}

func TestGeographicDistanceIsTheChord(t *testing.T) {
	places := []float64{2.35, 48.86, -74.01, 40.71, 179.5, -17, -179.5, -17, 0, 90, 285.99, 40.71}
	c := whole(fieldOn(t, Model{Family: Exponential, Range: 5000, Geographic: true}, 2, places...))
	for i := range c.Rows {
		for j := range c.Rows {
			radians := func(k int) float64 { return places[k] * math.Pi / 180 }
			across, up := math.Sin((radians(2*i)-radians(2*j))/2), math.Sin((radians(2*i+1)-radians(2*j+1))/2)
			haversine := up*up + math.Cos(radians(2*i+1))*math.Cos(radians(2*j+1))*across*across
			assert.InDelta(t, math.Exp(-2*6371.0088*math.Sqrt(haversine)/5000), c.At(i, j), 1e-14)
		}
	}
}

// everySource returns sources of each kind on 150 sites, two of which coincide.
func everySource(t *testing.T) []Source {
	rng := rand.New(rand.NewPCG(7, 7))
	random := func(dims int) *mat.Dense {
		x := mat.NewDense(150, dims, nil)
		x.Apply(func(int, int, float64) float64 { return float64(rng.IntN(8000)-4000) / 100 }, x)
		x.SetRow(70, x.RawRowView(3))
		return x
	}
	var sources []Source
	add := func(source Source, err error) {
		require.NoError(t, err)
		sources = append(sources, source)
	}
	add(NewField(random(1), Model{Family: Exponential, Range: 9}))
	add(NewField(random(40), Model{Family: Gaussian, Range: 150, Sill: 3, Nugget: 0.1}))
	add(NewField(random(3), Model{Family: Spherical, Range: 60, Nugget: 0.2, Angle: 33, Ratio: 0.6}))
	add(NewField(random(2), Model{Family: Matern, Range: 900, Smoothness: 1.3, Nugget: 0.01, Geographic: true}))
	add(NewField(random(2), Model{Family: Matern, Range: 9, Smoothness: 0.03}))
	add(NewFactor(random(37), nil))
	nugget := make([]float64, 150)
	for j := range nugget {
		nugget[j] = float64(j % 3)
	}
	add(NewFactor(random(5), nugget))
	return sources
}

func TestEntriesAreTheSameInEveryBlock(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, source := range everySource(t) {
		c, diagonal := whole(source), make([]float64, source.Order())
		require.True(t, c.IsSymmetric())
		source.Diagonal(diagonal)
		for j, v := range diagonal {
			require.Equal(t, v, c.At(j, j))
		}
		var got, want lapack.Matrix
		for range 20 {
			rows, cols := rng.Perm(150)[:1+rng.IntN(40)], append(rng.Perm(150)[:rng.IntN(150)], 3, 70, 3)
			source.Block(&got, rows, cols)
			want.Gather(c, rows, cols)
			require.Equal(t, want, got)
		}
		source.Block(&got, []int{}, nil)
		assert.Zero(t, got.Rows)
	}
}

// Stored checkpoints and proofs depend on these bits, on every processor and in every release.
func TestEntriesKeepTheirBits(t *testing.T) {
	hash := sha256.New()
	for _, source := range everySource(t) {
		require.NoError(t, binary.Write(hash, binary.LittleEndian, whole(source).Data))
	}
	assert.Equal(t, "0f8ec7a4950382bcf866c97f", fmt.Sprintf("%x", hash.Sum(nil)[:12]))
}

func TestNuggetIsOnTheDiagonalAlone(t *testing.T) {
	c := whole(fieldOn(t, Model{Family: Exponential, Range: 1, Sill: 2, Nugget: 0.5}, 1, 4, 4))
	assert.Equal(t, []float64{2.5, 2, 2, 2.5}, c.Data)
}

func TestFactorIsTheProduct(t *testing.T) {
	f, err := NewFactor(mat.NewDense(3, 2, []float64{1, 2, 3, 4, -1, 0}), []float64{0, 0.5, 1})
	require.NoError(t, err)
	assert.Equal(t, []float64{5, 11, -1, 11, 25.5, -3, -1, -3, 2}, whole(f).Data)
}

func TestBadSourcesNameTheCure(t *testing.T) {
	plane, line := mat.NewDense(2, 2, []float64{0, 0, 10, 100}), mat.NewDense(2, 1, nil)
	for _, c := range []struct {
		points mat.Matrix
		model  Model
		want   string
	}{
		{plane, Model{Family: "Exp", Range: 1}, "the models are"},
		{plane, Model{Family: Gaussian}, "positive distance"},
		{plane, Model{Family: Gaussian, Range: math.NaN()}, "positive distance"},
		{plane, Model{Family: Gaussian, Range: 1, Sill: -1}, "positive variance"},
		{plane, Model{Family: Gaussian, Range: 1, Nugget: -1}, "nugget"},
		{plane, Model{Family: Gaussian, Range: 1, Smoothness: 2}, "use the matern"},
		{plane, Model{Family: Matern, Range: 1, Smoothness: -2}, "such as 0.5"},
		{plane, Model{Family: Matern, Range: 1, Ratio: 2}, "short range divided"},
		{plane, Model{Family: Matern, Range: 1, Ratio: 0.5, Geographic: true}, "project"},
		{plane, Model{Family: Matern, Range: 1, Geographic: true}, "longitude first"},
		{line, Model{Family: Matern, Range: 1, Geographic: true}, "give two"},
		{line, Model{Family: Matern, Range: 1, Ratio: 0.5}, "2 or 3 coordinates"},
		{mat.NewDense(2, 4, nil), Model{Family: Spherical, Range: 1}, "at most 3 dimensions"},
		{mat.NewDense(2, 1, []float64{0, math.NaN()}), Model{Family: Spherical, Range: 1}, "coordinate 1 of site 2"},
		{mat.NewDense(MaxOrder+1, 1, nil), Model{Family: Spherical, Range: 1}, "coarser grid"},
		{nil, Model{Family: Spherical, Range: 1}, "no sites"},
	} {
		_, err := NewField(c.points, c.model)
		assert.ErrorContains(t, err, c.want)
	}
	_, err := NewFactor(plane, []float64{1})
	assert.ErrorContains(t, err, "2 sites, but 1")
	_, err = NewFactor(plane, []float64{1, -1})
	assert.ErrorContains(t, err, "site 2")
}
