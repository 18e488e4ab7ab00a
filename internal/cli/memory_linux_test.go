//go:build !race

package cli

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The race detector itself does not start under such a limit.
func TestAMatrixBeyondTheAddressSpaceIsRefused(t *testing.T) {
	path := file(t, "large.mtx", "%%MatrixMarket matrix coordinate real symmetric\n29000 29000 1\n1 1 1\n")
	command := exec.Command("sh", "-c", `ulimit -v 4000000 && exec "$0" solve "$1" -s 2 --threads 1`, os.Args[0], path)
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	printed, err := command.CombinedOutput()
	require.Error(t, err)
	assert.Equal(t, exitUsage, command.ProcessState.ExitCode(), string(printed))
	assert.Contains(t, string(printed), "needs 6.7 GB")
}
