package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/mesp-solver/mesp"
)

// workerPool computes bounds in worker processes, each with a copy of the problem.
type workerPool struct {
	problem              *mesp.Problem
	settings             Settings
	workers, threadsEach int
}

// assignment is one size, and where its result goes.
type assignment struct {
	s      int
	result chan *mesp.BoundResult
}

// sweep gives each the results in the order of sizes.
func (p *workerPool) sweep(ctx context.Context, sizes []int, each func(*mesp.BoundResult) error) error {
	inOrder := make([]assignment, len(sizes))
	queue := make(chan assignment, len(sizes))
	for i, s := range sizes {
		inOrder[i] = assignment{s: s, result: make(chan *mesp.BoundResult, 1)}
		queue <- inOrder[i]
	}
	close(queue)
	group, running := errgroup.WithContext(ctx)
	for range p.workers {
		group.Go(func() error {
			err := p.work(running, queue)
			select {
			case <-ctx.Done():
				return nil // the worker was killed, which is no failure
			default:
				return err
			}
		})
	}
	group.Go(func() error {
		for _, next := range inOrder {
			select {
			case <-running.Done():
				return nil
			case r := <-next.result:
				if err := each(r); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return group.Wait()
}

// work runs one process until the queue is empty.
func (p *workerPool) work(ctx context.Context, queue <-chan assignment) error {
	w, err := startWorker(ctx, p.threadsEach)
	if err != nil {
		return fmt.Errorf("starting a worker process: %w", err)
	}
	defer w.stop()
	if err := WriteProblem(w.requests, p.problem); err != nil {
		return w.failure(err)
	}
	for next := range queue {
		r, err := w.ask(request{S: next.s, Settings: p.settings})
		if err != nil {
			return err
		}
		next.result <- r
	}
	return nil
}

// workerProcess is the sweep's end of Serve.
type workerProcess struct {
	command  *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
	stderr   bytes.Buffer
}

func startWorker(ctx context.Context, threads int) (*workerProcess, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	w := &workerProcess{command: exec.CommandContext(ctx, self, WorkerCommand, "--quiet", "--threads", strconv.Itoa(threads))}
	w.command.Stderr = &w.stderr
	if w.requests, err = w.command.StdinPipe(); err != nil {
		return nil, err
	}
	out, err := w.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	w.replies = json.NewDecoder(out)
	return w, w.command.Start()
}

func (w *workerProcess) ask(r request) (*mesp.BoundResult, error) {
	if err := json.NewEncoder(w.requests).Encode(r); err != nil {
		return nil, w.failure(err)
	}
	var answer reply
	if err := w.replies.Decode(&answer); err != nil {
		return nil, w.failure(err)
	}
	return answer.result()
}

func (w *workerProcess) failure(cause error) error {
	w.stop()
	return fmt.Errorf("a worker process failed (%v): %w\n%.2000s", w.command.ProcessState, cause, &w.stderr)
}

func (w *workerProcess) stop() {
	_ = w.command.Process.Kill()
	_ = w.command.Wait()
}
