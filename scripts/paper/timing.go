package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/report"
)

// timingExhibits returns the two results that span matrices, or none if no study feeds them.
func timingExhibits(studies []*study) []exhibit {
	timed := slices.DeleteFunc(slices.Clone(studies), func(st *study) bool { return !st.timed })
	if len(timed) == 0 {
		return nil
	}
	return []exhibit{
		{label: "Table 2", title: "Wall-clock time in seconds, over all s", sheets: []sheet{
			wallClock(timed, "paper", "The paper's set-up", []column{
				{"fact", paperSetup, "fact"}, {"fact-comp", paperSetup, "fact-comp"},
				{"linx (Hessian)", paperSetup, "linx"}, {"linx (BFGS)", bfgsSetup, "linx"},
				{gammaSearch, paperSetup, gammaSearch},
			}),
			wallClock(timed, "newton", "The Newton engine", newtonColumns()),
		}},
		{label: "Figure 5", title: "Newton against BFGS for linx", sheets: []sheet{
			againstBFGS(timed, paperSetup, "Exact Hessian against BFGS in Ipopt"),
			againstBFGS(timed, newtonSetup, "Newton engine against Ipopt's BFGS"),
		}},
	}
}

// column is one procedure of Table 2.
type column struct {
	heading string
	setup   setup
	bound   string
}

func newtonColumns() (columns []column) {
	for _, name := range slices.Concat(paperBounds, []string{gammaSearch}, newerBounds) {
		columns = append(columns, column{name, newtonSetup, name})
	}
	return columns
}

func wallClock(studies []*study, name, about string, columns []column) sheet {
	s := sheet{name: name, about: about, shown: true, header: []string{"n"}}
	for _, c := range columns {
		s.header = append(s.header, c.heading+" mean", c.heading+" std")
	}
	for _, st := range studies {
		cells := []string{strconv.Itoa(st.n)}
		for _, c := range columns {
			mean, std := st.meanAndStd(c)
			cells = append(cells, rounded(mean), rounded(std))
		}
		s.rows = append(s.rows, cells)
	}
	return s
}

// meanAndStd returns the statistics of a column's times; NaN where there are too few.
func (st *study) meanAndStd(c column) (mean, std float64) {
	var times []float64
	for _, r := range st.rows {
		if t := r.value(c.setup, c.bound, seconds); finite(t) {
			times = append(times, t)
		}
	}
	if len(times) == 0 {
		return math.NaN(), math.NaN()
	}
	return stat.MeanStdDev(times, nil)
}

// againstBFGS plots the time of linx by one set-up, divided by its time with BFGS, against s/n.
func againstBFGS(studies []*study, by setup, about string) sheet {
	s := sheet{
		name: string(by), about: about,
		header: []string{"n", "s", "s/n", "seconds", "bfgs_seconds", "ratio"},
		plot:   &report.LinePlot{Title: about, XLabel: "s/n", YLabel: "time of linx, relative to BFGS", LogY: true},
	}
	for _, st := range studies {
		series := report.Series{Name: fmt.Sprintf("n = %d", st.n), Dashed: by == newtonSetup}
		for _, r := range st.rows {
			share, own, bfgs := float64(r.s)/float64(st.n), r.value(by, "linx", seconds), r.value(bfgsSetup, "linx", seconds)
			series.Points = append(series.Points, report.Point{X: share, Y: own / bfgs})
			s.rows = append(s.rows, []string{
				strconv.Itoa(st.n), strconv.Itoa(r.s), rounded(share), rounded(own), rounded(bfgs), rounded(own / bfgs),
			})
		}
		s.plot.Series = append(s.plot.Series, series)
	}
	return s
}
