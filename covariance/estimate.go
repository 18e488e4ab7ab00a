package covariance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/lapack"
)

// EstimateOptions choose the estimator. The zero value gives the sample covariance, after each gap has
// been predicted from the most correlated sites.
type EstimateOptions struct {
	// Pairwise passes over gaps pair by pair instead, which may leave the matrix indefinite: see [Mend].
	Pairwise bool
	// Correlation scales each site to unit variance.
	Correlation bool
	// Shrinkage, from 0 to 1, multiplies the entries off the diagonal by 1 − Shrinkage.
	Shrinkage float64
	// AutoShrinkage estimates that weight by Schäfer and Strimmer's formula.
	AutoShrinkage bool
}

// Estimation is a covariance matrix that was estimated from readings.
type Estimation struct {
	C         *mat.SymDense // with both triangles of the storage filled
	Shrinkage float64       // the weight that was used
}

// OverlapError reports two sites that have fewer than two times in common. They are the same site if
// that has fewer than two readings.
type OverlapError struct{ First, Second int }

func (e *OverlapError) Error() string {
	if e.First == e.Second {
		return fmt.Sprintf("site %d has fewer than two readings", e.First)
	}
	return fmt.Sprintf("sites %d and %d have fewer than two times in common", e.First, e.Second)
}

// Estimate returns the sample covariance, with divisor T−1, of readings that have a row for each of T
// times and a column for each of n sites. NaN is a gap. A site with constant readings gets a row of
// zeros. It takes O(T·n²) time, and does not change the readings.
func Estimate(readings mat.Matrix, o EstimateOptions) (*Estimation, error) {
	s, err := newSeries(readings, o)
	if err != nil {
		return nil, err
	}
	if err := memory.CheckFloats(fmt.Sprintf("the covariance matrix of %d sites", s.Cols), s.Cols, s.Cols); err != nil {
		return nil, err
	}
	c := lapack.NewMatrix(s.Cols, s.Cols)
	if err := s.covariance(c, o.Pairwise); err != nil {
		return nil, err
	}
	weight := o.Shrinkage
	if o.AutoShrinkage {
		weight = s.shrinkage(c)
	}
	finish(c, weight, o.Correlation)
	if slices.ContainsFunc(c.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return nil, errors.New("the readings are so large that their covariance overflows; rescale them")
	}
	return &Estimation{C: mat.NewSymDense(s.Cols, c.Data), Shrinkage: weight}, nil
}

// series is centred readings with a row per time and a column per site. NaN is a gap.
type series struct {
	lapack.Matrix
	gaps []int // of each site
}

// newSeries checks the options, and checks, copies and centres the readings.
func newSeries(readings mat.Matrix, o EstimateOptions) (*series, error) {
	if !(o.Shrinkage >= 0 && o.Shrinkage <= 1) {
		return nil, fmt.Errorf("the shrinkage is %g, and must be from 0 to 1", o.Shrinkage)
	}
	if readings == nil {
		return nil, errors.New("the readings are nil")
	}
	times, sites := readings.Dims()
	if times < 2 || sites < 1 {
		return nil, errors.New("a covariance needs readings at two times or more")
	}
	if err := memory.CheckFloats("a copy of the readings", times, sites); err != nil {
		return nil, err
	}
	s := &series{Matrix: lapack.NewMatrix(times, sites), gaps: make([]int, sites)}
	for t := range times {
		for j, v := range mat.Row(s.Row(t), t, readings) {
			if math.IsInf(v, 0) {
				return nil, fmt.Errorf("reading %d of site %d is infinite", t, j)
			}
			if math.IsNaN(v) {
				s.gaps[j]++
			}
		}
	}
	if j := slices.IndexFunc(s.gaps, func(gaps int) bool { return times-gaps < 2 }); j >= 0 {
		return nil, &OverlapError{First: j, Second: j}
	}
	s.centre()
	return s, nil
}

