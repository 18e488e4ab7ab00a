package batch

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

func TestRepliesCarryInfinitiesAndErrors(t *testing.T) {
	cross := func(r *mesp.BoundResult, failure error) (*mesp.BoundResult, error) {
		text, err := json.Marshal(newReply(r, failure))
		require.NoError(t, err)
		var back reply
		require.NoError(t, json.Unmarshal(text, &back))
		return back.result()
	}
	sent := &mesp.BoundResult{N: 5, S: 2, LowerBound: math.Inf(-1), Best: 1, Bounds: []mesp.BoundValue{
		{Name: "linx", UpperBound: math.Inf(1), Declined: "singular"},
		{Name: "fact+linx", UpperBound: 0.1, DualityGap: 1e-300, Gamma: 3, Alpha: []float64{0.5, 0.5}, FixedToOne: []int{4}},
	}}
	got, err := cross(sent, nil)
	require.NoError(t, err)
	assert.Equal(t, sent, got)

	_, err = cross(nil, &mesp.InputError{Message: "no such option"})
	assert.Equal(t, &mesp.InputError{Message: "no such option"}, err)
}
