package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/dataio"
)

// partResult is the JSON of solve --job. Its status and upper bound are those of the whole problem, as
// far as one part can know them.
type partResult struct {
	*result
	Part           int    `json:"part"`
	Finished       bool   `json:"finished"`
	PartUpperBound number `json:"part_upper_bound"`
}

func (a *app) addPartFlags(f *pflag.FlagSet) {
	f.StringVar(&a.job, "job", "", "run a part of the job in `FOLDER`, which split made")
	f.IntVar(&a.part, "part", 0, "the number `K` of that part")
}

// openJob opens the folder of --job. That fixes the problem and its options, so only the listed flags
// and the common ones may be given.
func (a *app) openJob(allowed ...string) (*batch.Job, error) {
	allowed = append(allowed, "job", "json", "quiet", "threads")
	var err error
	a.command.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) {
			err = usagef("--%s does not go with --job: the folder holds the problem and its options", f.Name)
		}
	})
	if err != nil {
		return nil, err
	}
	return abandonable(a.ctx, func() (*batch.Job, error) { return batch.OpenJob(a.job) })
}

// adopt takes the job's options in place of the command line's, and returns its problem.
func (a *app) adopt(j *batch.Job) *instance {
	own := a.settings
	if a.settings = j.Settings; a.given("time-limit") {
		a.settings.TimeLimit = own.TimeLimit
	}
	if a.given("node-limit") {
		a.settings.NodeLimit = own.NodeLimit
	}
	sites := (&dataio.Matrix{C: j.Problem.Covariance().(*mat.SymDense), Names: j.Sites.Names}).Sites()
	sites.X, sites.Y, sites.Geographic = batch.Convert[float64](j.Sites.X), batch.Convert[float64](j.Sites.Y), j.Sites.Geographic
	for _, c := range j.Sites.Columns {
		sites.Columns = append(sites.Columns, dataio.Column{Name: c.Name, Text: c.Text, Numbers: batch.Convert[float64](c.Numbers)})
	}
	return &instance{Problem: j.Problem, source: j.Source, sites: sites, notes: j.Notes}
}

// description is what adopt reads back.
func (a *app) description(in *instance) batch.Description {
	s := in.sites
	sites := batch.Sites{Names: s.Names, X: batch.Convert[number](s.X), Y: batch.Convert[number](s.Y), Geographic: s.Geographic}
	for _, c := range s.Columns {
		sites.Columns = append(sites.Columns, batch.Column{Name: c.Name, Text: c.Text, Numbers: batch.Convert[number](c.Numbers)})
	}
	return batch.Description{Source: in.source, Notes: in.notes, Sites: sites, Settings: a.settings}
}

func (a *app) openPartJob(allowed ...string) (*batch.Job, error) {
	if !a.given("part") {
		return nil, usagef("--job needs --part K")
	}
	return a.openJob(append(allowed, "part", "checkpoint-every")...)
}

func (a *app) solvePart() error {
	j, err := a.openPartJob("time-limit", "node-limit")
	if err != nil {
		return err
	}
	in := a.adopt(j)
	saved, err := j.OpenPart(a.part)
	if idle, ok := errors.AsType[*batch.IdleError](err); ok {
		nothing := &mesp.Result{N: in.N(), S: in.S(), Status: mesp.StatusNodeLimit, LowerBound: math.Inf(-1), UpperBound: math.Inf(1)}
		a.printPart(in, nothing, math.Inf(-1), true, "has nothing to do: "+idle.Reason)
		return nil
	} else if err != nil {
		return err
	}
	defer saved.Close()
	o := a.settings.SolveOptions(a.engine())
	o.Exchange = j.Exchange(a.part)
	a.note("the upper bound and the gap below are those of part %d alone", a.part)
	progress := a.follow(&o)
	r, err := a.resume(saved, o)
	if r == nil {
		return err
	}
	progress.finish()
	state := "is finished"
	if !saved.Finished() {
		state = "is not finished"
	}
	a.printPart(in, r, saved.Latest().UpperBound(), saved.Finished(), fmt.Sprintf("%s, after %s", state, count(r.Nodes, "node")))
	return err
}

// printPart says nothing that could be taken for a claim about the whole problem.
func (a *app) printPart(in *instance, r *mesp.Result, bound float64, finished bool, state string) {
	if !a.json {
		a.out.printf("Part %d %s.\n", a.part, state)
		if r.Selected != nil {
			a.out.printf("The best subset that it knows has the log-determinant %s.\n", valueText(r.LowerBound))
		}
		a.out.printf("For the whole problem: %s\n", plain(batch.CommandLine([]string{program, "merge", a.job})))
		return
	}
	out := partResult{a.newResult(in, r), a.part, finished, number(bound)}
	out.Notes = append(out.Notes, fmt.Sprintf("part %d %s; only merge speaks for the whole problem", a.part, state))
	printJSON(a.out, out)
}

func (a *app) sweepPart(csv bool) error {
	j, err := a.openPartJob("csv")
	if err != nil {
		return err
	}
	in := a.adopt(j)
	saved, sizes, err := j.OpenShard(a.part)
	if idle, ok := errors.AsType[*batch.IdleError](err); ok {
		a.note("part %d has nothing to do: %s", a.part, idle.Reason)
		return a.runSweep(in, nil, nil, csv)
	} else if err != nil {
		return err
	}
	defer saved.Close()
	return a.runSweep(in, sizes, saved, csv)
}
