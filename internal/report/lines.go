package report

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	mostMarks             = 25  // on one line; more would merge into a band
	finestStep  vg.Length = 0.2 // nearer points are one to the eye; skipping them bounds the size of a page
	strokeWidth vg.Length = 1.5
)

// Point is a point of a Series.
type Point struct{ X, Y float64 }

// Series is one line of a LinePlot. It breaks at a point that is not finite, or that is not
// positive on a logarithmic axis.
type Series struct {
	Name   string // in the legend, unless empty
	Points []Point
	Dashed bool
	Steps  bool // hold each value until the next point
}

// LinePlot is a plot of lines against shared axes. A series's colour and mark follow from its
// place in Series, so an empty series keeps the colours of two plots in step.
type LinePlot struct {
	Name, Title    string // as in Figure
	XLabel, YLabel string
	LogY           bool
	FromZero       bool // a linear y axis includes 0
	Series         []Series
}

// Figure returns the plot as a Figure. With no point to draw, it shows bare axes.
func (l LinePlot) Figure() Figure { return l.figure(narrowWidth) }

func (l LinePlot) figure(width vg.Length) Figure {
	x, y := extent{}, extent{log: l.LogY}
	var curves []curve
	var keys []key
	for i, series := range l.Series {
		c := curve{Series: series, mark: seriesMark(i), runs: splitRuns(series.Points, &x, &y)}
		if len(c.runs) > 0 {
			curves = append(curves, c)
			keys = append(keys, key{series.Name, c.mark})
		}
	}
	if l.FromZero && !l.LogY {
		y.add(0)
	}
	paint := func(c draw.Canvas) {
		p := newPlot(l.XLabel, l.YLabel)
		for _, line := range curves {
			p.Add(line)
		}
		x.apply(&p.X)
		y.apply(&p.Y)
		p.Draw(drawLegend(c, keys))
	}
	return Figure{Name: l.Name, Title: l.Title, width: width, height: plotHeight, paint: paint, blank: len(curves) == 0}
}

// splitRuns returns the unbroken runs of points that the axes accept, and extends the axes to them.
func splitRuns(points []Point, x, y *extent) [][]Point {
	var runs [][]Point
	broken := true
	for _, point := range points {
		if !x.accepts(point.X) || !y.accepts(point.Y) {
			broken = true
			continue
		}
		x.add(point.X)
		y.add(point.Y)
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], point)
	}
	return runs
}

// curve is the plot.Plotter of a Series.
type curve struct {
	Series
	mark draw.GlyphStyle
	runs [][]Point
}

func (l curve) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	stroke := draw.LineStyle{Color: l.mark.Color, Width: strokeWidth}
	if l.Dashed {
		stroke.Dashes = []vg.Length{4, 3}
	}
	stride := (len(l.Points) + mostMarks - 1) / mostMarks
	for _, run := range l.runs {
		var path []vg.Point
		for i, point := range run {
			at := vg.Point{X: toX(point.X), Y: toY(point.Y)}
			if i%stride == 0 {
				c.DrawGlyph(l.mark, at)
			}
			if i > 0 {
				last := path[len(path)-1]
				if step := at.Sub(last); step.Dot(step) < finestStep*finestStep {
					continue
				}
				if l.Steps {
					path = append(path, vg.Point{X: at.X, Y: last.Y})
				}
			}
			path = append(path, at)
		}
		if len(path) > 1 {
			c.StrokeLines(stroke, path)
		}
	}
}
