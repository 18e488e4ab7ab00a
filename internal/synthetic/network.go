// Package synthetic generates seeded, synthetic monitoring networks: invented sites on a
// plane, the covariance of a field that they measure, and daily readings of that field.
// Nothing in it comes from real measurements.
package synthetic

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

const (
	exampleSites = 60
	exampleSeed  = 7

	// The territory grows with n so that the density of sites, and with it the
	// conditioning of the covariance, is the same at every order.
	areaPerSite = 1000.0 // km²
	aspect      = 1.5    // width over height

	sitesPerTown = 10   // sites crowd round towns, which makes many of them redundant
	townSpread   = 16.0 // km, the standard deviation of a site's offset from its town
	ruralShare   = 0.35 // the share of sites that belong to no town

	baseCost   = 8.0  // of a site in the middle of a town
	costPerKm  = 0.15 // remote sites are the informative ones, so a budget binds
	costSpread = 4.0  // the width of the cost's uniform random part

	correlationRange = 70.0 // km, the Matérn length scale
	typicalDeviation = 4.0  // keeps conditional variances near 1 and log-determinants readable
	deviationSpread  = 0.2  // of the logarithm of a site's standard deviation
	nugget           = 0.04 // instrument noise as a share of variance; it bounds the condition number
)

// Each use of a seed draws from its own PCG stream, so that changing one leaves the others alone.
const (
	layoutStream = iota + 1
	nameStream
	varianceStream
	readingStream
)

// Site is a candidate monitoring site.
type Site struct {
	Name   string  // invented, and unique within its network
	X, Y   float64 // km east and north of the south-west corner, to 0.1 km
	Cost   float64 // a whole number, in no particular currency
	Region string  // "north", "south", "east" or "west"
}

// Net is a synthetic monitoring network.
type Net struct {
	Sites []Site
	// Covariance is positive definite. Both triangles of its storage are filled.
	Covariance *mat.SymDense
}

// Example returns the built-in network of 60 sites.
func Example() *Net { return Network(exampleSites, exampleSeed) }

// Network returns the network of n ≥ 1 sites that seed determines.
// It takes O(n²) time, and O(n) memory beyond the covariance.
func Network(n int, seed uint64) *Net {
	sites := layOut(n, rand.New(rand.NewPCG(seed, layoutStream)))
	for i, name := range inventNames(n, rand.New(rand.NewPCG(seed, nameStream))) {
		sites[i].Name = name
	}
	return &Net{Sites: sites, Covariance: covariance(sites, rand.New(rand.NewPCG(seed, varianceStream)))}
}

// Names returns the sites' names, in order.
func (net *Net) Names() []string {
	names := make([]string, len(net.Sites))
	for i, site := range net.Sites {
		names[i] = site.Name
	}
	return names
}

type point struct{ x, y float64 }

// layOut returns n unnamed sites, most of them clustered round towns.
func layOut(n int, rng *rand.Rand) []Site {
	height := math.Sqrt(areaPerSite * float64(n) / aspect)
	width := aspect * height
	anywhere := func() point { return point{width * rng.Float64(), height * rng.Float64()} }

	towns := make([]point, (n+sitesPerTown-1)/sitesPerTown)
	for i := range towns {
		towns[i] = anywhere()
	}
	nearTown := func() point {
		for {
			town := towns[rng.IntN(len(towns))]
			p := point{town.x + townSpread*rng.NormFloat64(), town.y + townSpread*rng.NormFloat64()}
			if p.x >= 0 && p.x <= width && p.y >= 0 && p.y <= height {
				return p
			}
		}
	}

	sites := make([]Site, n)
	for i := range sites {
		place := nearTown
		if rng.Float64() < ruralShare {
			place = anywhere
		}
		p := place()
		remoteness := math.Inf(1)
		for _, town := range towns {
			remoteness = min(remoteness, math.Hypot(p.x-town.x, p.y-town.y))
		}
		sites[i] = Site{
			X:      math.Round(10*p.x) / 10,
			Y:      math.Round(10*p.y) / 10,
			Cost:   math.Round(baseCost + costPerKm*remoteness + costSpread*rng.Float64()),
			Region: region(p.x/width-0.5, p.y/height-0.5),
		}
	}
	return sites
}

// region cuts the territory along its diagonals; (u, v) is a position relative to the
// centre, in widths and heights.
func region(u, v float64) string {
	switch {
	case v >= math.Abs(u):
		return "north"
	case -v >= math.Abs(u):
		return "south"
	case u > 0:
		return "east"
	default:
		return "west"
	}
}

// covariance returns Cᵢⱼ = σᵢσⱼ((1−nugget)·ρ(dᵢⱼ) + nugget·[i=j]), with log-normal σ.
func covariance(sites []Site, rng *rand.Rand) *mat.SymDense {
	n := len(sites)
	sigma := make([]float64, n)
	for i := range sigma {
		sigma[i] = typicalDeviation * math.Exp(deviationSpread*rng.NormFloat64())
	}
	data := make([]float64, n*n)
	for i, a := range sites {
		data[i*n+i] = sigma[i] * sigma[i]
		for j, b := range sites[:i] {
			dx, dy := a.X-b.X, a.Y-b.Y
			c := sigma[i] * sigma[j] * (1 - nugget) * matern(math.Sqrt(dx*dx+dy*dy))
			data[i*n+j], data[j*n+i] = c, c
		}
	}
	return mat.NewSymDense(n, data)
}

// matern returns the Matérn correlation of smoothness 3/2 at a distance in km:
// ρ = (1 + r)·exp(−r), r = √3·distance/range.
func matern(distance float64) float64 {
	r := math.Sqrt(3) * distance / correlationRange
	return (1 + r) * math.Exp(-r)
}
