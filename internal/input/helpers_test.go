package input

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// small is the matrix of most tests, and of the files in testdata.
var small = []float64{4, 1.25, 0, 1.25, 3.5, -0.75, 0, -0.75, 2.25}

const smallCSV = "4,1.25,0\n1.25,3.5,-0.75\n0,-0.75,2.25\n"

func file(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "input")
	require.NoError(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func fixture(tb testing.TB, name string) string {
	tb.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(tb, err)
	return string(content)
}

func gzipped(content string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(content))
	_ = z.Close()
	return b.String()
}

func mustRead(tb testing.TB, content string, o Options) *Matrix {
	tb.Helper()
	m, err := ReadMatrix(file(tb, content), o)
	require.NoError(tb, err)
	return m
}

func entries(m *Matrix) []float64 { return m.C.RawSymmetric().Data }

// refused asserts that err is an Error whose message holds want.
func refused(tb testing.TB, err error, want string) {
	tb.Helper()
	var refusal *Error
	require.ErrorAs(tb, err, &refusal)
	require.ErrorContains(tb, err, want)
}
