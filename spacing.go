package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/spacing"
)

// WithSpacing keeps chosen sites at least distance apart, along a straight line and in exact arithmetic.
// points has a row of one to three coordinates for each site. Two sites that are already kept may be closer.
//
// It is for entropy among so many sites that the close pairs cannot be listed, and takes O(n) memory.
// Bounds make no use of it, so where the pairs are few, rows from WithConstraints are proven sooner.
func (p *Problem) WithSpacing(points mat.Matrix, distance float64) (*Problem, error) {
	switch {
	case p.Criterion() != CriterionEntropy:
		return nil, inputErrorf("a spacing is only for the criterion %s; give constraints in its place", CriterionEntropy)
	case p.in.Spacing != nil:
		return nil, inputErrorf("the problem has a spacing already")
	case !(distance >= spacing.Shortest && distance <= spacing.Longest):
		return nil, inputErrorf("the minimum distance is %v; it must be between %v and %v", distance, spacing.Shortest, spacing.Longest)
	}
	places, err := p.places(points)
	if err != nil {
		return nil, err
	}
	in := *p.in
	in.Spacing = &spacing.Rule{Points: places, Distance: distance, Excused: instance.Sites(nil, in.Fixed, instance.In)}
	return p.on(&in, nil)
}

func (p *Problem) places(points mat.Matrix) ([]spacing.Point, error) {
	if points == nil {
		return nil, inputErrorf("the points are nil")
	}
	rows, axes := points.Dims()
	if rows != p.N() || axes < 1 || axes > len(spacing.Point{}) {
		return nil, inputErrorf("the points are %d×%d; give a row of one to three coordinates for each of the %d sites", rows, axes, p.N())
	}
	places := make([]spacing.Point, rows)
	for j := range places {
		mat.Row(places[j][:axes], j, points)
		if slices.ContainsFunc(places[j][:], func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			return nil, inputErrorf("site %d (counting from 1) has a coordinate that is NaN or infinite", j+1)
		}
	}
	return places, nil
}

// Spacing returns a copy of the points of WithSpacing, with three coordinates each, and its distance; or
// nil and 0.
func (p *Problem) Spacing() (points *mat.Dense, distance float64) {
	rule := p.in.Spacing
	if rule == nil {
		return nil, 0
	}
	points = mat.NewDense(p.N(), len(spacing.Point{}), nil)
	for j := range rule.Points {
		points.SetRow(j, rule.Points[j][:])
	}
	return points, rule.Distance
}
