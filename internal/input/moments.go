package input

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Moments undo what estimation does to the readings of each site: reading = mean + scale · deviation, where C
// is the covariance of the deviations.
type Moments struct{ Means, Scales []float64 }

// moments passes over the gaps. The scales are the standard deviations for a correlation, and otherwise 1.
func (s *series) moments(correlation bool) *Moments {
	m := &Moments{Means: make([]float64, s.Cols), Scales: make([]float64, s.Cols)}
	readings := make([]float64, 0, s.Rows)
	for j := range s.Cols {
		readings = readings[:0]
		for t := range s.Rows {
			if v := s.At(t, j); !math.IsNaN(v) {
				readings = append(readings, v)
			}
		}
		m.Means[j], m.Scales[j] = stat.MeanStdDev(readings, nil)
		if !correlation {
			m.Scales[j] = 1
		}
	}
	return m
}
