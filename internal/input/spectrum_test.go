package input

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/table"
)

// printed returns a random matrix of the given rank, whose variances span the given factor.
func printed(n, rank int, span float64, format string) string {
	rng := rand.New(rand.NewPCG(1, 2))
	f := mat.NewDense(n, rank, nil)
	f.Apply(func(i, _ int, _ float64) float64 {
		return rng.NormFloat64() * math.Pow(span, float64(i)/float64(n-1)/2)
	}, f)
	var c mat.SymDense
	c.SymOuterK(1, f)
	var text strings.Builder
	for i := range n {
		for j := range n {
			fmt.Fprintf(&text, format+" ", c.At(i, j))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func spectrum(t *testing.T, m *Matrix) Spectrum {
	t.Helper()
	s, err := m.Spectrum()
	require.NoError(t, err)
	return s
}

func TestRankAtThePrecisionOfTheFile(t *testing.T) {
	for _, c := range []struct {
		rank   int
		span   float64
		format string
	}{{7, 1, "%.3f"}, {7, 1e12, "%.5g"}, {7, 1e12, "%v"}, {30, 1e12, "%v"}, {30, 1e12, "%.8e"}} {
		s := spectrum(t, mustRead(t, printed(30, c.rank, c.span, c.format), Options{}))
		assert.Equal(t, c.rank, s.Rank, c)
		assert.False(t, s.Indefinite, c)
		assert.Equal(t, c.rank < 30, math.IsInf(s.Condition, 1), c)
	}
}

func TestMendClipsRounding(t *testing.T) {
	m := mustRead(t, printed(30, 7, 1e12, "%.5g"), Options{})
	before := mat.DenseCopyOf(m.C)
	require.Less(t, spectrum(t, m).SmallestCorrelation, -1e-7)
	require.NoError(t, m.Mend(false))
	assert.Greater(t, spectrum(t, m).SmallestCorrelation, -1e-13)
	assert.Contains(t, m.Notes[len(m.Notes)-1], "only by rounding")
	for k, v := range entries(m) {
		i, j := k/30, k%30
		assert.InDelta(t, before.At(i, j), v, 1e-4*math.Sqrt(before.At(i, i)*before.At(j, j)))
	}
}

func TestMendNeedsRepair(t *testing.T) {
	m := mustRead(t, "1,2,0\n2,1,0\n0,0,0\n", Options{})
	before := slices.Clone(entries(m))
	err := m.Mend(false)
	refused(t, err, "smallest eigenvalue -1, largest 3")
	assert.ErrorIs(t, err, covariance.ErrIndefinite)
	assert.Equal(t, before, entries(m))

	require.NoError(t, m.Mend(true))
	assert.InDeltaSlice(t, []float64{1.5, 1.5, 0, 1.5, 1.5, 0, 0, 0, 0}, entries(m), 1e-14)
	assert.Contains(t, m.Notes[0], "by more than 0.5")

	for _, text := range []string{"1,0.9,0.1\n0.9,1,0.9\n0.1,0.9,1\n", "-1,0\n0,1\n", "0,1\n1,1\n"} {
		assert.ErrorIs(t, mustRead(t, text, Options{}).Mend(false), covariance.ErrIndefinite, text)
	}
}

func TestSymmetryOnTheCorrelationScale(t *testing.T) {
	m := mustRead(t, "1.0000,0.3334\n0.3333,1.0000\n", Options{})
	assert.InDelta(t, 0.33335, m.C.At(0, 1), 1e-15)
	for _, text := range []string{
		"1.0000,0.3336\n0.3333,1.0000\n",
		"1e12,0,0\n0,1e-6,2.000e-7\n0,3.000e-7,1e-6\n",
	} {
		_, err := ReadMatrix(file(t, text), Options{})
		assert.ErrorIs(t, err, table.ErrNotSymmetric, text)
	}
}
