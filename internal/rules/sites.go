// Package rules turns what is known of the sites, and rules about them, into sparse rows of Ax ≤ b.
package rules

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/mesp-solver/mesp/internal/message"
)

// Sites describes the candidates, in the order of the matrix.
type Sites struct {
	Names []string // distinct; nil if neither the matrix nor a sites file names them
	// X is nil without coordinates. Y is all zeros on a line, and Z is nil below three dimensions.
	// A site that lacks a coordinate has NaN.
	X, Y, Z    []float64
	Geographic bool           // whether X and Y are longitude and latitude in degrees
	Columns    []Column       // every column of the sites file but the names
	Dropped    []string       // sites of the file that are no candidates, for lack of readings
	Places     []int          // the position of each site before those were dropped; nil if none was
	Unnamed    bool           // whether the Names only count the sites, as "V2" does
	Doubts     map[int]string // why a site may be no site at all; for a warning if it is chosen
	Notes      []string

	n int
}

// NewSites returns n sites of which only the names are known, if those.
func NewSites(n int, names []string) *Sites { return &Sites{Names: names, n: n} }

// Column is one property of the sites.
type Column struct {
	Name    string
	Text    []string  // each cell as written
	Numbers []float64 // NaN where the cell is not a number
}

// Len returns the number of sites.
func (s *Sites) Len() int { return s.n }

// Name returns the name of site i or, if the sites have none, its number from 1.
func (s *Sites) Name(i int) string {
	if s.Names == nil {
		return strconv.Itoa(i + 1)
	}
	return s.Names[i]
}

// earthRadius is the mean radius, in km.
const earthRadius = 6371.0088

const radian = math.Pi / 180

// Distance returns the distance between two sites that have coordinates: along a great circle in
// km for longitude and latitude, and otherwise straight, in the unit of the coordinates.
func (s *Sites) Distance(i, j int) float64 {
	dx, dy := s.X[i]-s.X[j], s.Y[i]-s.Y[j]
	switch {
	case s.Geographic:
		north, east := math.Sin(dy*radian/2), math.Sin(dx*radian/2)
		haversine := north*north + math.Cos(s.Y[i]*radian)*math.Cos(s.Y[j]*radian)*east*east
		return 2 * earthRadius * math.Asin(math.Sqrt(min(1, haversine)))
	case s.Z != nil:
		return math.Hypot(math.Hypot(dx, dy), s.Z[i]-s.Z[j])
	}
	return math.Hypot(dx, dy)
}

// CheckCoordinates returns an error unless every site has its coordinates.
func (s *Sites) CheckCoordinates() error {
	if s.X == nil {
		return errors.New("this needs a table of sites (--sites) that has the columns x and y, or lon and lat; " +
			"--coordinates X,Y names other columns")
	}
	for i := range s.n {
		if math.IsNaN(s.X[i]+s.Y[i]) || (s.Z != nil && math.IsNaN(s.Z[i])) {
			return fmt.Errorf("site %s has no coordinates", message.Quote(s.Name(i)))
		}
	}
	return nil
}
