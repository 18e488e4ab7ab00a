package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/mesp-solver/mesp"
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
