package check

import (
	"errors"
	"math"
	"math/big"
	"slices"
)

// Spacing says that no two chosen sites are closer than Distance, unless both are Excused. The numbers
// are finite, and Distance is between 1e-100 and 1e100.
type Spacing struct {
	Point    func(site int) [3]float64
	Distance float64
	Excused  []int
}

// close decides a pair exactly. In float64, each squared distance is within 6 roundings of the true one,
// plus an underflow that is nothing beside the limit; one that overflows is truly above the limit.
func (s *Spacing) close(i, j int) bool {
	const margin = 0x1p-40
	p, q := s.Point(i), s.Point(j)
	limit, squared := s.Distance*s.Distance, 0.0
	for axis := range p {
		squared += (p[axis] - q[axis]) * (p[axis] - q[axis])
	}
	if squared > limit*(1+margin) || slices.Contains(s.Excused, i) && slices.Contains(s.Excused, j) {
		return false
	}
	if squared < limit*(1-margin) {
		return true
	}
	exact := new(big.Rat)
	for axis := range p {
		exact.Add(exact, squaredDifference(p[axis], q[axis]))
	}
	return exact.Cmp(squaredDifference(s.Distance, 0)) < 0
}

func squaredDifference(a, b float64) *big.Rat {
	difference := new(big.Rat).SetFloat64(a)
	difference.Sub(difference, new(big.Rat).SetFloat64(b))
	return difference.Mul(difference, difference)
}

// closeToAny reports whether a site is too close to one of others, which do not hold it.
func (s *Spacing) closeToAny(site int, others []int) bool {
	return slices.ContainsFunc(others, func(other int) bool { return s.close(site, other) })
}

// crowded reports whether two of the distinct sites are too close. Without a Spacing none are.
func (s *Spacing) crowded(sites []int) bool {
	if s == nil {
		return false
	}
	for k, site := range sites {
		if s.closeToAny(site, sites[:k]) {
			return true
		}
	}
	return false
}

// crowding finds that no subset holds two sites that are too close.
func (w *worker) crowding() (finding, error) {
	if w.Spacing == nil {
		return finding{}, errors.New("it uses a minimum distance, and none was given")
	}
	given := func(place int, state int8) float64 {
		if state != in {
			return math.Inf(1)
		}
		return emptyIf(w.Spacing.closeToAny(w.view.Free[place], w.view.Ones))
	}
	return finding{bound: emptyIf(w.Spacing.crowded(w.view.Ones)), given: given}, nil
}
