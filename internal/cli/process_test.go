//go:build unix

package cli

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

// endless is a search that takes far longer than a test on a network of endlessOrder sites, however
// long the test is kept waiting for a core. The default bounds finish it quickly.
const (
	endless      = "-s 12 --bound fact-comp --threads 1 --quiet"
	endlessOrder = 120
)

type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func prepare(t *testing.T, line string, paths ...string) *process {
	self, err := os.Executable()
	require.NoError(t, err)
	p := &process{Cmd: exec.CommandContext(t.Context(), self, words(line, paths...)...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p
}

func (p *process) status() int {
	if p.Process == nil {
		_ = p.Start()
	}
	_ = p.Wait()
	return p.ProcessState.ExitCode()
}

// await waits for an event. Its limit only keeps a broken test from hanging.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	require.Eventually(t, happened, 3*time.Minute, 20*time.Millisecond, what)
}

func savedNodes(path string) int64 {
	f, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = f.Close() }()
	c, err := mesp.ReadCheckpoint(f)
	if err != nil {
		return 0
	}
	return c.Nodes()
}

func TestSignalsAndKillLoseNothing(t *testing.T) {
	matrix, checkpoint, proof := network(t, endlessOrder), temporary(t, "checkpoint"), temporary(t, "proof")
	const line = "solve _ --checkpoint _ --proof _ --checkpoint-every 10ms "
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGKILL} {
		before := savedNodes(checkpoint)
		p := prepare(t, line+endless+" --json", matrix, checkpoint, proof)
		require.NoError(t, p.Start())
		await(t, "a new checkpoint", func() bool { return savedNodes(checkpoint) > before })
		refused(t, "in use", line+endless, matrix, checkpoint, proof)
		require.NoError(t, p.Process.Signal(signal))
		if status := p.status(); signal != syscall.SIGKILL {
			require.Equal(t, exitSignal+int(signal), status, p.stderr.String())
			r := decoded[answer](t, p.stdout.String())
			assert.Equal(t, mesp.StatusInterrupted, r.Status)
			assert.Equal(t, r.Nodes, savedNodes(checkpoint))
		}
	}
	r := ask[answer](t, line+"-s 12", matrix, checkpoint, proof)
	assert.Equal(t, ask[answer](t, "solve _ -s 12", matrix).Selected, r.Selected)
	assert.True(t, ask[verification](t, "verify _ _", matrix, proof).Optimal)
}

func TestSweepSavesTheSearchInProgress(t *testing.T) {
	checkpoint := temporary(t, "checkpoint")
	p := prepare(t, "sweep _ --solve --json --checkpoint _ --checkpoint-every 10ms "+endless, network(t, endlessOrder), checkpoint)
	require.NoError(t, p.Start())
	await(t, "a checkpoint", func() bool { _, err := os.Stat(checkpoint); return err == nil })
	require.NoError(t, p.Process.Signal(syscall.SIGUSR1))
	require.Equal(t, exitSignal+int(syscall.SIGUSR1), p.status(), p.stderr.String())
	row := decoded[[]result](t, p.stdout.String())[0]
	assert.Equal(t, mesp.StatusInterrupted, row.Status)

	in, err := newTestApp(t).load(p.Args[2], 12)
	require.NoError(t, err)
	saved, err := batch.OpenSweep(checkpoint, in.Problem, []int{12}, batch.Settings{Solve: true, Bounds: []string{"fact-comp"}})
	require.NoError(t, err)
	defer saved.Close()
	search, err := saved.Search(in.Problem)
	require.NoError(t, err)
	assert.Empty(t, saved.Rows())
	assert.Equal(t, row.Nodes, search.Nodes())
}

func newTestApp(t *testing.T) *app {
	a := newApp(t.Context(), nil, io.Discard, io.Discard)
	a.command = a.rootCommand()
	return a
}

// hold puts a named pipe among a job's shared solutions, where each part that starts will wait for it.
// The function that it returns waits until a part does, and returns the way to let them go on.
func hold(t *testing.T, job string) (caught func() (release func())) {
	path := filepath.Join(job, "solutions", "hold.json")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	return func() func() {
		var pipe *os.File
		await(t, "a part to start", func() bool {
			pipe, _ = os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
			return pipe != nil
		})
		return func() {
			require.NoError(t, os.Remove(path))
			require.NoError(t, pipe.Close())
		}
	}
}

func TestSecondInterruptEndsAtOnce(t *testing.T) {
	job := temporary(t, "job")
	succeed(t, "split _ --parts 2 --out _ "+weak, network(t, 30), job)
	caught := hold(t, job)
	p := prepare(t, "solve --job _ --part 1 --quiet", job)
	p.Stderr = nil
	messages, err := p.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, p.Start())
	defer caught()()
	require.NoError(t, p.Process.Signal(os.Interrupt))
	message, _ := bufio.NewReader(messages).ReadString('\n')
	assert.Contains(t, message, "stopping")
	require.NoError(t, p.Process.Signal(os.Interrupt))
	assert.Equal(t, 130, p.status())
}

func TestStandardInput(t *testing.T) {
	p := prepare(t, "solve - -s 2 --json")
	p.Stdin = strings.NewReader(content(t, tiny(t)))
	require.Zero(t, p.status(), p.stderr.String())
	assert.Equal(t, []int{1, 3}, decoded[answer](t, p.stdout.String()).Selected)
}

func TestClosedPipe(t *testing.T) {
	for _, line := range []string{"solve _ -s 2", "sweep _ -s 1:3 --json"} {
		r, w, err := os.Pipe()
		require.NoError(t, err)
		require.NoError(t, r.Close())
		p := prepare(t, line, tiny(t))
		p.Stdout = w
		assert.Equal(t, exitFailure, p.status())
		assert.Equal(t, 1, strings.Count(p.stderr.String(), "standard output: broken pipe"), p.stderr.String())
		require.NoError(t, w.Close())
	}
}

func TestFullDisk(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("skipped: there is no /dev/full")
	}
	defer func() { _ = full.Close() }()
	p := prepare(t, "solve _ -s 2", tiny(t))
	p.Stdout = full
	assert.Equal(t, exitFailure, p.status())
	assert.Contains(t, p.stderr.String(), "no space left")
	for _, line := range []string{"solve _ --proof", "solve _ --selection", "heuristic _ --report", "bound _ --proof"} {
		o := execute(t, line+" /dev/full -s 2 --json", tiny(t))
		assert.Equal(t, exitFailure, o.status, line)
		assert.Contains(t, o.stderr, "no space left", line)
		assert.Contains(t, decoded[fields](t, o.stdout), "lower_bound", line)
	}
}
