package cli

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/export"
)

// shownOthers is how many of the sites outside the subset the text lists.
const shownOthers = 10

// evaluation is the JSON of evaluate.
type evaluation struct {
	*result
	Feasible  bool      `json:"feasible"`
	Remaining []number  `json:"remaining_variances"`
	AddsLeast *oneSite  `json:"adds_least"`
	AddsMost  *oneSite  `json:"adds_most"`
	Better    *solution `json:"better"`
}

type oneSite struct {
	Site int     `json:"site"`
	Name *string `json:"name"`
}

type evaluateCommand struct {
	*app
	subset    []string
	remaining string
}

func newEvaluateCommand(a *app) *cobra.Command {
	c := &evaluateCommand{app: a}
	command := &cobra.Command{
		Use:   "evaluate FILE --subset LIST",
		Short: "Judge a subset of your own, such as today's network",
		Long: `Judge a subset: its value, how far it can be from the best of its size, the variance that
it leaves at every site, and which site adds least and which would add most. The gap
comes from a quick bound; with --solve it is against the proven optimum.`,
		Example: `  mesp-ipopt evaluate covariance.csv --subset 1,4,10-12
  mesp-ipopt evaluate readings.csv --observations --sites sites.csv \
      --subset Mossvale,Fernford,Ivycrest --solve --report today.html`,
		Args: arguments("FILE"),
		RunE: a.action(c.run),
	}
	f := command.Flags()
	f.StringArrayVar(&c.subset, "subset", nil, "the `SITES` to judge (names, numbers, ranges); may be repeated")
	f.StringVarP(&a.input.sizes, "size", "s", "", "accept only a subset of `S` sites")
	f.BoolVar(&a.settings.Solve, "solve", false, "compare with the proven optimum, which can take long")
	a.addTimeLimitFlag(f)
	f.StringVar(&c.remaining, "remaining", "", "write every site, with its variance given the subset, to `FILE` as CSV")
	a.addSelectionFlags(f)
	a.addEngineFlags(f)
	a.addIpoptLogFlag(f)
	a.addInputFlags(f)
	return command
}

func (c *evaluateCommand) run(args []string) error {
	in, subset, err := c.loadSubset(args[0])
	if err != nil {
		return err
	}
	c.stage("evaluate")
	progress := &searchProgress{console: &c.console}
	options := mesp.EvaluateOptions{Engine: c.engine(), Solve: c.settings.Solve, Progress: progress.update}
	ctx, stop := c.limited()
	defer stop()
	e, err := mesp.Evaluate(ctx, in.Problem, subset, options)
	if err != nil {
		return err
	}
	progress.finish()
	if ctx.Err() != nil {
		c.note("stopped early: the gap is valid, but may be loose")
	}
	out := in.evaluation(e)
	if c.json {
		printJSON(c.out, out)
	} else {
		out.print(c.out, in)
	}
	err = errors.Join(c.writeChosen(in, out.result), c.writeRemaining(in, e.RemainingVariances))
	if c.drawing() {
		page := selectionPage(c.header(in), in, out.result, e.RemainingVariances)
		page.Given = true
		err = errors.Join(err, c.draw(page))
	}
	return err
}

// loadSubset reads the problem at the size of the subset.
func (c *evaluateCommand) loadSubset(path string) (*instance, []int, error) {
	if c.subset == nil {
		return nil, nil, usagef("--subset is missing: give the sites to judge, by name or number")
	}
	if slices.ContainsFunc(c.subset, isBlankList) {
		return nil, nil, usagef("--subset is empty")
	}
	if err := c.checkFiles(selectionFigures, path); err != nil {
		return nil, nil, err
	}
	if err := c.files.check(c.remaining); err != nil {
		return nil, nil, err
	}
	read, err := c.read(path)
	if err != nil {
		return nil, nil, err
	}
	subset, err := read.ResolveSubset("--subset", c.subset)
	if err != nil {
		return nil, nil, err
	}
	if len(subset) == read.Sites.Len() && !read.Replicated() {
		return nil, nil, usagef("--subset holds all %d sites, so there is no other subset to compare it with", len(subset))
	}
	if c.given("size") && c.input.sizes != strconv.Itoa(len(subset)) {
		return nil, nil, usagef("-s is %q, but --subset has %s", c.input.sizes, count(len(subset), "site"))
	}
	in, err := c.pose(read, len(subset))
	return in, subset, err
}

