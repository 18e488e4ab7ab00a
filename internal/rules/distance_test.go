package rules

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// allows reports whether the rows hold when just these sites are chosen.
func allows(c *Constraints, sites ...int) bool {
	for i, bound := range c.B {
		total := 0.0
		for _, j := range sites {
			total += c.A.At(i, j)
		}
		if total > bound {
			return false
		}
	}
	return true
}

func TestMinDistanceForbidsExactlyTheClosePairs(t *testing.T) {
	const n = 70
	rng := rand.New(rand.NewPCG(5, 6))
	axis := func(low, high float64) []float64 {
		values := make([]float64, n)
		for i := 2; i < n; i++ {
			values[i] = low + (high-low)*rng.Float64()
		}
		return values
	}
	for d, s := range map[float64]*Sites{
		0.25: {n: n, X: axis(0, 1), Y: axis(0, 1)},
		0.1:  {n: n, X: axis(0, 1), Y: axis(0, 0)},
		0.5:  {n: n, X: axis(0, 1), Y: axis(0, 1), Z: axis(0, 1)},
		5000: {n: n, X: axis(-180, 180), Y: axis(-90, 90), Geographic: true},
	} {
		c, err := s.MinDistance(d, []int{0, 1})
		require.NoError(t, err)
		pairs := 0
		for i := range n {
			for j := range i {
				tooClose := s.Distance(i, j) < d && i > 1
				require.Equal(t, tooClose, !allows(c, i, j), "sites %d and %d, distance %v", i, j, d)
				if tooClose {
					pairs++
				}
			}
		}
		assert.Less(t, len(c.B), pairs/4)
	}
	c, err := (&Sites{n: 2, X: []float64{0.1, 0.3}, Y: []float64{0, 0}}).MinDistance(0.2, nil)
	require.NoError(t, err)
	assert.Empty(t, c.B)
	_, err = NewSites(1, nil).MinDistance(1, nil)
	assert.ErrorContains(t, err, "--sites")
}

func TestRowsOfSingleSitesAllowExactlyTheSeparatedSubsets(t *testing.T) {
	s := square(4)
	near, err := s.neighbours(1.5, nil)
	require.NoError(t, err)
	pairs, c := newCover(near), NewConstraints(s.n)
	for i := range s.n {
		row := pairs.rest(i)
		c.Add("", row, AtMost, row.Values[0])
	}
	for i := range s.n {
		for j := range i {
			for k := range j {
				apart := min(s.Distance(i, j), s.Distance(i, k), s.Distance(j, k)) >= 1.5
				require.Equal(t, apart, allows(c, i, j, k))
			}
		}
	}
}

func TestTooManyClosePairsAreRefusedAtOnce(t *testing.T) {
	_, err := square(316).MinDistance(28, nil)
	assert.ErrorContains(t, err, "fewer candidates")
}

func TestASpacingStandsForTooManyRows(t *testing.T) {
	few, err := square(100).MinDistanceOrSpacing(1.5, nil)
	require.NoError(t, err)
	assert.Nil(t, few.Spacing)
	assert.NotEmpty(t, few.B)

	globe := square(90)
	globe.Geographic = true
	for d, s := range map[float64]*Sites{25: square(100), 3000: globe, 30000: globe} {
		c, err := s.MinDistanceOrSpacing(d, []int{0, 1})
		require.NoError(t, err)
		assert.Empty(t, c.B)
		assert.Contains(t, c.Notes[0], "1 pair")
		for j := range s.n {
			straight := floats.Distance(c.Spacing.Points.RawRowView(4321), c.Spacing.Points.RawRowView(j), 2)
			require.Equal(t, s.tooClose(4321, j, d), straight < c.Spacing.Distance, "site %d, distance %v", j, d)
		}
	}
}

func square(side int) *Sites {
	s := NewSites(side*side, nil)
	for i := range s.n {
		s.X = append(s.X, float64(i%side))
		s.Y = append(s.Y, float64(i/side))
	}
	return s
}

func BenchmarkMinDistance(b *testing.B) {
	for _, side := range []int{316, 1000} {
		b.Run(strconv.Itoa(side*side), func(b *testing.B) {
			s := square(side)
			for b.Loop() {
				_, err := s.MinDistance(3.5, nil)
				require.NoError(b, err)
			}
		})
	}
}
