package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
)

type boundCommand struct {
	*app
	lower float64
	dual  bool
	point string
}

func newBoundCommand(a *app) *cobra.Command {
	c := &boundCommand{app: a}
	command := &cobra.Command{
		Use:   "bound FILE -s S",
		Short: "Compute certified upper bounds",
		Long: `Compute upper bounds on the log-determinant, and the sites that each fixes in or out.
Every bound is a dual value, so it holds even if the solver stalls.

The bounds are ` + strings.Join(mesp.BoundNames(), ", ") + `,
and on request floor-fact and floor-fact-comp, which are often the tightest.
A mix joins names with +, as in fact+linx. The bound low-rank stands alone: it needs no n×n matrix,
is the default among very many sites, and tightens until --time-limit.`,
		Example: `  mesp-ipopt bound covariance.mat -s 30
  mesp-ipopt bound covariance.mat -s 30 --bound linx,fact+linx --gamma 25 --setup paper
  mesp-ipopt bound covariance.mat -s 30 --bound fact --json --dual --point x.txt`,
		Args: arguments("FILE"),
		RunE: a.action(c.run),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	a.addBoundFlag(f, boundListUsage)
	a.addParameterFlags(f)
	f.Float64Var(&c.lower, "lower-bound", 0, "the `VALUE` that fixing compares with (default: a quick heuristic's)")
	f.BoolVar(&a.settings.NoHeuristics, "no-heuristics", false, "look for no lower bound")
	a.addToleranceFlag(f)
	f.BoolVar(&c.dual, "dual", false, "add the primal point and the dual solution to the JSON")
	f.StringVar(&c.point, "point", "", "make the dual solution at the x in `FILE`, n numbers in [0,1], without optimising x")
	f.StringVar(&a.proof, "proof", "", "write the certificates for verify to `FILE`")
	a.addTimeLimitFlag(f)
	a.addPageFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (c *boundCommand) run(args []string) error {
	if c.dual && !c.json {
		return usagef("--dual needs --json")
	}
	c.files.inputs = append(c.files.inputs, c.point)
	in, err := c.loadOne(args[0], boundFigures)
	if err != nil {
		return err
	}
	o := c.settings.BoundOptions(c.engine())
	o.Dual = c.dual
	if c.given("lower-bound") {
		o.LowerBound = &c.lower
	}
	if c.point != "" {
		if o.Point, err = c.input.Supplied.Point(c.point, in.N()); err != nil {
			return fmt.Errorf("--point: %w", err)
		}
	}
	var proof bytes.Buffer // held back, so that a full disk cannot cost the result
	if c.proof != "" {
		o.Proof = &proof
	}
	c.stage("bound")
	ctx, stop := c.limited()
	defer stop()
	r, err := mesp.Bound(ctx, in.Problem, o)
	if err != nil {
		return err
	}
	if ctx.Err() != nil {
		c.note("stopped early: the bounds are valid, but some may be loose or left out")
	}
	row := in.boundRow(r)
	if c.dual {
		row.addDuals(r)
	}
	if c.json {
		printJSON(c.out, row)
	} else {
		c.printBounds(in, row)
	}
	err = c.files.write(c.proof, func(w io.Writer) error {
		_, err := proof.WriteTo(w)
		return err
	})
	return errors.Join(err, c.draw(boundsPage(c.header(in), in.N(), []*boundRow{row})))
}

func (c *boundCommand) printBounds(in *instance, row *boundRow) {
	lower := valueText(row.LowerBound) + ", from a quick heuristic"
	switch {
	case c.given("lower-bound"):
		lower = valueText(row.LowerBound) + ", as given; the fixings hold for subsets that reach it"
	case !row.LowerBound.Finite():
		lower = "none is known"
	}
	rows := [][]string{{"Problem", in.describe()}, {"Lower bound", lower}}
	c.out.table(append(rows, cardRows(in.terms().achievement(row.measures))...))
	c.out.printf("\n")
	row.printTable(c.out)
}
