package rules

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/vector"
)

// place is a site in space. Straight distances between places are no longer than those between sites.
type place struct {
	at   [3]float64
	site int32
	axes int32
}

func (s *Sites) place(i int) place {
	p := place{at: [3]float64{s.X[i], s.Y[i]}, site: int32(i), axes: 2}
	switch {
	case s.Geographic:
		sinEast, cosEast := vector.SinCos(s.X[i])
		sinNorth, cosNorth := vector.SinCos(s.Y[i])
		p.at = [3]float64{earthRadius * cosNorth * cosEast, earthRadius * cosNorth * sinEast, earthRadius * sinNorth}
		p.axes = 3
	case s.Z != nil:
		p.at[2], p.axes = s.Z[i], 3
	}
	return p
}

func (p *place) Dims() int { return int(p.axes) }

func (p *place) Compare(other kdtree.Comparable, axis kdtree.Dim) float64 {
	return p.at[axis] - other.(*place).at[axis]
}

func (p *place) Distance(other kdtree.Comparable) (squared float64) {
	for axis, v := range other.(*place).at {
		squared += (p.at[axis] - v) * (p.at[axis] - v)
	}
	return squared
}

// places is a [kdtree.Interface].
type places []place

func (p places) Len() int                              { return len(p) }
func (p places) Index(i int) kdtree.Comparable         { return &p[i] }
func (p places) Slice(start, end int) kdtree.Interface { return p[start:end] }

func (p places) Pivot(axis kdtree.Dim) int {
	kdtree.Select(alongAxis{p, axis}, len(p)/2)
	return len(p) / 2
}

// alongAxis orders places. Ties go by site, which keeps the tree of a grid or a line balanced.
type alongAxis struct {
	places
	axis kdtree.Dim
}

func (a alongAxis) Swap(i, j int) { a.places[i], a.places[j] = a.places[j], a.places[i] }

func (a alongAxis) Less(i, j int) bool {
	p, q := &a.places[i], &a.places[j]
	return p.at[a.axis] < q.at[a.axis] || (p.at[a.axis] == q.at[a.axis] && p.site < q.site)
}

func (a alongAxis) Slice(start, end int) kdtree.SortSlicer {
	return alongAxis{a.places[start:end], a.axis}
}

// within appends the sites below node that are at most reach from centre. The tree's own search
// keeps its finds in a heap, which is of no use here.
func within(found []int32, node *kdtree.Node, centre *place, reach float64) []int32 {
	for node != nil {
		here := node.Point.(*place)
		offset := centre.at[node.Plane] - here.at[node.Plane]
		switch {
		case offset < -reach:
			node = node.Left
		case offset > reach:
			node = node.Right
		default:
			if centre.Distance(here) <= reach*reach {
				found = append(found, here.site)
			}
			found = within(found, node.Left, centre, reach)
			node = node.Right
		}
	}
	return found
}

const (
	// distanceSlack lets sites exactly at the minimum distance, such as 0.1 and 0.3 for 0.2, pass.
	distanceSlack = 1e-9
	// placeRounding is far above the rounding error of a place on the globe, in km.
	placeRounding = 1e-9
	// bytesPerNeighbour is the cost of an entry in a list of neighbours, with its share of the rows.
	bytesPerNeighbour = 16
	// Among more than manySites, more than mostPairs close pairs would take minutes and gigabytes as rows.
	manySites = 50_000
	mostPairs = 3e7
)

// neighbours returns for each site the rising list of those closer than d, unless both are kept.
func (s *Sites) neighbours(d float64, kept []int) ([][]int32, error) {
	predicted := s.closePairs(d)
	if s.n > manySites && predicted > mostPairs {
		return nil, fmt.Errorf("about %.2g pairs of sites are closer than %v, and here at most %.0g can be kept apart. "+
			"Use fewer candidates, or try without it: good subsets are far apart already", predicted, d, mostPairs)
	}
	if err := memory.Check(fmt.Sprintf("keeping about %.2g pairs of sites apart", predicted), 2*bytesPerNeighbour*predicted); err != nil {
		return nil, err
	}
	all := make(places, s.n)
	for i := range all {
		all[i] = s.place(i)
	}
	tree := kdtree.New(all, false)
	reach := d
	if s.Geographic {
		reach += placeRounding
	}
	var found []int32
	isKept := make([]bool, s.n)
	for _, i := range kept {
		isKept[i] = true
	}
	near := make([][]int32, s.n)
	for i := range s.n {
		centre := s.place(i)
		found = within(found[:0], tree.Root, &centre, reach)
		list := slices.DeleteFunc(found, func(other int32) bool {
			j := int(other)
			return i == j || isKept[i] && isKept[j] || !s.tooClose(i, j, d)
		})
		slices.Sort(list)
		near[i] = slices.Clone(list)
	}
	return near, nil
}
