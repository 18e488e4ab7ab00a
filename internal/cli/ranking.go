package cli

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp"
)

// ranking is the part of a result that --top adds.
type ranking struct {
	Solutions []solution `json:"solutions,omitzero"`
	// Rest bounds the other feasible subsets, and Singular says that some of those are singular.
	Rest     *number `json:"rest,omitempty"`
	Singular *bool   `json:"singular,omitempty"`

	within float64 // how far above the last of Solutions another subset may be
}

type solution struct {
	Selected []int    `json:"selected"`
	Names    []string `json:"names"`
	Value    number   `json:"value"`
}

// ranking takes the gap that was asked for, or 0. A resumed search may have had a wider one, which shows in
// its Rest.
func (in *instance) ranking(r *mesp.Result, gap float64) ranking {
	list := ranking{Solutions: in.solutions(r.Solutions), Rest: new(number(r.Rest)), Singular: &r.Singular}
	if gap > math.SmallestNonzeroFloat64 { // which stands for --gap 0
		list.within = gap
	}
	if len(r.Solutions) > 0 {
		list.within = max(list.within, r.Rest-r.Solutions[len(r.Solutions)-1].Value)
	}
	return list
}

func (in *instance) solutions(from []mesp.Solution) []solution {
	list := []solution{}
	for _, s := range from {
		list = append(list, solution{Selected: fromOne(s.Selected), Names: in.names(s.Selected), Value: number(s.Value)})
	}
	return list
}

func (r *result) printRanking(out *printer) {
	if len(r.Solutions) > 0 {
		out.printf("\n%s:\n", r.rankingText())
		printSolutions(out, r.Solutions)
	}
}

// rankingText says what is proven of the list of solutions.
func (r *result) rankingText() string {
	heading := "The best subsets, proven"
	switch {
	case r.Status != mesp.StatusOptimal:
		heading = "The best subsets found, not proven to be the best"
	case r.within > 0:
		heading += " within " + gapText(r.within)
	}
	return heading + "; " + othersText(*r.Rest, *r.Singular)
}

// othersText says what is proven of the subsets outside a list, from a bound on them.
func othersText(rest number, singular bool) string {
	switch {
	case rest.Finite():
		return "no other feasible subset is above " + upperText(rest)
	case !math.IsInf(float64(rest), -1):
		return "there is no bound on the others"
	case singular:
		return "any other feasible subset is singular"
	}
	return "no other subset is feasible"
}

// printSolutions shows each subset by how it differs from the first.
func printSolutions(out *printer, list []solution) {
	rows := [][]string{{"Rank", "Log-determinant", "Without", "With"}}
	for k, s := range list {
		rows = append(rows, []string{strconv.Itoa(k + 1), valueText(s.Value), list[0].without(s), s.without(list[0])})
	}
	out.table(rows)
}

// without lists the sites that other lacks.
func (s solution) without(other solution) string {
	var labels []string
	unmatched := slices.Clone(other.Selected) // a design may list a row more than once
	for k, site := range s.Selected {
		switch at := slices.Index(unmatched, site); {
		case at >= 0:
			unmatched = slices.Delete(unmatched, at, at+1)
		case len(s.Names) > 0:
			labels = append(labels, s.Names[k])
		default:
			labels = append(labels, strconv.Itoa(site))
		}
	}
	return strings.Join(labels, ", ")
}

func (s solution) sites() string { return s.without(solution{}) }
