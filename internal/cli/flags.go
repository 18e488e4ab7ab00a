package cli

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/input"
)

// maxThreads is above any machine, and stops a slip of the hand from exhausting memory.
const maxThreads = 4096

// duration is a flag such as 90s or 1h30m. A bare number counts seconds.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	v, err := time.ParseDuration(text)
	if err != nil || v < 0 {
		return errors.New("give a time such as 90s, 20m or 1h30m")
	}
	*d = duration(v)
	return nil
}

// solverFlags say how to solve.
type solverFlags struct {
	settings batch.Settings
	setup    string
}

const (
	searchBoundUsage = "use only this `BOUND` or mix (default: chosen node by node)"
	boundListUsage   = "a `LIST` of bounds and mixes (default: all that apply and are affordable)"
)

func (o *solverFlags) addEngineFlags(f *pflag.FlagSet) {
	s := &o.settings
	f.StringVar(&s.Solver, "solver", "", "solver of the relaxations: `ipopt|newton`")
	f.StringVar(&s.Kernels, "kernels", "", "BLAS and LAPACK: `openblas|gonum`")
	f.StringVar(&o.setup, "setup", "", "`paper` asks for the paper's method: Ipopt on all variables, from a cold start")
	f.StringVar(&s.Hessian, "hessian", "", "second derivatives for Ipopt: `exact|bfgs`")
	f.StringVar(&s.Factorization, "factorization", "", "the F of C = FF': `cholesky|spectral|sqrt`")
	f.StringArrayVar(&s.IpoptOptions, "ipopt-option", nil, "pass `NAME=VALUE` to Ipopt; may be repeated")
}

func (o *solverFlags) addBoundFlag(f *pflag.FlagSet, usage string) {
	f.StringSliceVar(&o.settings.Bounds, "bound", nil, usage)
}

func (o *solverFlags) addParameterFlags(f *pflag.FlagSet) {
	f.Float64Var(&o.settings.Gamma, "gamma", 0, "the scale `G` of linx (default: the best)")
	f.Float64SliceVar(&o.settings.Alpha, "alpha", nil, "`WEIGHTS` of a mix; the last may be left out (default: the best)")
	f.Lookup("alpha").DefValue = "0" // keeps "(default [])" out of the help
}

func (o *solverFlags) addToleranceFlag(f *pflag.FlagSet) {
	f.Float64Var(&o.settings.Tolerance, "tolerance", 0, "the duality `GAP` to reach (default 1e-9)")
}

func (o *solverFlags) addTimeLimitFlag(f *pflag.FlagSet) {
	f.Var((*duration)(&o.settings.TimeLimit), "time-limit", "stop after this `TIME`, such as 90s or 2h")
}

func (o *solverFlags) addSearchFlags(f *pflag.FlagSet) {
	s := &o.settings
	f.Float64Var(&s.Gap, "gap", 0, "the absolute `GAP` within which a subset counts as optimal (default 1e-6)")
	f.IntVar(&s.Top, "top", 0, "find and prove the `K` best subsets")
	o.addTimeLimitFlag(f)
	f.Int64Var(&s.NodeLimit, "node-limit", 0, "stop after `N` nodes")
	f.BoolVar(&s.NoHeuristics, "no-heuristics", false, "run no heuristics")
}

func (o *solverFlags) addSweepFlags(f *pflag.FlagSet) {
	f.BoolVar(&o.settings.Solve, "solve", false, "prove the optimum at each s of the sweep")
	o.addParameterFlags(f)
	o.addToleranceFlag(f)
}

func (o *solverFlags) checkSearchBound() error {
	if len(o.settings.Bounds) > 1 {
		return usagef("a search takes one --bound; join names with + for a mix, as in fact+linx")
	}
	return nil
}

