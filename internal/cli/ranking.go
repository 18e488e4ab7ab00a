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

	within float64 // how far above the last of Solutions another subset may be
}

type solution struct {
	Selected []int    `json:"selected"`
	Names    []string `json:"names"`
	Value    number   `json:"value"`
}

func (in *instance) ranking(r *mesp.Result, gap float64) ranking {
	return ranking{Solutions: in.solutions(r.Solutions), within: gap}
}

func (in *instance) solutions(from []mesp.Solution) []solution {
	list := []solution{}
	for _, s := range from {
		list = append(list, solution{Selected: fromOne(s.Selected), Names: in.names(s.Selected), Value: number(s.Value)})
	}
	return list
}

func (r *result) printRanking(out *printer) {
	if len(r.Solutions) == 0 {
		return
	}
	switch {
	case r.Status != mesp.StatusOptimal:
		out.printf("\nThe best subsets found, not proven to be the best:\n")
	case r.within > 0:
		out.printf("\nThe best subsets, proven within %s:\n", gapText(r.within))
	default:
		out.printf("\nThe best subsets, proven:\n")
	}
	printSolutions(out, r.Solutions)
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

func (s solution) sites() string { return s.without(solution{}) }
