package rules

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/vector"
)

const (
	// fewPairs is the number of close pairs up to which rows are made in a moment.
	fewPairs = 1e6
	// probes is how many sites are compared with all others to predict the number of close pairs.
	probes = 64
)

// Spacing is a minimum distance along straight lines between points, which have a row for each site.
type Spacing struct {
	Points   *mat.Dense
	Distance float64
	Label    string
}

// MinDistanceOrSpacing is [Sites.MinDistance] if the close pairs are few. Otherwise it returns no rows,
// but a Spacing that allows the same subsets.
func (s *Sites) MinDistanceOrSpacing(d float64, kept []int) (*Constraints, error) {
	if s.checkDistance(d) != nil || s.closePairs(d) <= fewPairs {
		return s.MinDistance(d, kept)
	}
	c := NewConstraints(s.n)
	c.Spacing = &Spacing{
		Points:   s.points(),
		Distance: s.straight(d * (1 - distanceSlack)),
		Label:    fmt.Sprintf("no two sites closer than %v", d),
	}
	s.noteExcused(&c.Notes, d, kept)
	return c, nil
}

// points returns the place of each site, in three coordinates.
func (s *Sites) points() *mat.Dense {
	points := mat.NewDense(s.n, len(place{}.at), nil)
	for i := range s.n {
		at := s.place(i).at
		points.SetRow(i, at[:])
	}
	return points
}

// straight returns the distance between the places of two sites that are d apart.
func (s *Sites) straight(d float64) float64 {
	if !s.Geographic || d > math.Pi*earthRadius {
		return d
	}
	sin, _ := vector.SinCos(d / (2 * earthRadius * radian))
	return 2 * earthRadius * sin
}

// closePairs predicts how many pairs of sites are closer than d. The prediction is the same on every
// processor, since it decides what a proof is about.
func (s *Sites) closePairs(d float64) float64 {
	if s.n < 2 {
		return 0
	}
	var panel mat.Dense
	panel.CloneFrom(s.points().T())
	reach, rng := s.straight(d*(1-distanceSlack)), rand.New(rand.NewPCG(1, 1))
	squares, neighbours := make([]float64, s.n), 0
	for range probes {
		at := s.place(int(rng.Uint64() % uint64(s.n))).at
		vector.Distances(squares, at[:], panel.RawMatrix().Data, 1)
		for _, square := range squares {
			if square < reach*reach {
				neighbours++
			}
		}
	}
	return float64(max(0, neighbours-probes)) / probes * float64(s.n) / 2
}
