package batch

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

// sourceHeader describes a source that is stored as a row of numbers for each site: points under a
// model, or else the features of a factor.
type sourceHeader struct {
	Width   int          `json:"width"`
	Model   *modelHeader `json:"model,omitempty"`
	Nuggets bool         `json:"nuggets,omitempty"` // of a factor: one for each site follows the rows
}

// modelHeader is a covariance.Model with the names that it is stored under.
type modelHeader struct {
	Family     covariance.Family `json:"family"`
	Range      float64           `json:"range"`
	Sill       float64           `json:"sill"`
	Nugget     float64           `json:"nugget"`
	Smoothness float64           `json:"smoothness"`
	Angle      float64           `json:"angle"`
	Ratio      float64           `json:"ratio"`
	Geographic bool              `json:"geographic"`
}

// describeSource returns nil for a source that is stored as its matrix.
func describeSource(source covariance.Source) *sourceHeader {
	switch s := source.(type) {
	case *covariance.Field:
		model := modelHeader(s.Model())
		return &sourceHeader{Width: s.Rows().Cols, Model: &model}
	case *covariance.Factor:
		return &sourceHeader{Width: s.Rows().Cols, Nuggets: s.Nugget() != nil}
	}
	return nil
}

func (d *doubles) putSource(source covariance.Source) {
	switch s := source.(type) {
	case *covariance.Field:
		d.put(s.Rows().Data...)
	case *covariance.Factor:
		d.put(s.Rows().Data...)
		d.put(s.Nugget()...)
	default:
		var row lapack.Matrix
		for i := range source.Order() {
			source.Block(&row, []int{i}, nil)
			d.put(row.Row(0)[:i+1]...)
		}
	}
}

func (d *doubles) getSource(n int, h *sourceHeader) (source covariance.Source, err error) {
	if h == nil {
		c := lapack.NewMatrix(n, n)
		for i := range n {
			d.get(c.Row(i)[:i+1])
		}
		c.Mirror()
		return covariance.NewDense(mat.NewSymDense(n, c.Data)), d.err
	}
	rows := mat.NewDense(n, h.Width, d.get(make([]float64, n*h.Width)))
	switch {
	case h.Model != nil:
		source, err = covariance.NewField(rows, covariance.Model(*h.Model))
	case h.Nuggets:
		source, err = covariance.NewFactor(rows, d.get(make([]float64, n)))
	default:
		source, err = covariance.NewFactor(rows, nil)
	}
	return source, cmp.Or(d.err, err)
}
