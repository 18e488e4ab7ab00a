package dataio

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// holds asserts that path has the content, and is alone in its folder.
func holds(t *testing.T, path, content string) {
	t.Helper()
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, content, string(got))
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func started(t *testing.T, path string) *Output {
	t.Helper()
	out, err := Create(path)
	require.NoError(t, err)
	_, err = io.WriteString(out, "new")
	require.NoError(t, err)
	return out
}

func TestOutputIsAtomic(t *testing.T) {
	path := file(t, "old")
	out := started(t, path)
	out.Abort()
	require.Error(t, out.Commit())
	holds(t, path, "old")

	out = started(t, path)
	out.fail(syscall.ENOSPC)
	require.ErrorIs(t, out.Commit(), syscall.ENOSPC)
	holds(t, path, "old")

	out = started(t, path)
	require.NoError(t, out.Commit())
	out.Abort()
	holds(t, path, "new")
}

func TestOutputKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and permission bits")
	}
	path, link := file(t, "old"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(path, link))
	require.NoError(t, started(t, link).Commit())
	holds(t, path, "new")
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}

func TestBadOutputPaths(t *testing.T) {
	for path, want := range map[string]string{
		"": "empty", t.TempDir(): "it is a folder", filepath.Join(t.TempDir(), "none", "out.csv"): "no folder",
	} {
		_, err := Create(path)
		refused(t, err, want)
	}
}

func TestWriteSelection(t *testing.T) {
	s := mustSites(t, "name;cost;note\n=1+1;-2,5;@x\n007;1;ok\nÅs, N;3;1-2\n", named("=1+1", "007", "Ås, N"))
	var b bytes.Buffer
	require.NoError(t, WriteSelection(&b, s, []int{0, 1, 2}, []float64{0.5, 1e-9, 2}))
	assert.Equal(t, "\ufeffnumber,name,conditional_variance,cost,note\n"+
		"1,'=1+1,0.5,-2.5,'@x\n2,'007,1e-09,1,ok\n3,\"Ås, N\",2,3,'1-2\n", b.String())
}

func TestReducedInstanceReadsBack(t *testing.T) {
	r := &Reduced{
		C: mat.NewSymDense(3, small), S: 2, A: mat.NewDense(2, 3, []float64{1, 2, 3, 0.1, 0, -1}), B: []float64{4, 1.0 / 3},
		Indices: []int{1, 4, 6}, Fixed: []int{0}, Offset: -1.5,
	}
	var matlab, matrix, rows bytes.Buffer
	require.NoError(t, r.WriteMATLAB(&matlab))
	require.NoError(t, r.WriteCSV(&matrix))
	require.NoError(t, r.WriteConstraintsCSV(&rows))
	for matrix, rows := range map[string]string{matlab.String(): matlab.String(), matrix.String(): rows.String()} {
		m := mustRead(t, matrix, Options{})
		assert.Equal(t, small, entries(m))
		c, err := ReadConstraints(file(t, rows), m, Options{})
		require.NoError(t, err)
		assert.Equal(t, [][]float64{{1, 2, 3, 4}, {0.1, 0, -1, 1.0 / 3}}, augmented(c))
	}
	assert.Equal(t, []string{"2", "5", "7"}, mustRead(t, matrix.String(), Options{}).Names)
	assert.Equal(t, []float64{-1.5}, entries(mustRead(t, matlab.String(), Options{Variable: "offset"})))
	assert.ErrorContains(t, (&Reduced{C: r.C}).WriteMATLAB(io.Discard), "Indices has 0 entries")
	assert.NoError(t, (&Reduced{Fixed: []int{3}}).WriteMATLAB(io.Discard))
}
