package synthetic

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"
)

const (
	firstYear = 2024
	meanLevel = 40.0 // many standard deviations above zero, as a concentration must be
)

// Reading is one day's synthetic measurements.
type Reading struct {
	Date   time.Time
	Values []float64 // one per site; NaN where the value is missing
}

// Readings draws independent Gaussian readings with the network's covariance, one for each
// of days days from 1 January 2024. Each value is missing with probability missing; the
// values that remain do not depend on it. It takes O(n³ + days·n²) time.
func (net *Net) Readings(days int, missing float64, seed uint64) ([]Reading, error) {
	var cholesky mat.Cholesky
	if !cholesky.Factorize(net.Covariance) {
		return nil, errors.New("synthetic: the covariance is not positive definite")
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)

	n := len(net.Sites)
	rng := rand.New(rand.NewPCG(seed, readingStream))
	noise := mat.NewVecDense(n, nil)
	readings := make([]Reading, days)
	for day := range readings {
		for i := range n {
			noise.SetVec(i, rng.NormFloat64())
		}
		values := make([]float64, n)
		mat.NewVecDense(n, values).MulVec(&lower, noise)
		for i := range values {
			values[i] += meanLevel
			if rng.Float64() < missing {
				values[i] = math.NaN()
			}
		}
		readings[day] = Reading{Date: time.Date(firstYear, time.January, 1+day, 0, 0, 0, 0, time.UTC), Values: values}
	}
	return readings, nil
}
