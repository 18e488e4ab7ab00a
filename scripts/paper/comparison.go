package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/report"
)

// curve is a quantity that varies with s: a line of a plot, and a column of its table.
type curve struct {
	name string
	ours bool // not in the paper; drawn dashed
	of   func(row) float64
}

// comparison returns the paper's plots for one matrix, and the measurements behind them.
func (st *study) comparison() exhibit {
	instance := fmt.Sprintf("n = %d", st.n)
	if st.constraints != "" {
		instance += " with side constraints"
	}
	x := exhibit{label: st.label, title: "Bounds, times and fixing for " + instance}
	add := func(name, title, yLabel string, logY bool, curves []curve) {
		plot := report.LinePlot{Title: title + ", " + instance, XLabel: "s", YLabel: yLabel, LogY: logY, FromZero: true}
		x.sheets = append(x.sheets, st.panel(name, title, plot, curves))
	}
	add("gap", "Integrality gap", "upper bound less best known value", false, st.gaps())
	add("time", "Time", "seconds", true, st.times())
	if !st.large {
		add("mixing", "Gain from mixing", "better part less the mix", false, st.mixingGains())
	}
	add("fixed", "Variables fixed", "variables fixed to 0 or 1", false, st.byBound(func(r row, name string) float64 {
		return r.either(name, fixedCount)
	}))
	x.sheets = append(x.sheets, st.values(), st.measurements())
	return x
}

// panel draws curves in plot, and tabulates them.
func (st *study) panel(name, about string, plot report.LinePlot, curves []curve) sheet {
	s := sheet{name: name, about: about, plot: &plot, header: []string{"s"}}
	for _, r := range st.rows {
		s.rows = append(s.rows, []string{strconv.Itoa(r.s)})
	}
	for _, c := range curves {
		series := report.Series{Name: c.name, Dashed: c.ours}
		for i, r := range st.rows {
			y := c.of(r)
			series.Points = append(series.Points, report.Point{X: float64(r.s), Y: y})
			s.rows[i] = append(s.rows[i], number(y))
		}
		s.header, plot.Series = append(s.header, c.name), append(plot.Series, series)
	}
	return s
}

// byBound returns a curve of f for each of the paper's bounds, and for each newer one.
func (st *study) byBound(f func(r row, name string) float64) (curves []curve) {
	for i, name := range st.applicable(paperBounds, newerBounds) {
		ours := i >= len(st.applicable(paperBounds))
		curves = append(curves, curve{name, ours, func(r row) float64 { return f(r, name) }})
	}
	return curves
}

func (st *study) gaps() []curve {
	curves := st.byBound(func(r row, name string) float64 { return r.either(name, upperBound) - r.best() })
	return append(curves, curve{"search", true, func(r row) float64 { return r.search.UpperBound - r.best() }})
}

func (st *study) times() (curves []curve) {
	add := func(s setup, names []string) {
		for _, name := range names {
			of := func(r row) float64 { return r.value(s, name, seconds) }
			curves = append(curves, curve{fmt.Sprintf("%s (%s)", name, s), s == newtonSetup, of})
		}
	}
	add(paperSetup, st.applicable(paperBounds))
	add(newtonSetup, st.applicable(paperBounds, newerBounds))
	return curves
}

func (st *study) mixingGains() (curves []curve) {
	for _, mix := range st.applicable(mixes) {
		first, second, _ := strings.Cut(mix, "+")
		curves = append(curves, curve{name: mix, of: func(r row) float64 {
			bound := func(name string) float64 { return r.value(newtonSetup, name, upperBound) }
			return min(bound(first), bound(second)) - bound(mix)
		}})
	}
	return curves
}

func (st *study) values() sheet {
	s := sheet{
		name: "values", about: "Best known values, and which are proven",
		header: []string{"s", "greedy_swap", "heuristic", "best_known", "upper_bound", "status", "nodes", "search_seconds"},
	}
	for _, r := range st.rows {
		s.rows = append(s.rows, []string{
			strconv.Itoa(r.s), number(r.swap), number(r.heuristic), number(r.best()), number(r.search.UpperBound),
			string(r.search.Status), strconv.FormatInt(r.search.Nodes, 10), rounded(r.search.Elapsed.Seconds()),
		})
	}
	return s
}

func (st *study) measurements() sheet {
	s := sheet{
		name: "bounds", about: "Every bound, by every set-up",
		header: []string{
			"s", "setup", "bound", "upper_bound", "duality_gap", "gamma", "alpha",
			"fixed_to_zero", "fixed_to_one", "iterations", "seconds", "declined",
		},
	}
	for _, r := range st.rows {
		for _, m := range r.measurements {
			var gamma, alpha string
			if m.Gamma > 0 {
				gamma = number(m.Gamma)
			}
			if m.Alpha != nil {
				alpha = number(m.Alpha[0])
			}
			s.rows = append(s.rows, []string{
				strconv.Itoa(r.s), string(m.setup), m.Name, number(m.UpperBound), rounded(m.DualityGap), gamma, alpha,
				strconv.Itoa(len(m.FixedToZero)), strconv.Itoa(len(m.FixedToOne)), strconv.Itoa(m.Iterations),
				rounded(seconds(m)), m.Declined,
			})
		}
	}
	return s
}
