package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

const sizeLabel = "s, the number of sites chosen"

// Sweep is the page of upper bounds at one or many s: the result of bound or sweep.
type Sweep struct {
	Header
	N    int
	Rows []SweepRow // in any order
}

// SweepRow is the bounds at one s.
type SweepRow struct {
	S          int
	LowerBound float64
	Bounds     []Bound
}

// Bound is an upper bound. The name of a mix joins the names of its parts with "+".
type Bound struct {
	Name                    string
	UpperBound, DualityGap  float64
	Seconds                 float64
	FixedToZero, FixedToOne int // counts of variables
}

// measure is the subject of one of the paper's four plots.
type measure struct {
	plot           LinePlot // without its series
	of             func(SweepRow, Bound) float64
	caption, blank string
}

var measures = []measure{
	{
		plot:    LinePlot{Name: "integrality-gap", Title: "Integrality gap", YLabel: "upper bound less lower bound"},
		of:      func(row SweepRow, b Bound) float64 { return gap(b.UpperBound, row.LowerBound) },
		caption: "How far each bound lies above the best subset known. Lower is tighter.",
		blank:   "There is no gap to show: it needs a feasible subset and a finite bound.",
	},
	{
		plot:    LinePlot{Name: "time", Title: "Time", YLabel: "seconds", LogY: true},
		of:      func(_ SweepRow, b Bound) float64 { return b.Seconds },
		caption: "The wall-clock time of each bound.",
		blank:   "No time was measured.",
	},
	{
		plot:    LinePlot{Name: "mixing-gain", Title: "Gain from mixing", YLabel: "best part less the mix"},
		of:      mixingGain,
		caption: "How far each mix lies below the best of its parts. Higher is better.",
		blank:   "This plot needs a mix beside its parts, as in --bound fact,linx,fact+linx.",
	},
	{
		plot:    LinePlot{Name: "variables-fixed", Title: "Variables fixed", YLabel: "variables fixed to 0 or 1"},
		of:      func(_ SweepRow, b Bound) float64 { return float64(b.FixedToZero + b.FixedToOne) },
		caption: "The sites that each bound proves in or out without a search.",
		blank:   "No bound was computed.",
	},
}

// mixingGain returns the least of the parts' bounds less the mix's own. It is NaN for a bound
// that is no mix, or one with a part that the row lacks.
func mixingGain(row SweepRow, mix Bound) float64 {
	if !strings.Contains(mix.Name, "+") {
		return math.NaN()
	}
	best := math.Inf(1)
	for name := range strings.SplitSeq(mix.Name, "+") {
		part, ok := row.bound(name)
		if !ok {
			return math.NaN()
		}
		best = min(best, part.UpperBound)
	}
	return best - mix.UpperBound
}

func (r SweepRow) bound(name string) (Bound, bool) {
	i := slices.IndexFunc(r.Bounds, func(b Bound) bool { return b.Name == name })
	if i < 0 {
		return Bound{}, false
	}
	return r.Bounds[i], true
}

// Figures returns the paper's four plots: "integrality-gap", "time", "mixing-gain" and
// "variables-fixed". At a single s they are bar charts.
func (s Sweep) Figures() []Figure {
	var figures []Figure
	for _, m := range measures {
		figures = append(figures, s.figure(m))
	}
	return drawn(figures...)
}

// WriteHTML writes the four plots and the table of all bounds.
func (s Sweep) WriteHTML(w io.Writer) error {
	d := document{Header: s.Header, Title: fmt.Sprintf("Upper bounds for %d sites", s.N)}
	if rows := s.sorted(); len(rows) > 0 {
		d.Title += ", " + sizeRange(rows[0].S, rows[len(rows)-1].S)
	}
	for _, m := range measures {
		f, text := s.figure(m), m.caption
		if f.blank {
			text = m.blank
		}
		d.Sections = append(d.Sections, figureSection(f, text))
	}
	d.Sections = append(d.Sections, section{
		ID: "table", Heading: "All bounds", Table: s.table(),
		Text: "Values are log-determinants. The duality gap is how far a bound may lie above its relaxation's optimum.",
	})
	return d.write(w)
}

func sizeRange(first, last int) string {
	if first == last {
		return fmt.Sprintf("s = %d", first)
	}
	return fmt.Sprintf("s = %d to %d", first, last)
}

func (s Sweep) sorted() []SweepRow {
	return slices.SortedStableFunc(slices.Values(s.Rows), func(a, b SweepRow) int { return cmp.Compare(a.S, b.S) })
}

// names returns the bounds' names in order of first appearance.
func (s Sweep) names() []string {
	var names []string
	for _, row := range s.Rows {
		for _, b := range row.Bounds {
			if !slices.Contains(names, b.Name) {
				names = append(names, b.Name)
			}
		}
	}
	return names
}

func (s Sweep) figure(m measure) Figure {
	l, rows := m.plot, s.sorted()
	l.XLabel, l.FromZero = sizeLabel, true
	for _, name := range s.names() {
		series := Series{Name: name, Dashed: strings.Contains(name, "+")}
		for _, row := range rows {
			point := Point{float64(row.S), math.NaN()}
			if b, ok := row.bound(name); ok {
				point.Y = m.of(row, b)
			}
			series.Points = append(series.Points, point)
		}
		l.Series = append(l.Series, series)
	}
	if len(rows) == 1 {
		return l.bars()
	}
	return l.Figure()
}

func (s Sweep) table() *table {
	t := &table{Columns: []column{
		numberColumn("s"), textColumn("Bound"), numberColumn("Lower bound"), numberColumn("Upper bound"),
		numberColumn("Integrality gap"), numberColumn("Duality gap"),
		numberColumn("Fixed to 0"), numberColumn("Fixed to 1"), numberColumn("Seconds"),
	}}
	for _, row := range s.sorted() {
		for _, b := range row.Bounds {
			t.Rows = append(t.Rows, []string{
				strconv.Itoa(row.S), b.Name, formatValue(row.LowerBound), formatValue(b.UpperBound),
				formatValue(gap(b.UpperBound, row.LowerBound)), formatShort(b.DualityGap),
				strconv.Itoa(b.FixedToZero), strconv.Itoa(b.FixedToOne), formatShort(b.Seconds),
			})
		}
	}
	return t
}
