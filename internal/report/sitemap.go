package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	mapHeight vg.Length = 480
	// Past crowd sites, marks shrink so that they cover the same share of the map.
	crowd        = 300
	smallestMark = 0.35 // of the usual size
	mostLabels   = 80   // more names would hide the sites; the table lists them all
	// Nearer the poles than this, in degrees, a flat map is no longer stretched to match.
	polarLatitude = 80
)

// role is what became of a site. Later roles are drawn over earlier ones.
type role int

const (
	other role = iota
	excluded
	chosen
	kept
)

var roleKeys = [...]key{
	other:    {"not chosen", draw.GlyphStyle{Color: faint, Shape: draw.CircleGlyph{}, Radius: 2.8}},
	excluded: {"excluded", draw.GlyphStyle{Color: vermilion, Shape: crossGlyph{}, Radius: 3.2}},
	chosen:   {"chosen", draw.GlyphStyle{Color: blue, Shape: draw.CircleGlyph{}, Radius: 4.6}},
	kept:     {"kept", draw.GlyphStyle{Color: green, Shape: draw.BoxGlyph{}, Radius: 5}},
}

// pin is a site on the map.
type pin struct {
	Point
	name string
	role role
}

// siteMap is the plot.Plotter of the sites, which are sorted by role.
type siteMap []pin

// mapFigure draws the sites that have coordinates, with equal scales on the ground.
func (s Selection) mapFigure() Figure {
	var x, y extent
	var pins siteMap
	for i, r := range s.roles() {
		if at := s.Sites[i].Location; at != nil && x.accepts(at.X) && y.accepts(at.Y) {
			x.add(at.X)
			y.add(at.Y)
			pins = append(pins, pin{*at, s.siteName(i), r})
		}
	}
	slices.SortStableFunc(pins, func(a, b pin) int { return int(a.role - b.role) })
	var keys []key
	for _, r := range []role{chosen, kept, excluded, other} {
		if slices.ContainsFunc(pins, func(p pin) bool { return p.role == r }) {
			keys = append(keys, roleKeys[r])
		}
	}

	xLabel, yLabel, xUnit := "x", "y", 1.0
	if s.Geographic {
		latitude := min(math.Abs(y.lo+y.hi)/2, polarLatitude)
		xLabel, yLabel, xUnit = "longitude", "latitude", math.Cos(latitude*math.Pi/180)
	}
	paint := func(c draw.Canvas) {
		p := newPlot(xLabel, yLabel)
		p.Add(pins)
		x.apply(&p.X)
		y.apply(&p.Y)
		c = drawLegend(c, keys)
		equalizeScales(p, c, xUnit)
		p.Draw(c)
	}
	return Figure{Name: "map", Title: "Map of the sites", width: wideWidth, height: mapHeight, paint: paint, blank: len(pins) == 0}
}

// equalizeScales widens the axes until a unit of x is drawn xUnit times as long as a unit of y.
func equalizeScales(p *plot.Plot, c draw.Canvas, xUnit float64) {
	const passes = 3 // a wider axis has other tick labels, which move the frame a little
	for range passes {
		size := p.DataCanvas(c).Size()
		ratio := (xUnit * (p.X.Max - p.X.Min) / size.X.Points()) / ((p.Y.Max - p.Y.Min) / size.Y.Points())
		axis := &p.Y
		if ratio < 1 {
			axis, ratio = &p.X, 1/ratio
		}
		extra := (ratio - 1) * (axis.Max - axis.Min) / 2
		axis.Min, axis.Max = axis.Min-extra, axis.Max+extra
	}
}

func (m siteMap) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	scale := vg.Length(max(smallestMark, min(1, math.Sqrt(crowd/float64(len(m))))))
	var names []string
	var named, unnamed []vg.Rectangle
	for _, site := range m {
		mark, at := roleKeys[site.role].mark, vg.Point{X: toX(site.X), Y: toY(site.Y)}
		if site.role < chosen {
			mark.Radius *= scale
			unnamed = append(unnamed, mark.Rectangle().Add(at))
		} else {
			mark.Radius *= (1 + scale) / 2
			names, named = append(names, label(site.name)), append(named, mark.Rectangle().Add(at))
		}
		c.DrawGlyph(mark, at)
	}
	if len(names) <= mostLabels {
		drawNames(c, names, named, unnamed)
	}
}

// drawNames writes each name on the side of its mark where it covers the fewest unnamed marks.
// It leaves a name out rather than cover a named mark or another name.
func drawNames(c draw.Canvas, names []string, named, unnamed []vg.Rectangle) {
	style := textStyle(textSize, ink)
	taken := slices.Clone(named)
	for i, name := range names {
		boxes := beside(named[i], vg.Point{X: style.Width(name), Y: style.Height(name)})
		boxes = slices.DeleteFunc(boxes, func(box vg.Rectangle) bool {
			return !c.Contains(box.Min) || !c.Contains(box.Max) || overlaps(box, taken) > 0
		})
		if len(boxes) == 0 {
			continue
		}
		box := slices.MinFunc(boxes, func(a, b vg.Rectangle) int { return overlaps(a, unnamed) - overlaps(b, unnamed) })
		c.FillText(style, box.Min, name)
		taken = append(taken, box)
	}
}

// beside returns boxes of the given size to the right of mark, to its left, above it and below it.
func beside(mark vg.Rectangle, size vg.Point) []vg.Rectangle {
	const clearance vg.Length = 2
	box := vg.Rectangle{Max: size}
	centred := mark.Min.Add(mark.Max).Sub(size).Scale(0.5)
	return []vg.Rectangle{
		box.Add(vg.Point{X: mark.Max.X + clearance, Y: centred.Y}),
		box.Add(vg.Point{X: mark.Min.X - clearance - size.X, Y: centred.Y}),
		box.Add(vg.Point{X: centred.X, Y: mark.Max.Y + clearance}),
		box.Add(vg.Point{X: centred.X, Y: mark.Min.Y - clearance - size.Y}),
	}
}

// overlaps counts the rectangles that box meets.
func overlaps(box vg.Rectangle, others []vg.Rectangle) int {
	count := 0
	for _, r := range others {
		if r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y {
			count++
		}
	}
	return count
}

// crossGlyph is a ×, in a heavier stroke than draw.CrossGlyph's hairline.
type crossGlyph struct{}

func (crossGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	stroke := draw.LineStyle{Color: style.Color, Width: r / 2}
	c.StrokeLine2(stroke, at.X-r, at.Y-r, at.X+r, at.Y+r)
	c.StrokeLine2(stroke, at.X-r, at.Y+r, at.X+r, at.Y-r)
}
