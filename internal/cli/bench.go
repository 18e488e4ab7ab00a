package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/synthetic"
	"github.com/mesp-solver/mesp/native"
)

const benchTolerance = 1e-7

// benchColumn is one way to compute a bound.
type benchColumn struct {
	name   string
	engine mesp.Engine
	runs   func() bool // nil if it runs in every build, on every machine
}

var benchColumns = []benchColumn{
	{"paper", mesp.Engine{Paper: true}, mesp.Native},
	{"ipopt", mesp.Engine{Solver: mesp.Ipopt}, mesp.Native},
	{"newton", mesp.Engine{Solver: mesp.Newton, Kernels: mesp.OpenBLAS}, func() bool { return native.Available }},
	{"newton-gonum", mesp.Engine{Solver: mesp.Newton, Kernels: mesp.Gonum}, nil},
	{"lbfgs", mesp.Engine{Solver: mesp.LBFGS}, nil},
}

func benchColumnNames() (names []string) {
	for _, c := range benchColumns {
		if c.runs == nil || c.runs() {
			names = append(names, c.name)
		}
	}
	return names
}

type benchResult struct {
	Build     build        `json:"build"`
	Source    string       `json:"source"`
	N         int          `json:"n"`
	Tolerance float64      `json:"tolerance"`
	Repeats   int          `json:"repeats"`
	Runs      []benchRun   `json:"runs"`
	Summary   []benchTotal `json:"summary"`
}

type benchRun struct {
	Bound       string `json:"bound"`
	S           int    `json:"s"`
	Column      string `json:"column"`
	Seconds     number `json:"seconds"`
	UpperBound  number `json:"upper_bound"`
	DualityGap  number `json:"duality_gap"`
	Iterations  int    `json:"iterations"`
	KernelShare number `json:"kernel_share"`
	Declined    string `json:"declined,omitempty"`
}

// benchTotal sums up a column over s.
type benchTotal struct {
	Bound       string `json:"bound"`
	Column      string `json:"column"`
	Seconds     number `json:"seconds"`  // the geometric mean
	SpeedUp     number `json:"speed_up"` // against the first column
	WorstGap    number `json:"worst_duality_gap"`
	KernelShare number `json:"kernel_share"` // the mean
}

type benchCommand struct {
	*app
	generate, repeats int
	columns           []string
}

func newBenchCommand(a *app) *cobra.Command {
	c := &benchCommand{app: a}
	command := &cobra.Command{
		Use:   "bench [FILE] [-s SIZES]",
		Short: "Time the solvers side by side",
		Long: `Time the same bounds under each solver, from a cold start, with the same threads and the
same tolerance, and show the duality gap that each certified. The columns are paper
(--setup paper), ipopt (the default Ipopt), newton (on OpenBLAS), newton-gonum (on
gonum's kernels) and lbfgs (gonum's general solver, on the build's default kernels).`,
		Example: `  mesp-ipopt bench --generate 100
  mesp-ipopt bench covariance.mat -s 20:200:60 --bound fact --columns paper,newton --repeats 3`,
		Args: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("generate") {
				return arguments()(command, args)
			}
			return arguments("FILE or --generate N")(command, args)
		},
		RunE: a.action(c.run),
	}
	f := command.Flags()
	a.addSizesFlag(f)
	f.Lookup("size").Usage += " (default: three)"
	f.IntVar(&c.generate, "generate", 0, "use a synthetic network of `N` sites, made from --seed")
	f.StringSliceVar(&c.columns, "columns", benchColumnNames(), "the `LIST` of columns; ratios are against the first")
	a.addBoundFlag(f, "the `LIST` of bounds (default fact,linx)")
	f.IntVar(&c.repeats, "repeats", 1, "time each `N` times, and keep the fastest")
	f.Float64Var(&a.settings.Tolerance, "tolerance", 0, "the duality `GAP` to reach (default 1e-7)")
	a.addInputFlags(f)
	return command
}

