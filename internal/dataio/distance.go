package dataio

import (
	"errors"
	"fmt"
	"math"
	"math/big"
)

const (
	// earthRadius is the mean radius, in km.
	earthRadius = 6371.0088
	// distanceSlack lets sites exactly at the minimum distance, such as 0.1 and 0.3 for 0.2, pass.
	distanceSlack = 1e-9
	// mostDistanceEntries keeps the rows of a minimum distance within 800 MB.
	mostDistanceEntries = 100_000_000
)

// Distance returns the distance between two sites that have coordinates: along a great circle in
// km for longitude and latitude, and otherwise in the plane, in the unit of x and y.
func (s *Sites) Distance(i, j int) float64 {
	dx, dy := s.X[i]-s.X[j], s.Y[i]-s.Y[j]
	if !s.Geographic {
		return math.Hypot(dx, dy)
	}
	const radian = math.Pi / 180
	north, east := math.Sin(dy*radian/2), math.Sin(dx*radian/2)
	haversine := north*north + math.Cos(s.Y[i]*radian)*math.Cos(s.Y[j]*radian)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(1, haversine)))
}

// MinDistance returns constraints that keep chosen sites at least d apart, as [Sites.Distance]
// measures. Each row allows one site of a maximal group of mutually close sites, which is tighter
// than a row per pair, and shorter. Two kept sites, which exist already, may be closer than d.
// Every error is an [InputError].
func (s *Sites) MinDistance(d float64, kept []int) (*Constraints, error) {
	if err := s.checkDistance(d); err != nil {
		return nil, blame("", fmt.Errorf("--min-distance: %w", err))
	}
	near, excused := s.neighbours(d, kept)
	var log notes
	if excused > 0 {
		log.add(fmt.Sprintf("--min-distance does not apply between kept sites (closer than %v: %s)", d, count(excused, "pair")))
	}
	rows := &constraintRows{n: s.n}
	covered := make([]big.Int, s.n) // the pairs that share a row
	for i := range s.n {
		for j := range s.n {
			if near[i].Bit(j) == 0 || covered[i].Bit(j) == 1 {
				continue
			}
			if len(rows.a)+s.n > mostDistanceEntries {
				return nil, blame("", fmt.Errorf("--min-distance: %w: it needs more than %d constraints", ErrTooLarge, len(rows.b)))
			}
			var group big.Int
			members, row, names := growClique(near, &covered[i], i, j), make([]float64, s.n), []string(nil)
			for _, k := range members {
				group.SetBit(&group, k, 1)
				row[k], names = 1, append(names, s.Name(k))
			}
			for _, k := range members {
				covered[k].Or(&covered[k], &group)
			}
			rows.add("at most one of "+quoteAll(names), 1, row, 1)
		}
	}
	return rows.constraints(log), nil
}

func (s *Sites) checkDistance(d float64) error {
	if !(d >= 0) || math.IsInf(d, 0) {
		return fmt.Errorf("%v is not a distance", d)
	}
	if s.X == nil {
		return errors.New("this needs a file given with --sites that has the columns x and y, or lon and lat")
	}
	for i := range s.n {
		if math.IsNaN(s.X[i] + s.Y[i]) {
			return fmt.Errorf("site %s has no coordinates", quote(s.Name(i)))
		}
	}
	return nil
}

// neighbours returns for each site the set of those too close to it, and how many close pairs
// are left out because both are kept.
func (s *Sites) neighbours(d float64, kept []int) (near []big.Int, excused int) {
	isKept := make(map[int]bool)
	for _, i := range kept {
		isKept[i] = true
	}
	near = make([]big.Int, s.n)
	for i := range s.n {
		for j := range i {
			switch {
			case s.Distance(i, j) >= d*(1-distanceSlack):
			case isKept[i] && isKept[j]:
				excused++
			default:
				near[i].SetBit(&near[i], j, 1)
				near[j].SetBit(&near[j], i, 1)
			}
		}
	}
	return near, excused
}

// growClique extends the close pair (i, j) to a maximal clique. It prefers sites that share no
// row with i yet, so that few cliques cover all pairs.
func growClique(near []big.Int, covered *big.Int, i, j int) []int {
	members := []int{i, j}
	var common, fresh big.Int
	for common.And(&near[i], &near[j]); common.Sign() != 0; {
		k := int(common.TrailingZeroBits())
		if fresh.AndNot(&common, covered); fresh.Sign() != 0 {
			k = int(fresh.TrailingZeroBits())
		}
		members = append(members, k)
		common.And(&common, &near[k])
	}
	return members
}