func (c *evaluateCommand) writeRemaining(in *instance, remaining []float64) error {
	return c.files.write(c.remaining, func(w io.Writer) error {
		all := make([]int, in.N())
		for j := range all {
			all[j] = j
		}
		return export.WriteSelection(w, in.sites, all, remaining)
	})
}

func (in *instance) evaluation(e *mesp.Evaluation) *evaluation {
	out := &evaluation{
		result: in.unmeasured(&mesp.Result{
			N:          in.N(),
			S:          in.S(),
			Status:     e.Status,
			Selected:   e.Selected,
			LowerBound: e.Value,
			UpperBound: e.UpperBound,
			Nodes:      e.Best.Nodes,
			Elapsed:    e.Elapsed,
		}),
		Feasible:  e.Status != mesp.StatusViolated,
		Remaining: batch.Convert[number](e.RemainingVariances),
		AddsLeast: in.oneSite(e.AddsLeast),
		AddsMost:  in.oneSite(e.AddsMost),
	}
	out.Gap = number(e.Gap)
	out.measures = measures{Criterion: in.Criterion(), Efficiency: number(e.Efficiency), Explained: number(e.Explained)}
	out.Information = mutualInformation(in.Problem, e.Value)
	if found := in.solutions(e.Best.Solutions); len(found) > 0 && (e.Best.LowerBound > e.Value || !out.Feasible) {
		out.Better = &found[0]
	}
	return out
}

// oneSite returns nil for −1.
func (in *instance) oneSite(j int) *oneSite {
	if j < 0 {
		return nil
	}
	site := &oneSite{Site: j + 1}
	if in.sites.Names != nil {
		site.Name = &in.sites.Names[j]
	}
	return site
}

func (s *oneSite) String() string {
	if s.Name != nil {
		return *s.Name
	}
	return "site " + strconv.Itoa(s.Site)
}

func (e *evaluation) print(out *printer, in *instance) {
	e.printSummary(out, in)
	var advice [][]string
	if e.AddsLeast != nil {
		advice = append(advice, []string{"Adds least", e.AddsLeast.String()})
	}
	if e.AddsMost != nil {
		advice = append(advice, []string{"Would add most", e.AddsMost.String()})
	}
	if e.Better != nil {
		given := solution{Selected: e.Selected, Names: e.Names}
		advice = append(advice,
			[]string{"Best found", valueText(e.Better.Value)},
			[]string{"  without", given.without(*e.Better)},
			[]string{"  with", e.Better.without(given)})
	}
	if advice != nil {
		out.printf("\n")
		out.table(advice)
	}
	e.printSites(out, in)
	e.printOthers(out, in)
}

// printOthers lists the sites outside the subset that have the most variance left.
func (e *evaluation) printOthers(out *printer, in *instance) {
	if len(e.Remaining) == 0 {
		return
	}
	var others []int
	for j := range e.N {
		if _, chosen := slices.BinarySearch(e.Selected, j+1); !chosen {
			others = append(others, j)
		}
	}
	slices.SortFunc(others, func(i, j int) int { return cmp.Or(cmp.Compare(e.Remaining[j], e.Remaining[i]), i-j) })
	rows := [][]string{in.siteHeading("Given the subset")}
	for _, j := range others[:min(len(others), shownOthers)] {
		rows = append(rows, in.siteRow(j, float64(e.Remaining[j])))
	}
	out.printf("\nThe other sites, from the most variance left:\n")
	out.table(rows)
	if len(others) > shownOthers {
		out.printf("and %d more; --remaining FILE or --json gives them all.\n", len(others)-shownOthers)
	}
}