func (c *benchCommand) run(args []string) error {
	columns, err := c.check()
	if err != nil {
		return err
	}
	in, sizes, err := c.loadBench(args, c.generate)
	if err != nil {
		return err
	}
	if c.settings.Bounds == nil {
		c.settings.Bounds = []string{"fact", "linx"}
	}
	if c.settings.Tolerance == 0 {
		c.settings.Tolerance = benchTolerance
	}
	out := &benchResult{
		Build:     thisBuild(c.threads),
		Source:    in.source,
		N:         in.N(),
		Tolerance: c.settings.Tolerance,
		Repeats:   c.repeats,
		Runs:      []benchRun{},
		Summary:   []benchTotal{},
	}
	c.stage("bench")
	table := c.tableOutput()
	if !c.json {
		out.Build.print(c.out)
	}
	table.printf("\n%s, n = %d, tolerance %g. Seconds (certified duality gap; * is above the tolerance).\n", plain(in.source), in.N(), out.Tolerance)
	for _, bound := range c.settings.Bounds {
		if err = c.benchBound(table, in, bound, sizes, columns, out); err != nil {
			break
		}
	}
	if c.json && (err == nil || c.ctx.Err() != nil) {
		printJSON(c.out, out)
	}
	return err
}

func (c *benchCommand) check() (columns []benchColumn, err error) {
	if c.repeats < 1 {
		return nil, usagef("--repeats is %d; it must be at least 1", c.repeats)
	}
	for _, name := range c.columns {
		if !slices.Contains(benchColumnNames(), name) {
			return nil, usagef("this build has no column %q; use %s", name, strings.Join(benchColumnNames(), ", "))
		}
		columns = append(columns, benchColumns[slices.IndexFunc(benchColumns, func(column benchColumn) bool { return column.name == name })])
	}
	return columns, nil
}

func (c *benchCommand) loadBench(args []string, generate int) (in *instance, sizes []int, err error) {
	var read *input.Input
	switch {
	case len(args) > 0:
		if err = c.checkFiles(nil, args[0]); err == nil {
			read, err = c.read(args[0])
		}
	case generate < 2 || generate > format.MaxOrder:
		err = usagef("--generate is %d; it must be between 2 and %d", generate, format.MaxOrder)
	default:
		net := synthetic.Network(generate, c.settings.Seed)
		m := &input.Matrix{C: net.Covariance, Names: net.Names(), Path: "a synthetic network"}
		read, err = input.New(m, c.input.Options)
	}
	if err != nil {
		return nil, nil, err
	}
	if !c.given("size") {
		step := min(max(1, read.Sites.Len()/4), 50)
		c.input.sizes = fmt.Sprintf("%d:%d:%d", step, min(3*step, read.Sites.Len()-1), step)
	}
	if sizes, err = parseSizes(c.input.sizes); err != nil {
		return nil, nil, err
	}
	in, err = c.pose(read, slices.Max(sizes))
	return in, sizes, err
}

// benchBound times one bound at every size, and prints its table row by row.
func (c *benchCommand) benchBound(table *printer, in *instance, bound string, sizes []int, columns []benchColumn, out *benchResult) error {
	line := func(label string, cell func(k int) string) {
		text := fmt.Sprintf("%-16s", plain(label))
		for k := range columns {
			text += fmt.Sprintf(" %21s", cell(k))
		}
		table.printf("%s\n", text)
	}
	table.printf("\n")
	line(bound, func(k int) string { return columns[k].name })
	runs := make([][]benchRun, len(columns))
	for i, s := range sizes {
		p, err := in.WithSize(s)
		if err != nil {
			return err
		}
		for k, column := range columns {
			run, err := c.timeBound(p, bound, column, out.Repeats)
			if err != nil {
				return err
			}
			runs[k] = append(runs[k], run)
			out.Runs = append(out.Runs, run)
		}
		line("s = "+strconv.Itoa(s), func(k int) string { return runs[k][i].cell(out.Tolerance) })
		if c.out.err != nil {
			return c.out.err
		}
	}
	totals := make([]benchTotal, len(columns))
	for k := range totals {
		totals[k] = summarise(runs[k])
		totals[k].SpeedUp = totals[0].Seconds / totals[k].Seconds
	}
	out.Summary = append(out.Summary, totals...)
	line("geometric mean", func(k int) string { return formatted("%.4g", totals[k].Seconds) })
	line("speed-up", func(k int) string { return formatted("%.2f", totals[k].SpeedUp) })
	line("in BLAS, LAPACK", func(k int) string { return formatted("%.0f%%", 100*totals[k].KernelShare) })
	return nil
}

