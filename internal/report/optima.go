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

// Optima is the page of the best subsets at many s: the result of sweep --solve.
type Optima struct {
	Header
	N    int
	Rows []Optimum // in any order
}

// Optimum is the outcome of the search at one s.
type Optimum struct {
	S                 int
	Status            string // as in the JSON output
	Value, UpperBound float64
	Explained         float64 // a share, from 0 to 1
	Nodes             int64
	Seconds           float64
	Names             []string // of the chosen sites
}

// Figures returns "explained", "optimal-value" and "time".
func (o Optima) Figures() []Figure {
	value, time := o.figures()
	return drawn(o.explainedFigure(), value, time)
}

// WriteHTML writes the plots of the variance explained, value and time by s, and the table of subsets.
func (o Optima) WriteHTML(w io.Writer) error {
	rows := o.sorted()
	t := &table{Columns: []column{
		numberColumn("s"), textColumn("Status"), numberColumn("Log-determinant"), numberColumn("Gap"),
		numberColumn("Explained (%)"), numberColumn("Nodes"), numberColumn("Seconds"), textColumn("Sites"),
	}}
	proven := 0
	for _, row := range rows {
		if row.Status == statusOptimal {
			proven++
		}
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(row.S), formatStatus(row.Status), formatValue(row.Value), formatGap(gap(row.UpperBound, row.Value)),
			formatShort(100 * row.Explained), strconv.FormatInt(row.Nodes, 10), formatShort(row.Seconds), strings.Join(row.Names, ", "),
		})
	}

	value, time := o.figures()
	d := document{
		Header: o.Header,
		Title:  fmt.Sprintf("Best subsets of %d sites", o.N),
		Status: fmt.Sprintf("%d of %d optimal", proven, len(rows)),
		Proven: proven == len(rows),
		Sections: []section{
			figureSection(o.explainedFigure(), "How many sites are enough: where the curve levels off, one more adds little. "+
				"The subsets are those of the table; others may explain more."),
			figureSection(value, "The best value at each s, with its upper bound where it is not proven optimal."),
			figureSection(time, "The wall-clock time of each search."),
			{ID: "table", Heading: "All subsets", Table: t},
		},
	}
	if len(rows) > 0 {
		d.Title += ", " + sizeRange(rows[0].S, rows[len(rows)-1].S)
	}
	return d.write(w)
}

func (o Optima) sorted() []Optimum {
	return slices.SortedStableFunc(slices.Values(o.Rows), func(a, b Optimum) int { return cmp.Compare(a.S, b.S) })
}

func (o Optima) explainedFigure() Figure {
	var explained Series
	for _, row := range o.sorted() {
		explained.Points = append(explained.Points, Point{float64(row.S), 100 * row.Explained})
	}
	return LinePlot{
		Name: "explained", Title: "Variance explained", XLabel: sizeLabel, YLabel: "% of the variance", FromZero: true,
		Series: []Series{explained},
	}.figure(wideWidth)
}

func (o Optima) figures() (value, time Figure) {
	best, upper, seconds := Series{Name: "best subset found"}, Series{Name: "upper bound", Dashed: true}, Series{}
	for _, row := range o.sorted() {
		s, bound := float64(row.S), row.UpperBound
		if row.Status == statusOptimal {
			bound = math.NaN()
		}
		best.Points = append(best.Points, Point{s, row.Value})
		upper.Points = append(upper.Points, Point{s, bound})
		seconds.Points = append(seconds.Points, Point{s, row.Seconds})
	}
	value = LinePlot{
		Name: "optimal-value", Title: "Optimal value", XLabel: sizeLabel, YLabel: "log-determinant",
		Series: []Series{best, upper},
	}.Figure()
	time = LinePlot{
		Name: "time", Title: "Time", XLabel: sizeLabel, YLabel: "seconds", LogY: true,
		Series: []Series{seconds},
	}.Figure()
	return value, time
}
