package cli

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

// partResult is the JSON of solve --job. Its status and upper bound are those of the whole problem, as
// far as one part can know them.
type partResult struct {
	*result
	Part           int    `json:"part"`
	Finished       bool   `json:"finished"`
	PartUpperBound number `json:"part_upper_bound"`
}

type solveCommand struct{ *app }

func newSolveCommand(a *app) *cobra.Command {
	c := &solveCommand{app: a}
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
		RunE: a.action(c.run),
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

func (c *solveCommand) run(args []string) error {
	if c.job != "" {
		return c.runPart()
	}
	if err := c.checkSearchBound(); err != nil {
		return err
	}
	in, err := c.loadOne(args[0], selectionFigures)
	if err != nil {
		return err
	}
	o := c.settings.SolveOptions(c.engine())
	progress := c.follow(&o)
	r, err := c.search(in.Problem, o)
	if r == nil {
		return err
	}
	history := progress.finish()
	return errors.Join(err, c.conclude(in, in.result(r, &c.settings), history))
}

// search may return a valid result together with the error of a file.
func (c *solveCommand) search(p *mesp.Problem, o mesp.SolveOptions) (r *mesp.Result, err error) {
	if c.checkpoint != "" {
		saved, err := batch.OpenSearch(c.checkpoint, c.proof, p)
		if err != nil {
			return nil, err
		}
		defer saved.Close()
		return c.resume(saved, o)
	}
	if c.proof == "" {
		return mesp.Solve(c.ctx, p, o)
	}
	err = c.files.write(c.proof, func(w io.Writer) (err error) {
		o.Proof = w
		r, err = mesp.Solve(c.ctx, p, o)
		return err
	})
	return r, err
}

func (c *solveCommand) resume(saved *batch.Search, o mesp.SolveOptions) (*mesp.Result, error) {
	switch start := saved.Resumed(); {
	case start == nil:
	case start.Open() == 0:
		c.note("the checkpoint is of a finished search")
	case start.Nodes() > 0:
		c.note("resuming after %s, with %d open", count(start.Nodes(), "node"), start.Open())
	}
	o.SaveEvery = c.saveEvery
	r, err := saved.Solve(c.ctx, o)
	if err == nil && !saved.Finished() {
		c.note("the search is saved; the same command resumes it")
	}
	return r, err
}

func (c *solveCommand) runPart() error {
	j, err := c.openPartJob("time-limit", "node-limit")
	if err != nil {
		return err
	}
	in := c.adopt(j)
	saved, err := j.OpenPart(c.part)
	if idle, ok := errors.AsType[*batch.IdleError](err); ok {
		nothing := &mesp.Result{N: in.N(), S: in.S(), Status: mesp.StatusNodeLimit, LowerBound: math.Inf(-1), UpperBound: math.Inf(1)}
		c.printPart(in, nothing, math.Inf(-1), true, "has nothing to do: "+idle.Reason)
		return nil
	}
	if err != nil {
		return err
	}
	defer saved.Close()
	o := c.settings.SolveOptions(c.engine())
	o.Exchange = j.Exchange(c.part)
	c.note("the upper bound and the gap below are those of part %d alone", c.part)
	progress := c.follow(&o)
	r, err := c.resume(saved, o)
	if r == nil {
		return err
	}
	progress.finish()
	state := "is finished"
	if !saved.Finished() {
		state = "is not finished"
	}
	c.printPart(in, r, saved.Latest().UpperBound(), saved.Finished(), fmt.Sprintf("%s, after %s", state, count(r.Nodes, "node")))
	return err
}

// printPart says nothing that could be taken for a claim about the whole problem.
func (c *solveCommand) printPart(in *instance, r *mesp.Result, bound float64, finished bool, state string) {
	if !c.json {
		c.out.printf("Part %d %s.\n", c.part, state)
		if r.Selected != nil {
			c.out.printf("The best subset that it knows has the log-determinant %s.\n", valueText(r.LowerBound))
		}
		c.out.printf("For the whole problem: %s\n", plain(batch.CommandLine([]string{program, "merge", c.job})))
		return
	}
	out := partResult{result: in.result(r, &c.settings), Part: c.part, Finished: finished, PartUpperBound: number(bound)}
	out.Notes = append(out.Notes, fmt.Sprintf("part %d %s; only merge speaks for the whole problem", c.part, state))
	printJSON(c.out, out)
}
