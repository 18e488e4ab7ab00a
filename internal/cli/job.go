package cli

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/rules"
)

// jobFlags name a job folder, and a part of it.
type jobFlags struct {
	job  string
	part int
}

func (j *jobFlags) addPartFlags(f *pflag.FlagSet) {
	f.StringVar(&j.job, "job", "", "run a part of the job in `FOLDER`, which split made")
	f.IntVar(&j.part, "part", 0, "the number `K` of that part")
}

// fileOrJob accepts FILE, or no argument if --job stands in for it.
func (j *jobFlags) fileOrJob(command *cobra.Command, args []string) error {
	if j.job != "" {
		return arguments()(command, args)
	}
	return arguments("FILE")(command, args)
}

// openJob opens the folder of --job. That fixes the problem and its options, so only the listed flags
// and the common ones may be given.
func (a *app) openJob(allowed ...string) (*batch.Job, error) {
	allowed = append(allowed, "job", "json", "quiet", "events", "threads")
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
	a.settings = j.Settings
	if a.given("time-limit") {
		a.settings.TimeLimit = own.TimeLimit
	}
	if a.given("node-limit") {
		a.settings.NodeLimit = own.NodeLimit
	}
	sites := rules.NewSites(j.Problem.N(), j.Sites.Names)
	sites.X, sites.Y, sites.Geographic = batch.Convert[float64](j.Sites.X), batch.Convert[float64](j.Sites.Y), j.Sites.Geographic
	for _, c := range j.Sites.Columns {
		sites.Columns = append(sites.Columns, rules.Column{Name: c.Name, Text: c.Text, Numbers: batch.Convert[float64](c.Numbers)})
	}
	return &instance{Problem: j.Problem, source: j.Source, sites: sites, notes: j.Notes}
}

// description is what adopt reads back.
func (in *instance) description(settings batch.Settings) batch.Description {
	s := in.sites
	sites := batch.Sites{Names: s.Names, X: batch.Convert[number](s.X), Y: batch.Convert[number](s.Y), Geographic: s.Geographic}
	for _, c := range s.Columns {
		sites.Columns = append(sites.Columns, batch.Column{Name: c.Name, Text: c.Text, Numbers: batch.Convert[number](c.Numbers)})
	}
	return batch.Description{Source: in.source, Notes: in.notes, Sites: sites, Settings: settings}
}

func (a *app) openPartJob(allowed ...string) (*batch.Job, error) {
	if !a.given("part") {
		return nil, usagef("--job needs --part K")
	}
	return a.openJob(append(allowed, "part", "checkpoint-every")...)
}
