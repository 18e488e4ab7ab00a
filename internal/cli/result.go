package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/dataio"
	"github.com/mesp-solver/mesp/internal/report"
)

// result is the JSON of solve, heuristic, fix and merge.
type result struct {
	N          int         `json:"n"`
	S          int         `json:"s"`
	Status     mesp.Status `json:"status"`
	Selected   []int       `json:"selected"`
	Names      []string    `json:"names"`
	LowerBound number      `json:"lower_bound"`
	UpperBound number      `json:"upper_bound"`
	Gap        number      `json:"gap"`
	Entropy    number      `json:"entropy"`
	Variances  []number    `json:"conditional_variances"`
	Nodes      int64       `json:"nodes"`
	Seconds    float64     `json:"seconds"`
	Solutions  []solution  `json:"solutions,omitzero"`
	Notes      []string    `json:"notes"`
}

type solution struct {
	Selected []int    `json:"selected"`
	Names    []string `json:"names"`
	Value    number   `json:"value"`
}

// names is empty if the sites have none.
func (in *instance) names(subset []int) []string {
	names := []string{}
	if in.sites.Names != nil {
		for _, i := range subset {
			names = append(names, in.sites.Name(i))
		}
	}
	return names
}

func (in *instance) solutions(from []mesp.Solution) []solution {
	list := []solution{}
	for _, s := range from {
		list = append(list, solution{fromOne(s.Selected), in.names(s.Selected), number(s.Value)})
	}
	return list
}

// variances has an entry for each site of subset, NaN if it cannot be computed.
func (in *instance) variances(subset []int) []float64 {
	if v := in.ConditionalVariances(subset); v != nil {
		return v
	}
	return slices.Repeat([]float64{math.NaN()}, len(subset))
}

func (a *app) newResult(in *instance, r *mesp.Result) *result {
	out := &result{N: r.N, S: r.S, Status: r.Status, Selected: fromOne(r.Selected), Names: in.names(r.Selected),
		LowerBound: number(r.LowerBound), UpperBound: number(r.UpperBound), Gap: number(r.Gap()),
		Entropy: number(mesp.Entropy(r.LowerBound, r.S)), Variances: batch.Convert[number](in.variances(r.Selected)),
		Nodes: r.Nodes, Seconds: r.Elapsed.Seconds(), Notes: append([]string{}, in.notes...)}
	if a.settings.Top > 0 {
		out.Solutions = in.solutions(r.Solutions)
	}
	return out
}

// conclude prints a result that has nothing of its own to add, and writes its files.
func (a *app) conclude(in *instance, r *mesp.Result, history []report.Progress) error {
	if out := a.newResult(in, r); a.json {
		printJSON(a.out, out)
	} else {
		a.printResult(in, out)
	}
	return a.writeSelection(in, r, history)
}

// writeSelection writes the CSV, the report and the plots that were asked for.
func (a *app) writeSelection(in *instance, r *mesp.Result, history []report.Progress) error {
	err := a.files.write(a.selection, func(w io.Writer) error {
		return dataio.WriteSelection(w, in.sites, r.Selected, in.ConditionalVariances(r.Selected))
	})
	if a.drawing() {
		err = errors.Join(err, a.draw(a.selectionPage(in, r, history)))
	}
	return err
}

func (in *instance) describe() string {
	_, b := in.Constraints()
	keep, exclude := in.Fixed()
	text := fmt.Sprintf("%d of %d sites", in.S(), in.N())
	if len(b) > 0 {
		text += ", " + count(len(b), "side constraint")
	}
	if len(keep) > 0 {
		text += fmt.Sprintf(", %d kept", len(keep))
	}
	if len(exclude) > 0 {
		text += fmt.Sprintf(", %d excluded", len(exclude))
	}
	return text
}

func (a *app) printResult(in *instance, r *result) {
	rows := [][]string{{"Problem", in.describe()}, {"Status", string(r.Status)}}
	if len(r.Selected) > 0 {
		rows = append(rows, []string{"Log-determinant", valueText(r.LowerBound)}, []string{"Entropy", valueText(r.Entropy) + " nats"})
	}
	if r.UpperBound.Finite() {
		rows = append(rows, []string{"Upper bound", valueText(r.UpperBound)})
	}
	if r.Gap.Finite() {
		rows = append(rows, []string{"Gap", gapText(r.Gap)})
	}
	work := secondsText(r.Seconds) + " s"
	if r.Nodes > 0 {
		work += ", " + count(r.Nodes, "node")
	}
	a.out.table(append(rows, []string{"Time", work}))
	a.out.printf("\n%s\n", r.meaning())
	a.printSites(in, r)
	if len(r.Solutions) > 0 {
		heading := "The best subsets found, not proven to be the best"
		if r.Status == mesp.StatusOptimal {
			heading = "The best subsets, proven"
		}
		a.out.printf("\n%s:\n", heading)
		a.printSolutions(r.Solutions)
	}
}

// meaning says in words what is proven, and what is not.
func (r *result) meaning() string {
	switch {
	case r.Status == mesp.StatusInfeasible:
		return "Proven infeasible: no subset satisfies the constraints."
	case len(r.Selected) == 0:
		return "No feasible subset was found. That does not show that there is none."
	case r.Status == mesp.StatusOptimal && r.Gap <= 0:
		return "Proven optimal: no feasible subset has a larger log-determinant."
	case r.Status == mesp.StatusOptimal:
		return fmt.Sprintf("Proven optimal: no feasible subset has a log-determinant more than %s higher.", gapText(r.Gap))
	case !r.Gap.Finite():
		return "Not proven optimal: there is no upper bound on the whole problem."
	}
	return fmt.Sprintf("Not proven optimal: the best subset may have a log-determinant up to %s higher,\nwhich is %s nats of entropy.",
		gapText(r.Gap), gapText(r.Gap/2))
}

func (a *app) printSites(in *instance, r *result) {
	if len(r.Selected) == 0 {
		return
	}
	keep, _ := in.Fixed()
	c := in.Covariance()
	rows := [][]string{{"Site", "Name", "Variance", "Given the others"}}
	for k, site := range r.Selected {
		row := []string{strconv.Itoa(site), in.sites.Name(site - 1), formatted("%.6g", c.At(site-1, site-1)), formatted("%.6g", r.Variances[k]), ""}
		if slices.Contains(keep, site-1) {
			row[4] = "kept"
		}
		rows = append(rows, row)
	}
	if in.sites.Names == nil {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 1, 2)
		}
	}
	a.out.printf("\n")
	a.out.table(rows)
}

// printSolutions shows each subset by how it differs from the first.
func (a *app) printSolutions(list []solution) {
	rows := [][]string{{"Rank", "Log-determinant", "Without", "With"}}
	for k, s := range list {
		rows = append(rows, []string{strconv.Itoa(k + 1), valueText(s.Value), list[0].less(s), s.less(list[0])})
	}
	a.out.table(rows)
}

// less lists the sites that other lacks.
func (s solution) less(other solution) string {
	var labels []string
	for k, site := range s.Selected {
		switch {
		case slices.Contains(other.Selected, site):
		case len(s.Names) > 0:
			labels = append(labels, s.Names[k])
		default:
			labels = append(labels, strconv.Itoa(site))
		}
	}
	return strings.Join(labels, ", ")
}
