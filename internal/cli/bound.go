package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/dataio"
)

type boundFlags struct {
	lower float64
	dual  bool
	point string
}

func (a *app) boundCommand() *cobra.Command {
	var own boundFlags
	command := &cobra.Command{
		Use:   "bound FILE -s S",
		Short: "Compute certified upper bounds",
		Long: `Compute upper bounds on the log-determinant, and the sites that each fixes in or out.
Every bound is a dual value, so it holds even if the solver stalls.

The bounds are ` + strings.Join(mesp.BoundNames(), ", ") + `.
A mix joins names with +, as in fact+linx.`,
		Example: `  mesp-ipopt bound covariance.mat -s 30
  mesp-ipopt bound covariance.mat -s 30 --bound linx,fact+linx --gamma 25 --setup paper
  mesp-ipopt bound covariance.mat -s 30 --bound fact --json --dual --point x.txt`,
		Args: arguments("FILE"),
		RunE: a.action(func(args []string) error { return a.bound(args[0], own) }),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	a.addBoundFlag(f, "a `LIST` of bounds and mixes (default: all that apply and are affordable)")
	a.addParameterFlags(f)
	f.Float64Var(&own.lower, "lower-bound", 0, "the `VALUE` that fixing compares with (default: a quick heuristic's)")
	f.BoolVar(&a.settings.NoHeuristics, "no-heuristics", false, "look for no lower bound")
	a.addToleranceFlag(f)
	f.BoolVar(&own.dual, "dual", false, "add the primal point and the dual solution to the JSON")
	f.StringVar(&own.point, "point", "", "make the dual solution at the x in `FILE`, n numbers in [0,1], without optimising x")
	f.StringVar(&a.proof, "proof", "", "write the certificates for verify to `FILE`")
	a.addTimeLimitFlag(f)
	a.addPageFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (a *app) bound(path string, own boundFlags) error {
	if own.dual && !a.json {
		return usagef("--dual needs --json")
	}
	a.files.inputs = append(a.files.inputs, own.point)
	in, err := a.loadOne(path, boundFigures)
	if err != nil {
		return err
	}
	o := a.settings.BoundOptions(a.engine())
	if o.Dual = own.dual; a.given("lower-bound") {
		o.LowerBound = &own.lower
	}
	if own.point != "" {
		if o.Point, err = dataio.ReadPoint(own.point, in.N()); err != nil {
			return fmt.Errorf("--point: %w", err)
		}
	}
	var proof bytes.Buffer // held back, so that a full disk cannot cost the result
	if a.proof != "" {
		o.Proof = &proof
	}
	ctx, stop := a.limited()
	defer stop()
	r, err := mesp.Bound(ctx, in.Problem, o)
	if err != nil {
		return err
	}
	if ctx.Err() != nil {
		a.note("stopped early: the bounds are valid, but some may be loose or left out")
	}
	row := newBoundRow(r)
	if row.Notes = in.notes; own.dual {
		row.addDuals(r)
	}
	if a.json {
		printJSON(a.out, row)
	} else {
		a.printBounds(in, row)
	}
	err = a.files.write(a.proof, func(w io.Writer) error { _, err := proof.WriteTo(w); return err })
	return errors.Join(err, a.draw(a.boundsPage(in, []*boundRow{row})))
}

func (a *app) printBounds(in *instance, row *boundRow) {
	lower := valueText(row.LowerBound) + ", from a quick heuristic"
	switch {
	case a.given("lower-bound"):
		lower = valueText(row.LowerBound) + ", as given; the fixings hold for subsets that reach it"
	case !row.LowerBound.Finite():
		lower = "none is known"
	}
	a.out.table([][]string{{"Problem", in.describe()}, {"Lower bound", lower}})
	a.out.printf("\n")
	a.printBoundTable(row)
}

func (a *app) printBoundTable(row *boundRow) {
	rows := [][]string{{"Bound", "Upper bound", "Gap", "Duality gap", "Fixed out", "Fixed in", "Iterations", "Seconds", ""}}
	for _, b := range row.Bounds {
		rows = append(rows, []string{b.Name, valueText(b.UpperBound), gapText(b.UpperBound - row.LowerBound), formatted("%.1e", b.DualityGap),
			strconv.Itoa(len(b.FixedToZero)), strconv.Itoa(len(b.FixedToOne)), strconv.Itoa(b.Iterations), secondsText(b.Seconds), row.remarks(&b)})
	}
	a.out.table(rows)
}
