package covariance

import (
	"math"

	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// A gap is predicted from this many sites: enough to average away their own noise, and few
	// enough that all are close.
	fillNeighbours = 5
	// They are the best that have a reading at that time, among this many candidates.
	fillCandidates = 30
)

// fill replaces the gaps of the centred readings by predictions, using scratch (sites × sites).
//
// Filling a gap with the site's mean would break its tie to its neighbours, and make a site look
// the more informative the more readings it lacks. Instead, each site is regressed on one
// predictor: the average standardised reading of the sites most correlated with it.
func (s *series) fill(scratch lapack.Matrix) {
	scores, present := s.scores()
	lapack.Default().Syrk(lapack.N, 1, scores, 0, scratch)
	scratch.Mirror()
	all := make([]int, s.Cols)
	for j := range all {
		all[j] = j
	}
	for j, gaps := range s.gaps {
		if gaps > 0 {
			s.predict(j, closest(scratch.Row(j), all, j), scratch.Row(j), scores, present)
		}
	}
}

// scores returns the standardised readings, with zero in a gap and a row per site, and which are present.
func (s *series) scores() (scores lapack.Matrix, present []bool) {
	scores.Transpose(s.Matrix)
	present = make([]bool, s.Cols*s.Rows)
	for j := range s.Cols {
		row, squares := scores.Row(j), 0.0
		for t, v := range row {
			present[j*s.Rows+t] = !math.IsNaN(v)
			if math.IsNaN(v) {
				row[t] = 0
			}
			squares += row[t] * row[t]
		}
		for t := range row {
			if squares > 0 {
				row[t] /= math.Sqrt(squares / float64(s.Rows-s.gaps[j]))
			}
		}
	}
	return scores, present
}

// predict fills the gaps of site j from the candidates.
func (s *series) predict(j int, candidates []int, likeness []float64, scores lapack.Matrix, present []bool) {
	predictor := make([]float64, s.Rows)
	for t := range predictor {
		sum, used := 0.0, 0
		for _, k := range candidates {
			if present[k*s.Rows+t] && used < fillNeighbours {
				sum += likeness[k] / float64(s.Rows) * scores.At(k, t)
				used++
			}
		}
		predictor[t] = sum / float64(max(used, 1))
	}
	s.regress(j, predictor)
}

// closest returns the candidates for site j among donors, by falling size of likeness.
func closest(likeness []float64, donors []int, j int) []int {
	sizes := shortlist.Gather(likeness, donors)
	for a, k := range donors {
		sizes[a] = math.Abs(sizes[a])
		if k == j || sizes[a] == 0 {
			sizes[a] = math.Inf(-1)
		}
	}
	return shortlist.Gather(donors, shortlist.Top(sizes, fillCandidates))
}

// regress fills the gaps of the centred site j from its least-squares line on x.
func (s *series) regress(j int, x []float64) {
	var n, sumX, sumXX, sumXY float64
	for t, v := range x {
		if y := s.At(t, j); !math.IsNaN(y) {
			n++
			sumX += v
			sumXX += v * v
			sumXY += v * y
		}
	}
	slope := 0.0
	if spread := sumXX - sumX*sumX/n; spread > 1e-9*sumXX { // else x is constant but for rounding
		slope = sumXY / spread
	}
	for t, v := range x {
		if math.IsNaN(s.At(t, j)) {
			s.Set(t, j, slope*(v-sumX/n))
		}
	}
}
