package rules

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/sparse"
)

// Groups are sought until both limits are passed. The first is a second or so of work. Within the second
// a tree search is conceivable, for which the tighter rows are worth any wait.
const (
	mostGroupSteps   = 300_000_000
	mostGroupEntries = 100_000_000 // rows times sites
)

// MinDistance returns constraints that keep chosen sites at least d apart, as [Sites.Distance]
// measures. Each row allows one site of a maximal group of mutually close sites, which is tighter
// than a row per pair, and shorter. Where the groups are too many to find, a site has one row for the
// k neighbours that are left: k·xᵢ + Σⱼ xⱼ ≤ k. Two kept sites, which exist already, may be closer than d.
func (s *Sites) MinDistance(d float64, kept []int) (*Constraints, error) {
	rows, err := s.minDistance(d, kept)
	if err != nil {
		return nil, fmt.Errorf("--min-distance: %w", err)
	}
	return rows, nil
}

func (s *Sites) checkDistance(d float64) error {
	if !(d >= 0) || math.IsInf(d, 0) {
		return fmt.Errorf("%v is not a distance", d)
	}
	return s.CheckCoordinates()
}

func (s *Sites) minDistance(d float64, kept []int) (*Constraints, error) {
	if err := s.checkDistance(d); err != nil {
		return nil, err
	}
	near, err := s.neighbours(d, kept)
	if err != nil {
		return nil, err
	}
	rows := NewConstraints(s.n)
	s.noteExcused(&rows.Notes, d, kept)
	pairs := newCover(near)
	for i := range s.n {
		for k := range near[i] {
			if pairs.covered[i][k] {
				continue
			}
			if pairs.steps > mostGroupSteps && len(rows.B)*s.n > mostGroupEntries {
				break
			}
			members := pairs.group(i, k)
			label := s.groupLabel(members)
			row := indicator(members)
			pairs.mark(row.Sites)
			rows.Add(label, row, AtMost, 1)
		}
		if row := pairs.rest(i); len(row.Sites) > 1 {
			rows.Add("no site close to "+message.Quote(s.Name(i)), row, AtMost, row.Values[0])
		}
	}
	return rows, nil
}

// tooClose reports whether two sites are closer than d, by more than rounding.
func (s *Sites) tooClose(i, j int, d float64) bool { return s.Distance(i, j) < d*(1-distanceSlack) }

func (s *Sites) noteExcused(notes *message.Notes, d float64, kept []int) {
	excused := 0
	for k, i := range kept {
		for _, j := range kept[:k] {
			if s.tooClose(i, j, d) {
				excused++
			}
		}
	}
	if excused > 0 {
		notes.Addf("--min-distance does not apply between kept sites (closer than %v: %s)", d, message.Count(excused, "pair"))
	}
}

func (s *Sites) groupLabel(members []int32) string {
	names := make([]string, len(members))
	for k, site := range members {
		names[k] = s.Name(int(site))
	}
	return "at most one of " + message.QuoteAll(names)
}

// cover records which close pairs share a row.
type cover struct {
	near    [][]int32
	covered [][]bool // as near
	steps   int      // entries of near that have been visited
}

func newCover(near [][]int32) *cover {
	c := &cover{near: near, covered: make([][]bool, len(near))}
	for i, list := range near {
		c.covered[i] = make([]bool, len(list))
	}
	return c
}

// group extends site i and its kth neighbour to a maximal group. It prefers sites that share no
// row with i yet, so that few groups cover all pairs.
func (c *cover) group(i, k int) []int32 {
	own := c.near[i]
	members := []int32{int32(i)}
	common := make([]int, len(own)) // positions in own of the sites close to all members
	for position := range common {
		common[position] = position
	}
	for {
		members = append(members, own[k])
		others := c.near[own[k]]
		c.steps += len(common) + len(others)
		common = slices.DeleteFunc(common, func(position int) bool {
			for len(others) > 0 && others[0] < own[position] {
				others = others[1:]
			}
			return len(others) == 0 || others[0] != own[position]
		})
		if len(common) == 0 {
			return members
		}
		fresh := slices.IndexFunc(common, func(position int) bool { return !c.covered[i][position] })
		k = common[max(fresh, 0)]
	}
}

// mark covers all pairs of a group, whose members rise.
func (c *cover) mark(members []int32) {
	for _, i := range members {
		k := 0
		for _, j := range members {
			if j == i {
				continue
			}
			for c.near[i][k] < j {
				k++
			}
			c.covered[i][k] = true
		}
		c.steps += k
	}
}

// rest returns the row that keeps site i from those later neighbours with which it shares no row.
func (c *cover) rest(i int) sparse.Row {
	members := []int32{int32(i)}
	for k, j := range c.near[i] {
		if int(j) > i && !c.covered[i][k] {
			members = append(members, j)
		}
	}
	row := indicator(members)
	row.Values[0] = float64(len(members) - 1)
	return row
}
