package instance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

// Mirrors is a group of permutations of the sites, less the identity, such as the turns and reflections of
// a grid. Each lists the image of every site.
type Mirrors [][]int

const (
	// mostMirrors is above the 47 of a cube. A larger group would cost more at each subset than it saves.
	mostMirrors = 63
	// The search for mirrors may read the matrix mirrorPasses times, and mirrorWork entries at most, which is
	// enough for a square grid of LargeOrder sites and too little to hold up a stop.
	mirrorPasses = 2 * mostMirrors
	mirrorWork   = 100_000_000
)

// Images returns the rising list of each mirror image of subset. Some may be equal.
func (m Mirrors) Images(subset []int) [][]int {
	images := make([][]int, len(m))
	for k, mirror := range m {
		images[k] = shortlist.Union(shortlist.Gather(mirror, subset))
	}
	return images
}

// IsGroup reports whether m is a group of permutations of n sites, and not too large.
func (m Mirrors) IsGroup(n int) bool {
	if len(m) > mostMirrors || slices.ContainsFunc(m, func(mirror []int) bool { return !permutes(mirror, n) }) {
		return false
	}
	for _, first := range m {
		for _, second := range m {
			both := shortlist.Gather(second, first)
			if !slices.IsSorted(both) && !slices.ContainsFunc(m, func(mirror []int) bool { return slices.Equal(mirror, both) }) {
				return false
			}
		}
	}
	return true
}

func permutes(mirror []int, n int) bool {
	for k, j := range slices.Sorted(slices.Values(mirror)) {
		if j != k {
			return false
		}
	}
	return len(mirror) == n
}

// Asymmetry is the most that a mirror changes an entry of the stored matrix, on the correlation scale.
func (in *Instance) Asymmetry(m Mirrors) (most float64) {
	c, _ := in.Stored()
	deviations := in.deviations()
	for _, mirror := range m {
		for i := range c.Rows {
			image := c.Row(mirror[i])
			for j, v := range c.Row(i)[:i+1] {
				if change := math.Abs(image[mirror[j]] - v); change > 0 {
					most = max(most, change/deviations[i]/deviations[j])
				}
			}
		}
	}
	return most
}

func (in *Instance) deviations() []float64 {
	deviations := make([]float64, in.N())
	for j, variance := range in.Variances {
		deviations[j] = math.Sqrt(variance)
	}
	return deviations
}

// Mirrors finds those that leave each row and the fixed sites as they are, and have at most the given
// Asymmetry. It takes O(n²) time. It returns none if they are too many or too hard to find, or if the matrix
// is not stored.
func (in *Instance) Mirrors(asymmetry float64) Mirrors {
	c, stored := in.Stored()
	n := in.N()
	if !stored || n > LargeOrder || in.Spacing != nil {
		return nil
	}
	f := mirrorFinder{c: c, deviations: in.deviations(), asymmetry: asymmetry, used: make([]bool, n)}
	f.work = min(mirrorWork, mirrorPasses*n*n)
	f.candidates = in.lookalikes(c, f.deviations, asymmetry)
	if !slices.ContainsFunc(f.candidates, func(sites []int) bool { return len(sites) > 1 }) {
		return nil
	}
	if !f.extend(make([]int, 0, n)) {
		return nil
	}
	// What a group leaves alone is a group too.
	found := slices.DeleteFunc(f.found, func(mirror []int) bool { return !in.keepsRules(mirror) })
	if len(found) == 0 || !found.IsGroup(n) {
		return nil
	}
	return found
}

// lookalikes returns, for each site, those whose entries add up to about the same.
func (in *Instance) lookalikes(c lapack.Matrix, deviations []float64, asymmetry float64) [][]int {
	n := in.N()
	sums, order := make([]float64, n), make([]int, n)
	for j := range n {
		sums[j], order[j] = floats.Norm(c.Row(j), 1), j
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sums[i], sums[j]) })
	blur := 2 * (asymmetry + float64(n)*lapack.Roundoff) * floats.Sum(deviations)
	alike, first := make([][]int, n), 0
	for end := 1; end <= n; end++ {
		if end < n && sums[order[end]]-sums[order[end-1]] <= blur*deviations[order[end]] {
			continue
		}
		for _, j := range order[first:end] {
			alike[j] = order[first:end]
		}
		first = end
	}
	return alike
}

func (in *Instance) keepsRules(mirror []int) bool {
	for j, image := range mirror {
		if in.Fixed[image] != in.Fixed[j] {
			return false
		}
	}
	for i := range in.A {
		row := &in.A[i]
		for k, j := range row.Sites {
			if row.At(mirror[j]) != row.Values[k] {
				return false
			}
		}
	}
	return true
}

// mirrorFinder gives the sites their images in turn, and backtracks.
type mirrorFinder struct {
	c          lapack.Matrix
	deviations []float64
	asymmetry  float64
	candidates [][]int
	used       []bool
	work       int // the comparisons that are left
	found      Mirrors
}

// extend finds the mirrors that start with images. It returns false if it gives up.
func (f *mirrorFinder) extend(images []int) bool {
	site := len(images)
	if site == f.c.Rows {
		if !slices.IsSorted(images) {
			f.found = append(f.found, slices.Clone(images))
		}
		return len(f.found) <= mostMirrors
	}
	f.work -= len(f.candidates[site])
	for _, image := range f.candidates[site] {
		longer := append(images, image)
		if f.used[image] || !f.fits(longer) {
			continue
		}
		f.used[image] = true
		if f.work < 0 || !f.extend(longer) {
			return false
		}
		f.used[image] = false
	}
	return true
}

// fits compares the entries of the last site with those of its image. Neighbours in the list are often
// neighbours in space, and the likeliest to differ, so it goes backwards.
func (f *mirrorFinder) fits(images []int) bool {
	site := len(images) - 1
	own, other, allowed := f.c.Row(site), f.c.Row(images[site]), f.asymmetry*f.deviations[site]
	for j, image := range slices.Backward(images) {
		f.work--
		if math.Abs(other[image]-own[j]) > allowed*f.deviations[j] {
			return false
		}
	}
	return true
}
