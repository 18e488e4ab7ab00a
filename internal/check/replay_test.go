package check

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func spilled(t *testing.T, folder, text string) *replay {
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, folder)
	}
	r := newReplay(bytes.NewBufferString(text))
	r.room = 600
	read, err := io.ReadAll(r)
	require.NoError(t, err)
	require.Equal(t, text, string(read))
	return r
}

func TestALongPipeIsKeptInAFileThatGoesAway(t *testing.T) {
	folder, text := t.TempDir(), strings.Repeat("abcdefg", 1000)
	r := spilled(t, folder, text)
	require.NotNil(t, r.tail)
	for range 2 {
		source, err := r.again()
		require.NoError(t, err)
		read, err := io.ReadAll(source)
		require.NoError(t, err)
		require.Equal(t, text, string(read))
	}
	r.close()
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Empty(t, left)

	_, err = spilled(t, filepath.Join(folder, "absent"), text).again()
	require.ErrorAs(t, err, new(*StorageError))
}
