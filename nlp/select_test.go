package nlp

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/testkit"
)

func TestLargestLastAgreesWithSorting(t *testing.T) {
	for seed := range 500 {
		rng := testkit.Rand(seed)
		values := make([]float64, 2+rng.IntN(200))
		for j := range values {
			values[j] = float64(rng.IntN(1 + seed))
		}
		want, at := slices.Sorted(slices.Values(values)), rng.IntN(len(values))
		largestLast(values, len(values)-at)
		require.Equal(t, want[at], values[at])
		require.Equal(t, want[at:], slices.Sorted(slices.Values(values[at:])))
		require.Equal(t, want[:at], append([]float64{}, slices.Sorted(slices.Values(values[:at]))...))
	}
}
