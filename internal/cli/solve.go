package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

const searchBoundUsage = "use only this `BOUND` or mix (default: chosen node by node)"

func (a *app) solveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "solve FILE -s S",
		Short: "Find the best subset, and prove it",
		Long: `Find the best subset by parallel branch-and-bound, and prove it. A limit or Ctrl-C
ends the search with the best subset so far and a valid upper bound.`,
		Example: `  mesp-ipopt solve covariance.csv -s 10
  mesp-ipopt solve readings.csv --observations --sites sites.csv -s 10 \
      --require 'cost<=100' --top 5 --report design.html
  mesp-ipopt solve covariance.mat -s 45 --checkpoint run.checkpoint --proof run.proof
  mesp-ipopt solve --job folder --part 3`,
		Args: a.fileOrJob,
		RunE: a.action(a.solve),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	a.addSearchFlags(f)
	a.addBoundFlag(f, searchBoundUsage)
	f.StringVar(&a.proof, "proof", "", "write a proof for verify to `FILE`")
	a.addCheckpointFlags(f)
	a.addPartFlags(f)
	a.addSelectionFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (a *app) solve(args []string) error {
	if a.job != "" {
		return a.solvePart()
	}
	if err := a.checkSearchBound(); err != nil {
		return err
	}
	in, err := a.loadOne(args[0], selectionFigures)
	if err != nil {
		return err
	}
	o := a.settings.SolveOptions(a.engine())
	progress := a.follow(&o)
	r, err := a.search(in.Problem, o)
	if r == nil {
		return err
	}
	if len(r.Solutions) > 1 {
		a.settings.Top = len(r.Solutions) // a checkpoint remembers its --top
	}
	return errors.Join(err, a.conclude(in, r, progress.finish()))
}

func (a *app) checkSearchBound() error {
	if len(a.settings.Bounds) > 1 {
		return usagef("a search takes one --bound; join names with + for a mix, as in fact+linx")
	}
	return nil
}

// search may return a valid result together with the error of a file.
func (a *app) search(p *mesp.Problem, o mesp.SolveOptions) (r *mesp.Result, err error) {
	if a.checkpoint != "" {
		saved, err := batch.OpenSearch(a.checkpoint, a.proof, p)
		if err != nil {
			return nil, err
		}
		defer saved.Close()
		return a.resume(saved, o)
	}
	if a.proof == "" {
		return mesp.Solve(a.ctx, p, o)
	}
	err = a.files.write(a.proof, func(w io.Writer) (err error) {
		o.Proof = w
		r, err = mesp.Solve(a.ctx, p, o)
		return err
	})
	return r, err
}

func (a *app) resume(saved *batch.Search, o mesp.SolveOptions) (*mesp.Result, error) {
	switch c := saved.Resumed(); {
	case c == nil:
	case c.Open() == 0:
		a.note("the checkpoint is of a finished search")
	case c.Nodes() > 0:
		a.note("resuming after %s, with %d open", count(c.Nodes(), "node"), c.Open())
	}
	o.SaveEvery = a.saveEvery
	r, err := saved.Solve(a.ctx, o)
	if err == nil && !saved.Finished() {
		a.note("the search is saved; the same command resumes it")
	}
	return r, err
}
