package dataio

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/lapack"
)

// estimate sets C to the sample covariance of the readings in a, which it overwrites.
func (m *Matrix) estimate(a *array, o Options, log *notes) error {
	if err := o.checkOrder(a.cols); err != nil {
		return err
	}
	s := &series{Matrix: lapack.Matrix{Rows: a.rows, Cols: a.cols, Stride: a.cols, Data: a.rowMajor()}, names: m.Names}
	if err := s.markCodes(o, a.precision.Single); err != nil {
		return err
	}
	if err := s.applyPolicy(o, log); err != nil {
		return err
	}
	c := lapack.NewMatrix(s.Cols, s.Cols)
	s.centre()
	_, _, gaps := s.gaps()
	lacks := fmt.Sprintf("%s (%.2g%% of the table)", count(gaps, "missing reading"), 100*float64(gaps)/float64(s.Rows*s.Cols))
	pairwise := gaps > 0 && o.Missing == Pairwise
	if pairwise {
		if err := s.pairwise(c); err != nil {
			return err
		}
		log.add("passed over " + lacks + " pair by pair, which may leave the matrix indefinite")
	} else {
		if gaps > 0 {
			s.fill(c)
			s.centre()
			log.add("filled " + lacks + " from the most correlated sites; --missing chooses another policy")
		}
		lapack.Default().Syrk(lapack.T, 1/float64(s.Rows-1), s.Matrix, 0, c)
	}
	weight := o.Shrinkage
	if o.AutoShrinkage {
		weight = s.shrinkage(c)
	}
	s.finish(c, weight, o.Correlation, log)
	if (&array{rows: s.Cols, cols: s.Cols, data: c.Data}).checkFinite() != nil {
		return errors.New("the readings are so large that their covariance overflows; rescale them")
	}
	if s.Rows <= s.Cols && weight == 0 && !pairwise {
		log.add(fmt.Sprintf("%d times at %d sites give a covariance of rank at most %d: s cannot exceed that, and designs "+
			"near it fit noise. --shrinkage auto gives a steadier estimate of full rank", s.Rows, s.Cols, s.Rows-1))
	}
	m.C, m.Names, m.Dropped, m.Observations = mat.NewSymDense(s.Cols, c.Data), s.names, s.dropped, s.Rows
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
					n, sumX, sumY, sumXY = n+1, sumX+x, sumY+y, sumXY+x*y
				}
			}
			if n < 2 {
				return fmt.Errorf("sites %s and %s have fewer than two times in common; use --missing fill, or a smaller --max-missing",
					quote(s.name(j)), quote(s.name(i)))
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
	scale := inverseDeviations(c)
	var products, correlations float64 // Σ wₜ² and Σ rᵢⱼ²
	for t := range s.Rows {
		var squares, fourths float64
		for j, v := range s.Row(t) {
			if z := v * scale[j]; !math.IsNaN(z) {
				squares, fourths = squares+z*z, fourths+z*z*z*z
			}
		}
		products += squares*squares - fourths
	}
	for i := range c.Rows {
		for j, v := range c.Row(i)[:i] {
			r := v * scale[i] * scale[j]
			correlations += 2 * r * r
		}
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
func (s *series) finish(c lapack.Matrix, weight float64, correlation bool, log *notes) {
	scale := inverseDeviations(c)
	var constant []string
	for i := range c.Rows {
		row := c.Row(i)
		for j := range i {
			if row[j] *= 1 - weight; correlation {
				row[j] = row[j] * scale[i] * scale[j]
			}
		}
		if row[i] == 0 {
			constant = append(constant, s.name(i))
		} else if correlation {
			row[i] /= row[i] // 1, unless the variance has overflowed
		}
	}
	c.Mirror()
	if weight > 0 {
		log.add(fmt.Sprintf("shrank the covariances towards zero by the weight %.3g, keeping the variances", weight))
	}
	if len(constant) > 0 {
		log.add("constant readings carry no information, so these sites cannot be chosen: " + quoteAll(constant))
	}
}
