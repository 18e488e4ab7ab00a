package memory

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheckNamesTheSize(t *testing.T) {
	require.NoError(t, CheckFloats("a small matrix", 2000, 2000))
	var refusal *Error
	require.ErrorAs(t, CheckFloats("a huge matrix", 1e8, 1e8), &refusal)
	assert.Contains(t, refusal.Error(), "a huge matrix needs 80000000.0 GB")
}

func TestGrow(t *testing.T) {
	values, err := Grow("a list", []float64{1, 2}, 5)
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2}, values)
	assert.GreaterOrEqual(t, cap(values), 7)
	_, err = Grow("a list", values, math.MaxInt/2)
	assert.ErrorContains(t, err, "not enough memory")
}

func TestSlurmGrant(t *testing.T) {
	for want, environment := range map[float64]map[string]string{
		2 << 30:     {"SLURM_MEM_PER_NODE": "2048"},
		3 << 30:     {"SLURM_MEM_PER_CPU": "1024", "SLURM_CPUS_ON_NODE": "3"},
		math.Inf(1): {"SLURM_MEM_PER_NODE": "0"},
	} {
		assert.Equal(t, want, slurmGrant(func(name string) string { return environment[name] }))
	}
}
