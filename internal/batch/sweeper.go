package batch

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/mesp-solver/mesp"
)

// Sweeper computes the rows of a sweep that its checkpoint, if it has one, lacks.
type Sweeper struct {
	Problem  *mesp.Problem // at any size
	Sizes    []int
	Settings Settings
	Engine   mesp.Engine

	Saved     *Sweep // nil without a checkpoint
	SaveEvery time.Duration

	// BoundRow and OptimumRow give a result the form in which it is kept: a JSON object with the field "s".
	BoundRow   func(*mesp.Problem, *mesp.BoundResult) (json.RawMessage, error)
	OptimumRow func(*mesp.Problem, *mesp.Result) (json.RawMessage, error)
	// Row receives every row in order of s, the checkpoint's included. An error ends the sweep.
	Row func(json.RawMessage) error
	// Progress, if set, follows the search at each s.
	Progress func(s int, now mesp.Progress)

	savedAt time.Time
	unsaved bool
}

// Run ends early, and without an error, when ctx ends. What is done by then is saved.
func (w *Sweeper) Run(ctx context.Context) error {
	left := w.Sizes
	if w.Saved != nil {
		for _, row := range w.Saved.Rows() {
			if err := w.Row(row); err != nil {
				return err
			}
		}
		left = left[len(w.Saved.Rows()):]
	}
	if len(left) == 0 {
		return nil
	}
	compute := w.bound
	if w.Settings.Solve {
		compute = w.solve
	}
	w.savedAt = time.Now()
	err := compute(ctx, left)
	if w.unsaved {
		err = errors.Join(err, w.Saved.Save())
	}
	return err
}

// emit hands a row on, and records it if it is final.
func (w *Sweeper) emit(row json.RawMessage, final bool) error {
	err := w.Row(row)
	if w.Saved == nil || !final {
		return err
	}
	w.Saved.Add(row)
	w.unsaved = time.Since(w.savedAt) < w.SaveEvery
	if w.unsaved {
		return err
	}
	w.savedAt = time.Now()
	return errors.Join(err, w.Saved.Save())
}

func (w *Sweeper) bound(ctx context.Context, sizes []int) error {
	each := func(r *mesp.BoundResult) error {
		p, err := w.Problem.WithSize(r.S)
		if err != nil {
			return err
		}
		row, err := w.BoundRow(p, r)
		if err != nil {
			return err
		}
		return w.emit(row, true)
	}
	if pool := w.workerPool(len(sizes)); pool != nil {
		return pool.sweep(ctx, sizes, each)
	}
	options := mesp.SweepOptions{BoundOptions: w.Settings.BoundOptions(w.Engine), Row: each}
	_, err := mesp.Sweep(ctx, w.Problem, sizes, options)
	return err
}

// workerPool returns nil if this process can use all the threads by itself, or must, to keep one log.
func (w *Sweeper) workerPool(rows int) *workerPool {
	e := w.Engine
	ipopt := mesp.SweepOptions{BoundOptions: w.Settings.BoundOptions(e)}.UsesIpopt()
	workers := min(e.Threads, rows)
	if !ipopt || workers < 2 || e.IpoptLog != nil {
		return nil
	}
	return &workerPool{problem: w.Problem, settings: w.Settings, workers: workers, threadsEach: e.Threads / workers}
}

func (w *Sweeper) solve(ctx context.Context, sizes []int) error {
	for _, s := range sizes {
		if err := w.solveOne(ctx, s); err != nil || ctx.Err() != nil {
			return err
		}
	}
	return nil
}

func (w *Sweeper) solveOne(ctx context.Context, s int) error {
	p, err := w.Problem.WithSize(s)
	if err != nil {
		return err
	}
	options := w.Settings.SolveOptions(w.Engine)
	if w.Progress != nil {
		options.Progress = func(now mesp.Progress) { w.Progress(s, now) }
	}
	if w.Saved != nil {
		if options.Resume, err = w.Saved.Search(p); err != nil {
			return err
		}
		options.Save, options.SaveEvery = w.Saved.SaveSearch, w.SaveEvery
	}
	r, failure := mesp.Solve(ctx, p, options)
	if r == nil {
		return failure
	}
	row, err := w.OptimumRow(p, r)
	if err == nil {
		final := failure == nil && r.Status != mesp.StatusInterrupted
		err = w.emit(row, final)
	}
	return errors.Join(failure, err)
}
