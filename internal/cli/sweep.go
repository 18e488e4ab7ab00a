package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

// comparedOrder is the order up to which a report compares all of the paper's bounds unasked.
const comparedOrder = 500

func (a *app) sweepCommand() *cobra.Command {
	var csv bool
	command := &cobra.Command{
		Use:   "sweep FILE -s SIZES",
		Short: "Compute bounds, or optima, for many s",
		Long: `Compute upper bounds for many s on all cores, or with --solve the optimum at each.
Rows appear as they are done, in order of s. The limits apply to each s.
With --report or --plots the default bounds are the paper's, with their mixes.`,
		Example: `  mesp-ipopt sweep covariance.mat -s 2:62 --report bounds.html
  mesp-ipopt sweep covariance.mat -s 20:200:20 --bound fact,linx --csv > bounds.csv
  mesp-ipopt sweep covariance.mat -s 5,10,15 --solve --checkpoint sweep.checkpoint`,
		Args: a.fileOrJob,
		RunE: a.action(func(args []string) error { return a.sweep(args, csv) }),
	}
	f := command.Flags()
	a.addSizesFlag(f)
	a.addBoundFlag(f, "a `LIST` of bounds and mixes (default: all that apply and are affordable)")
	a.addSweepFlags(f)
	a.addSearchFlags(f)
	f.BoolVar(&csv, "csv", false, "print the rows as CSV")
	a.addPageFlags(f)
	a.addCheckpointFlags(f)
	a.addPartFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (a *app) addSweepFlags(f *pflag.FlagSet) {
	f.BoolVar(&a.settings.Solve, "solve", false, "prove the optimum at each s of the sweep")
	a.addParameterFlags(f)
	a.addToleranceFlag(f)
}

func (a *app) addCheckpointFlags(f *pflag.FlagSet) {
	f.StringVar(&a.checkpoint, "checkpoint", "", "save progress to `FILE`; the same command resumes from it")
	a.addIntervalFlag(f)
}

func (a *app) addIntervalFlag(f *pflag.FlagSet) {
	a.saveEvery = time.Minute
	f.Var((*duration)(&a.saveEvery), "checkpoint-every", "the `TIME` between checkpoints")
}

func (a *app) sweepFigures() []string {
	if a.settings.Solve {
		return optimaFigures
	}
	return boundFigures
}

func (a *app) sweep(args []string, csv bool) error {
	if csv && a.json {
		return usagef("give --csv or --json, not both")
	}
	if a.job != "" {
		return a.sweepPart(csv)
	}
	in, sizes, err := a.loadSweep(args[0])
	if err != nil {
		return err
	}
	if a.drawing() && !a.settings.Solve && a.settings.Bounds == nil {
		a.settings.Bounds = comparedBounds(in.Problem)
	}
	var saved *batch.Sweep
	if a.checkpoint != "" {
		if saved, err = batch.OpenSweep(a.checkpoint, in.Problem, sizes, a.settings); err != nil {
			return err
		}
		defer saved.Close()
	}
	return a.runSweep(in, sizes, saved, csv)
}

// loadSweep checks the flags, the paths and every size. The instance is that of the largest.
func (a *app) loadSweep(path string) (in *instance, sizes []int, err error) {
	if a.settings.Solve {
		err = errors.Join(a.checkSearchBound(), a.refuseFlags("does not go with --solve", "gamma", "alpha", "tolerance"))
	} else {
		err = a.refuseFlags("needs --solve", "gap", "top", "time-limit", "node-limit")
	}
	if err == nil {
		sizes, err = parseSizes(a.input.sizes)
	}
	if err == nil {
		err = a.checkFiles(a.sweepFigures(), path)
	}
	if err == nil {
		in, err = a.load(path, slices.Max(sizes))
	}
	for i := 0; i < len(sizes) && err == nil; i++ {
		_, err = in.WithSize(sizes[i])
	}
	return in, sizes, err
}

// comparedBounds lists what the paper's plots compare, as far as it applies and is affordable.
func comparedBounds(p *mesp.Problem) []string {
	switch {
	case p.N() > largeOrder:
		return nil
	case p.N() > comparedOrder || p.Rank() < p.N():
		return []string{"spectral", "fact", "linx", "fact+linx"}
	}
	return []string{"spectral", "fact", "fact-comp", "linx", "fact+fact-comp", "fact+linx", "fact-comp+linx"}
}

// sweeper computes the rows of a sweep that its checkpoint, if it has one, lacks.
type sweeper struct {
	*app
	in      *instance
	sizes   []int
	rows    *rowPrinter
	status  statusLine
	saved   *batch.Sweep
	savedAt time.Time
	unsaved bool
}

func (a *app) runSweep(in *instance, sizes []int, saved *batch.Sweep, csv bool) (err error) {
	w := &sweeper{app: a, in: in, sizes: sizes, rows: &rowPrinter{app: a, csv: csv}, status: a.statusLine(), saved: saved, savedAt: time.Now()}
	if saved != nil && len(saved.Rows()) > 0 {
		a.note("the checkpoint holds %d of %s", len(saved.Rows()), count(len(sizes), "row"))
		err = w.rows.printAll(saved.Rows())
	}
	if left := sizes[w.rows.count():]; err == nil && len(left) > 0 {
		w.showStatus("")
		if a.settings.Solve {
			err = w.solve(left)
		} else {
			err = w.bound(left)
		}
		w.status.show("")
	}
	if w.unsaved {
		err = errors.Join(err, saved.Save())
	}
	if err != nil && w.rows.count() == 0 {
		return err
	}
	return errors.Join(err, w.rows.finish(in))
}

func (w *sweeper) showStatus(detail string) {
	w.status.show(fmt.Sprintf("%d of %d done%s", w.rows.count(), len(w.sizes), detail))
}

// emit prints a row, and records it if it is final.
func emit[T boundRow | result](w *sweeper, row *T, final bool) error {
	text, err := json.Marshal(row)
	if err != nil {
		return err
	}
	w.status.show("")
	err = w.rows.print(text)
	w.showStatus("")
	if w.saved == nil || !final {
		return err
	}
	w.saved.Add(text)
	if w.unsaved = time.Since(w.savedAt) < w.saveEvery; w.unsaved {
		return err
	}
	w.savedAt = time.Now()
	return errors.Join(err, w.saved.Save())
}

func (w *sweeper) bound(sizes []int) error {
	o := w.settings.BoundOptions(w.engine())
	each := func(row *boundRow) error {
		row.Notes = append(row.Notes, w.in.notes...)
		return emit(w, row, true)
	}
	ipopt := o.Solver == mesp.Ipopt || o.Solver == "" && (o.Paper || o.Hessian == mesp.HessianBFGS || len(o.IpoptOptions) > 0)
	if workers := min(w.threads, len(sizes)); ipopt && workers > 1 && o.IpoptLog == nil {
		return w.sweepInWorkers(w.in.Problem, sizes, workers, each)
	}
	_, err := mesp.Sweep(w.ctx, w.in.Problem, sizes, mesp.SweepOptions{BoundOptions: o,
		Row: func(r *mesp.BoundResult) error { return each(newBoundRow(r)) }})
	return err
}

func (w *sweeper) solve(sizes []int) error {
	for _, s := range sizes {
		p, err := w.in.WithSize(s)
		if err != nil {
			return err
		}
		o := w.settings.SolveOptions(w.engine())
		o.Progress = func(now mesp.Progress) {
			w.showStatus(fmt.Sprintf("; s = %d: %s, gap %s", s, count(now.Nodes, "node"), gapText(now.UpperBound-now.LowerBound)))
		}
		if w.saved != nil {
			if o.Resume, err = w.saved.Search(p); err != nil {
				return err
			}
			o.Save, o.SaveEvery = w.saved.SaveSearch, w.saveEvery
		}
		r, err := mesp.Solve(w.ctx, p, o)
		if r != nil {
			err = errors.Join(err, emit(w, w.newResult(w.in, r), err == nil && r.Status != mesp.StatusInterrupted))
		}
		if err != nil || w.ctx.Err() != nil {
			return err
		}
	}
	return nil
}
