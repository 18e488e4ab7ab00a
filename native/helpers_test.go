//go:build cgo

package native

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// childVariable holds the name of the test for which a process was started.
const childVariable = "MESP_TEST_CHILD"

func isChild(t *testing.T) bool { return os.Getenv(childVariable) == t.Name() }

// runChild runs the test again in a new process, with more in its environment, and returns all its output.
func runChild(t *testing.T, environment ...string) string {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	command := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
	command.Env = append(append(os.Environ(), childVariable+"="+t.Name()), environment...)
	out, err := command.CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

// library compiles C source into a shared library of that name, in a new folder.
func library(t *testing.T, name, source string) string {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("skipped: there is no cc")
	}
	path := filepath.Join(t.TempDir(), name)
	command := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-x", "c", "-o", path, "-")
	command.Stdin = strings.NewReader(source)
	out, err := command.CombinedOutput()
	require.NoError(t, err, string(out))
	return path
}

func needIpopt(t *testing.T) {
	t.Helper()
	if err := CheckIpopt(nil); err != nil {
		require.Empty(t, os.Getenv("MESP_REQUIRE_TOOLS"), err)
		t.Skipf("skipped: %v", err)
	}
}
