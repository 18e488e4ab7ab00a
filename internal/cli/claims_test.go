package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// The instances are synthetic.
const claims = "testdata/proofs/"

func TestVerifyDoesNotCallSingularSubsetsInfeasible(t *testing.T) {
	twins, proof := claims+"twins.csv", temporary(t, "proof")
	succeed(t, "solve _ -s 2 --top 3 --proof _", twins, proof)
	assert.Contains(t, succeed(t, "verify _ _", twins, proof).stdout, "any other feasible subset is singular")
	assert.True(t, ask[verification](t, "verify _ _", twins, proof).Singular)

	succeed(t, "solve _ -s 3 --top 5 --proof _", tiny(t), proof)
	assert.Contains(t, succeed(t, "verify _ _", tiny(t), proof).stdout, "no other subset is feasible")

	none := math.Inf(-1)
	onlySingular := mesp.Verification{LowerBound: none, UpperBound: none, Rest: none, Singular: true}
	assert.False(t, onlySingular.Infeasible() || onlySingular.Optimal())
	assert.Contains(t, (&verification{UpperBound: number(none)}).meaning(), "is singular")
}

func TestVerifySaysThatTheMatrixWasMended(t *testing.T) {
	const line = "verify " + claims + "mended.csv " + claims + "mended.proof --quiet"
	notes := ask[verification](t, line).Notes
	assert.Contains(t, strings.Join(notes, " "), "mended the matrix")
	for _, note := range notes {
		assert.Contains(t, succeed(t, line).stdout, note)
	}
}

func TestABoundInASentenceIsRoundedUp(t *testing.T) {
	assert.Contains(t, othersText(1.0000001, false), "above 1.000001")
	assert.Contains(t, othersText(-1.0000009, false), "above -1.000000")
	assert.Contains(t, othersText(number(math.Inf(1)), false), "no bound")
}

func TestTopDoesNotCallSingularSubsetsInfeasible(t *testing.T) {
	twins := claims + "twins.csv"
	assert.Contains(t, succeed(t, "solve _ -s 2 --top 3", twins).stdout, "any other feasible subset is singular")
	got := ask[fields](t, "solve _ -s 2 --top 3", twins)
	assert.Equal(t, "null true", string(got["rest"])+" "+string(got["singular"]))
	assert.Contains(t, succeed(t, "solve _ -s 3 --top 5", tiny(t)).stdout, "no other subset is feasible")
	assert.NotContains(t, ask[fields](t, "solve _ -s 2", twins), "rest")
}

// What solve and verify say of the subsets outside the list holds, by enumeration.
func TestWhatIsSaidOfTheOtherSubsetsIsTrue(t *testing.T) {
	for seed := range 24 {
		// Whole numbers keep the matrix exact, and its twins and sums exactly singular.
		rng, n, s := testkit.Rand(seed), 6+seed%3, 2+seed%2
		factor := mat.NewDense(n, s+1, nil)
		factor.Apply(func(i, j int, _ float64) float64 {
			switch {
			case i > s:
				return float64(rng.IntN(3) - 1)
			case i == j:
				return 1
			}
			return 0
		}, factor)
		var c mat.SymDense
		c.SymOuterK(1, factor)
		var text strings.Builder
		for i := range n {
			text.WriteString(strings.Trim(fmt.Sprint(mat.Row(nil, i, &c)), "[]") + "\n")
		}
		matrix, proof, all := file(t, "c.txt", text.String()), temporary(t, "proof"), testkit.Enumerate(&c, s, nil, nil)
		top := []string{"3", "100"}[seed/2%2]
		solved := succeed(t, "solve _ -s _ --top _ --proof _", matrix, strconv.Itoa(s), top, proof).stdout
		listed := ask[result](t, "solve _ -s _ --top _", matrix, strconv.Itoa(s), top)
		left := all[len(listed.Solutions):]
		for _, said := range []string{solved, succeed(t, "verify _ _", matrix, proof).stdout} {
			switch {
			case strings.Contains(said, "no other subset is feasible"):
				assert.Empty(t, left, seed)
			case strings.Contains(said, "is singular") && len(left) > 0:
				assert.True(t, math.IsInf(left[0].Value, -1), seed)
			}
		}
		if listed.Rest != nil && len(left) > 0 {
			assert.GreaterOrEqual(t, float64(*listed.Rest)+1e-12, left[0].Value, seed)
		}
	}
}

func TestTopWithAGapIsProvenWithinIt(t *testing.T) {
	const line = "solve " + claims + "top-with-gap.csv -s 10 --top 5 --threads 1"
	const loose = line + " --gap 0.5 --no-heuristics"
	page, checkpoint := temporary(t, "r.html"), temporary(t, "checkpoint")
	assert.Contains(t, succeed(t, loose+" --report _ --checkpoint _", page, checkpoint).stdout, "proven within 0.5;")
	assert.Contains(t, content(t, page), "proven within 0.5;")

	exact, rough := ask[result](t, line), ask[result](t, loose)
	assert.InDelta(t, -0.465217, float64(exact.Solutions[2].Value), 1e-6)
	last := rough.Solutions[4].Value
	assert.LessOrEqual(t, *rough.Rest, last+0.5)
	for _, s := range exact.Solutions {
		if !slices.ContainsFunc(rough.Solutions, func(r solution) bool { return r.without(s) == "" }) {
			assert.LessOrEqual(t, s.Value, *rough.Rest)
		}
	}

	// The checkpoint remembers the gap, although the command line no longer has it.
	resumed := succeed(t, line+" --checkpoint _", checkpoint).stdout
	assert.Equal(t, *rough.Rest > last, strings.Contains(resumed, "proven within"))
}
