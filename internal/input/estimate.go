package input

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
)

// estimate sets C to the sample covariance of the readings in d.
func (m *Matrix) estimate(d *format.Document, o Options, log *message.Notes) error {
	s, err := m.readSeries(d, o, log)
	if err != nil {
		return err
	}
	estimator := covariance.EstimateOptions{
		Pairwise:      o.Missing == Pairwise,
		Correlation:   o.Correlation,
		Shrinkage:     o.Shrinkage,
		AutoShrinkage: o.AutoShrinkage,
	}
	if s.factored(o) {
		return m.estimateFactor(s, estimator, o, log)
	}
	if err := o.limit.CheckOrder(s.Cols); err != nil {
		return err
	}
	estimation, err := covariance.Estimate(s.dense(), estimator)
	if apart, ok := errors.AsType[*covariance.OverlapError](err); ok {
		return fmt.Errorf("sites %s and %s have fewer than two times in common; use --missing fill, or a smaller --max-missing",
			message.Quote(s.name(apart.First)), message.Quote(s.name(apart.Second)))
	} else if err != nil {
		return err
	}
	m.C = estimation.C
	s.noteEstimate(o, estimation.Shrinkage, func(j int) float64 { return m.C.At(j, j) }, log)
	return nil
}

// readSeries returns the readings of the sites and times that the policy keeps, and records which those are.
func (m *Matrix) readSeries(d *format.Document, o Options, log *message.Notes) (s *series, err error) {
	r, err := m.readReadings(d, o, log)
	if err != nil {
		return nil, err
	}
	s = newSeries(r)
	if err := s.applyPolicy(o, log); err != nil {
		return nil, err
	}
	m.Names, m.Dropped, m.Observations = s.names, s.dropped, s.Rows
	m.columns, m.Moments = r.Columns, s.moments(o.Correlation)
	m.sites = rules.NewSites(s.Cols, s.names)
	m.sites.Dropped, m.sites.Unnamed, m.sites.Doubts = s.dropped, spelling.Positional(r.Names), s.doubts()
	if len(s.dropped) > 0 {
		m.sites.Places = s.places
	}
	if o.Sites != "" { // --coordinates is then for both tables together
		o.Coordinates = nil
	}
	if r.Facts == nil {
		return s, nil
	}
	return s, table.DescribeSites(m.sites, table.PickRows(r.Facts, s.places), o.table(), log)
}

func (m *Matrix) readReadings(d *format.Document, o Options, log *message.Notes) (*table.Readings, error) {
	if d.Sheet != nil {
		return table.ReadReadings(d.Sheet, o.table(), log)
	}
	a, err := m.readVariable(d, o, log)
	if err != nil {
		return nil, err
	}
	r, err := table.ArrayReadings(a, o.table(), log)
	if err == nil && m.Names != nil { // those of a supplied matrix
		r.Names = m.Names
	}
	return r, err
}

// dense returns the readings, without copying.
func (s *series) dense() *mat.Dense {
	return mat.NewDense(s.Rows, s.Stride, s.Data[:s.Rows*s.Stride]).Slice(0, s.Rows, 0, s.Cols).(*mat.Dense)
}

// noteEstimate says what was done about gaps, and what the estimate can and cannot tell.
func (s *series) noteEstimate(o Options, shrinkage float64, variance func(site int) float64, log *message.Notes) {
	_, _, gaps := s.gaps()
	lacks := fmt.Sprintf("%s (%.2g%% of the table)", message.Count(gaps, "missing reading"), 100*float64(gaps)/float64(s.Rows*s.Cols))
	pairwise := gaps > 0 && o.Missing == Pairwise
	if pairwise {
		log.Add("passed over " + lacks + " pair by pair, which may leave the matrix indefinite")
	} else if gaps > 0 {
		log.Add("filled " + lacks + " from the most correlated sites; --missing chooses another policy")
	}
	if shrinkage > 0 {
		log.Addf("shrank the covariances towards zero by the weight %.3g, keeping the variances", shrinkage)
	}
	var constant []string
	for j := range s.Cols {
		if variance(j) == 0 {
			constant = append(constant, s.name(j))
		}
	}
	if len(constant) > 0 {
		log.Add("constant readings carry no information, so these sites cannot be chosen: " + message.QuoteAll(constant))
	}
	if s.Rows <= s.Cols && shrinkage == 0 && !pairwise {
		log.Addf("%d times at %d sites give a covariance of rank at most %d: s cannot exceed that, and designs "+
			"near it fit noise. --shrinkage auto gives a steadier estimate of full rank", s.Rows, s.Cols, s.Rows-1)
	}
}
