package covariance

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/lapack"
)

// fillDonors is the most sites that EstimateFactor predicts gaps from.
const fillDonors = 2048

// EstimateFactor is [Estimate] for far more sites than times. It returns the covariance as a Factor, with
// the weight of shrinkage that it used, and takes O(T·n) memory. Gaps are predicted from 2048 sites that
// are spread evenly over the list; they cannot be passed over pair by pair.
func EstimateFactor(readings mat.Matrix, o EstimateOptions) (f *Factor, shrinkage float64, err error) {
	s, err := newSeries(readings, o)
	if err != nil {
		return nil, 0, err
	}
	if err := memory.CheckFloats("the factor of the readings", 2*s.Rows, s.Cols); err != nil {
		return nil, 0, err
	}
	if slices.Max(s.gaps) > 0 {
		if o.Pairwise {
			return nil, 0, errors.New("a pairwise estimate has no factor")
		}
		s.fillFromSample()
		s.centre()
	}
	variances, scale := make([]float64, s.Cols), make([]float64, s.Cols)
	for t := range s.Rows {
		for j, v := range s.Row(t) {
			variances[j] += v * v / float64(s.Rows-1)
		}
	}
	for j, v := range variances {
		if v > 0 {
			scale[j] = 1 / math.Sqrt(v)
		}
	}
	shrinkage = o.Shrinkage
	if o.AutoShrinkage {
		shrinkage = s.weigh(scale, s.squaredCorrelations(scale))
	}
	for t := range s.Rows {
		if o.Correlation {
			floats.Mul(s.Row(t), scale)
		}
		floats.Scale(math.Sqrt((1-shrinkage)/float64(s.Rows-1)), s.Row(t))
	}
	var nugget []float64
	for j := 0; shrinkage > 0 && j < s.Cols; j++ {
		if o.Correlation && variances[j] > 0 {
			variances[j] = 1
		}
		nugget = append(nugget, shrinkage*variances[j])
	}
	f, err = NewFactor(mat.NewDense(s.Rows, s.Cols, s.Data).T(), nugget)
	return f, shrinkage, err
}

// squaredCorrelations returns Σ rᵢⱼ² over i ≠ j. The sites' Gram matrix has the norm of the times'.
func (s *series) squaredCorrelations(scale []float64) float64 {
	var scores lapack.Matrix
	scores.Copy(s.Matrix)
	for t := range s.Rows {
		floats.Mul(scores.Row(t), scale)
	}
	gram := lapack.NewMatrix(s.Rows, s.Rows)
	lapack.Default().Syrk(lapack.N, 1/float64(s.Rows-1), scores, 0, gram)
	gram.Mirror()
	varying := floats.Count(func(v float64) bool { return v > 0 }, scale)
	return max(0, floats.Dot(gram.Data, gram.Data)-float64(varying))
}

// fillFromSample is fill with an even sample of the sites as the only predictors.
func (s *series) fillFromSample() {
	const together = 256
	scores, present := s.scores()
	donors := make([]int, min(s.Cols, fillDonors))
	for k := range donors {
		donors[k] = k * s.Cols / len(donors)
	}
	var gapped []int
	for j, gaps := range s.gaps {
		if gaps > 0 {
			gapped = append(gapped, j)
		}
	}
	var sample, own, products lapack.Matrix
	sample.Gather(scores, donors, nil)
	likeness := make([]float64, s.Cols)
	for sites := range slices.Chunk(gapped, together) {
		own.Gather(scores, sites, nil)
		products.Resize(len(sites), len(donors))
		lapack.Default().Gemm(lapack.N, lapack.T, 1, own, sample, 0, products)
		for a, j := range sites {
			for k, donor := range donors {
				likeness[donor] = products.At(a, k)
			}
			s.predict(j, closest(likeness, donors, j), likeness, scores, present)
		}
	}
}
