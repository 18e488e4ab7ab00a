package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	// cellSize is the side of a cell of a raster. It bounds the size of a map, whatever the number of sites.
	cellSize vg.Length = 1
	// tileCells is the side, in cells, of the tiles that are counted to find the area that the sites cover.
	tileCells = 16
	// reachPerSpacing is the radius of a site's disc over the sites' mean spacing. From 1/√2 on, the discs
	// of a square grid leave no holes; scattered sites need more.
	reachPerSpacing = 1.0
	// longestReach, in cells, keeps a lone site no larger than a mark.
	longestReach = 8
)

// raster draws sites as discs that merge. A cell gets the mean of the sites that reach it.
type raster struct {
	frame         vg.Rectangle
	width, height int
	reach         float64 // in cells
	cells         []cell
}

type cell struct {
	mean            float64
	sites, excluded int32
}

// newRaster returns an empty raster over frame, with discs of a size that suits sites at these places.
func newRaster(frame vg.Rectangle, places []vg.Point) *raster {
	size := frame.Size()
	r := &raster{frame: frame, width: max(1, int(size.X/cellSize)), height: max(1, int(size.Y/cellSize))}
	r.cells = make([]cell, r.width*r.height)
	tiles := map[image.Point]bool{}
	for _, at := range places {
		x, y := r.position(at)
		tiles[image.Pt(int(x)/tileCells, int(y)/tileCells)] = true
	}
	spacing := tileCells * math.Sqrt(float64(len(tiles))/float64(len(places)))
	r.reach = min(max(reachPerSpacing*spacing, 1), longestReach)
	return r
}

// position counts cells from the top left corner, as images do.
func (r *raster) position(at vg.Point) (x, y float64) {
	size := r.frame.Size()
	x = float64((at.X-r.frame.Min.X)/size.X) * float64(r.width)
	y = float64((r.frame.Max.Y-at.Y)/size.Y) * float64(r.height)
	return x, y
}

func (r *raster) add(at vg.Point, variance float64, excluded bool) {
	x, y := r.position(at)
	for row := max(0, int(y-r.reach)); row <= min(r.height-1, int(y+r.reach)); row++ {
		for column := max(0, int(x-r.reach)); column <= min(r.width-1, int(x+r.reach)); column++ {
			dx, dy := float64(column)+0.5-x, float64(row)+0.5-y
			if dx*dx+dy*dy > r.reach*r.reach {
				continue
			}
			c := &r.cells[row*r.width+column]
			if excluded {
				c.excluded++
				continue
			}
			c.sites++
			c.mean += (variance - c.mean) / float64(c.sites)
		}
	}
}

// image is clear where no site reaches, and grey where most are excluded.
func (r *raster) image(shades shading) image.Image {
	const unshaded, mostlyExcluded, firstShade = 1, 2, 3
	colors := slices.Concat([]color.Color{color.NRGBA{0xff, 0xff, 0xff, 0}, faint, veil}, shadeColors)
	picture := image.NewPaletted(image.Rect(0, 0, r.width, r.height), colors)
	for i, c := range r.cells {
		switch {
		case c.excluded > c.sites:
			picture.Pix[i] = mostlyExcluded
		case c.sites == 0:
		case shades.isOn():
			picture.Pix[i] = uint8(firstShade + shades.level(c.mean))
		default:
			picture.Pix[i] = unshaded
		}
	}
	return picture
}
