package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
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
	measures
	Entropy   number   `json:"entropy"`
	Variances []number `json:"conditional_variances"`
	Nodes     int64    `json:"nodes"`
	Seconds   float64  `json:"seconds"`
	ranking
	Notes []string `json:"notes"`
}

// measures say what a subset achieves.
type measures struct {
	Criterion   mesp.Criterion `json:"criterion"`
	Information *number        `json:"information"`
	Efficiency  number         `json:"efficiency"`
	Explained   number         `json:"explained"`
}

// measure needs p at the size of subset, which may be empty.
func measure(p *mesp.Problem, subset []int, value, gap float64) measures {
	unknown := number(math.NaN())
	m := measures{Criterion: p.Criterion(), Information: mutualInformation(p, value), Efficiency: unknown, Explained: unknown}
	if len(subset) > 0 {
		m.Efficiency, m.Explained = number(p.Efficiency(gap)), number(p.Explained(subset))
	}
	return m
}

// mutualInformation is what a value stands for, in nats, or nil.
func mutualInformation(p *mesp.Problem, value float64) *number {
	if c := p.Criterion(); c == mesp.CriterionInformation || c == mesp.CriterionTargets {
		return new(number(value / 2))
	}
	return nil
}

// entropy is NaN unless that is the criterion.
func (in *instance) entropy(r *mesp.Result) number {
	if in.Criterion() != mesp.CriterionEntropy {
		return number(math.NaN())
	}
	return number(mesp.Entropy(r.LowerBound, r.S))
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

// variances has an entry for each site of subset, NaN if it cannot be computed.
func (in *instance) variances(subset []int) []float64 {
	if v := in.ConditionalVariances(subset); v != nil {
		return v
	}
	return slices.Repeat([]float64{math.NaN()}, len(subset))
}

// variance is that of site j by itself.
func (in *instance) variance(j int) float64 { return in.Covariance().At(j, j) }

// with returns the same sites and notes around the problem at another size.
func (in *instance) with(p *mesp.Problem) *instance {
	sized := *in
	sized.Problem = p
	return &sized
}

// result lists the best subsets if the settings ask for them.
func (in *instance) result(r *mesp.Result, settings *batch.Settings) *result {
	out := in.unmeasured(r)
	out.measures = measure(in.Problem, r.Selected, r.LowerBound, r.Gap())
	if settings.Top > 0 || len(r.Solutions) > 1 { // a checkpoint remembers its --top
		out.ranking = in.ranking(r, settings.Gap)
	}
	return out
}

func (in *instance) unmeasured(r *mesp.Result) *result {
	return &result{
		N:          r.N,
		S:          r.S,
		Status:     r.Status,
		Selected:   fromOne(r.Selected),
		Names:      in.names(r.Selected),
		LowerBound: number(r.LowerBound),
		UpperBound: number(r.UpperBound),
		Gap:        number(r.Gap()),
		Entropy:    in.entropy(r),
		Variances:  batch.Convert[number](in.variances(r.Selected)),
		Nodes:      r.Nodes,
		Seconds:    r.Elapsed.Seconds(),
		Notes:      append([]string{}, in.notes...),
	}
}

func (in *instance) describe() string {
	keep, exclude := in.Fixed()
	text := in.terms().task
	if rows := in.ConstraintCount(); rows > 0 {
		text += ", " + count(rows, "side constraint")
	}
	if points, _ := in.Spacing(); points != nil {
		text += ", a minimum distance"
	}
	if len(keep) > 0 {
		text += fmt.Sprintf(", %d kept", len(keep))
	}
	if len(exclude) > 0 {
		text += fmt.Sprintf(", %d excluded", len(exclude))
	}
	return text
}

func (r *result) print(out *printer, in *instance) {
	r.printSummary(out, in)
	r.printSites(out, in)
	r.printRanking(out)
}

func (r *result) printSummary(out *printer, in *instance) {
	work := secondsText(r.Seconds) + " s"
	if r.Nodes > 0 {
		work += ", " + count(r.Nodes, "node")
	}
	rows := [][]string{{"Problem", in.describe()}, {"Status", string(r.Status)}}
	rows = append(rows, cardRows(in.terms().figures(r))...)
	out.table(append(rows, []string{"Time", work}))
	out.printf("\n%s\n", in.terms().verdict(r))
}

func (r *result) printSites(out *printer, in *instance) {
	if len(r.Selected) == 0 {
		return
	}
	keep, _ := in.Fixed()
	rows := [][]string{in.siteHeading("Given the others")}
	for k, j := range fromZero(r.Selected) {
		row := in.siteRow(j, float64(r.Variances[k]))
		if slices.Contains(keep, j) {
			row = append(row, "kept")
		}
		rows = append(rows, row)
	}
	out.printf("\n")
	out.table(rows)
}

// siteHeading heads a table of siteRows.
func (in *instance) siteHeading(given string) []string {
	site, variances := "Site", []string{"Variance", given}
	if in.isDesign() {
		site, variances = "Row", []string{"Prediction variance " + strings.ToLower(given)}
	}
	if in.sites.Names == nil {
		return append([]string{site}, variances...)
	}
	return append([]string{site, "Name"}, variances...)
}

// siteRow shows site j with its own variance, and with that given some other sites.
func (in *instance) siteRow(j int, given float64) []string {
	variances := []string{formatted("%.6g", in.variance(j)), formatted("%.6g", given)}
	if in.isDesign() {
		variances = variances[1:]
	}
	return slices.Concat([]string{strconv.Itoa(j + 1)}, in.names([]int{j}), variances)
}
