package cli

import (
	"errors"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/dataio"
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

func (a *app) fixCommand() *cobra.Command {
	var reduced string
	command := &cobra.Command{
		Use:   "fix FILE -s S",
		Short: "Fix sites in or out, round by round",
		Long: `Fix sites in or out by the bounds' certificates, run the heuristics again on what is
left, and repeat until nothing changes. No optimal subset is lost.`,
		Example: `  mesp-ipopt fix covariance.mat -s 60
  mesp-ipopt fix covariance.mat -s 80 --reduced left.mat`,
		Args: arguments("FILE"),
		RunE: a.action(func(args []string) error { return a.fix(args[0], reduced) }),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	a.addBoundFlag(f, "fix with this `LIST` of bounds (default fact,linx)")
	a.addParameterFlags(f)
	f.StringVar(&reduced, "reduced", "", "write the instance that is left to `FILE`, which ends in .mat or .csv")
	a.addTimeLimitFlag(f)
	a.addSelectionFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (a *app) fix(path, reduced string) error {
	in, err := a.loadOne(path, selectionFigures)
	if err != nil {
		return err
	}
	constraints, err := a.checkReduced(in, reduced)
	if err != nil {
		return err
	}
	const layout = "%5s %10s %9s %14s %14s\n"
	out, started := fixResult{Rounds: []round{}}, time.Now()
	var history []report.Progress
	o := mesp.FixOptions{Engine: a.engine(), Bounds: a.settings.Bounds, Gamma: a.settings.Gamma, Alpha: a.settings.Alpha}
	o.Round = func(r mesp.Round) {
		out.Rounds = append(out.Rounds, round{r.N, r.S, number(r.LowerBound), number(r.UpperBound)})
		history = append(history, report.Progress{Seconds: time.Since(started).Seconds(), LowerBound: r.LowerBound, UpperBound: r.UpperBound})
		table := a.out
		if a.json {
			table = a.log
		}
		if len(out.Rounds) == 1 {
			table.printf(layout, "Round", "Sites left", "To choose", "Lower bound", "Upper bound")
		}
		table.printf(layout, strconv.Itoa(len(out.Rounds)), strconv.Itoa(r.N), strconv.Itoa(r.S), valueText(r.LowerBound), valueText(r.UpperBound))
	}
	ctx, stop := a.limited()
	defer stop()
	r, err := mesp.Fix(ctx, in.Problem, o)
	if err != nil {
		return err
	}
	out.result, out.FixedToZero, out.FixedToOne = a.newResult(in, &r.Result), fromOne(r.FixedToZero), fromOne(r.FixedToOne)
	if a.json {
		printJSON(a.out, out)
	} else {
		a.out.printf("\nFixed %d out and %d in, of %d sites.\n\n", len(r.FixedToZero), len(r.FixedToOne), r.N)
		a.printResult(in, out.result)
	}
	return errors.Join(a.writeSelection(in, &r.Result, history), a.writeReduced(in, r, reduced, constraints))
}

// checkReduced checks the path of the reduced instance, and returns that of its constraints if they
// need a file of their own.
func (a *app) checkReduced(in *instance, path string) (constraints string, err error) {
	extension := filepath.Ext(path)
	csv := strings.EqualFold(extension, ".csv")
	if path != "" && !csv && !strings.EqualFold(extension, ".mat") {
		return "", usagef("--reduced is %q; give a name that ends in .mat or .csv", path)
	}
	if _, b := in.Constraints(); csv && len(b) > 0 {
		constraints = strings.TrimSuffix(path, extension) + "-constraints" + extension
	}
	return constraints, a.files.check(path, constraints)
}

func (a *app) writeReduced(in *instance, r *mesp.FixResult, path, constraints string) error {
	var left dataio.Reduced
	switch d := r.Reduced; {
	case path == "":
		return nil
	case r.Status == mesp.StatusInfeasible:
		a.note("the problem is infeasible, so %s is not written", path)
		return nil
	case d == nil:
		a.note("no choice is left, so %s holds only the fixed sites", path)
		left = dataio.Reduced{Fixed: r.FixedToOne, Offset: in.Value(r.FixedToOne)}
	default:
		left = dataio.Reduced{C: d.Covariance(), S: d.S(), Indices: d.Sites, Fixed: d.Kept, Offset: d.Offset}
		left.A, left.B = d.Constraints()
	}
	if strings.EqualFold(filepath.Ext(path), ".mat") {
		return a.files.write(path, left.WriteMATLAB)
	}
	if constraints != "" {
		a.note("the %s of the reduced instance go to %s", count(len(left.B), "constraint"), constraints)
	}
	return errors.Join(a.files.write(path, left.WriteCSV), a.files.write(constraints, left.WriteConstraintsCSV))
}
