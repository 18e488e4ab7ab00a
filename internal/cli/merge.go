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

type mergeCommand struct {
	*app
	csv bool
}

func newMergeCommand(a *app) *cobra.Command {
	c := &mergeCommand{app: a}
	command := &cobra.Command{
		Use:   "merge FOLDER",
		Short: "Combine the parts of a job",
		Long: `Combine the parts of a job, at any time. While parts are missing or unfinished they are
named, the bound is still valid, and the status is never optimal. For a sweep, print
the rows that are done.`,
		Example: `  mesp-ipopt merge job
  mesp-ipopt merge job --proof job.proof --report design.html`,
		Args: arguments("FOLDER"),
		RunE: a.action(c.run),
	}
	f := command.Flags()
	f.StringVar(&a.proof, "proof", "", "write one proof of the whole search to `FILE`")
	f.BoolVar(&c.csv, "csv", false, "print the rows of a sweep as CSV")
	a.addSelectionFlags(f)
	return command
}

func (c *mergeCommand) run(args []string) error {
	j, err := abandonable(c.ctx, func() (*batch.Job, error) { return batch.OpenJob(args[0]) })
	if err != nil {
		return err
	}
	in := c.adopt(j)
	if err := c.check(j); err != nil {
		return err
	}
	for _, note := range in.notes {
		c.note("%s", note)
	}
	c.stage("merge")
	if j.IsSweep() {
		return c.mergeSweep(j, in)
	}
	m, err := j.Merge()
	if err != nil {
		return err
	}
	left := c.survey(in, &m.Survey)
	out := mergeResult{
		result:     in.result(m.Result, &c.settings),
		Missing:    append([]int{}, m.Missing...),
		Unfinished: append([]int{}, m.Unfinished...),
		PartNodes:  m.Nodes[1:],
	}
	if c.json {
		printJSON(c.out, out)
	} else {
		for _, line := range left {
			c.out.printf("Incomplete: %s.\n", line)
		}
		out.print(c.out, in)
	}
	return errors.Join(c.files.write(c.proof, m.WriteProof), c.writeSelection(in, out.result, nil))
}

func (c *mergeCommand) check(j *batch.Job) (err error) {
	figures := selectionFigures
	switch {
	case c.csv && c.json:
		err = errCSVAndJSON
	case j.IsSweep():
		figures = sweepFigures(c.settings.Solve)
		err = c.refuseFlags("is for one search, and this job is a sweep", "proof", "selection")
	case c.csv:
		err = usagef("--csv is for a sweep; --selection writes the chosen sites as CSV")
	case !j.Proof:
		err = c.refuseFlags("cannot be written: the job was split with --no-proof", "proof")
	}
	if err == nil {
		err = c.checkFiles(figures, j.Source)
	}
	if at := slices.IndexFunc(c.files.outputs, j.Owns); at >= 0 {
		return usagef("%s is among the job's own files", c.files.outputs[at])
	}
	return err
}

// survey returns what is left to do in words, and adds that to the notes of the result.
func (c *mergeCommand) survey(in *instance, s *batch.Survey) (lines []string) {
	for _, err := range s.Damage {
		c.note("%v; remove it to run the part again", err)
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

func (c *mergeCommand) mergeSweep(j *batch.Job, in *instance) error {
	rows, survey := j.Rows()
	// The rows do not show that some are lacking, so not even --quiet hides this.
	for _, line := range c.survey(in, &survey) {
		c.warn("only %d of %s are done: %s", len(rows), count(len(j.Sizes), "row"), line)
	}
	table := c.newRowPrinter(in, c.csv)
	for _, row := range rows {
		if err := table.print(row); err != nil {
			return err
		}
	}
	table.finish()
	return c.draw(table.page(c.header(in)))
}