func (c *benchCommand) timeBound(p *mesp.Problem, bound string, column benchColumn, repeats int) (benchRun, error) {
	unknown := number(math.NaN())
	run := benchRun{Bound: bound, S: p.S(), Column: column.name, Seconds: unknown, UpperBound: unknown, DualityGap: unknown, KernelShare: unknown}
	o := mesp.BoundOptions{Engine: column.engine, Bounds: []string{bound}, Tolerance: c.settings.Tolerance, NoHeuristic: true}
	o.Threads = c.threads
	rounds := repeats
	if o.Solver == mesp.Newton {
		rounds++ // the kernels are timed in a run of their own, since reading the clock takes time too
	}
	for round := range rounds {
		o.TimeKernels = round == repeats
		// An interrupted run is of no use, so there is no need to wait for the end of its iteration.
		r, err := abandonable(c.ctx, func() (*mesp.BoundResult, error) { return mesp.Bound(c.ctx, p, o) })
		switch {
		case c.ctx.Err() != nil:
			return run, c.ctx.Err()
		case err != nil && o.Solver == mesp.LBFGS && c.newtonAccepts(p, o):
			run.Declined = err.Error()
		case err != nil:
			return run, err
		default:
			run.Declined = r.Bounds[0].Declined
		}
		if run.Declined != "" {
			c.note("%s declined %s at s = %d: %s", column.name, bound, p.S(), run.Declined)
			break
		}
		if b := r.Bounds[0]; o.TimeKernels {
			run.KernelShare = number(b.KernelTime.Seconds() / b.Elapsed.Seconds())
		} else if seconds := number(b.Elapsed.Seconds()); round == 0 || seconds < run.Seconds {
			run.Seconds, run.UpperBound, run.DualityGap, run.Iterations = seconds, number(b.UpperBound), number(b.DualityGap), b.Iterations
		}
	}
	return run, nil
}

// newtonAccepts tells a request that is beyond the general solver from one that is wrong.
func (c *benchCommand) newtonAccepts(p *mesp.Problem, o mesp.BoundOptions) bool {
	o.Solver = mesp.Newton
	_, err := mesp.Bound(c.ctx, p, o)
	return err == nil
}

func (r *benchRun) cell(tolerance float64) string {
	if r.Declined != "" {
		return "declined"
	}
	mark := ""
	if !(float64(r.DualityGap) <= tolerance) {
		mark = "*"
	}
	return fmt.Sprintf("%.4g (%.1e%s)", r.Seconds, r.DualityGap, mark)
}

// summarise gives no figures for a column that declined any s: means over different sizes do not compare.
func summarise(runs []benchRun) benchTotal {
	var seconds, shares, gaps []float64
	for _, r := range runs {
		seconds = append(seconds, float64(r.Seconds))
		shares = append(shares, float64(r.KernelShare))
		gaps = append(gaps, float64(r.DualityGap))
	}
	return benchTotal{Bound: runs[0].Bound, Column: runs[0].Column, Seconds: number(stat.GeometricMean(seconds, nil)),
		WorstGap: number(slices.Max(gaps)), KernelShare: number(stat.Mean(shares, nil))}
}
