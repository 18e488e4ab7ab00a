package input

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/table"
	"github.com/mesp-solver/mesp/lapack"
)

// SourceOptions say that the file has a row for each site, from which the matrix is computed.
type SourceOptions struct {
	Model    covariance.Model // --model and its parameters; the table says whether it is Geographic
	Features bool             // --features
	// StoreMatrix, --store-matrix, estimates the whole matrix even from readings of far more sites than times.
	StoreMatrix bool
}

func (o SourceOptions) computed() bool { return o.Features || o.Model.Family != "" }

func (o Options) checkSource() error {
	switch modelled := o.Model.Family != ""; {
	case !modelled && o.Model != covariance.Model{}:
		return errors.New("--range, --sill, --nugget, --smoothness and --anisotropy are the parameters of a --model")
	case o.computed() && (o.Observations || o.Triangle != "" || o.Repair):
		return errors.New("--model and --features make the matrix from a row for each site, and cannot go with --observations, --triangle or --repair")
	case modelled && o.Model.Range == 0:
		return errors.New("--model needs a positive --range, in the unit of the coordinates; for longitude and latitude, in km")
	case modelled:
		return o.Model.Validate()
	}
	return nil
}

// readSource sets Source from a table of sites or of features.
func (m *Matrix) readSource(d *format.Document, o Options, log *message.Notes) (err error) {
	var rows mat.Matrix
	switch {
	case d.Sheet == nil:
		rows, err = m.readRows(d, o, log)
	case o.Features:
		var a *format.Array
		if a, m.sites, err = table.ReadFeatures(d.Sheet, o.table(), log); err == nil {
			rows = mat.NewDense(a.Rows, a.Cols, a.Data)
		}
	default:
		if m.sites, err = table.ReadCandidates(d.Sheet, o.table(), log); err == nil {
			rows, err = coordinates(m.sites)
			o.Model.Geographic = m.sites.Geographic
		}
	}
	if err != nil {
		return err
	}
	m.Names = m.sites.Names
	_, width := rows.Dims()
	if o.Model.Family == "" {
		m.Format += ", " + message.Count(width, "feature")
		m.Source, err = covariance.NewFactor(rows, nil)
		return err
	}
	m.Format += fmt.Sprintf(", %s model on %s", o.Model.Family, message.Count(width, "coordinate"))
	if o.Model.Geographic {
		log.Add("the coordinates are longitude and latitude, so the range is in km")
	}
	m.Source, err = covariance.NewField(rows, o.Model)
	return err
}

// readRows reads an array with a row for each site.
func (m *Matrix) readRows(d *format.Document, o Options, log *message.Notes) (mat.Matrix, error) {
	if len(o.IgnoreColumns) > 0 || len(o.Coordinates) > 0 && o.Sites == "" {
		return nil, errors.New("--ignore-columns and --coordinates name the columns of a table, and this is an array")
	}
	a, err := m.readVariable(d, o, log)
	if err != nil {
		return nil, err
	}
	if a.Rows == 0 || a.Cols == 0 {
		return nil, errors.New("the array is empty")
	}
	if err := memory.CheckFloats("a copy of the features", a.Rows, a.Cols); err != nil {
		return nil, err
	}
	var rows mat.Matrix = mat.NewDense(a.Rows, a.Cols, a.Data)
	if a.ByColumn {
		rows = mat.NewDense(a.Cols, a.Rows, a.Data).T()
	}
	if a.Rows == 1 { // a list has a site for each number
		rows, a.Rows, a.Cols = rows.T(), a.Cols, 1
	}
	m.sites = rules.NewSites(a.Rows, nil)
	if o.Features {
		return rows, nil
	}
	if a.Cols > 3 {
		return nil, fmt.Errorf("the array is %d×%d, and --model takes a row of one to three coordinates for each site; --features allows more", a.Rows, a.Cols)
	}
	m.sites.Y = make([]float64, a.Rows)
	for k, axis := range []*[]float64{&m.sites.X, &m.sites.Y, &m.sites.Z}[:a.Cols] {
		*axis = mat.Col(nil, k, rows)
	}
	return rows, nil
}

// coordinates returns a row for each site.
func coordinates(s *rules.Sites) (mat.Matrix, error) {
	if s.X == nil {
		return nil, errors.New("--model needs coordinates: the columns x and y, or lon and lat. " +
			"--coordinates X,Y names other columns, and --features takes them all")
	}
	if err := s.CheckCoordinates(); err != nil {
		return nil, fmt.Errorf("%w, which --model needs; fill them in, or remove its row", err)
	}
	all := slices.Concat(s.X, s.Y, s.Z)
	return mat.NewDense(len(all)/s.Len(), s.Len(), all).T(), nil
}

// sitesPerTime is the ratio from which a factor of the readings is far smaller than their covariance.
const sitesPerTime = 4

// factored reports whether the covariance of the readings is kept as a factor.
func (s *series) factored(o Options) bool {
	_, _, gaps := s.gaps()
	storable := o.limit.CheckOrder(s.Cols) == nil
	wide := s.Cols > LargeOrder && s.Cols >= sitesPerTime*s.Rows
	return (wide && !o.StoreMatrix || !storable && s.Cols > max(LargeOrder, s.Rows)) && (o.Missing != Pairwise || gaps == 0)
}

// estimateFactor sets Source to the sample covariance of the readings.
func (m *Matrix) estimateFactor(s *series, estimator covariance.EstimateOptions, o Options, log *message.Notes) error {
	factor, shrinkage, err := covariance.EstimateFactor(s.dense(), estimator)
	if err != nil {
		return err
	}
	m.Source = factor
	variances := make([]float64, s.Cols)
	factor.Diagonal(variances)
	s.noteEstimate(o, shrinkage, func(j int) float64 { return variances[j] }, log)
	if o.limit.CheckOrder(s.Cols) == nil {
		log.Addf("the covariance of %d sites is computed from the readings as it is needed; --store-matrix stores it", s.Cols)
	}
	return nil
}

// sourceProblem returns the unconstrained problem of a matrix that is not stored.
func (m *Matrix) sourceProblem(s int) (*mesp.Problem, error) {
	p, err := mesp.NewProblemFrom(m.Source, s)
	if f, ok := m.Source.(*covariance.Factor); ok && err != nil && m.Observations == 0 && s > f.Rows().Cols && s < m.Order() {
		err = fmt.Errorf("%w.\nThe rank is at most the number of features; choose fewer sites, give a --model for the distances between rows, "+
			"or ask for --criterion d-optimal", err)
	}
	return p, err
}

// stored returns m with its Source made into a matrix.
func (m *Matrix) stored() (*Matrix, error) {
	n := m.Order()
	if n > format.MaxOrder {
		return nil, blame(m.Path, fmt.Errorf("the eigenvalues need the whole matrix, which may have order %d at most", format.MaxOrder))
	}
	if err := memory.CheckFloats("the matrix", n, n); err != nil {
		return nil, blame(m.Path, err)
	}
	var c lapack.Matrix
	m.Source.Block(&c, nil, nil)
	return &Matrix{C: mat.NewSymDense(n, c.Data), Path: m.Path}, nil
}
