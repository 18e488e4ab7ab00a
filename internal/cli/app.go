// Package cli is the command line of mesp-ipopt: it turns flags into calls of the solver, and results
// into text, CSV or JSON. Each command has a file of its name.
package cli

import (
	"context"
	"io"
	"os"
	"runtime"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/native"
)

const program = "mesp-ipopt"

// app is what the commands of one run share: the streams, the flags and the files. Each command is a type
// of its own that embeds it.
type app struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	args    []string
	command *cobra.Command // nil until the command line has been accepted

	console
	solverFlags
	outputFlags
	jobFlags
	input   inputFlags
	threads int

	files     files
	logOutput io.Writer // Ipopt's
}

func newApp(ctx context.Context, args []string, stdout, stderr io.Writer) *app {
	a := &app{args: args}
	a.ctx, a.cancel = context.WithCancelCause(ctx)
	a.console = console{out: &printer{w: stdout}, log: &printer{w: stderr}, stderr: stderr}
	return a
}

// run returns the exit status.
func (a *app) run() int {
	defer a.cancel(nil)
	defer a.files.discard()
	root := a.rootCommand()
	root.SetArgs(append([]string{}, a.args...)) // nil would stand for the process's own
	root.SetOut(a.out)
	root.SetErr(a.stderr)
	return a.exit(root.ExecuteC())
}

// action wraps the work of a command in what all commands do before and after it.
func (a *app) action(work func(args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.command = command
		a.open(func() { a.cancel(interruption{syscall.SIGPIPE}) })
		defer a.close()
		if err := a.checkFlags(); err != nil {
			return err
		}
		available := runtime.GOMAXPROCS(0)
		if a.threads == 0 {
			a.threads = available
			// A cluster that does not confine its jobs leaves it to them to keep within their grant.
			if granted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); granted > 0 {
				a.threads = min(granted, available)
			}
		}
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(a.processors(available)))
		if err := work(args); err != nil {
			return err
		}
		return a.files.finish()
	}
}

// given reports whether the command line holds the flag.
func (a *app) given(flag string) bool { return a.command.Flags().Changed(flag) }

// processors is the GOMAXPROCS for the work. gonum's kernels take all that Go has, so they get no
// more than the threads. With OpenBLAS one is spare: if none is idle, Go's scheduler takes a
// processor from every call into C that lasts over 20 µs, which costs a search a tenth of its speed.
func (a *app) processors(available int) int {
	count := min(a.threads, available)
	if native.Available && a.settings.Kernels != string(mesp.Gonum) && a.command.Name() != "bench" && a.command.Name() != "verify" {
		count++
	}
	return count
}

func (a *app) engine() mesp.Engine {
	e := a.settings.Engine(a.threads)
	e.IpoptLog = a.logOutput
	return e
}

// limited returns the context of a command whose options have no time limit of their own.
func (a *app) limited() (context.Context, context.CancelFunc) {
	if a.settings.TimeLimit > 0 {
		return context.WithTimeout(a.ctx, a.settings.TimeLimit)
	}
	return context.WithCancel(a.ctx)
}

// abandonable runs work that takes no context, and stops waiting for it when ctx ends.
func abandonable[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
