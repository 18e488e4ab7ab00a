package cli

import (
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp/internal/batch"
)

// longestWarning is the most that sbatch --signal takes.
const longestWarning = 65535 * time.Second

// submission is the JSON of submit. There is no array if no part is left to run, and a dry run has no jobs.
type submission struct {
	Job      string            `json:"job"`
	Parts    []int             `json:"parts"`
	ArrayJob *string           `json:"array_job"`
	MergeJob *string           `json:"merge_job"`
	Commands [][]string        `json:"commands,omitempty"`
	Scripts  map[string]string `json:"scripts,omitempty"`
}

type submitCommand struct {
	*app
	own    splitFlags
	slurm  batch.Slurm
	dryRun bool
}

func newSubmitCommand(a *app) *cobra.Command {
	c := &submitCommand{app: a, slurm: batch.Slurm{Warning: 2 * time.Minute}}
	command := &cobra.Command{
		Use:   "submit FILE -s S --parts N --out FOLDER [-- SBATCH OPTIONS]",
		Short: "Split, run and merge on Slurm",
		Long: `Split a search or a sweep, and submit its parts as a Slurm job array, with a merge that
runs after them. What follows -- goes to sbatch. Each task uses the cores that Slurm grants
it; ahead of its time limit it saves a checkpoint and is requeued. The merge writes
result.txt and result.json into the folder, and for a search result.proof.

With --job, submit the unfinished parts of a folder that exists.`,
		Example: `  mesp-ipopt submit covariance.mat -s 45 --parts 64 --out job -- --time=4:00:00 --cpus-per-task=8
  mesp-ipopt submit covariance.mat --sweep -s 2:62 --solve --parts 16 --out optima --dry-run
  mesp-ipopt submit --job job -- --partition=long`,
		Args: func(command *cobra.Command, args []string) error {
			if dash := command.ArgsLenAtDash(); dash >= 0 {
				args, c.slurm.Options = args[:dash], args[dash:]
			}
			return a.fileOrJob(command, args)
		},
		RunE: a.action(c.run),
	}
	f := command.Flags()
	f.StringVar(&a.job, "job", "", "submit the unfinished parts of the job in `FOLDER`")
	f.BoolVar(&c.dryRun, "dry-run", false, "print the scripts and the sbatch commands; write and submit nothing")
	f.IntVar(&c.slurm.MaxRunning, "max-running", 0, "run at most `N` parts at a time")
	f.Var((*duration)(&c.slurm.Warning), "save-before", "save and requeue this `TIME` before Slurm's time limit")
	a.addIntervalFlag(f)
	a.addSplitFlags(f, &c.own)
	return command
}

func (c *submitCommand) run(args []string) (err error) {
	s := &c.slurm
	switch {
	case s.Warning < time.Second || s.Warning > longestWarning:
		return usagef("--save-before must be between 1s and %v", longestWarning)
	case s.MaxRunning < 0:
		return usagef("--max-running cannot be negative")
	}
	if err := s.Check(c.dryRun); err != nil {
		return err
	}
	if s.Program, err = os.Executable(); err != nil {
		return err
	}
	s.SaveEvery = c.saveEvery
	if c.job != "" {
		err = c.submitExisting(s)
	} else {
		err = c.submitNew(args[0])
	}
	if err == nil {
		s.Dir, err = filepath.Abs(s.Dir)
	}
	switch {
	case err != nil:
		return err
	case c.ctx.Err() != nil:
		return c.ctx.Err()
	case c.dryRun:
		c.printDryRun(s)
		return nil
	}
	c.stage("submit")
	array, merge, err := s.Submit(c.log)
	if array != "" || merge != "" {
		c.printSubmission(s, array, merge)
	}
	return err
}

func (c *submitCommand) submitExisting(s *batch.Slurm) error {
	j, err := c.openJob("dry-run", "max-running", "save-before", "checkpoint-every")
	if err != nil {
		return err
	}
	s.Dir, s.Sweep, s.Proof = j.Dir, j.IsSweep(), j.Proof
	s.Parts, err = j.Left()
	if err != nil || c.dryRun || len(s.Parts) == 0 {
		return err
	}
	if err := j.CheckLocks(); err != nil {
		return err
	}
	c.warnOfLocks(j.Dir)
	advice := "Run these parts with " + batch.PartCommand(s.Sweep) + " --job --part K in jobs of your c.own, or make a new job of fewer parts"
	return s.CheckArray(len(s.Parts), slices.Max(s.Parts), advice)
}

func (c *submitCommand) submitNew(path string) error {
	s := &c.slurm
	if !c.dryRun {
		if err := s.CheckArray(c.own.parts, c.own.parts, "Ask for fewer --parts"); err != nil {
			return err
		}
	}
	in, d, err := c.planJob(path, &c.own)
	if err != nil {
		return err
	}
	s.Dir, s.Sweep, s.Proof = c.own.out, c.own.sweep, d.Proof
	if c.dryRun {
		c.note("nothing is split in a dry run, so there may be work for fewer parts than it shows")
		for k := range c.own.parts {
			s.Parts = append(s.Parts, k+1)
		}
		return nil
	}
	j, err := c.createJob(in, d, &c.own)
	if err == nil {
		s.Parts = j.Working()
	}
	return err
}

func (a *app) warnOfLocks(dir string) {
	if warning := batch.LockWarning(dir); warning != "" {
		a.note("%s", warning)
	}
}

func (c *submitCommand) printDryRun(s *batch.Slurm) {
	out := submission{Job: s.Dir, Parts: append([]int{}, s.Parts...), Commands: [][]string{s.MergeCommand("")}, Scripts: map[string]string{}}
	if len(s.Parts) > 0 {
		out.Commands = [][]string{s.ArrayCommand(), s.MergeCommand("ARRAY_JOB")}
	}
	for _, script := range s.Scripts() {
		out.Scripts[script.Path] = script.Text
		if !c.json {
			c.out.printf("==> %s\n%s\n\n", plain(script.Path), plainLines(script.Text))
		}
	}
	if c.json {
		printJSON(c.out, out)
		return
	}
	for _, command := range out.Commands {
		c.out.printf("%s\n", plain(batch.CommandLine(command)))
	}
}

func (c *submitCommand) printSubmission(s *batch.Slurm, array, merge string) {
	out := submission{Job: s.Dir, Parts: append([]int{}, s.Parts...)}
	var lines []string
	if array != "" {
		out.ArrayJob = &array
		lines = append(lines, "Job "+array+" runs the parts "+batch.Ranges(s.Parts)+".")
	}
	if merge != "" {
		out.MergeJob = &merge
		lines = append(lines, "Job "+merge+" merges the parts into "+filepath.Join(s.Dir, "result.txt")+".")
	}
	if c.json {
		printJSON(c.out, out)
		return
	}
	for _, line := range lines {
		c.out.printf("%s\n", plain(line))
	}
}
