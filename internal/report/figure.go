package report

import (
	"bytes"
	"fmt"
	"html/template"
	"image"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a picture format, spelt as its file extension.
type Format string

// The formats in which a Figure can be written.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const pngDPI = 200 // sharp on slides and dense screens

// ParseFormat returns the format that a name ("png") or a path ("out/map.PNG") stands for.
func ParseFormat(name string) (Format, error) {
	ending := name
	if ext := filepath.Ext(name); ext != "" {
		ending = ext[1:]
	}
	switch format := Format(strings.ToLower(ending)); format {
	case SVG, PNG, PDF:
		return format, nil
	}
	return "", unknownFormat(name)
}

func unknownFormat(name string) error {
	return fmt.Errorf("%q names no picture format; use svg, png or pdf", name)
}

// Figure is one plot, ready to be written.
type Figure struct {
	Name  string // short and fit for a file name, such as "map" or "integrality-gap"
	Title string

	width, height vg.Length
	paint         func(draw.Canvas)
	blank         bool // there is nothing to show
}

// Write draws the figure, under its title, and writes it to w.
func (f Figure) Write(w io.Writer, format Format) error {
	width, height := f.width, f.height+titleHeight
	var canvas vg.CanvasWriterTo
	switch format {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, height)}
	default:
		return unknownFormat(string(format))
	}
	c := draw.New(canvas)
	c.SetColor(paper)
	c.Fill(c.Path())
	title := textStyle(titleSize, ink)
	title.YAlign = draw.YTop
	c.FillText(title, vg.Point{X: margin, Y: height - margin}, printable(f.Title))
	f.paint(draw.Crop(c, 0, 0, 0, -titleHeight))
	_, err := canvas.WriteTo(w)
	return err
}

// inline returns the figure as an svg element, without the title, which the page sets as a
// heading. The markup can be trusted because vgsvg escapes all the text that it draws.
func (f Figure) inline() (template.HTML, error) {
	canvas := vgsvg.New(f.width, f.height)
	f.paint(draw.New(canvas))
	var document bytes.Buffer
	if _, err := canvas.WriteTo(&document); err != nil {
		return "", err
	}
	_, element, _ := strings.Cut(document.String(), "<svg")
	return template.HTML("<svg" + element), nil
}

// pdfCanvas recodes text for vgpdf, whose fonts are in Windows-1252 and would garble UTF-8.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	var coded []byte
	for _, r := range text {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		coded = append(coded, b)
	}
	c.Canvas.FillString(face, at, string(coded))
}

// DrawImage mirrors the image, which vgpdf would draw upside down.
func (c pdfCanvas) DrawImage(frame vg.Rectangle, picture image.Image) {
	bounds := picture.Bounds()
	mirrored := image.NewNRGBA(bounds)
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			mirrored.Set(x, bounds.Min.Y+bounds.Max.Y-1-y, picture.At(x, y))
		}
	}
	c.Canvas.DrawImage(frame, mirrored)
}

// printable returns text as one line of valid UTF-8 without the characters that XML forbids.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

// label returns printable text, cut to a length that leaves room for the plot.
func label(text string) string {
	const longest = 28
	if runes := []rune(printable(text)); len(runes) > longest {
		return string(runes[:longest-1]) + "…"
	}
	return printable(text)
}
