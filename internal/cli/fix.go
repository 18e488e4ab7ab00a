package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/export"
	"github.com/mesp-solver/mesp/internal/report"
)

type fixResult struct {
	*result
	Rounds      []round `json:"rounds"`
	FixedToZero []int   `json:"fixed_to_zero"`
	FixedToOne  []int   `json:"fixed_to_one"`
}

type round struct {
	N          int    `json:"n"`
	S          int    `json:"s"`
	LowerBound number `json:"lower_bound"`
	UpperBound number `json:"upper_bound"`
}

type fixCommand struct {
	*app
	reduced string

	started time.Time
	rounds  []round
	history []report.Progress
}

func newFixCommand(a *app) *cobra.Command {
	c := &fixCommand{app: a}
	command := &cobra.Command{
		Use:   "fix FILE -s S",
		Short: "Fix sites in or out, round by round",
		Long: `Fix sites in or out by the bounds' certificates, run the heuristics again on what is
left, and repeat until nothing changes. No optimal subset is lost.`,
		Example: `  mesp-ipopt fix covariance.mat -s 60
  mesp-ipopt fix covariance.mat -s 80 --reduced left.mat`,
		Args: arguments("FILE"),
		RunE: a.action(c.run),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	a.addBoundFlag(f, "fix with this `LIST` of bounds (default fact,linx)")
	a.addParameterFlags(f)
	f.StringVar(&c.reduced, "reduced", "", "write the instance that is left to `FILE`, which ends in .mat or .csv")
	a.addTimeLimitFlag(f)
	a.addSelectionFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (c *fixCommand) run(args []string) error {
	in, err := c.loadOne(args[0], selectionFigures)
	if err != nil {
		return err
	}
	constraints, err := c.checkReduced(in, c.reduced)
	if err != nil {
		return err
	}
	options := mesp.FixOptions{
		Engine: c.engine(),
		Bounds: c.settings.Bounds,
		Gamma:  c.settings.Gamma,
		Alpha:  c.settings.Alpha,
		Round:  c.showRound,
	}
	c.stage("fix")
	c.started = time.Now()
	ctx, stop := c.limited()
	defer stop()
	r, err := mesp.Fix(ctx, in.Problem, options)
	if err != nil {
		return err
	}
	out := fixResult{
		result:      in.result(&r.Result, &c.settings),
		Rounds:      append([]round{}, c.rounds...),
		FixedToZero: fromOne(r.FixedToZero),
		FixedToOne:  fromOne(r.FixedToOne),
	}
	if c.json {
		printJSON(c.out, out)
	} else {
		c.out.printf("\nFixed %d out and %d in, of %d sites.\n\n", len(r.FixedToZero), len(r.FixedToOne), r.N)
		out.print(c.out, in)
	}
	return errors.Join(c.writeSelection(in, out.result, c.history), c.writeReduced(in, r, c.reduced, constraints))
}

func (c *fixCommand) showRound(r mesp.Round) {
	c.rounds = append(c.rounds, round{N: r.N, S: r.S, LowerBound: number(r.LowerBound), UpperBound: number(r.UpperBound)})
	c.history = append(c.history, report.Progress{Seconds: time.Since(c.started).Seconds(), LowerBound: r.LowerBound, UpperBound: r.UpperBound})
	event := progressEvent{Stage: "fix", Round: len(c.rounds), boundProgress: newBoundProgress(r.LowerBound, r.UpperBound)}
	reported := c.reportProgress(event, true)
	if reported && c.json {
		return
	}
	const layout = "%5v %10v %9v %14s %14s\n"
	table := c.tableOutput()
	if len(c.rounds) == 1 {
		table.printf(layout, "Round", "Sites left", "To choose", "Lower bound", "Upper bound")
	}
	table.printf(layout, len(c.rounds), r.N, r.S, valueText(r.LowerBound), valueText(r.UpperBound))
}

// checkReduced checks the path of the reduced instance, and returns that of its constraints if they
// need a file of their own.
func (c *fixCommand) checkReduced(in *instance, path string) (constraints string, err error) {
	extension := filepath.Ext(path)
	csv := strings.EqualFold(extension, ".csv")
	if path != "" && !csv && !strings.EqualFold(extension, ".mat") {
		return "", usagef("--reduced is %q; give a name that ends in .mat or .csv", path)
	}
	if csv && in.ConstraintCount() > 0 {
		constraints = strings.TrimSuffix(path, extension) + "-constraints" + extension
	}
	return constraints, c.files.check(path, constraints)
}

func (c *fixCommand) writeReduced(in *instance, r *mesp.FixResult, path, constraints string) error {
	var left export.Reduced
	switch d := r.Reduced; {
	case path == "":
		return nil
	case r.Status == mesp.StatusInfeasible:
		c.note("the problem is infeasible, so %s is not written", path)
		return nil
	case r.ReducedError != nil:
		return fmt.Errorf("%s is not written: %w", path, r.ReducedError)
	case d == nil:
		c.note("no choice is left, so %s holds only the fixed sites", path)
		left = export.Reduced{Fixed: r.FixedToOne, Offset: in.Value(r.FixedToOne)}
	default:
		left = export.Reduced{C: d.Covariance(), S: d.S(), Indices: d.Sites, Fixed: d.Kept, Offset: d.Offset}
		left.A, left.B = d.Constraints()
	}
	if strings.EqualFold(filepath.Ext(path), ".mat") {
		return c.files.write(path, left.WriteMATLAB)
	}
	if constraints != "" {
		c.note("the %s of the reduced instance go to %s", count(len(left.B), "constraint"), constraints)
	}
	return errors.Join(c.files.write(path, left.WriteCSV), c.files.write(constraints, left.WriteConstraintsCSV))
}
