package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/memory"
)

// Exit statuses. After a signal the status is exitSignal plus its number.
const (
	exitFailure = 1
	exitUsage   = 2
	exitSignal  = 128
)

// errorKind tells a program that reads the events whose fault an error is.
type errorKind string

const (
	kindUsage       errorKind = "usage"       // the command line cannot be parsed
	kindInput       errorKind = "input"       // a file or a value cannot be used
	kindRejected    errorKind = "rejected"    // a proof fails
	kindInterrupted errorKind = "interrupted" // by a signal
	kindFailure     errorKind = "failure"
)

// usagef reports a command line that cannot be used.
func usagef(format string, args ...any) error {
	return &mesp.InputError{Message: fmt.Sprintf(format, args...)}
}

func isInputError(err error) bool {
	_, ofProblem := errors.AsType[*mesp.InputError](err)
	_, ofFile := errors.AsType[*input.Error](err)
	_, ofSize := errors.AsType[*memory.Error](err)
	return ofProblem || ofFile || ofSize
}

// exit reports how the command ended, and returns the exit status.
func (a *app) exit(command *cobra.Command, err error) int {
	if a.out.err != nil && !errors.Is(err, a.out.err) {
		err = errors.Join(err, a.out.err)
	}
	signalled, interrupted := errors.AsType[interruption](context.Cause(a.ctx))
	_, rejected := errors.AsType[*mesp.ProofError](err)
	switch {
	case interrupted && (err == nil || errors.Is(err, context.Canceled)):
		if a.wantEvents { // people have been told already
			a.fail(kindInterrupted, signalled.status(), fmt.Errorf("stopped by a signal (%w)", signalled))
		}
		return signalled.status()
	case err == nil:
		return 0
	case a.command == nil && a.out.err == nil:
		// Parsing may have stopped short of the flag.
		a.wantEvents = a.wantEvents || slices.Contains(a.args, "--events")
		a.quiet = true
		a.open(func() {})
		return a.fail(kindUsage, exitUsage, fmt.Errorf("%s\nSee '%s --help'", plainLines(err.Error()), command.CommandPath()))
	case isInputError(err):
		return a.fail(kindInput, exitUsage, err)
	case rejected:
		return a.fail(kindRejected, exitFailure, err)
	}
	return a.fail(kindFailure, exitFailure, err)
}

// fail reports an error, and returns the status.
func (c *console) fail(kind errorKind, status int, err error) int {
	c.say(messageEvent{Event: "error", Kind: kind, Message: err.Error(), ExitStatus: status}, program)
	return status
}
