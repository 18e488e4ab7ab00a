// Package cli is the command line of mesp-ipopt: it turns flags into calls of the solver, and results
// into text, CSV or JSON. Each command has a file of its name.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/dataio"
)

const program = "mesp-ipopt"

// Exit statuses. After a signal the status is exitSignal plus its number.
const (
	exitFailure = 1
	exitUsage   = 2
	exitSignal  = 128
)

// app is one run of the program. Flags that several commands share are bound to it.
type app struct {
	ctx     context.Context
	args    []string
	out     *printer // results
	log     *printer // progress and notes; it discards them under --quiet
	stderr  io.Writer
	command *cobra.Command // nil until the command line has been accepted

	json, quiet bool
	threads     int
	input       inputFlags
	settings    batch.Settings
	setup       string
	ipoptLog    string
	report      string
	plots       string
	selection   string
	proof       string
	checkpoint  string
	saveEvery   time.Duration
	job         string
	part        int

	files     files
	logOutput io.Writer // Ipopt's
}

func newApp(ctx context.Context, args []string, stdout, stderr io.Writer) *app {
	return &app{ctx: ctx, args: args, out: &printer{w: stdout}, log: &printer{w: stderr}, stderr: stderr}
}

// run returns the exit status.
func (a *app) run() int {
	defer a.files.discard()
	root := a.rootCommand()
	root.SetArgs(append([]string{}, a.args...)) // nil would stand for the process's own
	root.SetOut(a.out)
	root.SetErr(a.stderr)
	command, err := root.ExecuteC()
	if a.out.err != nil && !errors.Is(err, a.out.err) {
		err = errors.Join(err, a.out.err)
	}
	signalled, interrupted := errors.AsType[interruption](context.Cause(a.ctx))
	if interrupted && (err == nil || errors.Is(err, context.Canceled)) {
		return signalled.status()
	}
	if err == nil {
		return 0
	}
	messages := printer{w: a.stderr}
	messages.printf("%s: %s\n", program, plainLines(err.Error()))
	if a.command == nil && a.out.err == nil {
		messages.printf("See '%s --help'.\n", command.CommandPath())
		return exitUsage
	}
	if isInputError(err) {
		return exitUsage
	}
	return exitFailure
}

func isInputError(err error) bool {
	_, ofProblem := errors.AsType[*mesp.InputError](err)
	_, ofFile := errors.AsType[*dataio.InputError](err)
	return ofProblem || ofFile
}

// usagef reports a command line that cannot be used.
func usagef(format string, args ...any) error {
	return &mesp.InputError{Message: fmt.Sprintf(format, args...)}
}

// action wraps the work of a command in what all commands do before and after it.
func (a *app) action(work func(args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		if a.command = command; a.quiet {
			a.log.w = io.Discard
		}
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

// note tells the user of something that is not a result.
func (a *app) note(format string, args ...any) {
	a.log.printf("note: %s\n", plain(fmt.Sprintf(format, args...)))
}

// processors is the GOMAXPROCS for the work. gonum's kernels take all that Go has, so they get no
// more than the threads. With OpenBLAS one is spare: if none is idle, Go's scheduler takes a
// processor from every call into C that lasts over 20 µs, which costs a search a tenth of its speed.
func (a *app) processors(available int) int {
	count := min(a.threads, available)
	if mesp.Native() && a.settings.Kernels != string(mesp.Gonum) && a.command.Name() != "bench" && a.command.Name() != "verify" {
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
