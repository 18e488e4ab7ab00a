package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/call"
	"github.com/mesp-solver/mesp/internal/report"
)

const (
	// parentPoll is how often a call looks whether its caller is still there.
	parentPoll = 100 * time.Millisecond
	// orphanTime is how long a call without a caller may take to save its checkpoint.
	orphanTime = time.Second
)

// callCommand runs another command for a program, which sends the request on standard input and reads events.
type callCommand struct {
	request *call.Request
	flags   *pflag.FlagSet // those of the command that is called

	mu  sync.Mutex
	out io.Writer
}

func newCallCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "call",
		Short: "Serve one request of the Python or R package",
		Long: `Read a command, its keywords and its tables from standard input, and write events and the
result to standard output as JSON lines. A further line on standard input stops the run, as
Ctrl-C would; the end of that input abandons it. docs/protocol.md has the format.`,
		Example: "  mesp-ipopt call",
		Args:    arguments(),
		RunE: func(command *cobra.Command, _ []string) error {
			a.command = command
			return (&callCommand{out: a.out}).run(a.ctx, bufio.NewReader(command.InOrStdin()))
		},
	}
}

func (c *callCommand) run(ctx context.Context, in *bufio.Reader) (err error) {
	var result bytes.Buffer
	called := newApp(ctx, nil, &result, c)
	done := make(chan struct{})
	defer close(done)
	go watchParent(called, done)
	if c.request, err = call.Read(in); err != nil {
		return c.send(messageEvent{Event: "error", Kind: kindInput, Message: err.Error(), ExitStatus: exitUsage})
	}
	c.flags = commandFlags(c.request.Command)
	if called.args, err = c.request.Arguments(c.flags); err != nil {
		kind := kindInput
		if errors.Is(err, call.ErrKeyword) {
			kind = kindUsage
		}
		return c.send(messageEvent{Event: "error", Kind: kind, Message: err.Error(), ExitStatus: exitUsage})
	}
	var outcome call.Outcome
	called.input.Supplied = c.request.Supplied()
	if c.request.Wants.Report {
		called.keepPage = func(page report.Page) { outcome.Page = page }
	}
	go watchInput(called, in, done)
	called.run()
	if result.Len() == 0 || called.input.read == nil {
		return nil
	}
	outcome.JSON, outcome.Input = result.Bytes(), called.input.read
	if called.input.posed != nil {
		outcome.Source = called.input.posed.Source()
	}
	reply, err := c.request.Reply(outcome, c.flags)
	if reply != nil {
		err = errors.Join(err, c.send(reply))
	}
	return err
}

// commandFlags returns a fresh set of all the flags of a command.
func commandFlags(name string) *pflag.FlagSet {
	root := new(app).rootCommand()
	command, _, _ := root.Find([]string{name})
	command.Flags().AddFlagSet(root.PersistentFlags())
	return command.Flags()
}

// Write takes one event of the command that is called, and passes it on in the caller's terms.
func (c *callCommand) Write(line []byte) (int, error) {
	var e messageEvent
	if err := json.Unmarshal(line, &e); err != nil {
		e = messageEvent{Event: "log", Message: string(line)}
	}
	switch e.Event {
	case "progress":
		return len(line), c.send(json.RawMessage(line))
	case "note", "warning", "error":
		e.Message = c.request.Reword(e.Message, c.flags)
	}
	return len(line), c.send(e)
}

func (c *callCommand) send(event any) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return json.NewEncoder(c.out).Encode(event)
}

// watchInput stops the run at each line of the input, and abandons it at the end.
func watchInput(called *app, in *bufio.Reader, done <-chan struct{}) {
	for {
		if _, err := in.ReadString('\n'); err != nil {
			abandon(called, done)
			return
		}
		called.cancel(interruption{syscall.SIGINT})
	}
}

// watchParent abandons the run when the caller dies. A fork of the caller may keep the pipes open.
func watchParent(called *app, done <-chan struct{}) {
	for parent := os.Getppid(); os.Getppid() == parent; {
		select {
		case <-done:
			return
		case <-time.After(parentPoll):
		}
	}
	abandon(called, done)
}

// abandon stops the run, and ends the process if the run is slow to end.
func abandon(called *app, done <-chan struct{}) {
	cause := interruption{syscall.SIGPIPE}
	called.cancel(cause)
	select {
	case <-done:
	case <-time.After(orphanTime):
		called.files.discard()
		os.Exit(cause.status())
	}
}
