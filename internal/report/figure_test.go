package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

func encode(t *testing.T, f Figure, format Format) string {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, format))
	return out.String()
}

// svgTexts returns the lettering of a figure, which must be well-formed XML.
func svgTexts(t *testing.T, f Figure) []string {
	t.Helper()
	document := encode(t, f, SVG)
	require.NotRegexp(t, "NaN|Inf", document)
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestFiguresInEveryFormat(t *testing.T) {
	for _, f := range []Figure{sampleSelection(20).Figures()[0], sampleSweep(2, 9).Figures()[1], sampleSweep(5, 5).Figures()[0]} {
		assert.Contains(t, svgTexts(t, f), f.Title)
		picture, err := png.DecodeConfig(strings.NewReader(encode(t, f, PNG)))
		require.NoError(t, err)
		assert.InDelta(t, f.width.Dots(pngDPI), picture.Width, 1)
		assert.True(t, strings.HasPrefix(encode(t, f, PDF), "%PDF-"))
		assert.ErrorContains(t, f.Write(io.Discard, "gif"), "use svg, png or pdf")
	}
}

func TestParseFormat(t *testing.T) {
	for name, want := range map[string]Format{"svg": SVG, "out.d/map.PNG": PNG, ".pdf": PDF} {
		got, err := ParseFormat(name)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := ParseFormat("map.jpg")
	assert.ErrorContains(t, err, "map.jpg")
}

func TestNamesStayTextInFigures(t *testing.T) {
	for name, want := range map[string]string{
		"</text><b>&amp;":       "</text><b>&amp;",
		"a\x00b\nc\xff":         "a b c\uFFFD",
		"Zürich 東京 $x^2$":       "Zürich 東京 $x^2$",
		strings.Repeat("é", 99): strings.Repeat("é", 27) + "…",
	} {
		f := LinePlot{Series: []Series{{Name: name, Points: []Point{{1, 1}}}}}.Figure()
		assert.Contains(t, svgTexts(t, f), want)
		assert.NotEmpty(t, encode(t, f, PDF))
	}
}

func TestAwkwardNumbersAreDrawn(t *testing.T) {
	for _, points := range [][]Point{
		nil,
		{{0, 0}},
		{{nan, 1}, {1, inf}, {2, -inf}},
		{{1, 5}, {2, 5}, {3, nan}, {4, 5}},
		{{1, 256}, {2, math.Nextafter(256, inf)}},
		{{1, -math.MaxFloat64}, {2, math.MaxFloat64}, {3, math.SmallestNonzeroFloat64}},
		{{1e18, 1e-90}, {1e18 + 128, 1e90}},
		{{1e18, 1e-9}, {1e18, 2e-9}},
	} {
		s := Selection{Geographic: true}
		for _, point := range points {
			s.Sites = append(s.Sites, Site{Location: &point, Kept: true})
		}
		series := []Series{{Points: points}}
		linear, log := LinePlot{Series: series}, LinePlot{Series: series, LogY: true}
		for _, f := range []Figure{linear.Figure(), log.Figure(), linear.bars(), s.mapFigure()} {
			assert.Less(t, len(svgTexts(t, f)), 30, "%v", points)
		}
	}
}

func TestLinesBreakAtMissingValues(t *testing.T) {
	x, y := extent{}, extent{log: true}
	runs := splitRuns([]Point{{1, 1}, {2, 2}, {3, nan}, {4, 4}, {5, 0}, {6, 6}}, &x, &y)
	assert.Equal(t, [][]Point{{{1, 1}, {2, 2}}, {{4, 4}}, {{6, 6}}}, runs)
}

func TestTicksAreRound(t *testing.T) {
	labels := func(ticker roundTicks, lo, hi float64) (all []string) {
		for _, tick := range ticker.Ticks(lo, hi) {
			all = append(all, tick.Label)
		}
		return all
	}
	assert.Equal(t, []string{"0.0", "0.2", "0.4", "0.6", "0.8"}, labels(roundTicks{}, -0.04, 0.95))
	assert.Equal(t, []string{"2", "3"}, labels(roundTicks{whole: true}, 1.9, 3.1))
}

func TestMapHasEqualScales(t *testing.T) {
	for _, xUnit := range []float64{0.1, 1, 10} {
		p, c := newPlot("", ""), draw.New(vgsvg.New(wideWidth, mapHeight))
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 100, 0, 100
		equalizeScales(p, c, xUnit)
		data := p.DataCanvas(c)
		toX, toY := p.Transforms(&data)
		assert.InEpsilon(t, xUnit, float64((toX(1)-toX(0))/(toY(1)-toY(0))), 0.02)
	}
}
