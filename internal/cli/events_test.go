package cli

import (
	"context"
	"io"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// event has the fields of all events.
type event struct {
	Event, Kind, Message, Stage string
	ExitStatus                  int `json:"exit_status"`
	Done, Total, Round, Nodes   int
	Seconds                     float64
	Gap                         *float64
}

// events requires that every line is one.
func events(t *testing.T, stream string) (all []event) {
	t.Helper()
	for line := range strings.Lines(stream) {
		all = append(all, decoded[event](t, line))
		require.NotEmpty(t, all[len(all)-1].Event, line)
	}
	return all
}

func lastOf(t *testing.T, stream, name string) (last event) {
	t.Helper()
	for _, e := range events(t, stream) {
		if e.Event == name {
			last = e
		}
	}
	return last
}

func TestEveryLongCommandSendsEvents(t *testing.T) {
	matrix, proof, job := network(t, 30), temporary(t, "proof"), temporary(t, "job")
	progress := func(stage, line string, paths ...string) event {
		o := succeed(t, line+" --events --json", paths...)
		last := lastOf(t, o.stderr, "progress")
		assert.Equal(t, stage, last.Stage, line)
		return last
	}
	search := progress("search", "solve _ -s 8 --proof _", matrix, proof)
	assert.Positive(t, search.Nodes)
	assert.LessOrEqual(t, *search.Gap, 1e-6)
	assert.Positive(t, progress("fix", "fix _ -s 4 --solver newton", matrix).Round)
	for _, flags := range []string{"--solve", "--bound fact"} {
		sweep := progress("sweep", "sweep _ -s 2:4 "+flags, matrix)
		assert.Equal(t, []int{3, 3}, []int{sweep.Done, sweep.Total})
	}
	progress("verify", "verify _ _", matrix, proof)
	progress("heuristic", "heuristic _ -s 4", matrix)
	progress("evaluate", "evaluate _ --subset 1-4", matrix)
	progress("bound", "bound _ -s 2 --bound fact", tiny(t))
	progress("bench", "bench _ -s 2 --columns newton-gonum", tiny(t))
	progress("split", "split _ --parts 2 --out _ "+weak, matrix, job)
	progress("search", "solve --job _ --part 1 --node-limit 2", job)
	progress("merge", "merge _", job)
}

func TestNotesAndLogsAreEvents(t *testing.T) {
	const line = "solve _ -s 2 --observations --events"
	assert.Contains(t, lastOf(t, succeed(t, line, readings).stderr, "note").Message, "missing readings")
	assert.Empty(t, succeed(t, line+" --quiet", readings).stderr)
	needIpopt(t)
	assert.NotEmpty(t, lastOf(t, succeed(t, "bound _ -s 2 --bound fact --ipopt-log - --events", tiny(t)).stderr, "log").Message)
}

func TestErrorsHaveAKind(t *testing.T) {
	matrix := tiny(t)
	for line, kind := range map[string]errorKind{
		"solve _ --nothing":    kindUsage,
		"solve":                kindUsage,
		"solve _ -s 9":         kindInput,
		"solve absent -s 1 -q": kindInput,
		"verify _ _":           kindRejected,
	} {
		o := execute(t, line+" --events", matrix, matrix)
		all := events(t, o.stderr)
		last := all[len(all)-1]
		assert.Equal(t, event{Event: "error", Kind: string(kind), Message: last.Message, ExitStatus: o.status}, last, line)
		assert.NotEmpty(t, last.Message)
	}

	var stderr strings.Builder
	args := words("solve _ -s 2 --events", matrix)
	assert.Equal(t, exitFailure, newApp(t.Context(), args, &closingPipe{}, &stderr).run())
	assert.Equal(t, string(kindFailure), lastOf(t, stderr.String(), "error").Kind)

	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(interruption{syscall.SIGINT})
	assert.Equal(t, 130, newApp(ctx, args, io.Discard, &stderr).run())
	assert.Equal(t, string(kindInterrupted), lastOf(t, stderr.String(), "error").Kind)
}

// closingPipe takes so many writes, and fails after them.
type closingPipe struct{ writes int }

func (p *closingPipe) Write(b []byte) (int, error) {
	if p.writes == 0 {
		return 0, io.ErrClosedPipe
	}
	p.writes--
	return len(b), nil
}

func TestARunStopsWhenNobodyReadsItsEvents(t *testing.T) {
	var stdout strings.Builder
	args := words("solve _ --events --json "+weak, network(t, 30))
	assert.Equal(t, interruption{syscall.SIGPIPE}.status(), newApp(t.Context(), args, &stdout, &closingPipe{writes: 1}).run())
	assert.Equal(t, mesp.StatusInterrupted, decoded[result](t, stdout.String()).Status)
}

func TestProgressRepeatsEverySecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var stream strings.Builder
		s := newEventStream(&stream, false, func() {})
		s.update(progressEvent{Stage: "bound"}, false)
		time.Sleep(2*beat + beat/2)
		s.stop()
		time.Sleep(2 * beat)
		assert.Equal(t, []event{
			{Event: "progress", Stage: "input"},
			{Event: "progress", Stage: "bound", Seconds: 1},
			{Event: "progress", Stage: "bound", Seconds: 2},
		}, events(t, stream.String()))
	})
}
