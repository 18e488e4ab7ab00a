package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp/internal/batch"
)

type mergeResult struct {
	*result
	Missing    []int   `json:"missing_parts"`
	Unfinished []int   `json:"unfinished_parts"`
	PartNodes  []int64 `json:"part_nodes"` // from part 1 on; the rest of the nodes went into the split
}

func (a *app) mergeCommand() *cobra.Command {
	var csv bool
	command := &cobra.Command{
		Use:   "merge FOLDER",
		Short: "Combine the parts of a job",
		Long: `Combine the parts of a job, at any time. While parts are missing or unfinished they are
named, the bound is still valid, and the status is never optimal. For a sweep, print
the rows that are done.`,
		Example: `  mesp-ipopt merge job
  mesp-ipopt merge job --proof job.proof --report design.html`,
		Args: arguments("FOLDER"),
		RunE: a.action(func(args []string) error { return a.merge(args[0], csv) }),
	}
	f := command.Flags()
	f.StringVar(&a.proof, "proof", "", "write one proof of the whole search to `FILE`")
	f.BoolVar(&csv, "csv", false, "print the rows of a sweep as CSV")
	a.addSelectionFlags(f)
	return command
}

func (a *app) merge(dir string, csv bool) error {
	j, err := abandonable(a.ctx, func() (*batch.Job, error) { return batch.OpenJob(dir) })
	if err != nil {
		return err
	}
	in := a.adopt(j)
	if err := a.checkMerge(j, csv); err != nil {
		return err
	}
	if j.IsSweep() {
		return a.mergeSweep(j, in, csv)
	}
	m, err := j.Merge()
	if err != nil {
		return err
	}
	left := a.survey(in, &m.Survey)
	out := mergeResult{a.newResult(in, m.Result), append([]int{}, m.Missing...), append([]int{}, m.Unfinished...), m.Nodes[1:]}
	if a.json {
		printJSON(a.out, out)
	} else {
		for _, line := range left {
			a.out.printf("Incomplete: %s.\n", line)
		}
		a.printResult(in, out.result)
	}
	return errors.Join(a.files.write(a.proof, m.WriteProof), a.writeSelection(in, m.Result, nil))
}

func (a *app) checkMerge(j *batch.Job, csv bool) (err error) {
	figures := selectionFigures
	switch {
	case csv && a.json:
		err = usagef("give --csv or --json, not both")
	case j.IsSweep():
		figures, err = a.sweepFigures(), a.refuseFlags("is for one search, and this job is a sweep", "proof", "selection")
	case csv:
		err = usagef("--csv is for a sweep; --selection writes the chosen sites as CSV")
	case !j.Proof:
		err = a.refuseFlags("cannot be written: the job was split with --no-proof", "proof")
	}
	if err == nil {
		err = a.checkFiles(figures, j.Source)
	}
	if at := slices.IndexFunc(a.files.outputs, j.Owns); at >= 0 {
		return usagef("%s is among the job's own files", a.files.outputs[at])
	}
	return err
}

// survey returns what is left to do in words, and adds that to the notes of the result.
func (a *app) survey(in *instance, s *batch.Survey) (lines []string) {
	for _, err := range s.Damage {
		a.note("%v; remove it to run the part again", err)
	}
	if len(s.Missing) > 0 {
		lines = append(lines, fmt.Sprintf("%s missing (%s)", count(len(s.Missing), "part"), batch.Ranges(s.Missing)))
	}
	if len(s.Unfinished) > 0 {
		lines = append(lines, fmt.Sprintf("%s unfinished (%s)", count(len(s.Unfinished), "part"), batch.Ranges(s.Unfinished)))
	}
	in.notes = slices.Concat(in.notes, lines)
	return lines
}

func (a *app) mergeSweep(j *batch.Job, in *instance, csv bool) error {
	rows, survey := j.Rows()
	// The rows do not show that some are lacking, so not even --quiet hides this.
	warnings := printer{w: a.stderr}
	for _, line := range a.survey(in, &survey) {
		warnings.printf("warning: only %d of %s are done: %s\n", len(rows), count(len(j.Sizes), "row"), line)
	}
	p := &rowPrinter{app: a, csv: csv}
	if err := p.printAll(rows); err != nil {
		return err
	}
	return p.finish(in)
}
