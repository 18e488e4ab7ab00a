package cli

import (
	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
)

var methodNames = []string{string(mesp.Greedy), string(mesp.DualGreedy), string(mesp.Rounding), string(mesp.Swap), string(mesp.Tabu), string(mesp.Annealing)}

type heuristicCommand struct {
	*app
	methods []string
	starts  int
}

func newHeuristicCommand(a *app) *cobra.Command {
	c := &heuristicCommand{app: a}
	command := &cobra.Command{
		Use:   "heuristic FILE -s S",
		Short: "Find a good subset fast, with a certified gap",
		Long: `Find a good subset without a search tree, and certify how far it can be from the best.
Under side constraints there may be a feasible subset although none is found.`,
		Example: `  mesp-ipopt heuristic covariance.npy -s 100
  mesp-ipopt heuristic covariance.csv -s 20 --method greedy,swap --selection chosen.csv`,
		Args: arguments("FILE"),
		RunE: a.action(c.run),
	}
	f := command.Flags()
	a.addSizeFlag(f)
	f.StringSliceVar(&c.methods, "method", nil, "a `LIST` from greedy, dual-greedy, rounding, swap, tabu, annealing (default: all that suit)")
	f.IntVar(&c.starts, "starts", 0, "run `N` tabu searches (default 16)")
	a.addBoundFlag(f, "certify the gap with this `LIST` of bounds (default: the strongest that are cheap)")
	a.addTimeLimitFlag(f)
	a.addSelectionFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (c *heuristicCommand) run(args []string) error {
	if c.given("starts") && c.starts < 1 {
		return usagef("--starts is %d; it must be at least 1", c.starts)
	}
	in, err := c.loadOne(args[0], selectionFigures)
	if err != nil {
		return err
	}
	o := mesp.HeuristicOptions{Engine: c.engine(), Starts: c.starts, Bounds: c.settings.Bounds}
	for _, name := range c.methods {
		o.Methods = append(o.Methods, mesp.Method(name))
	}
	c.stage("heuristic")
	ctx, stop := c.limited()
	defer stop()
	r, err := mesp.Heuristic(ctx, in.Problem, o)
	if err != nil {
		return err
	}
	return c.conclude(in, in.result(r, &c.settings), nil)
}
