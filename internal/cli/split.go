package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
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

func (a *app) splitCommand() *cobra.Command {
	var own splitFlags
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
		RunE: a.action(func(args []string) error { return a.split(args, &own) }),
	}
	f := command.Flags()
	f.StringVar(&a.job, "job", "", "split the unfinished parts of the job in `FOLDER` again")
	f.IntVar(&a.part, "part", 0, "with --job, split only part `K`")
	a.addSplitFlags(f, &own)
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

func (a *app) split(args []string, own *splitFlags) error {
	if a.job != "" {
		return a.splitAgain(own.parts)
	}
	in, d, err := a.planJob(args[0], own)
	if err != nil {
		return err
	}
	j, err := a.createJob(in, d, own)
	if err != nil {
		return err
	}
	a.printParts(j, j.Working())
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
	} else if err = errors.Join(a.checkSearchBound(), a.refuseFlags("needs --sweep", "solve", "gamma", "alpha", "tolerance")); err == nil {
		in, err = a.loadOne(path, nil)
	}
	if err == nil {
		err = a.tryOptions(in.Problem, !own.sweep || a.settings.Solve)
	}
	if err != nil {
		return nil, d, err
	}
	d = a.description(in)
	d.Sizes, d.Proof = sizes, !own.sweep && !own.noProof
	return in, d, nil
}

func (a *app) createJob(in *instance, d batch.Description, own *splitFlags) (*batch.Job, error) {
	j, err := batch.CreateJob(a.ctx, own.out, in.Problem, d, own.parts, a.threads)
	if err == nil && len(j.Working()) < own.parts {
		a.note("there is work for only %d of the %s; the others have nothing to do", len(j.Working()), count(own.parts, "part"))
	}
	return j, err
}

func (a *app) splitAgain(parts int) error {
	if !a.given("parts") {
		return usagef("--parts N is missing")
	}
	j, err := a.openJob("part", "parts")
	if err != nil {
		return err
	}
	targets := []int{a.part}
	if !a.given("part") {
		if targets, err = j.Left(); err != nil {
			return err
		}
	}
	var made []int
	for _, k := range targets {
		if a.ctx.Err() != nil {
			break
		}
		numbers, err := j.Split(a.ctx, k, parts, a.threads)
		_, idle := errors.AsType[*batch.IdleError](err)
		switch {
		case idle, errors.Is(err, batch.ErrInUse) && !a.given("part"):
			a.note("part %d is not split: %v", k, err)
		case err != nil:
			return err
		case len(numbers) < parts:
			a.note("part %d has work for only %d of the %s", k, len(numbers), count(parts, "part"))
		}
		made = slices.Concat(made, numbers)
	}
	a.printParts(j, made)
	return a.ctx.Err()
}

func (a *app) printParts(j *batch.Job, parts []int) {
	if a.json {
		printJSON(a.out, splitResult{j.Dir, append([]int{}, parts...)})
		return
	}
	line := func(words ...string) {
		a.out.printf("  %s\n", plain(batch.CommandLine(append([]string{program}, words...))))
	}
	if len(parts) == 0 {
		a.out.printf("There are no new parts to run. For the result:\n")
	} else {
		a.out.printf("Made %s. For K = %s:\n", count(len(parts), "part"), batch.Ranges(parts))
		line(batch.PartCommand(j.IsSweep()), "--job", j.Dir, "--part", "K")
		a.out.printf("and then:\n")
	}
	line("merge", j.Dir)
}

// tryOptions finds a bad option now, and not in every part on the cluster: it starts the work, and
// stops at once.
func (a *app) tryOptions(p *mesp.Problem, search bool) (err error) {
	ctx, stop := context.WithCancel(a.ctx)
	if stop(); search {
		_, err = mesp.Solve(ctx, p, a.settings.SolveOptions(a.engine()))
	} else {
		_, err = mesp.Bound(ctx, p, a.settings.BoundOptions(a.engine()))
	}
	return err
}
