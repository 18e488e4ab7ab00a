package report

import (
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"
)

// gridSelection has side² sites, with the variance that left gives each from its place in the unit square.
func gridSelection(side int, left func(x, y float64) float64) Selection {
	s := Selection{S: 1, Chosen: []Choice{{Index: 0}}, Sites: make([]Site, side*side)}
	for i := range s.Sites {
		at := Point{float64(i%side) / float64(side), float64(i/side) / float64(side)}
		s.Sites[i] = Site{Location: &at, Remaining: left(at.X, at.Y)}
	}
	return s
}

func northEast(x, y float64) float64 { return math.Floor(2*x) * math.Floor(2*y) }

// assertDarkInTheNorthEast looks at a PNG of a map.
func assertDarkInTheNorthEast(t *testing.T, file string) {
	t.Helper()
	picture, err := png.Decode(strings.NewReader(file))
	require.NoError(t, err)
	size := picture.Bounds().Size()
	var darkest image.Rectangle
	for y := size.Y / 8; y < size.Y; y += 4 { // from below the legend's scale
		for x := 0; x < size.X; x += 4 {
			if picture.At(x, y) == shadeColors[shadeCount-1] {
				darkest = darkest.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	assert.Greater(t, darkest.Dx(), size.X/5)
	assert.Greater(t, darkest.Min.X, size.X/2)
	assert.Less(t, darkest.Max.Y, size.Y*6/10)
}

func TestMapIsDarkWhereVarianceIsLeft(t *testing.T) {
	for _, side := range []int{10, 100} { // marks, and a raster
		assertDarkInTheNorthEast(t, encode(t, gridSelection(side, northEast).mapFigure(), PNG))
	}
}

func TestRasterIsUprightInAPDF(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil && os.Getenv("MESP_REQUIRE_TOOLS") != "1" {
		t.Skip("skipped: pdftoppm is not on PATH")
	}
	render := exec.CommandContext(t.Context(), "pdftoppm", "-png", "-r", "72", "-")
	render.Stdin = strings.NewReader(encode(t, gridSelection(100, northEast).mapFigure(), PDF))
	picture, err := render.Output()
	require.NoError(t, err)
	assertDarkInTheNorthEast(t, string(picture))
}

func TestAMillionSitesMakeASmallPage(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2)) // which compresses worst
	s := gridSelection(1000, func(_, _ float64) float64 { return noise.Float64() })
	for i := range 100_000 {
		s.Sites[i+1].Excluded = true
	}
	assert.Less(t, len(html(t, s)), 300_000)
}

func TestRasterOfAGridHasNoHoles(t *testing.T) {
	frame := vg.Rectangle{Max: vg.Point{X: 400, Y: 400}}
	for _, side := range []int{45, 133, 401} {
		var places []vg.Point
		for i := range side * side {
			places = append(places, vg.Point{X: vg.Length(i % side), Y: vg.Length(i / side)}.Scale(400/vg.Length(side-1)))
		}
		r := newRaster(frame, places)
		for _, at := range places {
			r.add(at, 1, false)
		}
		holes := 0
		for _, c := range r.cells {
			if c.mean != 1 {
				holes++
			}
		}
		assert.Zero(t, holes, side)
	}
}

func TestOneWildSiteDoesNotSetTheScale(t *testing.T) {
	sites := make([]pin, 200)
	for i := range sites {
		sites[i].remaining = 2
	}
	sites[7].remaining = 1e9
	assert.Equal(t, shading{top: 2, capped: true}, newShading(sites))
	assert.False(t, newShading([]pin{{remaining: 0}, {remaining: nan}}).isOn())
}

func TestMapShowsAGivenSubsetThatBreaksTheRules(t *testing.T) {
	s := Selection{Sites: []Site{{Kept: true}, {Excluded: true}, {Kept: true}, {Excluded: true}}, Chosen: []Choice{{Index: 0}, {Index: 1}}}
	assert.Equal(t, []role{kept, chosen, other, excluded}, s.roles())
}