// covariance stores the lower triangle of the sample covariance in c.
func (s *series) covariance(c lapack.Matrix, pairwise bool) error {
	if slices.Max(s.gaps) > 0 {
		// Either way the readings are transposed, and filling also marks each as present or not.
		if err := memory.Check("dealing with the missing readings", 9*float64(len(s.Data))); err != nil {
			return err
		}
		if pairwise {
			return s.pairwise(c)
		}
		s.fill(c)
		s.centre()
	}
	lapack.Default().Syrk(lapack.T, 1/float64(s.Rows-1), s.Matrix, 0, c)
	return nil
}

// centre subtracts each site's mean. Its first reading is subtracted beforehand, so that a
// constant site becomes exactly zero.
func (s *series) centre() {
	first, sum, n := make([]float64, s.Cols), make([]float64, s.Cols), make([]float64, s.Cols)
	for t := range s.Rows {
		for j, v := range s.Row(t) {
			if math.IsNaN(v) {
				continue
			}
			if n[j] == 0 {
				first[j] = v
			}
			sum[j] += v - first[j]
			n[j]++
		}
	}
	for t := range s.Rows {
		row := s.Row(t)
		for j := range row {
			row[j] = row[j] - first[j] - sum[j]/n[j]
		}
	}
}

// pairwise stores in the lower triangle of c the covariance of each pair over its common times.
func (s *series) pairwise(c lapack.Matrix) error {
	var sites lapack.Matrix
	sites.Transpose(s.Matrix)
	for i := range s.Cols {
		for j := range i + 1 {
			var n, sumX, sumY, sumXY float64
			other := sites.Row(j)
			for t, x := range sites.Row(i) {
				if y := other[t]; !math.IsNaN(x) && !math.IsNaN(y) {
					n++
					sumX += x
					sumY += y
					sumXY += x * y
				}
			}
			if n < 2 {
				return &OverlapError{First: j, Second: i}
			}
			c.Set(i, j, (sumXY-sumX*sumY/n)/(n-1))
		}
	}
	return nil
}

// shrinkage estimates the weight of the diagonal that minimises the squared error of the
// correlations: Σ Var(rᵢⱼ) / Σ rᵢⱼ² over i ≠ j (Schäfer and Strimmer). With standardised readings
// z and wₜ = zₜᵢzₜⱼ, Var(rᵢⱼ) = T/(T−1)³ Σₜ (wₜ − w̄)².
func (s *series) shrinkage(c lapack.Matrix) float64 {
	scale, correlations := inverseDeviations(c), 0.0
	for i := range c.Rows {
		for j, v := range c.Row(i)[:i] {
			r := v * scale[i] * scale[j]
			correlations += 2 * r * r
		}
	}
	return s.weigh(scale, correlations)
}

// weigh is shrinkage, given the reciprocals of the standard deviations and Σ rᵢⱼ².
func (s *series) weigh(scale []float64, correlations float64) float64 {
	var products float64 // Σ wₜ²
	for t := range s.Rows {
		var squares, fourths float64
		for j, v := range s.Row(t) {
			if z := v * scale[j]; !math.IsNaN(z) {
				squares, fourths = squares+z*z, fourths+z*z*z*z
			}
		}
		products += squares*squares - fourths
	}
	if correlations == 0 {
		return 0
	}
	n := float64(s.Rows)
	variances := n / ((n - 1) * (n - 1) * (n - 1)) * (products - (n-1)*(n-1)/n*correlations)
	return min(1, max(0, variances/correlations))
}

// inverseDeviations returns 1/√cᵢᵢ, and 0 for a constant site.
func inverseDeviations(c lapack.Matrix) []float64 {
	scale := make([]float64, c.Rows)
	for i := range scale {
		if v := c.At(i, i); v > 0 {
			scale[i] = 1 / math.Sqrt(v)
		}
	}
	return scale
}

// finish shrinks the lower triangle of c towards its diagonal, scales it if asked, and mirrors it.
func finish(c lapack.Matrix, weight float64, correlation bool) {
	scale := inverseDeviations(c)
	for i := range c.Rows {
		row := c.Row(i)
		for j := range i {
			row[j] *= 1 - weight
			if correlation {
				row[j] = row[j] * scale[i] * scale[j]
			}
		}
		if correlation && row[i] != 0 {
			row[i] /= row[i] // 1, unless the variance has overflowed
		}
	}
	c.Mirror()
}
