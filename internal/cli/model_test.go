package cli

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAModelGoesThroughTheCommands(t *testing.T) {
	type answer struct {
		Status string  `json:"status"`
		Lower  float64 `json:"lower_bound"`
	}
	const sites = "../../examples/sites.csv"
	const model = " --model matern --smoothness 1.2 --range 30 --nugget 0.01 --anisotropy 30,0.6 --keep 3 --min-distance 10 --require cost<=45"
	proof, job := temporary(t, "model.proof"), temporary(t, "job")
	solved := ask[answer](t, "solve _ -s 4 --proof _"+model, sites, proof)
	assert.Equal(t, "optimal", solved.Status)
	succeed(t, "verify _ _"+model, sites, proof)
	assert.InDelta(t, solved.Lower, ask[answer](t, "heuristic _ -s 4 --method annealing --bound low-rank"+model, sites).Lower, 1e-9)
	assert.Contains(t, succeed(t, "bound _ -s 4 --bound low-rank"+model, sites).stdout, "low-rank")
	assert.Contains(t, succeed(t, "info _"+model, sites).stdout, "matern model on 2 coordinates")
	succeed(t, "split _ -s 4 --parts 1 --out _"+model, sites, job)
	succeed(t, "solve --part 1 --job _", job)
	assert.Equal(t, solved, ask[answer](t, "merge _", job))

	refused(t, "add a nugget", "solve _ -s 50 --model gaussian --range 3000", sites)
	refused(t, "--sill is 0", "solve _ -s 5 --model gaussian --range 3 --sill 0", sites)
	refused(t, "ANGLE,RATIO", "solve _ -s 5 --model gaussian --range 3 --anisotropy 45", sites)
}

func TestVersion1FilesAreKnown(t *testing.T) {
	assert.True(t, isVersion1("../../testdata/version1.checkpoint"))
	assert.True(t, isVersion1("../../testdata/version1.proof"))
	assert.False(t, isVersion1("../../testdata/version2.proof"))
}

func TestAFineGridKeepsAMinimumDistanceWithoutRows(t *testing.T) {
	const side, model = 66, " --model exponential --range 20 --anisotropy 0,0.2 --min-distance 30"
	table := "x,y\n"
	for j := range side * side {
		table += fmt.Sprintf("%d,%d\n", j%side, j/side)
	}
	grid, proof := temporary(t, "grid.csv"), temporary(t, "grid.proof")
	require.NoError(t, os.WriteFile(grid, []byte(table), 0o600))
	assert.Contains(t, succeed(t, "info _"+model, grid).stdout, "no two sites closer than 30")
	succeed(t, "bound _ -s 4 --proof _"+model, grid, proof)
	chosen := ask[struct{ Selected []int }](t, "verify _ _"+model, grid, proof).Selected
	require.Len(t, chosen, 4)
	for k, i := range chosen {
		for _, j := range chosen[:k] {
			assert.GreaterOrEqual(t, math.Hypot(float64((i-1)%side-(j-1)%side), float64((i-1)/side-(j-1)/side)), 30.0)
		}
	}
}
