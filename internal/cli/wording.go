package cli

import (
	"fmt"
	"math"
	"strconv"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/report"
)

// terms are the words of a result that depend on what is maximised. Text and pages both take them from
// here; the numbers behind them come from the root package's measures.go.
type terms struct {
	// subject heads a page.
	subject string
	// task says what is chosen, and what for.
	task string
	// meaning restates a result's log-determinant in the criterion's own units.
	meaning func(*result) report.Card
	// gap restates a gap in those units.
	gap func(number) string
	// efficiency follows a percentage.
	efficiency string
	// explained follows a percentage, which is not shown without it.
	explained string
}

func (in *instance) isDesign() bool { return in.Criterion() == mesp.CriterionDOptimal }

func (in *instance) terms() terms {
	t := terms{
		task: fmt.Sprintf("%d of %d sites", in.S(), in.N()),
		meaning: func(r *result) report.Card {
			return report.Card{Label: "Entropy", Value: valueText(r.Entropy), Remark: "nats"}
		},
		gap:        func(gap number) string { return gapText(gap/2) + " nats of entropy" },
		efficiency: "as good as the best, site for site",
		explained:  fmt.Sprintf("of the variance of all %d sites", in.N()),
	}
	switch goal := in.Goal(); goal.Criterion {
	case mesp.CriterionInformation:
		t.inform("the other sites")
	case mesp.CriterionTargets:
		about := count(len(goal.Targets), "target")
		t.inform(about)
		t.explained = "of the variance of " + about
	case mesp.CriterionDOptimal:
		t.design(in, goal)
	}
	return t
}

// inform sets the words of a mutual information.
func (t *terms) inform(about string) {
	t.subject = "Most information about " + about
	t.task += ", for the information about " + about
	t.meaning = func(r *result) report.Card {
		return report.Card{Label: "Information", Value: valueText(r.LowerBound / 2), Remark: "nats, or " + valueText(r.LowerBound/2/math.Ln2) + " bits"}
	}
	t.gap = func(gap number) string { return gapText(gap/2) + " nats of information" }
}

// design sets the words of a D-optimal design.
func (t *terms) design(in *instance, goal mesp.Goal) {
	m := goal.Prior.SymmetricDim()
	t.subject = "D-optimal design"
	t.task = fmt.Sprintf("a D-optimal design of %s from %d rows, %s", count(in.S(), "run"), in.N(), count(m, "term"))
	if goal.Replicates > 1 {
		t.task += fmt.Sprintf(", up to %d replicates", goal.Replicates)
	}
	t.meaning = func(r *result) report.Card {
		perRun := math.Exp(float64(r.LowerBound)/float64(m)) / float64(r.S)
		return report.Card{Label: "D-value", Value: formatted("%.6g", perRun), Remark: fmt.Sprintf("which is det(information/%d)^(1/%d)", r.S, m)}
	}
	t.gap = func(gap number) string { return gapText(gap/number(m)) + " for each term" }
	t.efficiency, t.explained = "of the best design's D-value", ""
}

// figures lists the numbers of a result that are known.
func (t terms) figures(r *result) (cards []report.Card) {
	if r.LowerBound.Finite() {
		cards = append(cards, report.Card{Label: "Log-determinant", Value: valueText(r.LowerBound)}, t.meaning(r))
	}
	if r.UpperBound.Finite() {
		cards = append(cards, report.Card{Label: "Upper bound", Value: valueText(r.UpperBound)})
	}
	if r.Gap.Finite() {
		cards = append(cards, report.Card{Label: "Gap", Value: gapText(r.Gap)})
	}
	return append(cards, t.achievement(r.measures)...)
}

// achievement puts the measures that are known into words.
func (t terms) achievement(m measures) (cards []report.Card) {
	if m.Efficiency.Finite() {
		card := report.Card{Label: "Efficiency", Value: efficiencyText(m.Efficiency), Remark: t.efficiency}
		if card.Value != "100%" {
			card.Value = "at least " + card.Value
		}
		cards = append(cards, card)
	}
	if m.Explained.Finite() && t.explained != "" {
		cards = append(cards, report.Card{Label: "Explained", Value: percentText(m.Explained), Remark: t.explained})
	}
	return cards
}

// verdict says in words what is proven, and what is not.
func (t terms) verdict(r *result) string {
	switch {
	case r.Status == mesp.StatusInfeasible:
		return "Proven infeasible: no subset satisfies the constraints."
	case r.Status == mesp.StatusViolated:
		return "This subset does not satisfy the constraints, so it has no gap. The upper bound is on those that do."
	case r.Status == mesp.StatusSingular:
		return "This subset is singular: some of its sites tell nothing that the others do not."
	case len(r.Selected) == 0:
		return "No feasible subset was found. That does not show that there is none."
	case r.Status == mesp.StatusOptimal && r.Gap <= 0:
		return "Proven optimal: no feasible subset has a larger log-determinant."
	case r.Status == mesp.StatusOptimal:
		return fmt.Sprintf("Proven optimal: no feasible subset has a log-determinant more than %s higher.", gapText(r.Gap))
	case !r.Gap.Finite():
		return "Not proven optimal: there is no upper bound on the whole problem."
	}
	return fmt.Sprintf("Not proven optimal: the best subset may have a log-determinant up to %s higher,\nwhich is %s.",
		gapText(r.Gap), t.gap(r.Gap))
}

// efficiencyText rounds down, so that no subset looks better than is proven.
func efficiencyText(efficiency number) string {
	const whole = 1 - 1e-6 // what the default gap leaves of an optimum is shown as 100%
	if efficiency >= whole {
		return "100%"
	}
	if !efficiency.Finite() {
		return "-"
	}
	return strconv.FormatFloat(math.Floor(1e4*float64(efficiency))/100, 'f', -1, 64) + "%"
}

// percentText has one decimal, and says 100% only of the whole.
func percentText(share number) string {
	if share == 1 {
		return "100%"
	}
	return formatted("%.1f%%", 100*min(share, 0.999))
}

// cardRows lays cards out for printer.table.
func cardRows(cards []report.Card) (rows [][]string) {
	for _, card := range cards {
		rows = append(rows, []string{card.Label, card.Value + " " + card.Remark})
	}
	return rows
}
