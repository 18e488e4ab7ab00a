package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	barThickness vg.Length = 16
	barPitch     vg.Length = 28
	barAxisRoom  vg.Length = 56
)

// bars draws the first point of each series as a bar. It stands in for the lines when there
// is one x, at which their marks would pile up.
func (l LinePlot) bars() Figure {
	var length extent
	length.add(0)
	var all []bar
	var names plot.ConstantTicks
	for i, series := range l.Series {
		if len(series.Points) == 0 || !length.accepts(series.Points[0].Y) {
			continue
		}
		b := bar{row: -float64(len(all)), length: series.Points[0].Y, color: seriesMark(i).Color}
		length.add(b.length)
		all = append(all, b)
		names = append(names, plot.Tick{Value: b.row, Label: label(series.Name) + " "})
	}
	paint := func(c draw.Canvas) {
		p := newPlot(l.YLabel, "")
		for _, b := range all {
			p.Add(b)
		}
		length.apply(&p.X)
		if length.lo == 0 {
			p.X.Min = 0
		}
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(len(all)), 0.5, names
		p.Draw(drawLegend(c, nil))
	}
	height := barAxisRoom + barPitch*vg.Length(len(all))
	return Figure{Name: l.Name, Title: l.Title, width: narrowWidth, height: height, paint: paint, blank: len(all) == 0}
}

// bar is the plot.Plotter of one horizontal bar.
type bar struct {
	row, length float64
	color       color.Color
}

func (b bar) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	y := toY(b.row)
	c.StrokeLine2(draw.LineStyle{Color: b.color, Width: barThickness}, toX(0), y, toX(b.length), y)
}
