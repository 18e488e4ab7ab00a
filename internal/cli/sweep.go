package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

type sweepCommand struct {
	*app
	csv bool
}

func newSweepCommand(a *app) *cobra.Command {
	c := &sweepCommand{app: a}
	command := &cobra.Command{
		Use:   "sweep FILE -s SIZES",
		Short: "Compute bounds, or optima, for many s",
		Long: `Compute upper bounds for many s on all cores, or with --solve the optimum at each, and the
share of the variance that it explains. Rows appear as they are done, in order of s.
The limits apply to each s. With --report or --plots the default bounds are the paper's,
with their mixes.`,
		Example: `  mesp-ipopt sweep covariance.mat -s 2:62 --report bounds.html
  mesp-ipopt sweep covariance.mat -s 20:200:20 --bound fact,linx --csv > bounds.csv
  mesp-ipopt sweep covariance.mat -s 5,10,15 --solve --checkpoint sweep.checkpoint`,
		Args: a.fileOrJob,
		RunE: a.action(c.run),
	}
	f := command.Flags()
	a.addSizesFlag(f)
	a.addBoundFlag(f, boundListUsage)
	a.addSweepFlags(f)
	a.addSearchFlags(f)
	f.BoolVar(&c.csv, "csv", false, "print the rows as CSV")
	a.addPageFlags(f)
	a.addCheckpointFlags(f)
	a.addPartFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func newWorkerCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:    batch.WorkerCommand,
		Hidden: true,
		Args:   arguments(),
		RunE:   a.action(func([]string) error { return batch.Serve(os.Stdin, a.out, a.threads) }),
	}
}

func (c *sweepCommand) run(args []string) error {
	if c.csv && c.json {
		return errCSVAndJSON
	}
	if c.job != "" {
		return c.runPart()
	}
	in, sizes, err := c.loadSweep(args[0])
	if err != nil {
		return err
	}
	if c.drawingFiles() && !c.settings.Solve && c.settings.Bounds == nil {
		c.settings.Bounds = in.ComparedBounds()
	}
	if c.checkpoint == "" {
		return c.sweep(in, sizes, nil)
	}
	saved, err := batch.OpenSweep(c.checkpoint, in.Problem, sizes, c.settings)
	if err != nil {
		return err
	}
	defer saved.Close()
	return c.sweep(in, sizes, saved)
}

func (c *sweepCommand) runPart() error {
	j, err := c.openPartJob("csv")
	if err != nil {
		return err
	}
	in := c.adopt(j)
	saved, sizes, err := j.OpenShard(c.part)
	if idle, ok := errors.AsType[*batch.IdleError](err); ok {
		c.note("part %d has nothing to do: %s", c.part, idle.Reason)
		return c.sweep(in, nil, nil)
	}
	if err != nil {
		return err
	}
	defer saved.Close()
	return c.sweep(in, sizes, saved)
}

// loadSweep checks the flags, the paths and every size. The instance is that of the largest.
func (a *app) loadSweep(path string) (*instance, []int, error) {
	misplaced := a.refuseFlags("needs --solve", "gap", "top", "time-limit", "node-limit")
	if a.settings.Solve {
		misplaced = errors.Join(a.checkSearchBound(), a.refuseFlags("does not go with --solve", "gamma", "alpha", "tolerance"))
	}
	if misplaced != nil {
		return nil, nil, misplaced
	}
	if _, err := parseSizes(a.input.sizes); err != nil {
		return nil, nil, err
	}
	if err := a.checkFiles(sweepFigures(a.settings.Solve), path); err != nil {
		return nil, nil, err
	}
	read, err := a.read(path)
	if err != nil {
		return nil, nil, err
	}
	n := read.Sites.Len() * max(1, min(read.Goal.Replicates, largestSize))
	sizes, cut, err := parseSizesBelow(a.input.sizes, n)
	if err != nil {
		return nil, nil, err
	}
	in, err := a.pose(read, slices.Max(sizes))
	if err != nil {
		return nil, nil, err
	}
	if cut {
		note := fmt.Sprintf("s = %d would take every site, so the range is cut to %d", n, n-1)
		a.note("%s", note)
		in.notes = append(in.notes, note)
	}
	for _, s := range sizes {
		if _, err := in.WithSize(s); err != nil {
			return nil, nil, err
		}
	}
	return in, sizes, nil
}

func (c *sweepCommand) sweep(in *instance, sizes []int, saved *batch.Sweep) error {
	if saved != nil && len(saved.Rows()) > 0 {
		c.note("the checkpoint holds %d of %s", len(saved.Rows()), count(len(sizes), "row"))
	}
	rows := c.newRowPrinter(in, c.csv)
	progress := sweepProgress{console: &c.console, total: len(sizes)}
	sweeper := batch.Sweeper{
		Problem:   in.Problem,
		Sizes:     sizes,
		Settings:  c.settings,
		Engine:    c.engine(),
		Saved:     saved,
		SaveEvery: c.saveEvery,
		BoundRow: func(p *mesp.Problem, r *mesp.BoundResult) (json.RawMessage, error) {
			return json.Marshal(in.with(p).boundRow(r))
		},
		OptimumRow: func(p *mesp.Problem, r *mesp.Result) (json.RawMessage, error) {
			return json.Marshal(in.with(p).result(r, &c.settings))
		},
		Row: func(row json.RawMessage) error {
			c.showStatus("")
			err := rows.print(row)
			progress.setDone(rows.count())
			return err
		},
		Progress: progress.update,
	}
	progress.setDone(0)
	err := sweeper.Run(c.ctx)
	c.showStatus("")
	if err != nil && rows.count() == 0 {
		return err
	}
	rows.finish()
	return errors.Join(err, c.draw(rows.page(c.header(in))))
}
