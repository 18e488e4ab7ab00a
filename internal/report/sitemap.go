package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	mapHeight    vg.Length = 480
	shadedRadius vg.Length = 4 // a colour needs more room than a grey dot
	// Past crowd sites, marks shrink so that they cover the same share of the map.
	crowd        = 300
	smallestMark = 0.35 // of the usual size
	mostMarked   = 2000 // more sites are drawn as one image, which keeps the page small
	mostLabels   = 80   // more names would hide the sites; the table lists them all
	// Nearer the poles than this, in degrees, a flat map is no longer stretched to match.
	polarLatitude = 80
)

// role is what became of a site. Later roles are drawn over earlier ones.
type role int

const (
	other role = iota
	excluded
	target
	chosen
	kept
)

var roleKeys = [...]key{
	other:    {"not chosen", draw.GlyphStyle{Color: faint, Shape: draw.CircleGlyph{}, Radius: 2.8}},
	excluded: {"excluded", draw.GlyphStyle{Color: muted, Shape: crossGlyph{}, Radius: 3.2}},
	target:   {"target", draw.GlyphStyle{Color: ink, Shape: draw.TriangleGlyph{}, Radius: 4.6}},
	chosen:   {"chosen", draw.GlyphStyle{Color: blue, Shape: draw.CircleGlyph{}, Radius: 4.6}},
	kept:     {"kept", draw.GlyphStyle{Color: green, Shape: draw.BoxGlyph{}, Radius: 5}},
}

// pin is a site on the map.
type pin struct {
	Point
	name      string // only of a chosen or kept site
	remaining float64
}

// siteMap is the plot.Plotter of the sites.
type siteMap struct {
	pins   [len(roleKeys)][]pin // by role
	count  int
	shades shading
}

// mapFigure draws the sites that have coordinates, with equal scales on the ground.
func (s Selection) mapFigure() Figure {
	var x, y extent
	var sites siteMap
	for i, r := range s.roles() {
		at := s.Sites[i].Location
		if at == nil || !x.accepts(at.X) || !y.accepts(at.Y) {
			continue
		}
		x.add(at.X)
		y.add(at.Y)
		site := pin{Point: *at, remaining: s.Sites[i].Remaining}
		if r >= chosen {
			site.name = s.siteName(i)
		}
		sites.pins[r] = append(sites.pins[r], site)
		sites.count++
	}
	sites.shades = newShading(sites.pins[other])

	xLabel, yLabel, xUnit := "x", "y", 1.0
	if s.Geographic {
		latitude := min(math.Abs(y.lo+y.hi)/2, polarLatitude)
		xLabel, yLabel, xUnit = "longitude", "latitude", math.Cos(latitude*math.Pi/180)
	}
	paint := func(c draw.Canvas) {
		p := newPlot(xLabel, yLabel)
		p.Add(sites)
		x.apply(&p.X)
		y.apply(&p.Y)
		sites.shades.drawScale(c)
		c = drawLegend(c, sites.keys())
		equalizeScales(p, c, xUnit)
		p.Draw(c)
	}
	return Figure{Name: "map", Title: "Map of the sites", width: wideWidth, height: mapHeight, paint: paint, blank: sites.count == 0}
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

// isPainted reports whether the sites of a role are too many for a mark each.
func (m siteMap) isPainted(r role) bool {
	return r == other && m.count > mostMarked || r == excluded && len(m.pins[excluded]) > mostMarked/2
}

func (m siteMap) keys() (keys []key) {
	for _, r := range []role{chosen, kept, target, excluded, other} {
		k := roleKeys[r]
		if m.isPainted(r) {
			k.mark = draw.GlyphStyle{Color: faint, Shape: draw.BoxGlyph{}}
		}
		if r == excluded && m.isPainted(r) {
			k.mark.Color = veil
		}
		if len(m.pins[r]) > 0 && (r != other || !m.shades.isOn()) {
			keys = append(keys, k)
		}
	}
	return keys
}

func (m siteMap) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	place := func(site pin) vg.Point { return vg.Point{X: toX(site.X), Y: toY(site.Y)} }
	m.paint(c, place)

	scale := vg.Length(max(smallestMark, min(1, math.Sqrt(crowd/float64(m.count)))))
	var unnamed []vg.Rectangle
	for _, r := range []role{other, excluded, target} {
		if m.isPainted(r) {
			continue
		}
		for _, site := range m.pins[r] {
			mark := roleKeys[r].mark
			if r == other && m.shades.isOn() {
				mark.Color, mark.Radius = m.shades.color(site.remaining), shadedRadius
			}
			mark.Radius *= scale
			c.DrawGlyph(mark, place(site))
			unnamed = append(unnamed, mark.Rectangle().Add(place(site)))
		}
	}

	var names []string
	var named []vg.Rectangle
	for _, r := range []role{chosen, kept} {
		mark := roleKeys[r].mark
		mark.Radius *= (1 + scale) / 2
		// A white rim sets the mark off from the colours around it.
		rim := draw.GlyphStyle{Color: paper, Shape: mark.Shape, Radius: mark.Radius + 0.8}
		for _, site := range m.pins[r] {
			c.DrawGlyph(rim, place(site))
			c.DrawGlyph(mark, place(site))
			names = append(names, label(site.name))
			named = append(named, mark.Rectangle().Add(place(site)))
		}
	}
	if len(names) <= mostLabels {
		drawNames(c, names, named, unnamed)
	}
}

// paint draws the sites that get no marks as one image.
func (m siteMap) paint(c draw.Canvas, place func(pin) vg.Point) {
	var painted []pin
	if m.isPainted(other) {
		painted = m.pins[other]
	}
	firstExcluded := len(painted)
	if m.isPainted(excluded) {
		painted = slices.Concat(painted, m.pins[excluded])
	}
	if len(painted) == 0 {
		return
	}
	places := make([]vg.Point, len(painted))
	for i, site := range painted {
		places[i] = place(site)
	}
	cells := newRaster(c.Rectangle, places)
	for i, site := range painted {
		cells.add(places[i], site.remaining, i >= firstExcluded)
	}
	c.DrawImage(c.Rectangle, cells.image(m.shades))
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
