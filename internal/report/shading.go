package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// shadeCount is as many steps as the eye tells apart; few colours keep an image small.
const shadeCount = 32

// shadeColors run from light to dark, so they also read in grey, and stay clear of the marks' blue and green.
var shadeColors = blend(shadeCount, []color.RGBA{
	{0xfb, 0xe8, 0xa6, 0xff},
	{0xf7, 0xbf, 0x62, 0xff},
	{0xeb, 0x8a, 0x42, 0xff},
	{0xc2, 0x4e, 0x35, 0xff},
})

// blend returns count colours, evenly spaced along the stops.
func blend(count int, stops []color.RGBA) (colors []color.Color) {
	for i := range count {
		position := float64(i*(len(stops)-1)) / float64(count-1)
		k := min(int(position), len(stops)-2)
		mix := func(a, b uint8) uint8 { return uint8(float64(a) + (position-float64(k))*(float64(b)-float64(a))) }
		from, to := stops[k], stops[k+1]
		colors = append(colors, color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff})
	}
	return colors
}

// shading turns the variance that is left at a site into a colour. Its zero value colours nothing.
type shading struct {
	top    float64 // the variance of the darkest shade; the lightest is 0
	capped bool    // some sites are above top
}

// newShading leaves the highest hundredth of the sites off the scale, so that a few cannot make all the
// others look alike.
func newShading(sites []pin) shading {
	var values []float64
	for _, site := range sites {
		if site.remaining > 0 && finite(site.remaining) {
			values = append(values, site.remaining)
		}
	}
	if len(values) == 0 {
		return shading{}
	}
	slices.Sort(values)
	last := len(values) - 1
	top := values[last-len(values)/100]
	return shading{top: top, capped: formatShort(top) != formatShort(values[last])}
}

func (s shading) isOn() bool { return s.top > 0 }

// level is the place of a variance among shadeColors.
func (s shading) level(variance float64) int {
	if !(variance > 0) {
		return 0
	}
	return int(min(variance/s.top*shadeCount, shadeCount-1))
}

func (s shading) color(variance float64) color.Color { return shadeColors[s.level(variance)] }

// drawScale draws the colours with their range, at the right end of the legend's row.
func (s shading) drawScale(c draw.Canvas) {
	if !s.isOn() {
		return
	}
	const step, thickness, space, fromTop vg.Length = 4, 9, 5, 11.5
	style := textStyle(textSize, ink)
	style.XAlign, style.YAlign = draw.XRight, draw.YCenter
	top := formatShort(s.top)
	if s.capped {
		top += " or more"
	}
	at := vg.Point{X: c.Max.X - 3*margin, Y: c.Max.Y - fromTop}
	c.FillText(style, at.Add(vg.Point{Y: 1}), top)
	right := at.X - style.Width(top) - space
	left := right - step*shadeCount
	// Each shade runs to the right end, under the later ones, so that no seams show.
	for i, shade := range shadeColors {
		c.StrokeLine2(draw.LineStyle{Color: shade, Width: thickness}, left+step*vg.Length(i), at.Y, right, at.Y)
	}
	c.FillText(style, vg.Point{X: left - space, Y: at.Y + 1}, "0")
	c.FillText(style, vg.Point{X: left - 5*space, Y: at.Y + 1}, "variance left")
}
