package cli

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/batch"
)

// splitFlags describe a new job, for split and submit.
type splitFlags struct {
	out            string
	parts          int
	sweep, noProof bool
}

type splitResult struct {
	Job string `json:"job"`
	// Parts are those that were made, and hold work.
	Parts []int `json:"parts"`
}

type splitCommand struct {
	*app
	own splitFlags
}

func newSplitCommand(a *app) *cobra.Command {
	c := &splitCommand{app: a}
	command := &cobra.Command{
		Use:   "split FILE -s S --parts N --out FOLDER",
		Short: "Cut a search or a sweep into parts for batch jobs",
		Long: `Cut a search into parts of similar estimated size. The folder holds all that the parts
need: run each with solve --job, anywhere and in any order, and then run merge.
A small tree gives fewer parts than were asked for. The limits apply to each run of a part.

With --job, cut each unfinished part of a search into N more, or only the one that
--part names.`,
		Example: `  mesp-ipopt split covariance.mat -s 45 --parts 16 --out job
  mesp-ipopt split --job job --part 7 --parts 4
  mesp-ipopt split covariance.mat --sweep -s 2:62 --solve --parts 8 --out optima`,
		Args: a.fileOrJob,
		RunE: a.action(c.run),
	}
	f := command.Flags()
	f.StringVar(&a.job, "job", "", "split the unfinished parts of the job in `FOLDER` again")
	f.IntVar(&a.part, "part", 0, "with --job, split only part `K`")
	a.addSplitFlags(f, &c.own)
	return command
}

func (a *app) addSplitFlags(f *pflag.FlagSet, own *splitFlags) {
	a.addSizeFlag(f)
	f.IntVar(&own.parts, "parts", 0, "make `N` parts")
	f.StringVar(&own.out, "out", "", "the job's `FOLDER`, which must be new or empty")
	f.BoolVar(&own.noProof, "no-proof", false, "record no proof, to save disk space")
	a.addSearchFlags(f)
	a.addBoundFlag(f, searchBoundUsage+"; a list, for a sweep of bounds")
	f.BoolVar(&own.sweep, "sweep", false, "share out the sizes of a sweep, such as -s 2:62, in place of one search")
	a.addSweepFlags(f)
	a.addEngineFlags(f)
	a.addInputFlags(f)
}

func (c *splitCommand) run(args []string) error {
	if c.job != "" {
		return c.splitAgain(c.own.parts)
	}
	in, d, err := c.planJob(args[0], &c.own)
	if err != nil {
		return err
	}
	j, err := c.createJob(in, d, &c.own)
	if err != nil {
		return err
	}
	c.printParts(j, j.Working())
	return nil
}

// planJob checks all that can be checked without writing anything.
func (a *app) planJob(path string, own *splitFlags) (in *instance, d batch.Description, err error) {
	if !a.given("parts") || own.out == "" {
		return nil, d, usagef("a new job needs --parts N and --out FOLDER")
	}
	if err := batch.CheckNewJob(own.out, own.parts); err != nil {
		return nil, d, err
	}
	var sizes []int
	if own.sweep {
		in, sizes, err = a.loadSweep(path)
	} else {
		err = errors.Join(a.checkSearchBound(), a.refuseFlags("needs --sweep", "solve", "gamma", "alpha", "tolerance"))
		if err == nil {
			in, err = a.loadOne(path, nil)
		}
	}
	if err == nil {
		err = a.settings.Try(in.Problem, !own.sweep || a.settings.Solve, a.threads)
	}
	if err != nil {
		return nil, d, err
	}
	d = in.description(a.settings)
	d.Sizes, d.Proof = sizes, !own.sweep && !own.noProof
	return in, d, nil
}

func (a *app) createJob(in *instance, d batch.Description, own *splitFlags) (*batch.Job, error) {
	a.stage("split")
	a.warnOfLocks(own.out)
	j, err := batch.CreateJob(a.ctx, own.out, in.Problem, d, own.parts, a.threads)
	if err == nil && len(j.Working()) < own.parts {
		a.note("there is work for only %d of the %s; the others have nothing to do", len(j.Working()), count(own.parts, "part"))
	}
	return j, err
}

func (c *splitCommand) splitAgain(parts int) error {
	if !c.given("parts") {
		return usagef("--parts N is missing")
	}
	j, err := c.openJob("part", "parts")
	if err != nil {
		return err
	}
	targets := []int{c.part}
	if !c.given("part") {
		if targets, err = j.Left(); err != nil {
			return err
		}
	}
	c.stage("split")
	var made []int
	for _, k := range targets {
		if c.ctx.Err() != nil {
			break
		}
		numbers, err := j.Split(c.ctx, k, parts, c.threads)
		_, idle := errors.AsType[*batch.IdleError](err)
		switch {
		case idle, errors.Is(err, batch.ErrInUse) && !c.given("part"):
			c.note("part %d is not split: %v", k, err)
		case err != nil:
			return err
		case len(numbers) < parts:
			c.note("part %d has work for only %d of the %s", k, len(numbers), count(parts, "part"))
		}
		made = slices.Concat(made, numbers)
	}
	c.printParts(j, made)
	return c.ctx.Err()
}

func (c *splitCommand) printParts(j *batch.Job, parts []int) {
	if c.json {
		printJSON(c.out, splitResult{Job: j.Dir, Parts: append([]int{}, parts...)})
		return
	}
	line := func(words ...string) {
		c.out.printf("  %s\n", plain(batch.CommandLine(append([]string{program}, words...))))
	}
	if len(parts) == 0 {
		c.out.printf("There are no new parts to run. For the result:\n")
	} else {
		c.out.printf("Made %s. For K = %s:\n", count(len(parts), "part"), batch.Ranges(parts))
		line(batch.PartCommand(j.IsSweep()), "--job", j.Dir, "--part", "K")
		c.out.printf("and then:\n")
	}
	line("merge", j.Dir)
}
