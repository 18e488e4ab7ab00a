package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   program,
		Short: "Choose the most informative sites, and prove it",
		Long: `mesp-ipopt solves the maximum-entropy sampling problem: from the covariance matrix
of n sites, choose the s whose submatrix has the largest log-determinant.
With no arguments it solves a synthetic example.

Results go to standard output, and progress and notes to standard error. Sites count
from 1. The exit status is 0 for a valid result, 1 for a failure or a rejected proof,
2 for bad usage or input, and 128 plus the signal's number after an interruption.`,
		Example: `  mesp-ipopt solve covariance.csv -s 10
  mesp-ipopt solve readings.csv --observations --sites sites.csv -s 10 --require 'cost<=100'
  mesp-ipopt sweep covariance.mat -s 2:62 --report bounds.html`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          a.action(func([]string) error { return runExample(a) }),
	}
	f := root.PersistentFlags()
	f.BoolVar(&a.json, "json", false, "print the result as JSON")
	f.BoolVarP(&a.quiet, "quiet", "q", false, "print no progress and no notes")
	f.BoolVar(&a.wantEvents, "events", false, "write progress, notes and errors as JSON lines")
	f.IntVar(&a.threads, "threads", 0, "use `N` threads (default: all that the process may use)")
	f.Uint64Var(&a.settings.Seed, "seed", 0, "seed `N` of the heuristics")
	root.AddCommand(
		newSolveCommand(a),
		newHeuristicCommand(a),
		newEvaluateCommand(a),
		newBoundCommand(a),
		newFixCommand(a),
		newSweepCommand(a),
		newVerifyCommand(a),
		newInfoCommand(a),
		newSplitCommand(a),
		newMergeCommand(a),
		newSubmitCommand(a),
		newCallCommand(a),
		newBenchCommand(a),
		newVersionCommand(a),
		newManCommand(a),
		newWorkerCommand(a),
	)
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
		addCompletions(command)
		command.SetUsageFunc(printUsage)
	}
	return root
}

// groupFlags tells a command's own flags from the input flags, which most commands share.
func groupFlags(command *cobra.Command) (own, input *pflag.FlagSet) {
	own, input = new(pflag.FlagSet), new(pflag.FlagSet) // these keep their order
	shared := inputFlagSet()
	command.Flags().VisitAll(func(f *pflag.Flag) {
		switch {
		case shared.Lookup(f.Name) != nil:
			input.AddFlag(f)
		case command.Root().PersistentFlags().Lookup(f.Name) == nil:
			own.AddFlag(f)
		}
	})
	return own, input
}

func inputFlagSet() *pflag.FlagSet {
	set := new(pflag.FlagSet)
	new(app).addInputFlags(set)
	return set
}

func printUsage(command *cobra.Command) error {
	out := printer{w: command.OutOrStderr()}
	own, input := groupFlags(command)
	out.printf("Usage:\n  %s\n\nExamples:\n%s\n\nFlags:\n%s", command.UseLine(), command.Example, own.FlagUsages())
	if input.HasFlags() {
		out.printf("\nInput flags:\n%s", input.FlagUsages())
	}
	out.printf("\nCommon flags:\n%s", command.Root().PersistentFlags().FlagUsages())
	return out.err
}

// arguments accepts exactly the named arguments, and says which is missing.
func arguments(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usagef("%s is missing", names[len(args)])
		case len(args) > len(names):
			return usagef("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
