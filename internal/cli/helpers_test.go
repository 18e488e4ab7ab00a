package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/synthetic"
)

const (
	readings = "../../examples/readings.csv"
	sites    = "../../examples/sites.csv"
	// asProgram makes a copy of the test binary be the program: for workers, signals and Slurm.
	asProgram = "MESP_TEST_AS_PROGRAM"
)

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" && !slices.Contains(os.Args, "-test.fuzzworker") {
		os.Exit(Main())
	}
	if err := os.Setenv(asProgram, "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type outcome struct {
	status         int
	stdout, stderr string
}

// execute runs a command in this process. The words of line are split at blanks, and each _ among them
// stands for the next of paths.
func execute(t *testing.T, line string, paths ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := newApp(t.Context(), words(line, paths...), &stdout, &stderr).run()
	return outcome{status, stdout.String(), stderr.String()}
}

func words(line string, paths ...string) []string {
	args := strings.Fields(line)
	for i, word := range args {
		if word == "_" {
			args[i], paths = paths[0], paths[1:]
		}
	}
	return args
}

func succeed(t *testing.T, line string, paths ...string) outcome {
	t.Helper()
	o := execute(t, line, paths...)
	require.Zero(t, o.status, "%s: %s", line, o.stderr)
	return o
}

// refused requires exit status 2, the cause in the message, and no result.
func refused(t *testing.T, cause, line string, paths ...string) {
	t.Helper()
	o := execute(t, line, paths...)
	require.Equal(t, exitUsage, o.status, "%s: %s", line, o.stderr)
	require.Contains(t, o.stderr, cause, line)
	require.Empty(t, o.stdout, line)
}

func decoded[T any](t *testing.T, text string) (v T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &v), text)
	return v
}

func ask[T any](t *testing.T, line string, paths ...string) T {
	t.Helper()
	return decoded[T](t, succeed(t, line+" --json", paths...).stdout)
}

// answer has the fields of all results about one subset.
type answer struct {
	result
	Rounds     []round `json:"rounds"`
	Missing    []int   `json:"missing_parts"`
	Unfinished []int   `json:"unfinished_parts"`
	Finished   bool    `json:"finished"`
}

type (
	fields = map[string]json.RawMessage
	items  = []json.RawMessage
)

func temporary(t *testing.T, name string) string { return filepath.Join(t.TempDir(), name) }

func file(t *testing.T, name, content string) string {
	t.Helper()
	path := temporary(t, name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func content(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// tiny has the best pair 1 and 3, with determinant 15.
func tiny(t *testing.T) string { return file(t, "tiny.csv", "5,4,0,0\n4,4,0,0\n0,0,3,1\n0,0,1,2\n") }

// network writes the covariance of a synthetic network, under its names.
func network(t *testing.T, n int) string {
	net := synthetic.Network(n, 1)
	var text strings.Builder
	text.WriteString(strings.Join(net.Names(), ","))
	for i := range n * n {
		separator := ","
		if i%n == 0 {
			separator = "\n"
		}
		fmt.Fprint(&text, separator, net.Covariance.At(i/n, i%n))
	}
	return file(t, "network.csv", text.String())
}

// weak makes a tree of some hundred nodes on a network of 30 sites.
const weak = "-s 8 --bound fact-comp --threads 1"

func needIpopt(t *testing.T) {
	if !mesp.Native() {
		t.Skip("skipped: this build has no Ipopt")
	}
}
