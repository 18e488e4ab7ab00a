package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func file(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "input")
	require.NoError(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}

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

func started(t *testing.T, path string) *File {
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
		assert.ErrorContains(t, err, want)
	}
}

func TestReplace(t *testing.T) {
	path := file(t, "old")
	require.ErrorIs(t, Replace(path, func(io.Writer) error { return io.ErrShortWrite }), io.ErrShortWrite)
	holds(t, path, "old")
	require.NoError(t, Replace(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	}))
	holds(t, path, "new")
}
