package covariance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Family names a correlation ρ(u), where u is a distance divided by the range.
type Family string

// The families, as gstat defines them.
const (
	Exponential Family = "exponential" // exp(−u)
	Gaussian    Family = "gaussian"    // exp(−u²)
	Spherical   Family = "spherical"   // 1 − 1.5u + 0.5u³ for u < 1, and 0 beyond
	Matern      Family = "matern"      // 2^(1−κ) u^κ K_κ(u) / Γ(κ)
)

// Model is a covariance that depends on distance, with the parameters of gstat's vgm:
//
//	Cᵢⱼ = Sill·ρ(hᵢⱼ/Range), and Cⱼⱼ = Sill + Nugget.
//
// The nugget is on the diagonal alone, even where two sites coincide.
type Model struct {
	Family Family
	// Range is in the unit of the coordinates. It has no default.
	Range float64
	// Sill is the partial sill. The default is 1.
	Sill   float64
	Nugget float64
	// Smoothness is Matérn's κ. The default is 0.5, which is the exponential model.
	Smoothness float64
	// Angle is the direction of the long axis in the plane of the first two coordinates, in degrees
	// clockwise from the second (north). Distances across it are divided by Ratio, which is at most 1,
	// and by default 1.
	Angle, Ratio float64
	// Geographic says that the coordinates are longitude and latitude, in degrees. A distance is then
	// the chord in km, which keeps every family definite; the great circle would not.
	Geographic bool
}

// resolved fills in the defaults.
func (m Model) resolved() Model {
	m.Sill, m.Ratio = cmp.Or(m.Sill, 1), cmp.Or(m.Ratio, 1)
	if m.Family == Matern {
		m.Smoothness = cmp.Or(m.Smoothness, 0.5)
	}
	return m
}

// Validate reports the first parameter that is wrong, whatever the sites.
func (m Model) Validate() error {
	m = m.resolved()
	// These limits keep the scale of squared distances finite.
	const least, most = 1e-50, 1e50
	usable := func(v float64) bool { return v >= least && v <= most }
	switch {
	case m.Family != Exponential && m.Family != Gaussian && m.Family != Spherical && m.Family != Matern:
		return fmt.Errorf("unknown model %q; the models are exponential, gaussian, spherical and matern", m.Family)
	case !usable(m.Range):
		return fmt.Errorf("the range is %g; give a positive distance (%g to %g), in the unit of the coordinates", m.Range, least, most)
	case !usable(m.Sill):
		return fmt.Errorf("the sill is %g; give a positive variance (%g to %g), without the nugget", m.Sill, least, most)
	case !(m.Nugget >= 0 && m.Nugget <= most):
		return fmt.Errorf("the nugget is %g; give a variance from 0 to %g", m.Nugget, most)
	case m.Family != Matern && m.Smoothness != 0:
		return fmt.Errorf("the %s model has no smoothness; leave it out, or use the matern model", m.Family)
	case m.Family == Matern && !usable(m.Smoothness):
		return fmt.Errorf("the smoothness is %g; give a positive number, such as 0.5, 1.5 or 2.5", m.Smoothness)
	case !(math.Abs(m.Angle) <= 360):
		return fmt.Errorf("the angle of anisotropy is %g; give degrees clockwise from north, from 0 to 360", m.Angle)
	case !usable(m.Ratio) || m.Ratio > 1:
		return fmt.Errorf("the ratio of anisotropy is %g; give the short range divided by the long one, above 0 and at most 1", m.Ratio)
	case m.Geographic && m.Ratio != 1:
		return errors.New("anisotropy needs planar coordinates; project the longitudes and latitudes first")
	}
	return nil
}

// fits reports whether the model is defined on points with so many coordinates.
func (m Model) fits(dims int) error {
	switch {
	case m.Geographic && dims != 2:
		return fmt.Errorf("the sites have %d coordinates; give two, longitude and then latitude", dims)
	case m.Family == Spherical && dims > 3:
		return fmt.Errorf("the spherical model is a covariance in at most 3 dimensions, and the sites have %d; "+
			"use the exponential, gaussian or matern model", dims)
	case m.Ratio != 1 && (dims < 2 || dims > 3):
		return fmt.Errorf("anisotropy needs 2 or 3 coordinates, and the sites have %d; scale the columns instead", dims)
	}
	return nil
}