// checkFlags checks the shared flags, and keeps a zero that the user gave from passing for the default.
func (a *app) checkFlags() error {
	s := &a.settings
	s.Paper = a.setup == "paper"
	switch {
	case a.threads < 0 || a.threads > maxThreads:
		return usagef("--threads is %d; it must be between 1 and %d", a.threads, maxThreads)
	case !s.Paper && a.setup != "" && a.setup != "default":
		return usagef("unknown --setup %q; use paper or default", a.setup)
	case a.given("gamma") && !(s.Gamma > 0 && s.Gamma <= math.MaxFloat64):
		return usagef("--gamma is %v; it must be positive and finite", s.Gamma)
	case a.given("tolerance") && !(s.Tolerance > 0 && s.Tolerance <= math.MaxFloat64):
		return usagef("--tolerance is %v; it must be positive and finite", s.Tolerance)
	case !(s.Gap >= 0 && s.Gap <= math.MaxFloat64):
		return usagef("--gap is %v; it must be finite and not negative", s.Gap)
	case slices.ContainsFunc(s.Alpha, func(w float64) bool { return !(w >= 0 && w <= 1) }):
		return usagef("--alpha is %v; weights lie between 0 and 1", s.Alpha)
	case a.given("top") && s.Top < 1:
		return usagef("--top is %d; it must be at least 1", s.Top)
	case a.given("checkpoint-every") && a.saveEvery == 0:
		return usagef("--checkpoint-every must be more than 0")
	case a.given("checkpoint-every") && a.checkpoint == "" && a.job == "" && a.command.Flags().Lookup("checkpoint") != nil:
		return usagef("--checkpoint-every needs --checkpoint")
	case a.given("part") && a.job == "":
		return usagef("--part needs --job")
	case a.given("sites-sheet") && a.input.Sites == "":
		return usagef("--sites-sheet needs --sites, even if that is the same workbook")
	case a.given("constraints-sheet") && a.input.Constraints == "":
		return usagef("--constraints-sheet needs --constraints, even if that is the same workbook")
	}
	if a.given("gap") && s.Gap == 0 {
		s.Gap = math.SmallestNonzeroFloat64
	}
	for _, option := range s.IpoptOptions {
		if name, value, _ := strings.Cut(option, "="); name == "" || value == "" {
			return usagef("--ipopt-option is %q; write NAME=VALUE, such as max_iter=200", option)
		}
	}
	// An unset shell variable would otherwise drop a constraint or a proof without a word.
	var empty error
	a.command.Flags().Visit(func(f *pflag.Flag) {
		if list, ok := f.Value.(pflag.SliceValue); f.Value.String() == "" || ok && len(list.GetSlice()) == 0 {
			empty = usagef("--%s is empty", f.Name)
		}
	})
	switch {
	case slices.ContainsFunc(a.input.Keep, isBlankList):
		return usagef("--keep is empty")
	case slices.ContainsFunc(a.input.Exclude, isBlankList):
		return usagef("--exclude is empty")
	}
	return empty
}

func isBlankList(list string) bool { return strings.Trim(list, ", \t") == "" }

// refuseFlags returns an error if any of the flags was given. The reason completes "--flag ...".
func (a *app) refuseFlags(reason string, flags ...string) error {
	if at := slices.IndexFunc(flags, a.given); at >= 0 {
		return usagef("--%s %s", flags[at], reason)
	}
	return nil
}

// addCompletions lets the shell complete the values of the flags that take words.
func addCompletions(command *cobra.Command) {
	for flag, words := range map[string][]string{
		"solver":        {string(mesp.Ipopt), string(mesp.Newton)},
		"kernels":       {string(mesp.OpenBLAS), string(mesp.Gonum)},
		"setup":         {"paper", "default"},
		"hessian":       {string(mesp.HessianExact), string(mesp.HessianBFGS)},
		"factorization": {string(mesp.FactorCholesky), string(mesp.FactorSpectral), string(mesp.FactorSquareRoot)},
		"bound":         mesp.BoundNames(),
		"criterion":     input.Criteria,
		"method":        methodNames,
		"columns":       benchColumnNames(),
		"missing":       {"fill", "drop-rows", "drop-sites", "pairwise", "error"},
		"header":        {"yes", "no"},
		"index-column":  {"yes", "no"},
		"triangle":      {"lower", "upper"},
		"decimal":       {"point", "comma"},
		"delimiter":     {"comma", "semicolon", "tab", "space"},
	} {
		// This fails only where the command has no such flag.
		_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	}
}
