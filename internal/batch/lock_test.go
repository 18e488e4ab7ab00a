//go:build unix

package batch

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// otherNode starts a process that tries only fcntl's lock, which is all that GPFS shows of a run on another
// node. It keeps what it got until end kills it.
func otherNode(t *testing.T, path string) (locked bool, end func()) {
	command := exec.CommandContext(t.Context(), must(os.Executable()), "-test.run=^TestLocksReachAnotherNode$")
	command.Env = append(os.Environ(), "MESP_TEST_LOCK="+path)
	must(command.StdinPipe())
	answer := must(command.StdoutPipe())
	require.NoError(t, command.Start())
	return must(bufio.NewReader(answer).ReadString('\n')) == "true\n", func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	}
}

func TestLocksReachAnotherNode(t *testing.T) {
	if path := os.Getenv("MESP_TEST_LOCK"); path != "" {
		held, err := recordLock(recordLockPath(path))
		fmt.Println(err == nil)
		_, _ = io.ReadAll(os.Stdin)
		if err == nil {
			_ = held.Close()
		}
		return
	}
	path := filepath.Join(t.TempDir(), "checkpoint")
	ours := must(lock(path))
	_, err := lock(path)
	require.ErrorIs(t, err, ErrInUse)
	locked, end := otherNode(t, path)
	end()
	assert.False(t, locked, "a second try in this process must not have released the lock")
	ours.unlock()

	locked, end = otherNode(t, path)
	require.True(t, locked)
	_, err = lock(path)
	assert.ErrorIs(t, err, ErrInUse)
	end()
	must(lock(path)).unlock()
}

func TestLocksExcludeAReleaseThatTakesOnlyFlock(t *testing.T) {
	path := filepath.Join(t.TempDir(), "checkpoint")
	older := flock.New(path + ".lock")
	ours := must(lock(path))
	assert.False(t, must(older.TryLock()))
	ours.unlock()

	require.True(t, must(older.TryLock()))
	_, err := lock(path)
	assert.ErrorIs(t, err, ErrInUse)
	require.NoError(t, older.Unlock())
}

func TestAFileSystemWithoutLocksIsFoundAtTheSplit(t *testing.T) {
	p, _ := problem(12, 4)
	create := func(dir string, sizes []int) (*Job, error) {
		return CreateJob(t.Context(), dir, p, Description{Sizes: sizes}, 2, 1)
	}
	moved := must(create(filepath.Join(t.TempDir(), "job"), nil))
	require.NoError(t, moved.CheckLocks())

	defer func() { takeRecordLock = recordLock }()
	takeRecordLock = func(string) (io.Closer, error) { return nil, syscall.ENOLCK }
	for _, sizes := range [][]int{nil, {3, 4}} {
		dir := filepath.Join(t.TempDir(), "job")
		_, err := create(dir, sizes)
		var input *mesp.InputError
		require.ErrorAs(t, err, &input)
		assert.ErrorContains(t, err, "Use a folder on another file system")
		assert.NoDirExists(t, dir)
	}
	assert.ErrorContains(t, moved.CheckLocks(), "grants no locks")
}

func TestLocksThatStayOnOneNodeGetAWarning(t *testing.T) {
	const mounts = `/dev/sda1 / ext4 rw 0 0
server:/a /my\040home nfs rw,nolock,local_lock=all 0 0
server:/b /my\040home/shared nfs4 rw,local_lock=none 0 0
node@tcp:/c /scratch lustre rw,localflock 0 0
`
	assert.Contains(t, lockWarning(mounts, "/my home/job"), "/my home is mounted with nolock")
	assert.Contains(t, lockWarning(mounts, "/scratch"), "localflock")
	for _, dir := range []string{"/my home/shared/job", "/scratch2/job", "/job"} {
		assert.Empty(t, lockWarning(mounts, dir), dir)
	}
}
