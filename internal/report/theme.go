package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths are in points. A narrow figure takes half the width of the page, at about the same
// scale as a wide one, so that the lettering of the two matches.
const (
	narrowWidth vg.Length = 380
	wideWidth   vg.Length = 780
	plotHeight  vg.Length = 260
	titleHeight vg.Length = 24
	margin      vg.Length = 8
	titleSize   vg.Length = 12
	textSize    vg.Length = 9.5
)

var (
	paper = color.White
	ink   = color.RGBA{0x1f, 0x29, 0x33, 0xff}
	muted = color.RGBA{0x52, 0x60, 0x6d, 0xff}
	faint = color.RGBA{0xa9, 0xb3, 0xbd, 0xff}
	veil  = color.RGBA{0xcf, 0xd6, 0xdd, 0xff}
	rule  = color.RGBA{0xe4, 0xe8, 0xec, 0xff}

	// Okabe and Ito's colours, which readers with colour-blindness can tell apart.
	blue       = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion  = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	green      = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	purple     = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	orange     = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	sky        = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	palette    = []color.Color{blue, vermilion, green, purple, orange, sky, ink}
	markShapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{},
	}
)

// seriesMark returns the mark of the i-th series. Seven colours and five shapes give 35 distinct ones.
func seriesMark(i int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: palette[i%len(palette)], Shape: markShapes[i%len(markShapes)], Radius: 2.4}
}

func textStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color:   c,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// newPlot returns an empty plot with a grid, in the style that all figures share.
func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = printable(xLabel), printable(yLabel)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = textStyle(textSize, muted).Font
		axis.Label.TextStyle.Color = muted
		axis.Label.Padding = 5
		axis.Tick.Label.Font = axis.Label.TextStyle.Font
		axis.Tick.Label.Color = muted
		axis.Tick.Length = 3
		axis.Color, axis.Tick.Color = faint, faint
		axis.Padding = 0
	}
	grid := plotter.NewGrid()
	grid.Vertical = draw.LineStyle{Color: rule, Width: 0.6}
	grid.Horizontal = grid.Vertical
	p.Add(grid)
	return p
}

// key is an entry of a legend.
type key struct {
	name string
	mark draw.GlyphStyle
}

// drawLegend sets the keys in rows along the top of c, where they hide no data, and returns
// the part of c that is left for the plot.
func drawLegend(c draw.Canvas, keys []key) draw.Canvas {
	const rowHeight, markWidth, spacing vg.Length = 15, 13, 14
	c = draw.Crop(c, margin, -margin, margin/2, -margin/2)
	style := textStyle(textSize, ink)
	style.YAlign = draw.YCenter
	at := vg.Point{X: c.Min.X, Y: c.Max.Y - rowHeight/2}
	used := vg.Length(0)
	for _, k := range keys {
		if k.name == "" {
			continue
		}
		name := label(k.name)
		width := markWidth + style.Width(name)
		if at.X > c.Min.X && at.X+width > c.Max.X {
			at = vg.Point{X: c.Min.X, Y: at.Y - rowHeight}
		}
		k.mark.Radius = 3.5
		c.DrawGlyph(k.mark, at.Add(vg.Point{X: k.mark.Radius}))
		c.FillText(style, at.Add(vg.Point{X: markWidth, Y: 1}), name)
		at.X += width + spacing
		used = c.Max.Y - at.Y + rowHeight/2
	}
	return draw.Crop(c, 0, 0, 0, -used-margin)
}
