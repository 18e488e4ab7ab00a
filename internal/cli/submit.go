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

type submitFlags struct {
	splitFlags
	slurm  batch.Slurm
	dryRun bool
}

// submission is the JSON of submit. There is no array if no part is left to run, and a dry run has no jobs.
type submission struct {
	Job      string            `json:"job"`
	Parts    []int             `json:"parts"`
	ArrayJob *string           `json:"array_job"`
	MergeJob *string           `json:"merge_job"`
	Commands [][]string        `json:"commands,omitempty"`
	Scripts  map[string]string `json:"scripts,omitempty"`
}

func (a *app) submitCommand() *cobra.Command {
	own := submitFlags{slurm: batch.Slurm{Warning: 2 * time.Minute}}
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
				args, own.slurm.Options = args[:dash], args[dash:]
			}
			return a.fileOrJob(command, args)
		},
		RunE: a.action(func(args []string) error { return a.submit(args, &own) }),
	}
	f := command.Flags()
	f.StringVar(&a.job, "job", "", "submit the unfinished parts of the job in `FOLDER`")
	f.BoolVar(&own.dryRun, "dry-run", false, "print the scripts and the sbatch commands; write and submit nothing")
	f.IntVar(&own.slurm.MaxRunning, "max-running", 0, "run at most `N` parts at a time")
	f.Var((*duration)(&own.slurm.Warning), "save-before", "save and requeue this `TIME` before Slurm's time limit")
	a.addIntervalFlag(f)
	a.addSplitFlags(f, &own.splitFlags)
	return command
}

func (a *app) submit(args []string, own *submitFlags) (err error) {
	s := &own.slurm
	switch {
	case s.Warning < time.Second || s.Warning > longestWarning:
		return usagef("--save-before must be between 1s and %v", longestWarning)
	case s.MaxRunning < 0:
		return usagef("--max-running cannot be negative")
	}
	if err := s.Check(own.dryRun); err != nil {
		return err
	}
	if s.Program, err = os.Executable(); err != nil {
		return err
	}
	s.SaveEvery = a.saveEvery
	if a.job != "" {
		err = a.submitExisting(s, own.dryRun)
	} else {
		err = a.submitNew(args[0], own)
	}
	if err == nil {
		s.Dir, err = filepath.Abs(s.Dir)
	}
	switch {
	case err != nil:
		return err
	case a.ctx.Err() != nil:
		return a.ctx.Err()
	case own.dryRun:
		a.printDryRun(s)
		return nil
	}
	array, merge, err := s.Submit(a.log)
	if array != "" || merge != "" {
		a.printSubmission(s, array, merge)
	}
	return err
}

func (a *app) submitExisting(s *batch.Slurm, dryRun bool) error {
	j, err := a.openJob("dry-run", "max-running", "save-before", "checkpoint-every")
	if err != nil {
		return err
	}
	s.Dir, s.Sweep, s.Proof = j.Dir, j.IsSweep(), j.Proof
	s.Parts, err = j.Left()
	if err != nil || dryRun || len(s.Parts) == 0 {
		return err
	}
	if err := j.CheckLocks(); err != nil {
		return err
	}
	a.warnOfLocks(j.Dir)
	advice := "Run these parts with " + batch.PartCommand(s.Sweep) + " --job --part K in jobs of your own, or make a new job of fewer parts"
	return s.CheckArray(len(s.Parts), slices.Max(s.Parts), advice)
}

func (a *app) submitNew(path string, own *submitFlags) error {
	s := &own.slurm
	if !own.dryRun {
		if err := s.CheckArray(own.parts, own.parts, "Ask for fewer --parts"); err != nil {
			return err
		}
	}
	in, d, err := a.planJob(path, &own.splitFlags)
	if err != nil {
		return err
	}
	s.Dir, s.Sweep, s.Proof = own.out, own.sweep, d.Proof
	if own.dryRun {
		a.note("nothing is split in a dry run, so there may be work for fewer parts than it shows")
		for k := range own.parts {
			s.Parts = append(s.Parts, k+1)
		}
		return nil
	}
	j, err := a.createJob(in, d, &own.splitFlags)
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

func (a *app) printDryRun(s *batch.Slurm) {
	out := submission{Job: s.Dir, Parts: append([]int{}, s.Parts...), Commands: [][]string{s.MergeCommand("")}, Scripts: map[string]string{}}
	if len(s.Parts) > 0 {
		out.Commands = [][]string{s.ArrayCommand(), s.MergeCommand("ARRAY_JOB")}
	}
	for _, script := range s.Scripts() {
		out.Scripts[script.Path] = script.Text
		if !a.json {
			a.out.printf("==> %s\n%s\n\n", plain(script.Path), plainLines(script.Text))
		}
	}
	if a.json {
		printJSON(a.out, out)
		return
	}
	for _, command := range out.Commands {
		a.out.printf("%s\n", plain(batch.CommandLine(command)))
	}
}

func (a *app) printSubmission(s *batch.Slurm, array, merge string) {
	out := submission{Job: s.Dir, Parts: append([]int{}, s.Parts...)}
	var lines []string
	if array != "" {
		out.ArrayJob, lines = &array, append(lines, "Job "+array+" runs the parts "+batch.Ranges(s.Parts)+".")
	}
	if merge != "" {
		out.MergeJob, lines = &merge, append(lines, "Job "+merge+" merges the parts into "+filepath.Join(s.Dir, "result.txt")+".")
	}
	if a.json {
		printJSON(a.out, out)
		return
	}
	for _, line := range lines {
		a.out.printf("%s\n", plain(line))
	}
}
