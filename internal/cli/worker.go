package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

// Ipopt runs one solve at a time in a process, so a sweep starts copies of this program. Each reads
// the problem from standard input, and then answers one request after another until that closes.
const workerName = "sweep-worker"

type request struct {
	S        int            `json:"s"`
	Settings batch.Settings `json:"settings"`
}

type reply struct {
	Row        *boundRow `json:"row"`
	Error      string    `json:"error"`
	InputError bool      `json:"input_error"`
}

func (a *app) workerCommand() *cobra.Command {
	return &cobra.Command{Use: workerName, Hidden: true, Args: arguments(), RunE: a.action(func([]string) error { return a.serve(os.Stdin) })}
}

func (a *app) serve(source io.Reader) error {
	in := bufio.NewReader(source)
	p, err := batch.ReadProblem(in, math.MaxInt64)
	if err != nil {
		return fmt.Errorf("reading the problem: %w", err)
	}
	// Ctrl-C reaches the workers too, but ending them is left to the sweep. If that dies, the input closes.
	ctx, stop := context.WithCancel(context.WithoutCancel(a.ctx))
	requests := make(chan request)
	go func() {
		defer close(requests)
		defer stop()
		for decoder := json.NewDecoder(in); ; {
			var r request
			if decoder.Decode(&r) != nil {
				return
			}
			requests <- r
		}
	}()
	for r := range requests {
		var bounds *mesp.BoundResult
		sized, err := p.WithSize(r.S)
		if err == nil {
			bounds, err = mesp.Bound(ctx, sized, r.Settings.BoundOptions(r.Settings.Engine(a.threads)))
		}
		if err != nil {
			printJSON(a.out, reply{Error: err.Error(), InputError: isInputError(err)})
		} else {
			printJSON(a.out, reply{Row: newBoundRow(bounds)})
		}
	}
	return nil
}

// sweepInWorkers gives each the rows in the order of sizes.
func (a *app) sweepInWorkers(p *mesp.Problem, sizes []int, workers int, each func(*boundRow) error) error {
	jobs, rows := make(chan int, len(sizes)), make([]chan *boundRow, len(sizes))
	for i := range sizes {
		jobs <- i
		rows[i] = make(chan *boundRow, 1)
	}
	close(jobs)
	group, ctx := errgroup.WithContext(a.ctx)
	for range workers {
		group.Go(func() error {
			w, err := startWorker(ctx, a.threads/workers)
			if err != nil {
				return fmt.Errorf("starting a worker process: %w", err)
			}
			defer w.stop()
			if err := batch.WriteProblem(w.in, p); err != nil {
				return w.failure(err)
			}
			for i := range jobs {
				row, err := w.ask(request{sizes[i], a.settings})
				if err != nil {
					return err
				}
				rows[i] <- row
			}
			return nil
		})
	}
	group.Go(func() (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			select {
			case <-ctx.Done():
				return nil
			case row := <-rows[i]:
				err = each(row)
			}
		}
		return err
	})
	err := group.Wait()
	if a.ctx.Err() != nil {
		return a.out.err // the workers were killed, which is no failure
	}
	return err
}

type worker struct {
	process *exec.Cmd
	in      io.WriteCloser
	replies *json.Decoder
	stderr  bytes.Buffer
}

func startWorker(ctx context.Context, threads int) (*worker, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	w := &worker{process: exec.CommandContext(ctx, self, workerName, "--quiet", "--threads", strconv.Itoa(threads))}
	w.process.Stderr = &w.stderr
	if w.in, err = w.process.StdinPipe(); err != nil {
		return nil, err
	}
	out, err := w.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	w.replies = json.NewDecoder(out)
	return w, w.process.Start()
}

func (w *worker) ask(r request) (*boundRow, error) {
	var answer reply
	err := json.NewEncoder(w.in).Encode(r)
	if err == nil {
		err = w.replies.Decode(&answer)
	}
	switch {
	case err != nil:
		return nil, w.failure(err)
	case answer.InputError:
		return nil, usagef("%s", answer.Error)
	case answer.Row == nil:
		return nil, errors.New(answer.Error)
	}
	return answer.Row, nil
}

func (w *worker) failure(cause error) error {
	w.stop()
	return fmt.Errorf("a worker process failed (%v): %w\n%.2000s", w.process.ProcessState, cause, &w.stderr)
}

func (w *worker) stop() {
	_ = w.process.Process.Kill()
	_ = w.process.Wait()
}
