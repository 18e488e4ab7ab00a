package covariance

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

// earthRadius is the mean radius, in km.
const earthRadius = 6371.0088

// Field is the Source of a Model on a set of points. Its entries are the same on every processor.
type Field struct {
	model  Model
	given  lapack.Matrix
	points lapack.Matrix // where the model's distance is Euclid's
	scale  float64       // of a squared distance
	matern *maternTable
}

// NewField returns the covariance of m among the rows of points, which it copies. They may be
// coordinates, or any number of features.
func NewField(points mat.Matrix, m Model) (*Field, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m = m.resolved()
	given, err := copyRows(points, "coordinate")
	if err != nil {
		return nil, err
	}
	if err := m.fits(given.Cols); err != nil {
		return nil, err
	}
	f := &Field{model: m, given: given, points: given, scale: 1 / (m.Range * m.Range)}
	switch {
	case m.Geographic:
		if f.points, err = onSphere(given); err != nil {
			return nil, err
		}
	case m.Ratio != 1:
		f.points = stretched(given, m.Angle, m.Ratio)
	}
	if m.Family == Matern && m.Smoothness != 0.5 {
		f.matern = newMaternTable(m.Smoothness)
		f.scale /= 4 * m.Smoothness
	}
	return f, nil
}

// Order implements Source.
func (f *Field) Order() int { return f.points.Rows }

// Diagonal implements Source.
func (f *Field) Diagonal(dst []float64) {
	for j := range dst {
		dst[j] = f.model.Sill + f.model.Nugget
	}
}

// Block implements Source.
func (f *Field) Block(dst *lapack.Matrix, rows, cols []int) {
	pairs(dst, f.points, rows, cols, f.fill, func(int) float64 { return f.model.Nugget })
}

// Model returns the model, with its defaults filled in.
func (f *Field) Model() Model { return f.model }

// Rows returns the points as they were given. They must not be changed.
func (f *Field) Rows() lapack.Matrix { return f.given }

func (f *Field) fill(dst, point, panel []float64) {
	vector.Distances(dst, point, panel, f.scale)
	sill := f.model.Sill
	switch {
	case f.matern != nil:
		f.matern.apply(dst, sill)
	case f.model.Family == Gaussian:
		vector.Decay(dst, sill)
	case f.model.Family == Spherical:
		vector.Sqrt(dst)
		for j, u := range dst {
			// 1 − 1.5u + 0.5u³ = (1 − u)²(2 + u)/2, which does not cancel.
			u = min(u, 1)
			dst[j] = sill * ((1 - u) * (1 - u) * (2 + u) / 2)
		}
	default:
		vector.Sqrt(dst)
		vector.Decay(dst, sill)
	}
}

// stretched turns the long axis into the first coordinate, and stretches the second. It measures from
// the first site, since projected coordinates are often far from their origin.
func stretched(given lapack.Matrix, angle, ratio float64) (points lapack.Matrix) {
	points.Copy(given)
	sin, cos := vector.SinCos(angle)
	for j := range points.Rows {
		p := points.Row(j)
		east, north := p[0]-given.At(0, 0), p[1]-given.At(0, 1)
		p[0] = float64(east*sin) + float64(north*cos)
		p[1] = (float64(east*cos) - float64(north*sin)) / ratio
	}
	return points
}

// onSphere returns the places in space of longitudes and latitudes.
func onSphere(given lapack.Matrix) (lapack.Matrix, error) {
	points := lapack.NewMatrix(given.Rows, 3)
	for j := range given.Rows {
		longitude, latitude := given.At(j, 0), given.At(j, 1)
		if math.Abs(longitude) > 360 || math.Abs(latitude) > 90 {
			return points, fmt.Errorf("site %d has longitude %g and latitude %g, which is not on the globe; "+
				"give degrees, longitude first, or use planar coordinates", j+1, longitude, latitude)
		}
		sinLongitude, cosLongitude := vector.SinCos(longitude)
		sinLatitude, cosLatitude := vector.SinCos(latitude)
		points.Set(j, 0, earthRadius*cosLatitude*cosLongitude)
		points.Set(j, 1, earthRadius*cosLatitude*sinLongitude)
		points.Set(j, 2, earthRadius*sinLatitude)
	}
	return points, nil
}
